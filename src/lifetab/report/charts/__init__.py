"""Small SVG charts. A page holds hundreds, and matplotlib takes 0.2 s over each."""

"""One module for each section of the page. A section with nothing to show yields no blocks."""

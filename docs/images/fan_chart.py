"""Draws the README's figure: python docs/images/fan_chart.py results/ecuador-simulated"""

import sys
from html import escape
from pathlib import Path

from lifetab import open_release
from lifetab.report.charts.marks import INK
from lifetab.report.charts.panel import LETTER, WIDTH
from lifetab.report.sections.projection import fan_chart
from lifetab.report.view import View

MARGIN, HEADING, LEGEND = 12, 34, 30


def drawing(view: View) -> str:
    """The report's first fan chart, for the first two sexes, as a picture of its own."""
    figure = fan_chart(view.populations[0], view.first_age)
    panels = figure.panels[:2]
    bottom = HEADING + panels[0].height
    width, height = len(panels) * (WIDTH + MARGIN) + MARGIN, bottom + LEGEND
    title = escape(f"{view.study.title}: {figure.title.lower()}")
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" '
        f'font-family="system-ui, Helvetica, Arial, sans-serif" font-size="12" fill="{INK}">',
        f'<title>{title}</title><rect width="100%" height="100%" fill="#fff"/>',
        f'<text x="{MARGIN}" y="22" font-size="15" font-weight="600">{title}</text>',
    ]
    for place, panel in enumerate(panels):
        box = f'x="{MARGIN + place * (WIDTH + MARGIN)}" y="{HEADING}" width="{WIDTH}"'
        parts.append(f'<svg {box} height="{panel.height}">{panel.svg(view.say)}</svg>')
    left = MARGIN
    for label, swatch in figure.legend.items():
        parts.append(f'<g transform="translate({left} {bottom + 6}) scale(.1)">{swatch}</g>')
        parts.append(f'<text x="{left + 31}" y="{bottom + 16}">{escape(label)}</text>')
        left += 44 + round(LETTER * len(label))
    return "\n".join([*parts, "</svg>\n"])


if __name__ == "__main__":
    picture = drawing(View.of(open_release(sys.argv[1])))
    Path(__file__).with_name("fan-chart.svg").write_bytes(picture.encode())

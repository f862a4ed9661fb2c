"""A sheet of Excel's own charts. Their numbers stand beside them, safe from any sorting."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lifetab.arrays import Array
from lifetab.report.charts.marks import BLUE, GREEN, VERMILION
from lifetab.report.sections.common import expectancy_at
from lifetab.report.view import View
from lifetab.report.workbook.book import HEADER, HEADER_ROW, Book

COLOURS = {"female": VERMILION, "male": BLUE, "total": GREEN}
WIDTH, HEIGHT, ROWS_EACH, COLUMNS_EACH = 630, 350, 18, 10
SMALL = {"size": 10, "bold": False}


@dataclass(frozen=True, eq=False)
class Curve:
    name: str
    x: Array
    y: Array
    colour: str
    look: str = "line"
    """Or `dots`, or `limit`, which is dashed and left out of the legend."""


@dataclass(frozen=True)
class Chart:
    title: str
    x: str
    y: str
    curves: list[Curve]
    scale: dict[str, Any] = field(default_factory=dict)


def add_charts(book: Book, view: View) -> None:
    charts = [*_cash_flows(view)]
    charts += [
        x
        for part in view.leading or view.populations[:1]
        for make in (_rates, _expectancy, _actual_over_expected)
        for x in make(part)
    ]
    if not charts:
        return
    title = book.say("workbook.charts.title")
    sheet, column = book.add_sheet(title), 2 * COLUMNS_EACH + 1
    book.add_heading(sheet, title, book.say("workbook.charts.note"))
    for place, chart in enumerate(charts):
        drawn = book.workbook.add_chart({"type": "scatter", "subtype": "straight"})
        assert drawn
        for curve in chart.curves:
            shown = np.isfinite(curve.y) & (curve.y > 0)
            for own, heading, values in (
                (column, chart.x, curve.x),
                (column + 1, curve.name, curve.y),
            ):
                book.text(sheet, HEADER_ROW, own, heading, **HEADER)
                sheet.write_column(HEADER_ROW + 1, own, values[shown].tolist())
            x, y = (
                [sheet.name, HEADER_ROW + 1, own, HEADER_ROW + max(shown.sum(), 1), own]
                for own in (column, column + 1)
            )
            drawn.add_series(
                {"name": [sheet.name, HEADER_ROW, column + 1], "categories": x, "values": y}
                | _look(curve)
            )
            column += 2
        # From a cell, since XlsxWriter would take a title such as =A1 for a formula.
        book.text(
            sheet, HEADER_ROW - 1, named := column - 2 * len(chart.curves), chart.title, bold=True
        )
        drawn.set_title({"name": [sheet.name, HEADER_ROW - 1, named], "name_font": {"size": 11}})
        _add_axes(drawn, chart)
        sheet.insert_chart(HEADER_ROW + ROWS_EACH * (place // 2), COLUMNS_EACH * (place % 2), drawn)
        column += 1
    sheet.set_column(2 * COLUMNS_EACH + 1, column, 13)
    sheet.print_area(0, 0, HEADER_ROW + ROWS_EACH * ((len(charts) + 1) // 2), 2 * COLUMNS_EACH - 1)
    sheet.set_h_pagebreaks(
        [HEADER_ROW + ROWS_EACH * n for n in range(2, (len(charts) + 1) // 2, 2)]
    )
    sheet.fit_to_pages(1, 0)
    sheet.hide_gridlines(2)


def _look(curve: Curve) -> dict[str, Any]:
    if curve.look == "dots":
        paint = {"color": curve.colour}
        return {
            "line": {"none": True},
            "marker": {"type": "circle", "size": 3, "fill": paint, "border": paint},
        }
    dashes = {"width": 0.75, "dash_type": "dash"} if curve.look == "limit" else {"width": 1.75}
    return {"line": {"color": curve.colour} | dashes}


def _add_axes(drawn: Any, chart: Chart) -> None:
    across = np.concatenate([curve.x for curve in chart.curves])
    ends = {"min": across.min() // 10 * 10, "max": -(-across.max() // 10) * 10}
    drawn.set_x_axis(
        {"name": chart.x, "name_font": SMALL, "num_format": "0", "label_position": "low"} | ends
    )
    grid = {"visible": True, "line": {"color": "#E4E7EB"}}
    drawn.set_y_axis(
        {"name": chart.y, "name_font": SMALL, "major_gridlines": grid, "crossing": "min"}
        | chart.scale
    )
    hidden = [place for place, curve in enumerate(chart.curves) if curve.look == "limit"]
    drawn.set_legend({"position": "bottom", "delete_series": hidden})
    drawn.set_size({"width": WIDTH, "height": HEIGHT})


def _limits(part: View, x: Array, lower: Array, upper: Array, colour: str) -> list[Curve]:
    ends = {"lower": lower, "upper": upper} if np.isfinite(lower).any() else {}
    return [Curve(part.say(f"workbook.column.{k}"), x, y, colour, "limit") for k, y in ends.items()]


def _titled(part: View, title: str) -> str:
    return f"{part.short_name}: {title}" if part.study.populations else title


def _rates(part: View) -> Iterator[Chart]:
    say, curves = part.say, []
    for sex, own in part["counts"].where(year=part.normal_year).by("sex").items():
        for name, look in (("crude_mx", "dots"), ("graduated_mx", "line")):
            label = f"{part.sex(sex)}: {say(f'workbook.column.{name}').lower()}"
            curves.append(Curve(label, own.middle_age, own[name], COLOURS[sex], look))
    if curves:
        title = _titled(
            part, say("workbook.charts.rates", period=part.data_period(part.normal_year))
        )
        yield Chart(title, say("word.age"), "mx", curves, {"log_base": 10, "num_format": "0.00000"})


def _expectancy(part: View) -> Iterator[Chart]:
    say, curves, age = part.say, [], part.leading_age
    rows = part["life_tables"].where(age=age)
    rows = rows.take(rows["basis"] != "cohort")
    for sex, own in rows.by("sex").items():
        curves.append(Curve(part.sex(sex), own["year"], own["ex"], COLOURS[sex]))
        curves += _limits(part, own["year"], own["ex_lower"], own["ex_upper"], COLOURS[sex])
    if len(rows.distinct("year")) > 1:
        least = float(np.nanmin([rows["ex"], rows["ex_lower"]]) // 5 * 5)
        title = _titled(part, expectancy_at(say, age))
        yield Chart(
            title, say("word.year"), say("word.years"), curves, {"min": least, "num_format": "0"}
        )


def _actual_over_expected(part: View) -> Iterator[Chart]:
    say, curves, rows = part.say, [], part["actual_expected"].where(year=None)
    for sex, own in rows.take(np.isfinite(rows["age"] * rows["ratio"])).by("sex").items():
        curves.append(Curve(part.sex(sex), own.middle_age, own["ratio"], COLOURS[sex]))
    if curves:
        title = _titled(part, say("workbook.actual_expected.title"))
        yield Chart(
            title, say("word.age"), say("workbook.column.ratio"), curves, {"num_format": "0%"}
        )


def _cash_flows(view: View) -> Iterator[Chart]:
    say = view.say
    if rows := view["cash_flows"].where(population="all"):
        curves = [Curve(say("workbook.column.expected"), rows["year"], rows["expected"], BLUE)]
        curves += _limits(view, rows["year"], rows["lower"], rows["upper"], BLUE)
        title = say("workbook.cash_flows.title")
        yield Chart(
            title, say("word.year"), say("workbook.column.amount"), curves, {"num_format": "#,##0"}
        )

"""The parts of the comparison. Each sets the other sides against the first."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lifetab.counts import PENSION_AGE
from lifetab.report.blocks import Beside, Blocks, Cell, Figure, Paragraph, Row, Table
from lifetab.report.charts.axes import Axis
from lifetab.report.charts.marks import Band, Dots, Level, Line, Mark, Segments, Style, distinct
from lifetab.report.charts.panel import Panel, on_one_scale
from lifetab.report.compare.sides import Sides
from lifetab.report.sections.common import (
    Estimate,
    age_axis,
    age_group,
    expectancy_at,
    liability_estimate,
    signed_percent,
    sound_expectancy,
    value_estimate,
    with_interval,
    year_axis,
)
from lifetab.report.sections.values import in_percent, rate_in_words, second_life, value_title
from lifetab.report.view import Rows, View
from lifetab.tables.arriaga import contributions
from lifetab.texts.language import MISSING

BANDS = (1, 5, 15, 25, 35, 45, 55, 65, 75, 85, 95)


def expectancy(sides: Sides) -> Blocks:
    say, (base, *others) = sides.say, sides.views
    ages = sorted({int(sides.ages[0]), *[PENSION_AGE] * (PENSION_AGE in sides.ages)})
    head = [say("word.sex"), say("word.age"), base]
    head += [x for label in others for x in (label, say("word.difference"))]
    for years in sides.years:
        rows: list[Row] = []
        for sex in sides.sexes:
            for age in ages:
                found = sides.tables(years, sex, np.array([age]))
                cells = {
                    label: sound_expectancy(sides.views[label], found[label]) for label in found
                }
                row: list[str | Cell] = [
                    sides.base.sex(sex) * (age == ages[0]),
                    str(age),
                    cells[base],
                ]
                for label in others:
                    gap = found[label].one("ex") - found[base].one("ex")
                    gap = np.nan if MISSING in (cells[label].text, cells[base].text) else gap
                    row += [cells[label], say.number(gap, 2, signed=True)]
                rows.append(row)
        yield Table(
            f"{say('word.expectancy')}, {sides.period(years)}", head, rows, say("compare.limits")
        )
    nearest = ["nearest_age" in view["warnings"]["code"] for view in sides.views.values()]
    if any(nearest) != all(nearest):
        yield Paragraph(say("compare.age_basis"))
    if any(len({*x.observed["year"], *x.projected["year"]}) > 1 for x in sides.views.values()):
        yield from (_fans(sides, age) for age in ages)


def _fans(sides: Sides, age: float) -> Figure:
    say, panels = sides.say, []
    for sex in sides.sexes:
        bands, lines = list[Mark](), list[Mark]()
        for place, (label, view) in enumerate(sides.views.items()):
            past, future = (x.where(age=age, sex=sex) for x in (view.observed, view.projected))
            style = distinct(place, label)
            dots = Style(
                style.colour, width=3.2 if len(past) > 1 else 7, label=label * (not future)
            )
            lines.append(Dots(past["year"], past["ex"], dots))
            if future:
                shade = Style(style.colour, opacity=0.16)
                bands.append(Band(future["year"], future["ex_lower"], future["ex_upper"], shade))
                lines.append(Line(future["year"], future["ex"], style))
        axes = year_axis(say), Axis(say("word.expectancy"))
        panels.append(Panel(sides.base.sex(sex), *axes, [*bands, *lines]))
    return Figure("fans", expectancy_at(say, age), on_one_scale(panels), say("compare.fans"))


def ratios(sides: Sides) -> Blocks:
    say, base = sides.say, next(iter(sides.views))
    for years in sides.years:
        panels = []
        for sex in sides.sexes:
            # Between shared ages, so that single ages can be set against groups.
            qx = {k: _dying(x["lx"]) for k, x in sides.tables(years, sex, sides.ages).items()}
            lines = [
                Line(
                    sides.ages[:-1],
                    own / np.where(qx[base] > 0, qx[base], np.nan),
                    distinct(place, label),
                )
                for place, (label, own) in enumerate(qx.items())
            ]
            y = Axis(say("compare.ratio_axis"), log=True)
            panels.append(Panel(sides.base.sex(sex), age_axis(say), y, [Level(1), *lines[1:]]))
        title = say("compare.ratio", base=base, period=sides.period(years))
        yield Figure("ratios", title, on_one_scale(panels), say("compare.ratio_reading", base=base))


def _dying(lx: np.ndarray) -> np.ndarray:
    return 1 - lx[1:] / np.where(lx[:-1] > 0, lx[:-1], np.nan)


def gap(sides: Sides) -> Blocks:
    say, (base, *others) = sides.say, sides.views
    starts = np.union1d(sides.ages[:1], np.intersect1d(sides.ages, BANDS))
    bands = [*map(age_group, starts, np.diff(starts, append=np.inf))]
    for years in sides.years:
        parts = {}
        for sex in sides.sexes:
            first, *rest = sides.tables(years, sex, starts).values()
            for label, own in zip(others, rest, strict=True):
                parts[sex, label] = contributions(first["lx"], first["ex"], own["lx"], own["ex"])
        what = expectancy_at(say, starts[0]).lower()
        title = say("compare.gap", what=what, base=base, period=sides.period(years))
        panels = [_bars(sides, sex, bands, [parts[sex, x] for x in others]) for sex in sides.sexes]
        yield Figure("gap", title, on_one_scale(panels), say("compare.gap_reading", base=base))
        by_band = [
            *zip(bands, *parts.values(), strict=True),
            (say("word.all"), *map(sum, parts.values())),
        ]
        rows = [[band, *(say.number(x, 3, signed=True) for x in own)] for band, *own in by_band]
        head = [Cell(say("word.age")), *(Cell(sides.base.sex(sex), label) for sex, label in parts)]
        yield Table(say("compare.gap_table"), head, rows, folded=True)


def _bars(sides: Sides, sex: str, bands: list[str], parts: list[np.ndarray]) -> Panel:
    marks = list[Mark]()
    for place, (label, own) in enumerate(zip([*sides.views][1:], parts, strict=True)):
        at = np.arange(len(bands)) + 0.7 * ((place + 0.5) / len(parts) - 0.5)
        style = replace(distinct(place + 1, label), dash="", width=12 / len(parts))
        marks.append(Segments(np.zeros(len(own)), at, own, at, style))
    x, y = Axis(sides.say("word.years"), reach=(0,)), Axis(sides.say("word.age"), names=(*bands,))
    return Panel(sides.base.sex(sex), x, y, marks)


def values(sides: Sides) -> Blocks:
    say, views = sides.say, sides.views.values()
    # With one rate each, a change of rate is a change of basis, and the values share a row.
    by_rate = any(
        len({*map(str, x[table]["interest"])}) > 1
        for x in views
        for table in ("valuation", "liability")
    )
    found = [{(title, row): x for title, row, x in _priced(view, by_rate)} for view in views]
    tables: dict[str, list[Row]] = {}
    for title, row in dict.fromkeys(key for own in found for key in own):
        first, *rest = estimates = [own.get((title, row), (np.nan,) * 3) for own in found]
        largest = np.nanmax([abs(x[0]) for x in estimates])
        decimals = 0 if largest >= 1e5 else 2 if largest >= 100 else 4
        cells: list[str | Cell] = [row, with_interval(say, *first, decimals=decimals)]
        for own in rest:
            cells += [
                with_interval(say, *own, decimals=decimals),
                signed_percent(say, own[0] / (first[0] or np.nan) - 1),
            ]
        tables.setdefault(title, []).append(cells)
    base, *others = (Cell(label, _basis(view, by_rate)) for label, view in sides.views.items())
    head = [
        Cell(say("compare.value")),
        base,
        *(x for one in others for x in (one, Cell(say("word.difference")))),
    ]
    if tables:
        kinds = ("values.static_is", "values.cohort_is") * any(len(x["valuation"]) for x in views)
        yield Paragraph(" ".join(map(say, (*kinds, "compare.limits"))))
        yield Beside([Table(title, head, rows) for title, rows in tables.items()])


def _priced(view: View, by_rate: bool) -> Iterator[tuple[str, str, Estimate]]:
    """Each value's table, its row, and its estimate with its limits."""
    say = view.say

    def rate(interest: float) -> str:
        return f" ({rate_in_words(say, interest)})" * by_rate

    owed: Rows = view["liability"]
    for words in dict.fromkeys(map(rate, owed["interest"])):
        own = owed.take(np.array([rate(x) == words for x in owed["interest"]])).lookup(
            "measure", "value"
        )
        row = say("workbook.figure.best_estimate") + words
        yield say("section.liability"), row, liability_estimate(own)
    for value in view["valuation"].records():
        life = [view.sex(value["sex"]), f"{value['age']:.0f}"]
        life += [f"{say('values.deferral').lower()} {value['deferral']:.0f}"] * bool(
            value["deferral"] > 0
        )
        life += [f"{say('values.premium_years').lower()} {value['premium_years']:.0f}"] * bool(
            value["premium_years"] > 0
        )
        life += [f"({other})" for other in [second_life(view, value)] if other]
        for kind in (kind for kind in ("static", "cohort") if np.isfinite(value[kind])):
            row = f"{', '.join(life)}: {say(f'values.{kind}').lower()}"
            yield (
                value_title(say, value) + rate(value["interest"]),
                row,
                value_estimate(value, kind),
            )


def _basis(view: View, by_rate: bool) -> str:
    """The year of its values, and their interest if the rows do not say it."""
    priced, dated = (
        (view["valuation"],) * 2 if view["valuation"] else (view["liability"], view["cash_flows"])
    )
    if not priced:
        return ""
    rate = priced["interest"][0]
    rates = [in_percent(view.say, rate) if np.isfinite(rate) else rate_in_words(view.say, rate)]
    return ", ".join([f"{dated['year'].min():.0f}", *rates * (not by_rate)])

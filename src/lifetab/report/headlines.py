"""A release in a few lines: for the top of its report, the terminal and the index."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from lifetab.report.blocks import Blocks, Cell, Paragraph
from lifetab.report.sections.common import (
    expectancy_at,
    liability_estimate,
    sound_expectancy,
    value_estimate,
    with_interval,
)
from lifetab.report.sections.values import contract_name, rate_in_words
from lifetab.report.sections.warnings import alerts
from lifetab.report.view import View
from lifetab.texts.language import MISSING

Line = tuple[str, str]
"""What a figure is, and the figure."""


def write_summary(view: View, path: Path) -> None:
    warnings = [
        f"{x.place}: " * bool(x.place)
        + x.text
        + f" {view.say('warnings.alike', count=len(x.others))}" * bool(x.others)
        for x in alerts(view, serious=True)
    ]
    lines = [view.say("page.simulated")] * view.release.provenance["simulated"]
    summary = {"headlines": lines + [": ".join(x) for x in headlines(view)], "serious": warnings}
    path.write_bytes(json.dumps(summary, ensure_ascii=False, indent=1).encode())


def answer(view: View) -> Blocks:
    lines = headlines(view)
    yield from (Paragraph(f"{figure}.", f"{what}:") for what, figure in lines)
    if any("(" in figure for _, figure in lines):
        yield Paragraph(view.say("headline.limits"))


def headlines(view: View) -> list[Line]:
    """What the study is for comes first. A figure that a serious warning disowns is left out."""
    lines = [*_liability(view)]
    for make in (_actual_over_expected, *(_value, _expectancy) * (not lines)):
        for part in view.leading:
            whose = f"{part.short_name}. " * (len(view.populations) > 1)
            lines += [(whose + what, figure) for what, figure in make(part) if figure]
    return lines + [*_range(view)] * view.is_long


def _inline(cell: Cell) -> str:
    return f"{cell.text} ({cell.below})" if cell.below else cell.text


def _by_sex(view: View, cells: dict[str, Cell]) -> str:
    return ", ".join(f"{view.sex(sex).lower()} {_inline(cell)}" for sex, cell in cells.items())


def _liability(view: View) -> Iterator[Line]:
    if rows := view["liability"].where(population="all"):
        # Several rates give several sets of measures, and the first leads.
        found = rows.take(np.arange(len(rows))[::-1]).lookup("measure", "value")
        estimate = liability_estimate(found)
        year, rate = (
            int(view["cash_flows"]["year"].min()),
            rate_in_words(view.say, rows["interest"][0]),
        )
        what = view.say("headline.liability", year=year, interest=rate)
        yield what, _inline(with_interval(view.say, *estimate, decimals=0))


def _actual_over_expected(part: View) -> Iterator[Line]:
    rows = part["actual_expected"].where(year=None, age=None).records()
    cells = {
        row["sex"]: with_interval(
            part.say, *(100 * row[x] for x in ("ratio", "lower", "upper")), decimals=1
        )
        for row in rows
    }
    yield part.say("headline.actual_over_expected"), _by_sex(part, cells)


def _value(part: View) -> Iterator[Line]:
    """The first contract, at the age nearest to that of pensions."""
    say, rows = part.say, part["valuation"].where(measure="single_premium")
    if not rows:
        return
    rows = rows.where(age=min(rows.distinct("age"), key=lambda age: abs(age - part.key_ages[-1])))
    firsts = {sex: own.records()[0] for sex, own in rows.by("sex").items()}
    first = next(iter(firsts.values()))
    kind = "cohort" if np.isfinite(first["cohort"]) else "static"
    cells = {
        sex: with_interval(say, *value_estimate(row, kind))
        for sex, row in firsts.items()
        if not part.disowns(sex, f"{kind} values")
    }
    facts = {"age": int(first["age"]), "interest": rate_in_words(say, first["interest"])}
    yield say(f"headline.{kind}", contract=contract_name(say, first), **facts), _by_sex(part, cells)


def _expectancy(part: View) -> Iterator[Line]:
    age = part.leading_age
    if not age and any(part.disowns(sex, "first age") for sex in part.sexes):
        age = part.key_ages[-1]
    for tables, year in ((part.observed, part.normal_year), (part.projected, part.horizon)):
        found = {sex: tables.where(age=age, year=year, sex=sex) for sex in part.sexes}
        cells = {sex: sound_expectancy(part, rows) for sex, rows in found.items() if rows}
        cells = {sex: cell for sex, cell in cells.items() if cell.text != MISSING}
        when = (
            part.say("headline.projected", year=year) if year == part.horizon else part.period(year)
        )
        yield f"{expectancy_at(part.say, age)}, {when}", _by_sex(part, cells)


def _range(view: View) -> Iterator[Line]:
    """The lowest and the highest of many populations."""
    say, age, ends = view.say, max(part.first_age for part in view.populations), {}
    year = min(part.normal_year for part in view.populations)
    for sex in view.sexes:
        rows = view.observed.where(age=age, year=year, sex=sex)
        sound = {x.population for x in view.populations if not x.disowns(sex, "first age")}
        ex = [x for x, name in zip(rows["ex"], rows["population"], strict=True) if name in sound]
        if ex:
            ends[sex] = Cell(
                say("headline.from_to", low=say.number(min(ex), 2), high=say.number(max(ex), 2))
            )
    count = say.number(len(view.populations) - bool(view.study.aggregate))
    if ends:
        what = say("headline.range", what=expectancy_at(say, age), count=count, year=year)
        yield what, _by_sex(view, ends)

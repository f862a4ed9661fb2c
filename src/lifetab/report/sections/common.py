"""Axes, styles and cells that several sections share."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lifetab.report.blocks import Cell
from lifetab.report.charts.axes import Axis
from lifetab.report.charts.marks import (
    BLUE,
    DASHED,
    DOTTED,
    GREEN,
    INK,
    VERMILION,
    Band,
    Mark,
    Style,
)
from lifetab.report.charts.panel import Panel, on_one_scale
from lifetab.report.view import Rows, View
from lifetab.texts.language import MISSING, Language

SEX_STYLES = {
    "female": Style(VERMILION),
    "male": Style(BLUE, DASHED),
    "total": Style(GREEN, DOTTED),
}
MOST_NAMES = 40
Estimate = tuple[float, float, float]
"""A figure and its limits, which are NaN if it has none."""
OBSERVED = Style(INK, width=3.2)


def age_axis(say: Language) -> Axis:
    return Axis(say("word.age"), whole=True)


def year_axis(say: Language) -> Axis:
    return Axis(say("word.year"), whole=True)


def sex_style(say: Language, sex: str) -> Style:
    return replace(SEX_STYLES[sex], label=say.label("sex", sex))


def panels_by_sex(
    view: View, rows: Rows, x: Axis, y: Axis, marks: Callable[[Rows], list[Mark]]
) -> list[Panel]:
    parts = rows.by("sex").items()
    return on_one_scale([Panel(view.sex(sex), x, y, marks(own)) for sex, own in parts])


def interval_band(say: Language, x: object, rows: Rows, of: str, colour: str = BLUE) -> list[Mark]:
    """The 95% limits of the column `of`, if it has any."""
    lower, upper = rows[f"{of}_lower"], rows[f"{of}_upper"]
    style = Style(colour, opacity=0.22, label=say("word.interval", level=say.percent(0.95)))
    return [Band(x, lower, upper, style)] if any(map(math.isfinite, lower)) else []  # type: ignore[arg-type]


def with_interval(say: Language, *estimate: float, decimals: int = 2) -> Cell:
    value, lower, upper = estimate
    low, high = say.number(lower, decimals), say.number(upper, decimals)
    limits = say("word.range", low=low, high=high) if math.isfinite(lower) else ""
    return Cell(say.number(value, decimals), limits)


def expectancy_cell(say: Language, rows: Rows, **equal: object) -> Cell:
    found = rows.where(**equal)
    return with_interval(say, found.one("ex"), found.one("ex_lower"), found.one("ex_upper"))


def expectancy_at(say: Language, age: float) -> str:
    return say("word.expectancy_at", age=int(age)) if age else say("word.expectancy_at_birth")


def age_group(age: float, width: float) -> str:
    if not math.isfinite(width):
        return f"{age:.0f}+"
    return f"{age:.0f}" if width == 1 else f"{age:.0f}\N{EN DASH}{age + width - 1:.0f}"


def span(first: float, last: float) -> str:
    return age_group(first, last - first + 1)


def p_value(say: Language, p: float) -> Cell:
    return Cell("<\N{NO-BREAK SPACE}0.001" if p < 0.001 else say.number(p, 3), strong=p < 0.05)


def some_of(say: Language, names: Sequence[str], most: int = MOST_NAMES) -> str:
    """All the names, or the first few and the number of the rest."""
    if len(names) <= most:
        return ", ".join(names)
    few = names[: min(most - 1, 8)]
    return say("word.and_more", names=", ".join(few), count=say.number(len(names) - len(few)))


def signed_percent(say: Language, share: float, decimals: int = 2) -> str:
    return "+" * bool(share > 0) + say.percent(share, decimals)


def liability_estimate(measures: Mapping[str, float]) -> Estimate:
    best, lower, upper = (measures.get(x, np.nan) for x in ("best_estimate", "lower", "upper"))
    return best, lower, upper


def value_estimate(value: Mapping[str, Any], kind: str) -> Estimate:
    """The `static` or the `cohort` value of a row of the table `valuation`."""
    best, lower, upper = (value.get(kind + end, np.nan) for end in ("", "_lower", "_upper"))
    return best, lower, upper


def sound_expectancy(part: View, rows: Rows) -> Cell:
    """The life expectancy of one row, less whatever a serious warning disowns."""
    say, found = part.say, expectancy_cell(part.say, rows)
    if rows and part.disowns(
        rows["sex"][0], *["first age"] * int(rows["age"][0] == part.first_age)
    ):
        return Cell(MISSING, say("summary.disowned"))
    if "projected" in rows["basis"] and part.disowns(rows["sex"][0], "projected limits"):
        return Cell(found.text, say("summary.no_limits"))
    return found

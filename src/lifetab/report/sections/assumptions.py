"""The two assumptions that an actuary owns, what the first is worth, and the pandemic's excess."""

import numpy as np

from lifetab.report.blocks import Blocks, Cell, Figure, Paragraph, Row, Table
from lifetab.report.charts.axes import Axis
from lifetab.report.charts.marks import DOTTED, GREY, Level, Line, Mark, Style, Upright, distinct
from lifetab.report.sections.common import age_axis, panels_by_sex, signed_percent, year_axis
from lifetab.report.sections.values import Value, contract_name, in_percent, second_life
from lifetab.report.view import Rows, View
from lifetab.texts.language import Language

MOST_YEARS_BY_AGE, YEARS_AHEAD, OLDEST = 6, 8, 100


def assumptions(view: View) -> Blocks:
    say, parameters = view.say, view["parameters"]
    long_run = parameters.one("value", parameter="long_run_improvement_30_80")
    if not (view.study.model and np.isfinite(long_run)):
        return
    settings = view.study.model.options()
    origin = "estimated" if settings["long_run_improvement"] is None else "chosen"
    stated = say("assumptions.long_run", rate=say.percent(long_run, 2))
    yield Paragraph(f"{stated} {say(f'assumptions.{origin}')}", say("assumptions.long_run_lead"))
    use = "fades" if view["excess"] else "none" if view.study.shock_years is None else "off"
    half_life = f"{settings['excess_half_life']:g}"
    yield Paragraph(say(f"assumptions.{use}", years=half_life), say("assumptions.half_life_lead"))
    if view["sensitivity"]:
        yield _sensitivity(view, long_run)
    if view["excess"]:
        yield _excess(view)


def _sensitivity(view: View, long_run: float) -> Table:
    say, found, rows = view.say, view["sensitivity"], list[Row]()
    by_change = found.by("change")
    lines = zip(*(own.records() for own in by_change.values()), strict=True)
    by_name: dict[str, list[tuple[Value, ...]]] = {}
    several = len(np.unique(found["interest"][np.isfinite(found["interest"])])) > 1
    for line in lines:
        by_name.setdefault(_name(say, line[0], with_rate=several), []).append(line)
    for name, own in by_name.items():
        rows.append(name)
        for line in own:
            published = next(value for value in line if not value["change"])
            cells = (_cell(say, value, published["cohort"]) for value in line)
            age = Cell(f"{published['age']:.0f}", second_life(view, published))
            rows.append([view.sex(published["sex"]), age, *cells])
    head: list[str | Cell] = [say("word.sex"), say("word.age")]
    for change in by_change:
        which = "less" if change < 0 else "more" if change else "published"
        head.append(Cell(say(f"assumptions.{which}"), say.percent(long_run + change, 2)))
    title = say("assumptions.sensitivity", year=int(found.one("year")))
    return Table(title, head, rows, say("assumptions.sensitivity_note"))


def _name(say: Language, value: Value, *, with_rate: bool) -> str:
    if value["product"] == "life_expectancy":
        return say("assumptions.expectancy")
    rate = f" ({in_percent(say, value['interest'])})" if with_rate else ""
    return contract_name(say, value) + rate


def _cell(say: Language, value: Value, published: float) -> Cell:
    number, is_expectancy = value["cohort"], value["product"] == "life_expectancy"
    text = say.number(number, 2 if is_expectancy or value["amount"] >= 100 else 4)
    if not value["change"] or not published:
        return Cell(text, strong=not value["change"])
    if is_expectancy:
        return Cell(text, say.number(number - published, 2, signed=True))
    return Cell(text, signed_percent(say, number / published - 1, 1))


def _excess(view: View) -> Figure:
    say, excess = view.say, view["excess"]
    y = Axis(say("assumptions.excess_axis"))

    def by_age(own: Rows) -> list[Mark]:
        years = list(own.take(own["age"] < OLDEST).by("year").items())[:MOST_YEARS_BY_AGE]
        lines = (
            Line(rows.middle_age, 100 * rows["excess"], distinct(place, f"{year:.0f}"))
            for place, (year, rows) in enumerate(years)
        )
        return [Level(0), *lines]

    def by_year(own: Rows) -> list[Mark]:
        shares = view.excess_by_year(own)
        end = Style(GREY, DOTTED, 1.2, label=say("model.last_fitted"))
        line = Line(list(shares), 100 * np.array(list(shares.values())), Style())
        return [Level(0), Upright(view.last_year, end), line]

    near = excess.take(excess["year"] <= view.last_year + YEARS_AHEAD)
    panels = panels_by_sex(view, excess.where(basis="observed"), age_axis(say), y, by_age)
    panels += panels_by_sex(view, near, year_axis(say), y, by_year)
    return Figure("excess", say("assumptions.excess"), panels, say("assumptions.excess_reading"))

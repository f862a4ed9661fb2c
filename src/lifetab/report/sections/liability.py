"""What a scheme's pensions are worth, how sure that is, and when they are paid."""

from dataclasses import replace

import numpy as np

from lifetab.report.blocks import Beside, Blocks, Cell, Figure, Paragraph, Row, Table
from lifetab.report.charts.axes import Axis
from lifetab.report.charts.marks import BLUE, Band, Line, Mark, Style
from lifetab.report.charts.panel import Panel
from lifetab.report.sections.common import (
    liability_estimate,
    signed_percent,
    with_interval,
    year_axis,
)
from lifetab.report.sections.experience import in_all
from lifetab.report.sections.values import in_percent, rate_in_words, terms_in_words
from lifetab.report.view import Rows, View

TOTALS = ("members", "second_lives", "yearly_pensions")
SOURCES = ("sd_trend", "sd_table", "sd_chance")
VARIANTS = ("lower_mortality", "lower_interest", "higher_interest", "static", "reference")
LEAST_DRAWN = 1e-3
"""Years are drawn while they pay this share of the highest."""


def liability(view: View) -> Blocks:
    """The first rate of interest leads, and any others follow in a table."""
    say, found, valuation = view.say, view["liability"], view.study.valuation
    if not (found and valuation and valuation.portfolio):
        return
    rates = found.by("interest") if np.isfinite(found["interest"]).all() else {np.nan: found}
    rate, first = next(iter(rates.items()))
    whole, contract = _measures(first), valuation.portfolio.contract
    facts = {name: say.number(value) for name, value in whole.items()}
    year, interest = int(view["cash_flows"]["year"].min()), rate_in_words(say, rate)
    words = [say("liability.answer", year=year, interest=interest, **facts)]
    if "lower" in whole:
        words.append(say("liability.limits", **facts))
    terms = [say(f"liability.{contract.product}")]
    terms += terms_in_words(say, contract.model_dump() | {"survivor_share": contract.share})
    if contract.from_age is not None:
        terms.append(say("liability.from_age", age=contract.from_age))
    elif contract.deferral:
        terms.append(say("liability.deferred", years=contract.deferral))
    words.append(say("liability.terms", terms=", ".join(terms)))
    if valuation.mortality_factor != 1:
        words.append(say("values.factor", factor=in_percent(say, valuation.mortality_factor)))
    yield Paragraph(" ".join(words))
    yield _by_population(view, first)
    if view["actual_expected"]:
        yield _experience(view)
    yield Beside([_spread(view, whole), _variants(view, whole)])
    if len(rates) > 1:
        rows: list[Row] = [
            [in_percent(say, x), *_cells(view, _measures(own))] for x, own in rates.items()
        ]
        yield Table(say("liability.by_interest"), [say("liability.interest"), *_head(view)], rows)
    yield _cash_flows(view)


def _experience(view: View) -> Table:
    table = in_all(view)
    if not np.isfinite(view["actual_expected"]["amount_ratio"]).any():
        return table
    return replace(table, note=f"{table.note} {view.say('liability.by_amounts')}")


def _measures(rows: Rows, population: str = "all") -> dict[str, float]:
    return rows.where(population=population).lookup("measure", "value")


def _head(view: View) -> list[str]:
    return [view.say("liability.best_estimate"), view.say("liability.duration")]


def _cells(view: View, found: dict[str, float]) -> list[str | Cell]:
    estimate = liability_estimate(found)
    return [with_interval(view.say, *estimate, decimals=0), view.say.number(found["duration"], 1)]


def _by_population(view: View, found: Rows) -> Table:
    say, rows = view.say, list[Row]()
    parts = {x.population: x for x in view.populations if x.population in found["population"]}
    names = {name: part.short_name for name, part in parts.items()} if len(parts) > 1 else {}
    totals = [key for key in TOTALS if view["diagnostics"].where(name=key)["value"].any()]
    for name, label in (names | {"all": say("liability.all")}).items():
        own = view["diagnostics"] if name == "all" else parts[name]["diagnostics"]
        sums = (own.where(name=key)["value"].sum() for key in totals)
        cells = _cells(view, _measures(found, name))
        rows.append([Cell(label, strong=name == "all"), *map(say.number, sums), *cells])
    head = [say("word.population"), *(say(f"liability.{key}") for key in totals)]
    note = say("liability.by_population_note") if "lower" in found["measure"] else ""
    return Table(say("liability.by_population"), head + _head(view), rows, note)


def _spread(view: View, whole: dict[str, float]) -> Table:
    say, known = view.say, {name: whole[name] for name in SOURCES if name in whole}
    variance = sum(deviation**2 for deviation in known.values()) or np.nan
    rows: list[Row] = [
        [say(f"liability.{name}"), say.number(deviation), say.percent(deviation**2 / variance)]
        for name, deviation in known.items()
    ]
    head = [say(f"liability.{name}") for name in ("source", "deviation", "share")]
    return Table(say("liability.spread"), head, rows, say("liability.spread_note"))


def _variants(view: View, whole: dict[str, float]) -> Table:
    say, rows = view.say, list[Row]()
    for name in (name for name in VARIANTS if name in whole):
        change = whole[name] / (whole["best_estimate"] or np.nan) - 1
        signed = signed_percent(say, change, 1)
        rows.append([say(f"liability.{name}"), say.number(whole[name]), signed])
    head = [say(f"liability.{name}") for name in ("assumption", "best_estimate", "change")]
    return Table(say("liability.variants"), head, rows)


def _cash_flows(view: View) -> Figure:
    say, flows = view.say, view["cash_flows"].where(population="all")
    highest = flows["expected"].max()
    last = flows["year"][flows["expected"] >= LEAST_DRAWN * highest].max()
    flows = flows.take(flows["year"] <= last)
    unit, name = next(
        (unit, name)
        for unit, name in ((1e9, "billions"), (1e6, "millions"), (1e3, "thousands"), (1, "units"))
        if highest >= 5 * unit or unit == 1
    )
    year, expected, lower, upper = (
        flows["year"],
        *(flows[x] / unit for x in ("expected", "lower", "upper")),
    )
    limits = Style(BLUE, opacity=0.22, label=say("word.interval", level=say.percent(0.95)))
    marks: list[Mark] = [Band(year, lower, upper, limits)] if np.isfinite(lower).any() else []
    marks.append(Line(year, expected, Style(BLUE, label=say("liability.expected"))))
    panel = Panel(
        say("liability.all"), year_axis(say), Axis(say(f"liability.{name}"), reach=(0,)), marks
    )
    return Figure("cash_flows", say("liability.cash_flows"), [panel], say("liability.reading"))

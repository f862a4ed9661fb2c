"""The part of the stage `project` that values a portfolio, and its value on the reference."""

import logging
from dataclasses import replace
from functools import reduce
from operator import add

from lifetab.errors import InputError, located
from lifetab.findings import Findings, Notice
from lifetab.graduation.period import Period
from lifetab.projection import variants
from lifetab.projection.forecast import Streams
from lifetab.projection.futures import PATHS_BY_SOURCE, Projector
from lifetab.sources.records.members import read_members
from lifetab.stages.values import Valued
from lifetab.study.counts import RatesSource
from lifetab.study.files import DataFolder
from lifetab.study.study import Study
from lifetab.valuation.contracts import beyond_last_age
from lifetab.valuation.finished import series_of_file
from lifetab.valuation.interest import curves_of
from lifetab.valuation.lives import Basis
from lifetab.valuation.portfolio import listing
from lifetab.valuation.portfolio.liability import Paths, best_rates, liabilities
from lifetab.valuation.portfolio.measures import LOWER_MORTALITY, Assumptions, Measures
from lifetab.valuation.portfolio.pensions import Pensions
from lifetab.valuation.portfolio.scheme import scheme_of

logger = logging.getLogger(__name__)

ALL = "all"
UNMEASURED = {"sd_trend": "trend_taken_as_known", "sd_table": "table_taken_as_known"}


def add_liability(
    valued: Valued, data: DataFolder, projectors: list[Projector], findings: Findings
) -> None:
    """The paths of `valued` are in step."""
    about, curves = findings.about(stage="valuation"), curves_of(valued.valuation, data)
    basis = valued.basis(drawn=True)
    table_year, *others = {own.year for own in basis.values()}
    if others:
        raise InputError("the populations' data end in different years. Set `valuation.year`.")
    year = valued.valuation.year or table_year
    pensions = _read(valued.study, data, valued.periods, year, about)
    assumed = _assumptions(valued, basis, projectors)
    with located("`valuation.portfolio`"):
        _doubt_last_ages(pensions, basis, about)
        held = liabilities(pensions, valued.valuation, curves, assumed.variants["lower_mortality"])
    measured = {
        name: Measures.of(liability, assumed, Streams(valued.bootstrap.seed, name, ""))
        for name, liability in held.items()
    }
    measured[ALL] = reduce(add, measured.values())
    for name, measures in measured.items():
        for rows in measures.liability(curves):
            findings.add("liability", population=name, **rows)
        findings.add("cash_flows", population=name, **measures.cash_flows(year))
    if not projectors:
        about.warn(Notice("liability_is_static", year=table_year))
    for name, deviation in measured[ALL].spread().items():
        if name in UNMEASURED and not deviation.any() and (projectors or name == "sd_table"):
            about.warn(Notice(UNMEASURED[name]))


def add_reference(
    study: Study, data: DataFolder, periods: dict[str, Period], year: int, findings: Findings
) -> None:
    """The members are read again, so that a new reference repeats no projection."""
    assert study.reference and study.valuation
    pensions = _read(study, replace(data, private=None), periods, year, Findings())
    source, curves = RatesSource(**study.reference.model_dump()), curves_of(study.valuation, data)
    try:
        basis = {}
        wanted = sorted({series for own in pensions.values() for series, _ in own.lives})
        tables = {
            name: {x.sex: x for x in series_of_file(source, data, name, Findings())}
            for name in dict(wanted)
        }
        for population, sex in wanted:
            if not (series := tables[population].get(sex, tables[population].get("total"))):
                raise InputError(f"it has no table for {population}, {sex}.")
            basis[population, sex] = series.nearest_to(year)
        _doubt_last_ages(pensions, basis, Findings())
        held = liabilities(pensions, study.valuation, curves, rates := best_rates(basis))
    except InputError as error:
        logger.info("No liability on the reference: %s", error)
        findings.about(stage="valuation").warn(Notice("no_liability_on_reference"))
        return
    values = {name: own.worth(own.payments(rates)) for name, own in held.items()}
    for name, value in (values | {ALL: sum(values.values())}).items():
        interest = [curve.rate for curve in curves]
        findings.add(
            "liability", population=name, interest=interest, measure="reference", value=value
        )


def _read(
    study: Study, data: DataFolder, periods: dict[str, Period], year: int, findings: Findings
) -> dict[str, Pensions]:
    """Each population's pensions."""
    portfolio = study.valuation and study.valuation.portfolio
    assert study.valuation and portfolio
    if ALL in periods and len(periods) > 1:
        raise InputError(f'a liability calls its sum "{ALL}". Give that population another name.')
    members = read_members(data.by_population(portfolio, list(periods)), portfolio, year)
    for assumption in members.assumed:
        logger.info("%s", assumption)
    rows = members.rows
    if list(periods) == [study.name]:  # Its one table serves every group.
        rows = rows.assign(population=study.name)
    tables = {(name, str(sex)): own.ages for name, own in periods.items() for sex in study.sexes}
    with located(members.name):
        scheme = scheme_of(rows, tables, portfolio.contract)
    listing.account_for(scheme.faults, members, portfolio.max_faulty, data.private, findings)
    if not scheme.pensions:
        raise InputError(f"{members.name}: every amount is 0. Name the right column in `columns`.")
    findings.warn(*members.notices)
    if not study.valuation.year and rows["dated"].any():
        findings.warn(Notice("valuation_year_assumed", year=year))
    for name, totals in scheme.totals.items():
        findings.about(population=name).measure([*totals], [*totals.values()], year)
    return scheme.pensions


def _assumptions(valued: Valued, basis: Basis, projectors: list[Projector]) -> Assumptions:
    central, count = best_rates(basis), valued.bootstrap.replicates
    others = {
        "lower_mortality": best_rates(valued.basis(LOWER_MORTALITY)),
        "static": lambda series, age: basis[series].static(age),
    }
    if valued.bootstrap.method == "none":
        return Assumptions(central, others, None, {})
    paths = Paths.of(basis, count)
    by_source = {"sd_trend": Paths(central, 1), "sd_table": paths}
    if projectors:
        trend, table = (
            replace(valued, surfaces=variants.with_error_from(sources, projectors))
            for sources in (("parameters", "future"), ("fit",))
        )
        few = min(count, PATHS_BY_SOURCE)
        by_source["sd_trend"] = Paths.of(trend.in_step().basis(), few)
        by_source["sd_table"] = Paths.of(table.basis(), few)
    return Assumptions(central, others, paths, by_source)


def _doubt_last_ages(pensions: dict[str, Pensions], basis: Basis, findings: Findings) -> None:
    """Refuses a table that ends too young, or warns of it if no contract has."""
    ends = [end for own in pensions.values() for end in zip(own.lives, own.ends(), strict=True)]
    said = {
        (row.get("population"), row.get("sex"))
        for row in findings.tables.get("warnings", ())
        if row["code"] == "values_beyond_last_age"
    }
    for series in dict.fromkeys(series for (series, _), _ in ends):
        oldest = max(age + years for (own, age), years in ends if own == series)
        with located(", ".join(series)):
            notices = beyond_last_age(basis[series], oldest)
        if series not in said:
            findings.about(population=series[0], sex=series[1]).warn(*notices)

"""From the rows of one population's inputs to its deaths and exposure by sex, year and age."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from lifetab.arrays import Array, IntArray
from lifetab.counts import Ages
from lifetab.errors import InputError
from lifetab.exposure.composite_link import single_ages, split
from lifetab.exposure.grid import Grid, between, bounds_of, common, edges, finest, stacked, tabulate
from lifetab.exposure.ledger import Ledger
from lifetab.findings import Findings
from lifetab.pipeline.counts import scope
from lifetab.pipeline.counts.checks import report_heaping, tabulated
from lifetab.pipeline.counts.deaths import Coverage, by_occurrence, without_stray_bounds
from lifetab.pipeline.counts.inputs import Input, Inputs
from lifetab.pipeline.counts.notices import age_spans, warn
from lifetab.pipeline.counts.populations import People
from lifetab.pipeline.counts.sharing import share_out, warn_of_unknowns
from lifetab.study.study import Study

BOYS_PER_GIRL = 1.05
CARRIED_AGES = 60
"""With fewer single ages of deaths than this, cohorts are not worth following."""


@dataclass(frozen=True, eq=False)
class Grids:
    """Deaths as the files count them, and exposure, each in its own age groups."""

    sexes: list[str]
    deaths: Grid
    exposure: Grid
    coverage: Coverage
    first_years: dict[int, int]


def lay_out(inputs: Inputs, study: Study, ledger: Ledger, findings: Findings) -> Grids:
    sexes = scope.choose_sexes(study, inputs.deaths, inputs.exposure)
    deaths, exposure = (scope.for_sexes(x, sexes) for x in (inputs.deaths, inputs.exposure))
    ledger.enter_rows("read", "nominal" if study.rates else "in_files", deaths.rows)
    for reason, total in deaths.left_out.items():
        ledger.enter("read", "in_files", [("any", total)])
        ledger.enter("filtered_out", reason, [("any", -total)])
    all_deaths = by_occurrence(deaths, ledger, findings)
    coverage = Coverage.of(all_deaths, inputs.completeness, study)

    exposure.require_years()
    people = People.of(exposure, study.population, sexes, findings) if study.population else None
    exposure = people.given if people else share_out(exposure, ["year"], Ledger())
    with_exposure = people.years if people else _years_exposed(exposure, sexes)
    with_deaths = with_exposure if study.records else scope.years_with_data(all_deaths, sexes)
    first_years = scope.first_years(all_deaths, exposure)
    if people and any(first < last for last, first in first_years.items()):
        raise InputError(
            f"{deaths.name}: rows that span several years cannot go with a `population`, which "
            "is for one year. Give deaths by single year, or their person-years as `exposure`."
        )
    held = [(all_deaths, with_deaths), (exposure, with_exposure)]
    years = scope.choose_years(study, held, first_years, findings)

    rows = all_deaths.rows
    rows = ledger.keep(rows, ~rows["year"].isin(study.exclude_years), "exclude_years")
    rows = ledger.keep(rows, rows["year"].between(*study.years or (0, 9999)), "years")
    rows = ledger.keep(rows, rows["year"].isin(years), "years_without_data")
    deaths = without_stray_bounds(all_deaths.with_rows(rows), findings)
    deaths = _known(deaths, sexes, ledger, findings)
    needed = exposure.rows["year"].isin(people.needed(years) if people else years)
    exposure = _known(exposure.with_rows(exposure.rows[needed]), sexes, Ledger(), findings)
    coverage.report(all_deaths, years, findings)

    bounds = bounds_of(deaths.rows, exposure.rows)
    if study.records:
        bounds = np.arange(bounds[0], bounds[-1] + 1) if np.isfinite(bounds[-1]) else bounds
    bounds = scope.widened(bounds, study)
    ages = finest(exposure.rows, bounds)
    if people:
        known = replace(inputs, deaths=all_deaths)
        flows = partial(_flows, known, coverage, sexes, findings) if inputs.births else None
        lived = replace(people, given=exposure).exposure(years, ages, deaths, flows, findings)
    else:
        lived = tabulated(exposure, sexes, years, ages, findings)
    died = tabulated(deaths, sexes, years, finest(deaths.rows, bounds), findings, lived)
    if study.deaths:
        report_heaping(died, deaths, sexes, findings)
        if not people:
            report_heaping(lived, exposure, sexes, findings)
    if study.age_groups == "split":
        lived = split(lived)
        died = _split_deaths(deaths, sexes, bounds, lived, findings)
    else:
        _warn_if_regrouped(common(died.ages, lived.ages), bounds, study, findings)
    return Grids(sexes, died, lived, coverage, first_years)


def _years_exposed(exposure: Input, sexes: list[str]) -> IntArray:
    rows = exposure.rows
    return np.intersect1d(
        scope.years_with_data(exposure, sexes), rows["year"][rows["value"] > 0].to_numpy(int)
    )


def _known(given: Input, sexes: list[str], ledger: Ledger, findings: Findings) -> Input:
    """The rows of these sexes, with their share of the unknown sexes and ages."""
    given = share_out(given, ["sex"], ledger)
    given = given.with_rows(ledger.keep(given.rows, given.rows["sex"].isin(sexes), "sexes"))
    given = share_out(given, ["age"], ledger)
    warn_of_unknowns(given, findings)
    return given


def _warn_if_regrouped(shared: Ages, bounds: Array, study: Study, findings: Findings) -> None:
    """An open group that takes in another file's oldest ages is too ordinary to warn of."""
    merged = shared.closed & (np.diff(np.searchsorted(bounds, edges(shared))) > 1)
    if (merged := merged & (shared.start < (study.pool_from or np.inf))).any():
        warn(findings, "ages_regrouped", ages=age_spans(shared[merged]))


def _split_deaths(
    deaths: Input, sexes: list[str], bounds: Array, exposure: Grid, findings: Findings
) -> Grid:
    """Years are split from their own groups, so that those in single ages stay as they are."""
    alike: dict[tuple[float, ...], list[int]] = {}
    target = common(single_ages(finest(deaths.rows, bounds)), exposure.ages)
    for year in exposure.years:
        own = finest(deaths.rows[deaths.rows["year"] == year], bounds)
        alike.setdefault(tuple(edges(common(own, target))), []).append(year)
    parts = []
    for own_bounds, years in alike.items():
        ages = between(np.array(own_bounds))
        grid = tabulated(deaths, sexes, np.array(years), ages, Findings())
        parts.append(split(grid, exposure.in_years(grid.years).grouped(single_ages(ages)).values))
    if any(own[0] == 0 and own[1] > 1 for own in alike):
        warn(findings, "infants_not_apart", file=deaths.name)
    return stacked(parts)


def _flows(
    inputs: Inputs,
    coverage: Coverage,
    sexes: list[str],
    findings: Findings,
    years: IntArray,
    ages: Ages,
) -> tuple[Array, Array] | None:
    births, deaths = inputs.births, inputs.deaths
    assert births
    births.require_years()
    given = _births(births, sexes).reindex(years)
    # An error in one year's births is mended with the rest of the gap to the next census.
    born = given.ffill(limit=1).bfill(limit=1).to_numpy(float).T
    if np.isnan(born).any() or not np.isin(years, scope.years_with_data(deaths, sexes)).all():
        return None
    rows = deaths.rows[deaths.rows["year"].isin(years)]
    rows = _known(deaths.with_rows(rows), sexes, Ledger(), Findings()).rows
    if len(own := finest(rows, edges(ages))) < min(len(ages), CARRIED_AGES) or not own.are_single:
        return None
    rows = rows[rows["age"] < edges(ages)[-1]]
    died, _ = tabulate(rows, sexes, years, own, deaths.omits_zeros(own))
    if died.missing.any():
        return None
    warn(findings, "births_carried", years[given.isna().any(axis=1)], file=births.name)
    complete = died.values[..., own.closed]
    if not inputs.completed:
        complete /= coverage.late(years) * coverage.registered(sexes, years, own[own.closed])
    return born, complete


def _births(births: Input, sexes: list[str]) -> pd.DataFrame:
    """By year and sex. A total is divided at the usual ratio."""
    rows = share_out(births, ["year", "sex"], Ledger()).rows
    table = rows.groupby(["year", "sex"])["value"].sum(min_count=1).unstack()
    table = table.reindex(columns=["female", "male", "total"])
    girls = table["total"] / (1 + BOYS_PER_GIRL)
    table = table.fillna({"female": girls, "male": girls * BOYS_PER_GIRL})
    return table.assign(total=table["female"] + table["male"])[sexes]

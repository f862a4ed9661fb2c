"""From grids of deaths and exposure to a study's counts: completed, pooled, cut and checked."""

import numpy as np

from lifetab.arrays import Array, IntArray, Mask, significant
from lifetab.counts import Ages, Counts
from lifetab.errors import InputError
from lifetab.exposure.grid import common
from lifetab.exposure.ledger import Ledger
from lifetab.findings import Findings
from lifetab.pipeline.counts import scope
from lifetab.pipeline.counts.checks import (
    report_few_deaths,
    report_jumps,
    report_levels,
    report_pile,
)
from lifetab.pipeline.counts.grids import Grids
from lifetab.pipeline.counts.inputs import Input, Inputs, place
from lifetab.pipeline.counts.notices import age_spans, warn, warn_cells
from lifetab.study.study import Study

CENTENARIAN, HANDFUL = 100, 5
"""So few people live this long that some die between two counts without being in either."""


def assemble(
    grids: Grids, inputs: Inputs, study: Study, ledger: Ledger, findings: Findings
) -> dict[str, Counts]:
    sexes, years, file = grids.sexes, grids.deaths.years, inputs.deaths.name

    def enter(step: str, reason: str, amounts: Array) -> None:
        ledger.enter(step, reason, zip(sexes, amounts.sum(axis=(1, 2)), strict=True))

    counted = grids.deaths.values
    late, share = (
        grids.coverage.late(years),
        grids.coverage.registered(sexes, years, grids.deaths.ages),
    )
    if inputs.completed:
        complete = counted
    else:
        complete = counted / late / share
        enter("added", "late_registration", counted * (1 / late - 1))
        enter("added", "completeness", counted / late * (1 / share - 1))

    ages = scope.pooled_ages(common(grids.deaths.ages, grids.exposure.ages), study, file, findings)
    died, lived = grids.deaths.with_values(complete).grouped(ages), grids.exposure.grouped(ages)
    registered = grids.deaths.with_values(complete * late * share).grouped(ages).values
    chosen = scope.chosen_ages(ages, study, file)
    enter("filtered_out", "ages", -died.values[..., ~chosen])
    ages = ages[chosen]
    unknown = died.unknown[..., chosen]
    enter("filtered_out", "missing_cells", -died.values[..., chosen] * unknown)
    deaths, registered = (np.where(unknown, 0, x[..., chosen]) for x in (died.values, registered))
    exposure = np.where(unknown | lived.unknown[..., chosen], 0, lived.values[..., chosen])
    warn_cells(findings, "missing_cells", unknown, years, ages, file=file)
    unexposed = lived.unknown[..., chosen] & ~unknown
    warn_cells(findings, "missing_cells", unexposed, years, ages, file=inputs.exposure.name)

    _require_exposure(deaths, exposure, sexes, ages, inputs, study)
    if study.deaths:
        few = (ages.start >= CENTENARIAN) & (deaths <= HANDFUL)
        _refuse_unexposed((deaths > 0) & (exposure == 0) & ~few, sexes, years, ages, inputs)
    if not study.rates:
        report_pile(
            grids.deaths,
            inputs.deaths,
            (ages.mid * 2 - ages.start)[ages.closed].max(initial=0),
            findings,
        )
        report_levels(deaths, exposure, years, ages, findings)
        report_jumps(deaths, exposure, years, study, findings)
    _report_periods(exposure, years, grids, study, findings)
    usual = grids.coverage.registered(sexes, years, ages) * late
    if study.pool_years:
        deaths, registered, exposure = (
            x.sum(axis=1, keepdims=True) for x in (deaths, registered, exposure)
        )
        years, usual = years[-1:], usual.mean(axis=1, keepdims=True)
    if not study.rates:
        report_few_deaths(registered, sexes, years, findings)

    stray = np.where(exposure == 0, deaths, 0)
    enter("filtered_out", "no_exposure", -stray)
    warn_cells(findings, "deaths_without_exposure", stray > 0, years, ages, deaths=stray.sum())
    completeness = np.divide(registered, deaths, out=usual, where=deaths > 0)
    # These are the very numbers that a release's counts.csv gives back.
    cells = zip(*map(significant, (deaths - stray, exposure, completeness)), strict=True)
    return {sex: Counts(ages, years, *own) for sex, own in zip(sexes, cells, strict=True)}


def _refuse_unexposed(
    faulty: Mask, sexes: list[str], years: IntArray, ages: Ages, inputs: Inputs
) -> None:
    if not faulty.any():
        return
    i, j, k = np.argwhere(faulty)[0]

    def where(given: Input) -> str:
        rows = given.rows.dropna(subset=["year", "age"])
        end = ages.start[k] + ages.width[k]
        inside = (rows["age"] < end) & (rows["age"] + rows["n"] > ages.start[k])
        rows = rows[inside & (rows["year"] == years[j])]
        rows = rows if sexes[i] == "total" else rows[rows["sex"] == sexes[i]]
        return place(rows.iloc[0]) if len(rows) else given.name

    others = f" {faulty.sum() - 1} more cells are like it." if faulty.sum() > 1 else ""
    raise InputError(
        f"{where(inputs.deaths)}: there are deaths ({sexes[i]}, {years[j]}, age "
        f"{age_spans(ages[k : k + 1])}) but no exposure for them in {where(inputs.exposure)}."
        f"{others} Correct the files, or use `pool_from`, `ages` or `exclude_years`; if a file's "
        "last age includes everyone older, set `last_age: open`."
    )


def _require_exposure(
    deaths: Array, exposure: Array, sexes: list[str], ages: Ages, inputs: Inputs, study: Study
) -> None:
    for sex, died, lived in zip(sexes, deaths, exposure, strict=True):
        if not lived.any():
            raise InputError(
                f"{inputs.exposure.name}: there is no exposure for the sex {sex} in the study's "
                "ages and years. Change `sexes`, `ages` or `years`."
            )
        young = ages.start < 80
        if study.deaths and died[:, young].sum() > lived[:, young].sum():
            raise InputError(
                f"{inputs.exposure.name}: below age 80 the exposure ({lived[:, young].sum():,.0f}) "
                f"is less than the deaths in {inputs.deaths.name} ({died[:, young].sum():,.0f}). "
                "Check that the files or columns are not swapped, and that people are not in "
                "thousands."
            )


def _report_periods(
    exposure: Array, years: IntArray, grids: Grids, study: Study, findings: Findings
) -> None:
    """A table of several years carries the last, so its span and its middle are recorded."""
    first = np.array([grids.first_years.get(year, year) for year in years])
    middle = (first + years + 1) / 2
    for sex, lived in zip(grids.sexes, exposure.sum(axis=-1), strict=True):
        about = findings.about(sex=sex)
        if study.pool_years:
            about.measure("first_year", float(first[0]), int(years[-1]))
            about.measure("mid_year", float(np.average(middle, weights=lived)), int(years[-1]))
        elif (first < years).any():
            about.measure("first_year", first.astype(float), years)
            about.measure("mid_year", middle, years)
    if study.pool_years:
        pooled = [y for y in study.shock_years or [] if ((first <= y) & (y <= years)).any()]
        warn(findings, "pooled_shock_years", pooled)

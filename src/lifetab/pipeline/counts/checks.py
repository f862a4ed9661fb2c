"""Looks over the counts as a demographer would, and reports what it sees."""

import numpy as np
import pandas as pd

from lifetab.arrays import Array, IntArray, Mask
from lifetab.counts import Ages
from lifetab.exposure.grid import Grid, tabulate
from lifetab.exposure.heaping import heaped, myers, whipple
from lifetab.exposure.screening import (
    change_in_mortality,
    old_age_rate,
    piled,
    rate_ratio,
    steep_falls,
)
from lifetab.findings import Findings
from lifetab.pipeline.counts.inputs import Input
from lifetab.pipeline.counts.notices import warn, warn_cells
from lifetab.study.study import Study

HEAPED = 110
SHORT_YEAR, JUMP_IN_DEATHS, JUMP_IN_EXPOSURE = 0.10, 0.15, 0.10
"""Changes from one year to the next, as shares."""
PLAUSIBLE = 0.002, 0.25
"""Death rates at 60-79."""
WOMEN_ABOVE_MEN = 0.10
FEW_DEATHS = 100
"""With fewer in a table, chance alone can move its level by over a fifth."""


def tabulated(
    given: Input,
    sexes: list[str],
    years: IntArray,
    ages: Ages,
    findings: Findings,
    exposure: Grid | None = None,
) -> Grid:
    rows = given.rows[~_blank_for_zero(given.rows)] if given.key == "deaths" else given.rows
    grid, zeros = tabulate(rows, sexes, years, ages, given.omits_zeros(ages))
    # Above the oldest row of all, there is nothing to have left out.
    zeros &= ages.start <= given.rows["age"].max()
    if exposure and np.array_equal(exposure.ages.start, ages.start):
        zeros &= ~exposure.unknown
    warn_cells(findings, "absent_as_zero", zeros, years, ages, file=given.name)
    return grid


def _blank_for_zero(rows: pd.DataFrame) -> pd.Series:
    """A file that counts single deaths and never writes 0 leaves its zeros blank, as a pivot table
    does. Taken as missing, they would lose their exposure and raise the rates."""
    least = rows.groupby("file")["value"].transform("min")
    return rows["value"].isna() & (least > 0) & (least <= 2)


def report_few_deaths(
    registered: Array, sexes: list[str], years: IntArray, findings: Findings
) -> None:
    for sex, totals in zip(sexes, registered.sum(axis=-1), strict=True):
        if (few := (totals > 0) & (totals < FEW_DEATHS)).any():
            least = totals[few].min()
            about = findings.about(sex=sex)
            warn(about, "few_deaths", years[few], deaths=least, share=1.96 / np.sqrt(least))


def report_heaping(
    grid: Grid, given: Input, sexes: list[str], findings: Findings, mended: Mask | bool = False
) -> None:
    values = np.where(grid.missing, np.nan, grid.values)
    indices = {"whipple": whipple(values, grid.ages), "myers": myers(values, grid.ages)}
    for i, sex in enumerate(sexes):
        for name, index in indices.items():
            if (exists := np.isfinite(index[i])).any():
                about = findings.about(sex=sex)
                about.measure(f"{name}_{given.key}", index[i, exists], grid.years[exists])
    if (rough := heaped(values, grid.ages, HEAPED) & np.logical_not(mended)).any():
        worst = indices["whipple"][rough].max()
        warn(findings, "age_heaping", grid.years[rough.any(axis=0)], file=given.name, index=worst)


def report_pile(deaths: Grid, given: Input, last_closed: float, findings: Findings) -> None:
    """Only a pile below `last_closed` reaches the tables as single ages."""
    pile = piled(deaths.values, deaths.ages) & (deaths.ages.start < last_closed)
    warn_cells(findings, "pile_at_top_age", pile, deaths.years, deaths.ages, file=given.name)


def report_levels(
    deaths: Array, exposure: Array, years: IntArray, ages: Ages, findings: Findings
) -> None:
    low, high = PLAUSIBLE

    def implausible(summed: tuple[int, ...]) -> Mask:
        least, most = old_age_rate(deaths.sum(axis=summed), exposure.sum(axis=summed), ages)
        return (most < low) | (least > high)

    # A small population shows it only in all its years together.
    odd = yearly if (yearly := implausible((0,))).any() else yearly | implausible((0, 1))
    warn(findings, "implausible_level", years[odd], low=low, high=high)
    warn_cells(findings, "rates_fall_with_age", steep_falls(deaths, exposure, ages), years, ages)
    if len(deaths) == 2:
        (women, men), exposed = deaths.reshape(2, -1), exposure.reshape(2, -1)
        if (excess := float(rate_ratio(women, exposed[0], men, exposed[1])) - 1) > WOMEN_ABOVE_MEN:
            warn(findings, "women_above_men", share=excess)


def report_jumps(
    deaths: Array, exposure: Array, years: IntArray, study: Study, findings: Findings
) -> None:
    """Changes between normal years that are too large for the time between them."""
    normal = ~np.isin(years, study.shock_years or [])
    if normal.sum() > 1:
        change = change_in_mortality(deaths[:, normal], exposure[:, normal]) - 1
        later, drift = years[normal][1:], 0.03 * (np.diff(years[normal]) - 1)
        jumps = np.abs(change) > JUMP_IN_DEATHS + drift
        # A return to normal after a bad year or two is no shortfall.
        recent = deaths[:, normal][:, -4:], exposure[:, normal][:, -4:]
        best = max(change_in_mortality(*recent, lag)[-1] for lag in range(1, recent[0].shape[1]))
        if normal[-1] and best - 1 < -SHORT_YEAR - drift[-1]:
            warn(findings, "short_last_year", years[-1:], share=-change[-1])
            jumps[-1] = False
        warn(findings, "jump_in_deaths", later[jumps], share=np.abs(change[jumps]).max(initial=0))
    totals = exposure.sum(axis=(0, 2))
    growth = np.abs(np.diff(totals)) / np.where(totals[:-1] > 0, totals[:-1], np.inf)
    jumps = growth > JUMP_IN_EXPOSURE * np.diff(years)
    warn(findings, "jump_in_exposure", years[1:][jumps], share=growth[jumps].max(initial=0))

"""Warns of a projection that the model gives, but that a demographer would not believe."""

import numpy as np

from lifetab.arrays import spans
from lifetab.counts import Ages
from lifetab.findings import Findings
from lifetab.pipeline.fit.notices import notice
from lifetab.pipeline.period import Period
from lifetab.pipeline.project.futures import Future
from lifetab.pipeline.project.surface import Surface
from lifetab.pipeline.rows import percentiles

SUSPECT_RISE = 2
SUSPECT_FALL, RUNAWAY_FALL = 0.1, 10
LEAST_STEP = 0.5
CHANCE_STEP = 45
"""Over the root of a year's deaths, this is about three standard errors of life expectancy."""
OLD, CENTENARIAN = 90, 100


def warn_of_rises(surface: Surface, future: Future, to: int, findings: Findings) -> None:
    start, end = future.jump_off.mx[0], future.central.at(to)[0]
    if (rising := end > SUSPECT_RISE * start).any():
        findings.warn(notice("rates_rise", ages=spans(surface.ages.start[rising]), year=to))
    before, after = surface.table(np.stack([start, end])).ex[:, 0]
    if before - after > SUSPECT_FALL:
        findings.warn(notice("expectancy_falls", years=before - after, year=to))
    if future.paths:
        lower, _ = percentiles(surface.table(*future.paths.at(to)).ex[:, 0])
        if before - lower > RUNAWAY_FALL:
            findings.warn(notice("paths_run_away", years=before - lower, year=to))


def warn_of_step(surface: Surface, future: Future, period: Period, findings: Findings) -> None:
    """Between the last normal year's table and the rates that the projection starts from."""
    year, counts = int(future.jump_off.years[0]), period.counts[surface.sex]
    observed, start = (
        surface.table(*rates.at(year)).ex[0] for rates in (surface.central, future.jump_off)
    )
    deaths = (counts.deaths * counts.completeness)[counts.years == year].sum()
    if abs(start - observed) > max(LEAST_STEP, CHANCE_STEP / np.sqrt(deaths)):
        findings.warn(notice("step_at_jump_off", year=year, start=start, observed=observed))


def warn_of_oldest_ages(
    surface: Surface, future: Future, modelled: Ages, to: int, findings: Findings
) -> None:
    end = modelled.start[-1] + modelled.width[-1]
    oldest = np.searchsorted(surface.ages.start, CENTENARIAN, side="right") - 1
    if end < OLD and future.central.at(to)[0][oldest] < future.jump_off.mx[0, oldest] / 2:
        age = surface.ages.start[oldest]
        findings.warn(notice("oldest_ages_fall_fast", last=int(end) - 1, age=age, year=to))

"""The model's trend as an improvement scale, which another table can borrow."""

import numpy as np

from lifetab.arrays import Array, spans
from lifetab.counts import Ages
from lifetab.findings import Findings
from lifetab.pipeline.fit.notices import notice
from lifetab.pipeline.project.futures import Future
from lifetab.pipeline.rows import cells, percentiles
from lifetab.tables.life_table import life_table

SUSPECT_RISE = 2
SUSPECT_FALL = 0.1


def add_improvement(future: Future, ages: Ages, to: int, findings: Findings) -> None:
    """The past and the future each relate to their own rates of the last year fitted, so a
    jump-off from the observed rates puts no step in the scale."""
    start, fitted = future.jump_off.mx[0], future.fitted
    known = np.isfinite(fitted.mx).all(axis=-1)
    past = fitted.mx[known] / fitted.mx[-1]
    findings.add("improvement", **cells(fitted.years[known], ages), factor=past)

    years = future.central.years[future.central.years <= to]
    columns = {"factor": future.central.mx[: len(years)] / start}
    if future.paths:
        limits = np.array([percentiles(paths) for paths in future.paths.mx[: len(years)]])
        columns["lower"], columns["upper"] = limits.swapaxes(0, 1) / start
    findings.add("improvement", **cells(years, ages), **columns)
    _warn_of_rises(start, future.central.at(to)[0], ages, to, findings)


def _warn_of_rises(start: Array, end: Array, ages: Ages, to: int, findings: Findings) -> None:
    if (rising := end > SUSPECT_RISE * start).any():
        findings.warn(notice("rates_rise", ages=spans(ages.start[rising]), year=to))
    before, after = life_table(np.stack([start, end]), ages).ex[:, 0]
    if before - after > SUSPECT_FALL:
        findings.warn(notice("expectancy_falls", years=before - after, year=to))

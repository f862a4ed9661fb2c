"""The model's trend as an improvement scale, which another table can borrow."""

import numpy as np

from lifetab.counts import Ages
from lifetab.findings import Findings
from lifetab.pipeline.project.futures import Future
from lifetab.pipeline.rows import cells, percentiles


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

"""What the paths say about life expectancy beyond its interval."""

import numpy as np

from lifetab.counts import PENSION_AGE
from lifetab.findings import Findings
from lifetab.pipeline.project.futures import Future
from lifetab.pipeline.project.surface import Surface
from lifetab.pipeline.rows import percentiles
from lifetab.projection.clustering import density
from lifetab.tables.life_table import LifeTable

PERCENTILES = (2.5, 10, 25, 50, 75, 90, 97.5)


def add_percentiles(paths: LifeTable, findings: Findings) -> None:
    for age, sample in _at_key_ages(paths).items():
        ex = percentiles(sample, tuple(percent / 100 for percent in PERCENTILES))
        findings.add("percentiles", age=age, percentile=PERCENTILES, ex=ex)


def add_densities(paths: LifeTable, findings: Findings) -> None:
    for age, sample in _at_key_ages(paths).items():
        ex, values = density(sample)
        findings.add("densities", age=age, ex=ex, density=values)


def add_width_by_source(surface: Surface, future: Future, findings: Findings) -> None:
    """Independent errors add in squares, so the shares are of the squared widths."""
    widths = []
    for rates in future.by_source.values():
        lower, upper = percentiles(surface.table(rates.mx, rates.a0).ex[..., 0].T)
        widths.append(upper - lower)
    squares = np.square(widths)
    shares = squares / np.where(squares.any(axis=0), squares.sum(axis=0), np.nan)
    for (source, rates), width, share in zip(future.by_source.items(), widths, shares, strict=True):
        columns = {"source": source, "width": width, "share": share}
        findings.add("uncertainty", year=rates.years, age=surface.ages.start[0], **columns)


def _at_key_ages(paths: LifeTable) -> dict[int, np.ndarray]:
    start = paths.ages.start
    rows = np.flatnonzero(np.isin(start, [start[0], PENSION_AGE]))
    return {int(start[row]): paths.ex[:, row] for row in rows}

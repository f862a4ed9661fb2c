"""Actual over expected deaths, against a standard table."""

from dataclasses import dataclass

import numpy as np

from lifetab.arrays import Array, IntArray
from lifetab.counts import Counts


@dataclass(frozen=True, eq=False)
class Comparison:
    actual: Array
    expected: Array

    @property
    def ratio(self) -> Array:
        return self.actual / self.expected

    def interval(self, level: float = 0.95) -> tuple[Array, Array]:
        """Exact Poisson limits of the ratio (Garwood 1936)."""
        from scipy.special import gammaincinv

        tail = (1 - level) / 2
        lower = np.where(self.actual > 0, gammaincinv(self.actual, tail), 0)
        return lower / self.expected, gammaincinv(self.actual + 1, 1 - tail) / self.expected


def standard_rates(standard: Counts, years: IntArray, ages: IntArray) -> Array:
    """The standard's central rates for the nearest year it has; NaN at ages that it lacks."""
    year = np.abs(standard.years - years[:, None]).argmin(axis=1)
    group = np.searchsorted(standard.ages.start, ages, side="right") - 1
    covered = (group >= 0) & (ages < (standard.ages.start + standard.ages.width)[group])
    rates = standard.rates[year][:, group]
    return np.where(covered & np.isfinite(rates), rates, np.nan)


def by_band(deaths: Array, exposure: Array, rates: Array, starts: IntArray) -> Comparison:
    """Sums from each index in `starts` to the next, over the ages that have a standard rate."""
    known = np.isfinite(rates)
    return Comparison(
        np.add.reduceat(np.where(known, deaths, 0), starts, axis=-1),
        np.add.reduceat(np.where(known, exposure * rates, 0), starts, axis=-1),
    )

"""The interface of a time series model for some of a fit's indices."""

from typing import Protocol, Self

import numpy as np

from lifetab.arrays import Array, IntArray


class Process(Protocol):
    """Histories are shaped (..., index, year), on the years of the fit, which may have gaps.

    Shocks have unit variance, and are shaped (..., index, year) on consecutive years.
    """

    @property
    def residuals(self) -> Array:
        """Shaped (index, year), in any scale. NaN in the years that only start the series."""

    def forecast(self, history: Array, shocks: Array) -> Array:
        """The years after `history`, one for each shock."""

    def reestimated(self, shocks: Array) -> Self:
        """Estimated again, at the same order, on the histories that these shocks would give."""

    def estimates(self) -> dict[str, Array]:
        """The coefficients worth publishing, each shaped (...)."""


def on_every_year(history: Array, years: IntArray) -> Array:
    """The history on consecutive years, with NaN in the gaps."""
    full = np.full((*history.shape[:-1], years[-1] - years[0] + 1), np.nan)
    full[..., years - years[0]] = history
    return full


def last_values(history: Array, years: IntArray, count: int) -> Array:
    """The values of the last `count` calendar years, interpolated across any gap."""
    wanted = np.arange(years[-1] - count + 1, years[-1] + 1)
    return history @ np.stack([np.interp(wanted, years, unit) for unit in np.eye(len(years))])

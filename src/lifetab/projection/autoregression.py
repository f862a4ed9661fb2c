"""A stationary AR(p) around zero for each of many indices, with p by BIC."""

from dataclasses import dataclass, replace
from statistics import median_low
from typing import Self

import numpy as np

from lifetab.arrays import Array, IntArray
from lifetab.projection.arma import from_partial_autocorrelations
from lifetab.projection.process import last_values, on_every_year

MAX_ORDER = 3


@dataclass(frozen=True)
class Bounds:
    order: int
    persistence: float
    """On each partial autocorrelation, so that an index that should die away does."""


BY_AGE = Bounds(MAX_ORDER, 0.98)
BY_SERIES = Bounds(1, 0.95)
"""Li and Lee's AR(1). Under 1% of a series' own index is left after a century."""


@dataclass(frozen=True, eq=False)
class Autoregressions:
    years: IntArray
    bounds: Bounds
    start: Array
    """The first values of the observed history, from which simulated ones set out."""
    orders: IntArray
    coefficients: Array
    """Shaped (..., index, lag), zero beyond each index's order."""
    variance: Array
    residuals: Array

    def estimates(self) -> dict[str, Array]:
        return {}

    def forecast(self, history: Array, shocks: Array) -> Array:
        return self._run(last_values(history, self.years, MAX_ORDER), shocks)

    def reestimated(self, shocks: Array) -> Self:
        history = self._run(self.start, shocks)[..., self.years - self.years[0]]
        partial, errors = _identify(history, self.years, self.bounds.persistence)
        coefficients, variance, _ = _at_orders(partial, errors, self.orders)
        return replace(self, coefficients=coefficients, variance=variance)

    def _run(self, start: Array, shocks: Array) -> Array:
        recent = list(np.moveaxis(start, -1, 0))
        for shock in np.moveaxis(np.sqrt(self.variance)[..., None] * shocks, -1, 0):
            lagged = (self.coefficients[..., lag] * recent[-1 - lag] for lag in range(MAX_ORDER))
            recent.append(shock + sum(lagged))
        return np.stack(recent[MAX_ORDER:], axis=-1)


def fit_autoregressions(
    indices: Array, years: IntArray, bounds: Bounds = BY_AGE
) -> Autoregressions:
    partial, errors = _identify(indices, years, bounds.persistence)
    count, lags = len(years), np.arange(MAX_ORDER + 1)
    seen = np.insert(partial ** _usual_step(years), 0, 0, axis=-1)
    log_variance = np.cumsum(np.log1p(-(seen**2)), axis=-1)
    bic = np.where(5 * lags <= count, count * log_variance + lags * np.log(count), np.inf)
    orders = bic[:, : bounds.order + 1].argmin(axis=-1)
    coefficients, variance, residuals = _at_orders(partial, errors, orders)
    start = np.repeat(indices[:, :1], MAX_ORDER, axis=-1)
    residuals = residuals[:, years - years[0]]
    return Autoregressions(years, bounds, start, orders, coefficients, variance, residuals)


def _usual_step(years: IntArray) -> int:
    return median_low(np.diff(years).tolist())


def _identify(history: Array, years: IntArray, persistence: float) -> tuple[Array, Array]:
    """As `_burg`. Years that are mostly several apart, as periods are, show a yearly AR(1) only."""
    values, step = on_every_year(history, years), _usual_step(years)
    if step == 1:
        return _burg(values, persistence)
    later, earlier = values[..., step:], values[..., :-step]
    kept = 2 * np.nansum(later * earlier, -1) / (np.nansum(later**2 + earlier**2, -1) + 1e-300)
    kept = kept.clip(0, persistence**step)[..., None]
    yearly = kept ** (1 / step)
    errors = np.full((*values.shape[:-1], MAX_ORDER + 1, values.shape[-1]), np.nan)
    errors[..., 0, :] = values
    errors[..., 1, step:] = (later - kept * earlier) * np.sqrt((1 - yearly**2) / (1 - kept**2))
    return yearly * (np.arange(MAX_ORDER) == 0), errors


def _burg(values: Array, persistence: float) -> tuple[Array, Array]:
    """Burg's partial autocorrelations (..., lag), which are always stationary, and the prediction
    errors (..., order, year) of each order. Pairs that span a gap are left out."""
    errors = np.full((*values.shape[:-1], MAX_ORDER + 1, values.shape[-1]), np.nan)
    partial = np.empty((*values.shape[:-1], MAX_ORDER))
    errors[..., 0, :] = forward = backward = values
    for lag in range(1, MAX_ORDER + 1):
        forward, backward = forward[..., 1:], backward[..., :-1]
        first = (0,) * (values.ndim - 1)
        known = np.isfinite(forward[first] + backward[first])
        f, b = (forward, backward) if known.all() else (forward[..., known], backward[..., known])
        reflection = 2 * np.vecdot(f, b) / (np.vecdot(f, f) + np.vecdot(b, b) + 1e-300)
        partial[..., lag - 1] = reflection.clip(-persistence, persistence)
        step = partial[..., lag - 1, None]
        forward, backward = forward - step * backward, backward - step * forward
        errors[..., lag, lag:] = forward
    return partial, errors


def _at_orders(partial: Array, errors: Array, orders: IntArray) -> tuple[Array, Array, Array]:
    coefficients = from_partial_autocorrelations(partial * (np.arange(MAX_ORDER) < orders[:, None]))
    residuals = errors[..., np.arange(len(orders)), orders, :]
    return coefficients, np.nanmean(residuals**2, axis=-1), residuals

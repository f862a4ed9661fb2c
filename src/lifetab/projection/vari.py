"""VARI(p, d): the differenced indices follow one vector autoregression, with p by BIC."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from lifetab.arrays import Array, IntArray
from lifetab.errors import InputError
from lifetab.projection.process import last_values, on_every_year

MAX_ORDER = 2
MAX_ROOT = 0.98


@dataclass(frozen=True, eq=False)
class Vari:
    years: IntArray
    p: int
    d: int
    observed: Array
    coefficients: Array
    """Shaped (..., index, term): a constant, then every index at lag 1, at lag 2, ..."""
    variance: Array
    residuals: Array

    def estimates(self) -> dict[str, Array]:
        return {}

    def forecast(self, history: Array, shocks: Array) -> Array:
        return self._run(last_values(history, self.years, self.p + self.d + 1), shocks)

    def reestimated(self, shocks: Array) -> Self:
        start = self.observed[:, : self.p + self.d + 1]
        history = self._run(start, shocks)[..., self.years - self.years[0]]
        coefficients, variance, _ = _least_squares(history, self.years, self.p, self.d)
        return replace(self, coefficients=coefficients, variance=variance)

    def _run(self, start: Array, shocks: Array) -> Array:
        start = np.broadcast_to(start, (*shocks.shape[:-1], start.shape[-1]))
        recent = list(np.moveaxis(np.diff(start, self.d), -1, 0))
        ones = np.ones((*shocks.shape[:-2], 1))
        for shock in np.moveaxis(np.sqrt(self.variance)[..., None] * shocks, -1, 0):
            terms = np.concatenate([ones, *recent[: -self.p - 1 : -1]], axis=-1)
            recent.append((self.coefficients @ terms[..., None])[..., 0] + shock)
        future = np.stack(recent[-shocks.shape[-1] :], axis=-1)
        for order in reversed(range(self.d)):
            future = np.diff(start, order)[..., -1:] + future.cumsum(axis=-1)
        return future


def fit_vari(indices: Array, years: IntArray, d: int) -> Vari:
    size, fits = len(indices), {}
    for p in range(MAX_ORDER + 1):
        if len(_lagged(indices, years, p, d)[2]) >= 3 * (1 + p * size):
            fits[p] = _least_squares(indices, years, p, d)
    if not fits:
        raise InputError("too few consecutive years for `index: vari`. Use `index: random_walk`.")
    common = np.isfinite(fits[max(fits)][2][0])

    def bic(p: int) -> float:
        errors, count = fits[p][2][:, common], common.sum()
        return count * np.linalg.slogdet(errors @ errors.T / count)[1] + p * size**2 * np.log(count)

    p = min(fits, key=bic)
    return Vari(years, p, d, indices, *fits[p])


def _lagged(indices: Array, years: IntArray, p: int, d: int) -> tuple[Array, Array, IntArray]:
    """The changes, the terms that predict them, and their years; none reaches across a gap."""
    changes = np.diff(on_every_year(indices, years), d)
    present = np.isfinite(changes).reshape(-1, changes.shape[-1])[0]
    rows = np.array([t for t in range(p, len(present)) if present[t - p : t + 1].all()], dtype=int)
    lags = [changes[..., rows - lag] for lag in range(1, p + 1)]
    terms = np.concatenate([np.ones_like(changes[..., :1, rows]), *lags], axis=-2)
    return changes[..., rows], terms, years[0] + d + rows


def _least_squares(indices: Array, years: IntArray, p: int, d: int) -> tuple[Array, Array, Array]:
    changes, terms, used = _lagged(indices, years, p, d)
    size, slopes = changes.shape[-2], (changes @ np.linalg.pinv(terms))[..., 1:]
    if p:
        # An explosive estimate is drawn back inside the unit circle.
        shift = np.broadcast_to(
            np.eye(size * (p - 1), size * p), (*slopes.shape[:-2], size * (p - 1), size * p)
        )
        root = np.abs(np.linalg.eigvals(np.concatenate([slopes, shift], axis=-2))).max(axis=-1)
        shrink = np.minimum(1, MAX_ROOT / root)[..., None, None]
        slopes = slopes * shrink ** np.repeat(np.arange(1, p + 1), size)
    rest = changes - slopes @ terms[..., 1:, :]
    # Twice-differenced indices get no constant: it would bend the trend for ever.
    constant = rest.mean(axis=-1, keepdims=True) * (d < 2)
    residuals = np.full(indices.shape, np.nan)
    residuals[..., np.isin(years, used)] = rest - constant
    variance = np.nansum(residuals**2, axis=-1) / (len(used) - terms.shape[-2])
    return np.concatenate([constant, slopes], axis=-1), variance, residuals

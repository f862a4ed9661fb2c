"""ARIMA(p, d, q) with drift, for one index. ARIMA(0, 1, 0) is the random walk."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from lifetab.arrays import Array, IntArray, Mask
from lifetab.projection import arma

INDISTINCT = 0.5
"""Maxima of the log-likelihood this close fit alike, and the one reached from white noise wins."""
TRANSITORY_DECAY = 0.7
EFFECTS = {
    "mean": lambda elapsed: np.ones_like(elapsed),
    "drift": lambda elapsed: elapsed,
    "additive": lambda elapsed: elapsed == 0,
    "transitory": lambda elapsed: (elapsed >= 0) * TRANSITORY_DECAY ** np.abs(elapsed),
    "level_shift": lambda elapsed: elapsed >= 0,
}
"""Each kind of regressor, by the time since its year."""

Regressor = tuple[str, int]


@dataclass(frozen=True, eq=False)
class Specification:
    years: IntArray
    order: tuple[int, int, int]
    regressors: tuple[Regressor, ...]

    @cached_property
    def design(self) -> Array:
        """Shaped (regressor, year)."""
        rows = [EFFECTS[kind](self.years - year) for kind, year in self.regressors]
        return np.array(rows, dtype=float).reshape(-1, len(self.years))

    @cached_property
    def differences(self) -> Array:
        """The matrix that differences a history d times. Gaps between years count as time."""
        matrix = np.eye(len(self.years))
        for lag in range(1, self.order[1] + 1):
            matrix = lag * np.diff(matrix, axis=0) / (self.years[lag:] - self.years[:-lag])[:, None]
        return matrix

    @cached_property
    def _from_errors(self) -> Array:
        """The matrix from the ARMA errors of every calendar year to the differenced history."""
        summed = np.eye(self.years[-1] - self.years[0] + 1)
        for _ in range(self.order[1]):
            summed = summed.cumsum(axis=0)
        return (self.differences @ summed[self.years - self.years[0]])[:, self.order[1] :]

    def covariance(self, free: Array) -> Array:
        """Of the differenced history, for innovations of unit variance."""
        rows, size = self._from_errors.shape
        errors = arma.covariance(*arma.coefficients(free, self.order[0]), size)
        return errors if rows == size else self._from_errors @ errors @ self._from_errors.T

    def regress(self, free: Array, differenced: Array) -> tuple[Array, Array, Array]:
        """Generalised least squares: the effects, the independent residuals, and the log det."""
        design = self.design @ self.differences.T
        design = np.broadcast_to(design, (*differenced.shape[:-1], *design.shape))
        columns = np.concatenate([design, differenced[..., None, :]], axis=-2)
        white, log_determinant = arma.whiten(self.covariance(free), columns)
        x, y = white[..., :-1, :], white[..., -1:, :]
        effects = np.linalg.solve(x @ x.mT, x @ y.mT).mT
        return effects[..., 0, :], (y - effects @ x)[..., 0, :], log_determinant


@dataclass(frozen=True, eq=False)
class Arima:
    specification: Specification
    free: Array
    effects: Array
    variance: Array
    """Of the innovations, on their number less that of the coefficients."""
    innovations: Array
    log_likelihood: Array
    converged: Mask

    @property
    def residuals(self) -> Array:
        return np.append(np.full(self.specification.order[1], np.nan), self.innovations)[None]

    @property
    def usable(self) -> bool:
        """A root on the unit circle means a wrong d, and intervals that are far too narrow."""
        ar, ma = arma.coefficients(self.free, self.specification.order[0])
        inverse_roots = np.r_[np.roots([1, *-ar]), np.roots([1, *ma])]
        return bool(self.converged and (np.abs(inverse_roots) < 0.99).all())

    def criterion(self, name: str) -> float:
        count, size = self.innovations.shape[-1], self.free.shape[-1] + self.effects.shape[-1] + 1
        correction = 2 * size * (size + 1) / (count - size - 1) if count > size + 1 else np.inf
        penalty = {"aic": 2 * size, "aicc": 2 * size + correction, "bic": size * np.log(count)}
        return float(penalty[name] - 2 * self.log_likelihood)

    def estimates(self) -> dict[str, Array]:
        named: dict[str, Array] = {}
        for part, values in zip(
            ("ar", "ma"), arma.coefficients(self.free, self.specification.order[0]), strict=True
        ):
            named |= {f"{part}{lag + 1}": values[..., lag] for lag in range(values.shape[-1])}
        for i, (kind, year) in enumerate(self.specification.regressors):
            named[kind if kind in ("mean", "drift") else f"{kind}_{year}"] = self.effects[..., i]
        return named | {"innovation_variance": self.variance}

    def forecast(self, history: Array, shocks: Array) -> Array:
        """Draws the future from its distribution given the past, both being jointly normal."""
        years, known = self.specification.years, len(self.specification.differences)
        future = years[-1] + 1 + np.arange(shocks.shape[-1])
        whole = replace(self.specification, years=np.append(years, future))
        regression = self.effects[..., None, :] @ whole.design
        errors = history - regression[..., : len(years)]
        from_past, from_future = np.split(whole.differences, [len(years)], axis=1)

        factor = np.linalg.cholesky(whole.covariance(self.free))
        past = np.linalg.solve(factor[..., :known, :known], from_past[:known] @ errors.mT)
        new = np.sqrt(self.variance)[..., None, None] * shocks.mT
        differenced = factor[..., known:, :known] @ past + factor[..., known:, known:] @ new
        levels = np.linalg.inv(from_future[known:]) @ (differenced - from_past[known:] @ errors.mT)
        return regression[..., len(years) :] + levels.mT

    def reestimated(self, shocks: Array) -> Self:
        specification = self.specification
        used = (specification.years - specification.years[0])[specification.order[1] :]
        factor = np.linalg.cholesky(specification.covariance(self.free))
        differenced = np.sqrt(self.variance) * shocks[..., 0, used] @ factor.T
        differenced += self.effects @ specification.design @ specification.differences.T
        starts = np.tile(self.free, (len(differenced), 1))
        return _estimate(specification, differenced, starts, 1e-5)  # type: ignore[return-value]


def fit_arima(
    index: Array,
    years: IntArray,
    order: tuple[int, int, int] = (0, 1, 0),
    *,
    drift: bool = True,
    outliers: tuple[Regressor, ...] = (),
) -> Arima:
    """By exact maximum likelihood. Differencing twice leaves no drift to estimate."""
    p, d, q = order
    kinds = ["mean"] * (d == 0) + ["drift"] * (drift and d < 2)
    specification = Specification(years, order, (*((k, int(years[0])) for k in kinds), *outliers))
    # Mixed models often have several maxima, along the ridge where AR and MA cancel.
    corners = [(0, 0), (1, 1), (-1, -1)] if p and q else [(0, 0)]
    starts = np.array([[ar] * p + [ma] * q for ar, ma in corners], dtype=float)
    starts /= 1 + np.r_[np.arange(p), np.arange(q)]

    def climb(starts: Array, tolerance: float) -> list[Arima]:
        differenced = np.tile(specification.differences @ index, (len(starts), 1))
        _, *results = vars(_estimate(specification, differenced, starts, tolerance)).values()
        return [Arima(specification, *result) for result in zip(*results, strict=True)]

    models = climb(starts, 1e-5)
    models = [model for model in models if model.usable] or models
    highest = max(float(model.log_likelihood) for model in models)
    best = next(model for model in models if model.log_likelihood >= highest - INDISTINCT)
    return climb(best.free[None], 1e-9)[0]


def _estimate(
    specification: Specification, differenced: Array, starts: Array, tolerance: float
) -> Arima:
    count = differenced.shape[-1]

    def scaled_residuals(free: Array, rows: Mask) -> Array:
        """Their least sum of squares is the greatest likelihood (Ansley 1979)."""
        _, innovations, log_determinant = specification.regress(free, differenced[rows])
        return innovations * np.exp(log_determinant / (2 * count))[..., None]

    free, converged = starts, np.ones(len(starts), dtype=bool)
    if starts.shape[-1]:
        free, converged = arma.minimise(scaled_residuals, starts, tolerance)
    effects, innovations, log_determinant = specification.regress(free, differenced)
    squares = (innovations**2).sum(axis=-1) + 1e-300
    log_likelihood = -(count * (np.log(2 * np.pi * squares / count) + 1) + log_determinant) / 2
    # Differences across a gap are divided by its length, which scales their density.
    log_likelihood += np.log(specification.differences.diagonal(specification.order[1])).sum()
    variance = squares / (count - free.shape[-1] - effects.shape[-1])
    return Arima(specification, free, effects, variance, innovations, log_likelihood, converged)

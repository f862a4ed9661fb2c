"""Fits a law to many series at once, by damped Gauss-Newton steps within the law's range."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lifetab.arrays import Array, Mask
from lifetab.counts import Ages
from lifetab.graduation.graduated import Graduated, deviance, log_rates
from lifetab.graduation.laws import LAWS, PIVOT, Law

Loss = Callable[[Array, Array, Array], tuple[Array, Array, Array]]
"""From deaths, exposure and ln m to the loss; by cell minus half its slope and half its bend."""

SERIES_AT_ONCE = 500
MOST_STEPS = 1000


def _likelihood(deaths: Array, exposure: Array, curve: Array) -> tuple[Array, Array, Array]:
    expected = exposure * np.exp(curve)
    return deviance(deaths, expected), deaths - expected, expected


def _chi_square(deaths: Array, exposure: Array, curve: Array) -> tuple[Array, Array, Array]:
    expected = exposure * np.exp(curve)
    ratio = np.where(deaths > 0, deaths**2 / expected, 0)
    return (ratio - 2 * deaths + expected).sum(-1), (ratio - expected) / 2, (ratio + expected) / 2


def _least_squares(deaths: Array, exposure: Array, curve: Array) -> tuple[Array, Array, Array]:
    """On ln m, whose variance is 1/deaths."""
    residual = log_rates(deaths, exposure) - curve
    return (deaths * residual**2).sum(axis=-1), deaths * residual, deaths


LOSSES: dict[str, Loss] = {
    "likelihood": _likelihood,
    "chi_square": _chi_square,
    "least_squares": _least_squares,
}


@dataclass(frozen=True, eq=False)
class LawFit:
    theta: Array
    """(..., parameter), on the law's transformed scale."""
    covariance: Array
    """Of theta, at a dispersion of 1. Zero for a parameter that is held at a limit."""
    at_limit: Mask
    converged: Mask

    @property
    def standard_error(self) -> Array:
        """Of theta. NaN at a limit."""
        variance = np.diagonal(self.covariance, axis1=-2, axis2=-1)
        return np.sqrt(np.where(self.at_limit, np.nan, variance.clip(0)))


def fit_law(
    law: Law,
    deaths: Array,
    exposure: Array,
    age: Array,
    *,
    criterion: str = "likelihood",
    start: Array | None = None,
) -> LawFit:
    """Fits counts (..., age) at mid-ages. `start` is a theta that broadcasts over the series."""
    deaths, exposure = np.broadcast_arrays(deaths, exposure)
    leading, size = deaths.shape[:-1], len(law.names)
    deaths, exposure = (x.reshape(-1, len(age)).astype(float) for x in (deaths, exposure))
    if start is None:
        guesses = law.starts(*_line(deaths, exposure, age))
        starts = np.array([np.broadcast_arrays(deaths[:, 0], *g)[1:] for g in guesses]).mT
    else:
        starts = np.broadcast_to(start, (*leading, size)).reshape(1, -1, size)
    parts = []
    with np.errstate(all="ignore"):  # A trial step may overflow; it is then rejected.
        for first in range(0, len(deaths), SERIES_AT_ONCE):
            rows = slice(first, first + SERIES_AT_ONCE)
            problem = _Problem(law, LOSSES[criterion], deaths[rows], exposure[rows], age)
            parts.append(problem.best_of(starts[:, rows]))
    joined = map(np.concatenate, zip(*parts, strict=True))
    return LawFit(*(x.reshape((*leading, *x.shape[1:])) for x in joined))


def graduate_by_law(
    deaths: Array,
    exposure: Array,
    ages: Ages,
    dispersion: Array | float = 1.0,
    *,
    law: str,
    criterion: str = "likelihood",
) -> Graduated:
    """A law as a graduation. Its parameters come with standard errors, as `<name>_se`."""
    chosen = LAWS[law]
    fit = fit_law(chosen, deaths, exposure, ages.mid, criterion=criterion)
    curve, jacobian = _curve_and_jacobian(chosen, fit.theta, ages.mid)
    spread = np.sqrt(dispersion)[..., None]
    variance = (fit.covariance @ jacobian * jacobian).sum(axis=-2).clip(0)
    values = chosen.parameters(fit.theta)
    errors = spread * fit.standard_error * np.where(chosen.logs, values, 1)
    parameters = {"law_at_limit": fit.at_limit.sum(axis=-1).astype(float)}
    for i, name in enumerate(chosen.names):
        parameters |= {f"{law}_{name}": values[..., i], f"{law}_{name}_se": errors[..., i]}
    edf = np.full(fit.converged.shape, float(len(chosen.names)))
    return Graduated(np.exp(curve), edf, spread * np.sqrt(variance), fit.converged, parameters)


def _line(deaths: Array, exposure: Array, age: Array) -> tuple[Array, Array]:
    """ln m at age 80 and its slope, roughly: a line through the adult ages."""
    weights = deaths * np.where(age > 40, 1, 1e-6) + 1e-300
    weights /= weights.sum(axis=-1, keepdims=True)
    y, centre = log_rates(deaths, exposure), weights @ age
    x = age - centre[:, None]
    slope = ((weights * x * y).sum(-1) / ((weights * x**2).sum(-1) + 1e-9)).clip(0.01, 0.15)
    return (weights * y).sum(axis=-1) + slope * (PIVOT - centre), slope


def _curve_and_jacobian(law: Law, theta: Array, age: Array) -> tuple[Array, Array]:
    curve, derivatives = law.curve(age, *np.moveaxis(theta, -1, 0)[..., None])
    return curve, np.stack(np.broadcast_arrays(curve, *derivatives())[1:], axis=-2)


@dataclass(frozen=True, eq=False)
class _Problem:
    law: Law
    loss: Loss
    deaths: Array
    exposure: Array
    age: Array

    def best_of(self, starts: Array) -> tuple:
        """The fields of a LawFit, from whichever start ends best."""
        found = zip(*map(self.descend, starts), strict=True)
        theta, loss, information, held, converged = map(np.stack, found)
        best = np.where(converged, loss, np.inf).argmin(axis=0), np.arange(len(self.deaths))
        free = ~held[best]
        covariance = _inverse(information[best], free, 1e-13) * free[:, None] * free[..., None]
        enough = (self.deaths > 0).sum(axis=-1) >= len(self.law.names)
        return theta[best], covariance, ~free, converged[best] & enough

    def state(self, theta: Array, rows: np.ndarray | slice) -> tuple[Array, Array, Array]:
        curve, jacobian = _curve_and_jacobian(self.law, theta, self.age)
        loss, pull, weight = self.loss(self.deaths[rows], self.exposure[rows], curve)
        return loss, (jacobian @ pull[..., None])[..., 0], jacobian * weight[:, None] @ jacobian.mT

    def descend(self, start: Array) -> tuple:
        """Levenberg-Marquardt. A parameter that presses on a limit is held there."""
        lower, upper = np.array(self.law.lower), np.array(self.law.upper)
        theta = start.clip(lower, upper)
        loss, score, information = self.state(theta, slice(None))
        damping, converged = np.full(len(theta), 1e-4), np.zeros(len(theta), dtype=bool)
        held = np.zeros(theta.shape, dtype=bool)
        rows = np.flatnonzero(np.isfinite(loss))
        for _ in range(MOST_STEPS):
            held[rows] = np.where(score[rows] < 0, theta[rows] <= lower, theta[rows] >= upper)
            pull = np.where(held[rows], 0, score[rows])
            # At the optimum no parameter is as much as a thousandth of its own error from its best.
            scale = np.diagonal(information[rows], axis1=-2, axis2=-1) + 1e-6
            done = (pull**2 / scale).sum(axis=-1) < 1e-9 + 1e-11 * loss[rows]
            converged[rows[done]] = True
            going = ~done & (damping[rows] < 1e12)
            if not len(rows := rows[going]):
                break
            step = _step(information[rows], ~held[rows], damping[rows], pull[going])
            trial = (theta[rows] + step).clip(lower, upper)
            moved = (trial - theta[rows])[..., None]
            promised = (moved.mT @ (2 * score[rows, :, None] - information[rows] @ moved))[:, 0, 0]
            new = self.state(trial, rows)
            gain = loss[rows] - new[0]
            better = (gain > -1e-11 * (1 + loss[rows])) & np.isfinite(new[2]).all(axis=(1, 2))
            damping[rows] *= np.where(better & (gain > promised / 4), 1 / 4, np.where(better, 3, 8))
            damping[rows] = damping[rows].clip(1e-12)
            for kept, value in zip((theta, loss, score, information), (trial, *new), strict=True):
                kept[rows[better]] = value[better]
        return theta, loss, information, held, converged


def _damped(information: Array, free: Mask, damping: Array | float) -> Array:
    """The information on the free parameters, with its diagonal raised."""
    information = np.nan_to_num(information, posinf=0, neginf=0)
    diagonal = np.diagonal(information, axis1=-2, axis2=-1)
    added = np.reshape(damping, (-1, 1)) * (diagonal + 1) + ~free
    return information * free[:, None] * free[..., None] + added[..., None] * np.eye(free.shape[1])


def _step(information: Array, free: Mask, damping: Array, pull: Array) -> Array:
    step = np.linalg.solve(_damped(information, free, damping), pull[..., None])[..., 0]
    return step / np.maximum(np.abs(step).max(axis=-1, keepdims=True) / 2, 1)


def _inverse(information: Array, free: Mask, damping: float) -> Array:
    return np.linalg.inv(_damped(information, free, damping))

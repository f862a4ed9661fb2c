"""The exact Gaussian likelihood of ARMA errors, maximised for many series at once.

Mortality series are short, so the covariance matrix is formed whole. Gaps, differencing and
regressors are then all plain linear algebra.
"""

from collections.abc import Callable

import numpy as np

from lifetab.arrays import Array, Mask

BOUND = 3.8
"""On the free parameters, so that partial autocorrelations stay within 0.999."""


def from_partial_autocorrelations(partial: Array) -> Array:
    """The coefficients of a stationary autoregression (Durbin-Levinson)."""
    coefficients = partial.copy()
    for lag in range(1, partial.shape[-1]):
        coefficients[..., :lag] -= partial[..., lag, None] * coefficients[..., lag - 1 :: -1]
    return coefficients


def coefficients(free: Array, p: int) -> tuple[Array, Array]:
    """Stationary AR and invertible MA coefficients, from any p + q numbers."""
    ar, ma = (from_partial_autocorrelations(np.tanh(part)) for part in np.split(free, [p], axis=-1))
    return ar, -ma


def covariance(ar: Array, ma: Array, size: int) -> Array:
    """Of `size` consecutive values, for innovations of unit variance."""
    batch, p, q = ar.shape[:-1], ar.shape[-1], ma.shape[-1]
    if p == q == 0:
        return np.eye(size)
    theta = np.concatenate([np.ones((*batch, 1)), ma], axis=-1)
    psi = theta.copy()
    for lag in range(1, q + 1):
        for i in range(1, min(lag, p) + 1):
            psi[..., lag] += ar[..., i - 1] * psi[..., lag - i]
    gamma = np.zeros((*batch, max(size, p + 1, q + 1)))
    for lag in range(q + 1):
        gamma[..., lag] = (theta[..., lag:] * psi[..., : q + 1 - lag]).sum(axis=-1)
    system = np.broadcast_to(np.eye(p + 1), (*batch, p + 1, p + 1)).copy()
    for lag in range(p + 1):
        for i in range(1, p + 1):
            system[..., lag, abs(lag - i)] -= ar[..., i - 1]
    gamma[..., : p + 1] = np.linalg.solve(system, gamma[..., : p + 1, None])[..., 0]
    for lag in range(p + 1, size) if p else ():
        gamma[..., lag] += (ar * gamma[..., lag - p : lag][..., ::-1]).sum(axis=-1)
    return np.take(gamma, np.abs(np.subtract.outer(range(size), range(size))), axis=-1)


def whiten(matrix: Array, columns: Array) -> tuple[Array, Array]:
    """Columns (..., column, value) with covariance `matrix` made independent; and its log det."""
    size, count = matrix.shape[-1], columns.shape[-2]
    # numpy has no batched triangular solve, but the factor of a bordered matrix contains one.
    batch = np.broadcast_shapes(matrix.shape[:-2], columns.shape[:-2])
    bordered = np.zeros((*batch, size + count, size + count))
    bordered[..., :size, :size] = matrix
    bordered[..., size:, :size] = columns
    bordered[..., size:, size:] = 1e100 * np.eye(count)
    factor = np.linalg.cholesky(bordered)
    diagonal = np.diagonal(factor, axis1=-2, axis2=-1)[..., :size]
    return factor[..., size:, :size], 2 * np.log(diagonal).sum(axis=-1)


def minimise(
    residuals: Callable[[Array, Mask], Array], start: Array, tolerance: float
) -> tuple[Array, Mask]:
    """Levenberg-Marquardt on each row of `start`; and which rows settled.

    `residuals` gets parameters shaped (..., row, parameter) and the mask of those rows.
    """
    free, size = start.copy(), start.shape[-1]
    active = np.ones(len(free), dtype=bool)
    current = residuals(free, active)
    damping = np.full(len(free), 1e-3)
    for _ in range(200):
        if not active.any():
            break
        here, before = free[active], current[active]
        nudged = residuals(here + 1e-6 * np.eye(size)[:, None, :], active)
        jacobian = ((nudged - before) / 1e-6).swapaxes(0, 1)
        loss = (before**2).sum(axis=-1)
        ridge = (damping[active] * loss + 1e-300)[:, None, None] * np.eye(size)
        step = -np.linalg.solve(jacobian @ jacobian.mT + ridge, jacobian @ before[..., None])
        trial = (here + step[..., 0].clip(-1, 1)).clip(-BOUND, BOUND)
        after = residuals(trial, active)
        gain = loss - (after**2).sum(axis=-1)
        free[active] = np.where(gain[:, None] > 0, trial, here)
        current[active] = np.where(gain[:, None] > 0, after, before)
        damping[active] *= np.where(gain > 0, 0.3, 10)
        active[active] = np.abs(gain) > tolerance * loss
    return free, ~active

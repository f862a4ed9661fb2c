"""Lee and Carter (1992): ln m = a(x) + b(x) k(t), with sum b = 1 and sum k = 0."""

from dataclasses import replace

import numpy as np

from lifetab.arrays import Array
from lifetab.models import newton
from lifetab.models.fit import Fit, Panel
from lifetab.models.linear import LinearFit, principal_components
from lifetab.models.sparse import filled_log_rates
from lifetab.tables.life_table import life_table

LIKELIHOODS = {"poisson": newton.poisson, "binomial": newton.binomial, "wls": newton.least_squares}
TOLERANCE = 1e-10
REFIT_TOLERANCE = 1e-5
"""In ln m. Far below the noise between replicates, and half the work."""


def lee_carter(
    panel: Panel, start: Fit | None = None, *, fit: str = "poisson", match: str = "none"
) -> LinearFit:
    """Several series share one k, and their b then sum to 1 on average."""
    deaths, exposure = _side_by_side(panel.deaths), _side_by_side(panel.exposure)
    if fit == "svd":
        ax, bx, kt = _by_svd(_side_by_side(filled_log_rates(panel.deaths, panel.exposure)))
        converged = np.ones(kt.shape[:-1], dtype=bool)
    elif isinstance(start, LinearFit):
        guess = start.ax.ravel(), start.bx.ravel(), start.indices[0]
        ax, bx, kt, converged = newton.solve(
            LIKELIHOODS[fit], deaths, exposure, guess, REFIT_TOLERANCE
        )
    else:
        guess = _by_svd(_shrunk_log_rates(deaths, exposure))
        ax, bx, kt, converged = newton.solve(LIKELIHOODS[fit], deaths, exposure, guess, TOLERANCE)

    series = len(panel.sexes)
    centre, scale = kt.mean(axis=-1, keepdims=True), bx.sum(axis=-1, keepdims=True) / series
    result = LinearFit(
        ax=(ax + bx * centre).reshape(*ax.shape[:-1], series, -1),
        bx=(bx / scale).reshape(*bx.shape[:-1], series, 1, -1),
        indices=((kt - centre) * scale)[..., None, :],
        converged=converged,
        logit=fit == "binomial",
    )
    return result if match == "none" else _matched(result, panel, match)


def _shrunk_log_rates(deaths: Array, exposure: Array) -> Array:
    """Each cell gets one more death at the rate of its age and year, so that none is empty."""
    by_age = deaths.sum(axis=-2, keepdims=True) / exposure.sum(axis=-2, keepdims=True)
    by_year = deaths.sum(axis=-1, keepdims=True) / (by_age * exposure).sum(axis=-1, keepdims=True)
    return np.log((deaths + 1) / (exposure + 1 / (by_age * by_year).clip(1e-12)))


def _by_svd(log_rates: Array) -> tuple[Array, Array, Array]:
    ax = log_rates.mean(axis=-2)
    bx, kt = principal_components(log_rates - ax[..., None, :], 1)
    return ax, bx[..., 0, :], kt[..., 0, :]


def _side_by_side(values: Array) -> Array:
    """From (..., series, year, age) to (..., year, every series' ages)."""
    return values.swapaxes(-3, -2).reshape(*values.shape[:-3], values.shape[-2], -1)


def _matched(fit: LinearFit, panel: Panel, match: str) -> LinearFit:
    """Solves k again, by secants, for each year's deaths or life expectancy (Lee and Miller 2001).

    k is not centred again, as in the literature.
    """

    def figure(log_rates: Array) -> Array:
        if match == "deaths":
            return np.log((panel.exposure * np.exp(log_rates)).sum(axis=(-3, -1)))
        by_series = zip(np.moveaxis(np.exp(log_rates), -3, 0), panel.sexes, strict=True)
        return np.log(sum(life_table(mx, panel.ages, sex).ex[..., 0] for mx, sex in by_series))

    if match == "deaths":
        target = np.log(panel.deaths.sum(axis=(-3, -1)))
    else:
        target = figure(filled_log_rates(panel.deaths, panel.exposure))

    def gap(kt: Array) -> Array:
        return (figure(fit.log_rates(kt)) - target)[..., None, :]

    kt, step = fit.indices, np.full_like(fit.indices, 0.01)
    previous, longest = gap(kt - step), 0.5 / np.abs(fit.bx).max(axis=(-3, -1))[..., None]
    for _ in range(30):
        current = gap(kt)
        solved = np.abs(current) < TOLERANCE
        if solved.all():
            break
        step = np.where(solved, 0, -current * step / np.where(solved, 1, current - previous))
        step = step.clip(-longest, longest)
        kt, previous = kt + step, current
    return replace(fit, indices=kt, converged=fit.converged & solved.all(axis=(-2, -1)))

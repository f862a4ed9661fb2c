"""Kannisto's logistic law for the oldest ages, as in the HMD Methods Protocol."""

from functools import partial

import numpy as np

from lifetab.arrays import Array, IntArray, Mask
from lifetab.counts import Ages
from lifetab.graduation.closure.closed import YOUNGEST_END, Closed, data_end, on_ages, table_ages
from lifetab.graduation.law_fit import fit_law
from lifetab.graduation.laws import LAWS, PIVOT

FIRST_AGE, LATEST_JOIN, FEW_DEATHS = 80, 95, 100
NARROW_OPEN_GROUP = 105
"""From here an open group is as good as one age. Below, as with 85+, it is no point on a curve."""
DEATHS_TO_FIT = 30
FEWEST_AGES, OLDEST = 10, 131
BLEND = 5
"""Years of age over which graduated rates pass into the law."""


def kannisto(
    rates: Array, deaths: Array, exposure: Array, ages: Ages, convention: str, *, to: int = 110
) -> Closed:
    """Fits the law to rates times exposure, and uses it from an age that the sexes share."""
    table = table_ages(ages, to)
    known = np.isfinite(rates) & (exposure > 0) & (ages.closed | (ages.start >= NARROW_OPEN_GROUP))
    expected = np.where(known, rates, 0) * exposure
    end = data_end(known, ages)
    used = known & (ages.start >= _first_fitted(expected, ages, end)[..., None])
    level, slope, converged = _fit(expected * used, exposure * used, ages.mid, used)

    join = np.broadcast_to(_join(deaths, ages, end, table), end.shape)
    law, own = _law_rates(level, slope, table), on_ages(rates, table)
    closed = np.where(table.start >= join[..., None], law, own)
    nearness = (1 + (table.start - join[..., None]) / BLEND).clip(0, 1) * (table.start >= FIRST_AGE)
    blended = closed ** (1 - nearness) * law**nearness
    parameters = {"kannisto_a": np.exp(level), "kannisto_b": slope}
    converged &= end >= YOUNGEST_END
    extend = partial(_extend, table_ages(ages, OLDEST), table)
    return Closed(table, closed, join, converged, extend, parameters, blended)


def _first_fitted(deaths: Array, ages: Ages, end: IntArray) -> IntArray:
    """Age 80, or lower: to take in ten years of age, two groups, and enough deaths for a slope."""
    above = np.cumsum(deaths[..., ::-1], axis=-1)[..., ::-1]
    groups = np.cumsum(deaths[..., ::-1] > 0, axis=-1)[..., ::-1]
    suits = (ages.start <= np.minimum(FIRST_AGE, end - FEWEST_AGES)[..., None]) & (groups >= 2)
    suits &= (above >= DEATHS_TO_FIT) | (ages.start <= 50)
    return np.where(suits, ages.start, ages.start[0]).max(axis=-1)


def _fit(deaths: Array, exposure: Array, age: Array, used: Mask) -> tuple[Array, Array, Mask]:
    """ln a and b. Where rates fall with age, the best b that is not negative is 0."""
    old = used.any(axis=(0, 1)) | (age == age[-1])
    fit = fit_law(LAWS["kannisto"], deaths[..., old], exposure[..., old], age[old])
    level, slope = np.moveaxis(fit.theta, -1, 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        flat = -np.log(exposure.sum(axis=-1) / deaths.sum(axis=-1) - 1)
    level = np.where(slope < 0, flat, level)
    # The law stays below 1, so it says nothing of rates that are above 1 on the whole.
    sound = np.isfinite(flat) & (fit.converged & ~fit.at_limit.any(axis=-1))
    return level, np.maximum(slope, 0), sound


def _join(deaths: Array, ages: Ages, end: IntArray, table: Ages) -> IntArray:
    """By year, the first age from 80 at which either sex has few deaths, and at most 95."""
    few = (deaths / ages.width <= FEW_DEATHS).any(axis=0) & (ages.start >= FIRST_AGE)
    join = np.minimum(np.where(few, ages.start, LATEST_JOIN).min(axis=-1), end.min(axis=0))
    # At the start of a group, with two below it for a projection to continue from.
    index = np.searchsorted(table.start, join.clip(max=LATEST_JOIN), side="right") - 1
    return table.start[np.maximum(index, 2)]


def _law_rates(level: Array, slope: Array, ages: Ages) -> Array:
    """At mid-ages. An open group below 110 gets 1/e, from the law's own table up to 110+."""

    def mu(age: Array) -> Array:
        return 1 / (1 + np.exp(-level[..., None] - slope[..., None] * (age - PIVOT)))

    rates = mu(ages.mid)
    if (first := ages.start[-1]) < 110:
        yearly = mu(np.arange(first, 111) + 0.5)
        expectancy = 1 / yearly[..., -1]
        for m in np.moveaxis(yearly, -1, 0)[-2::-1]:
            expectancy = (1 + (1 - m / 2) * expectancy) / (1 + m / 2)
        rates[..., -1] = 1 / expectancy
    return rates


def _extend(ages: Ages, table: Ages, mx: Array, base: Array, from_age: int) -> Array:
    """From `from_age` on, logit m is the straight line through the rates at ages 80-94.

    Rates that end earlier give their last ten years of age, as observed ones do. The line is
    steeper at these ages than at younger ones, which would therefore understate old-age mortality.
    """
    end = min(max(int(np.searchsorted(ages.start, LATEST_JOIN)), 2), mx.shape[-1])
    youngest = min(FIRST_AGE, ages.start[end] - FEWEST_AGES)
    first = min(int(np.searchsorted(ages.start, youngest)), end - 2)
    m = mx[..., first:end].clip(1e-9, 0.99)
    line = np.linalg.pinv(np.vander(ages.mid[first:end] - PIVOT, 2))
    logit = np.log(m / (1 - m))
    slope, level = np.moveaxis(logit @ line.T, -1, 0)
    level = np.where(slope < 0, logit.mean(axis=-1), level)
    join = min(int(np.searchsorted(table.start, from_age)), end)
    oldest = _law_rates(level, np.maximum(slope, 0), table[join:])
    return np.concatenate([mx[..., :join], oldest], axis=-1)

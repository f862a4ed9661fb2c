"""Signs of faulty counts that a demographer would look for."""

import numpy as np

from lifetab.arrays import Array, Mask
from lifetab.counts import Ages
from lifetab.exposure.grid import MANY

CHANCE = 4
"""A difference of fewer standard errors than this may be chance."""


def piled(deaths: Array, ages: Ages) -> Mask:
    """Old single ages (..., age) at which deaths rise again just before the ages run out."""
    above = np.cumsum(deaths[..., ::-1], axis=-1)[..., ::-1] - deaths
    cliff = (deaths >= MANY) & (above < deaths / 10)
    top = np.where(cliff, ages.start, -1).max(axis=-1, keepdims=True)
    before = np.roll(deaths, 1, axis=-1)
    single = (ages.width == 1) & (np.roll(ages.width, 1) == 1) & (ages.start > ages.start[0])
    rises = single & (deaths > 1.2 * before + CHANCE * np.sqrt(before + 1))
    near_top = (ages.start >= np.maximum(top - 2, 96)) | ((ages.start == top) & (top >= 80))
    return rises & near_top & (ages.start <= top)


def rate_ratio(deaths: Array, exposure: Array, base_deaths: Array, base_exposure: Array) -> Array:
    """Rates over the base's in the same cells, along the last axis; 1 if that may be chance."""
    both = (exposure > 0) & (base_exposure > 0)
    # Mantel and Haenszel's weights, so that a cell of tiny exposure cannot swing the ratio.
    share = base_exposure / np.where(both, exposure + base_exposure, 1)
    own = (both * deaths * share).sum(axis=-1)
    base = (both * base_deaths * (1 - share)).sum(axis=-1)
    variance = (both * (deaths + base_deaths) * share * (1 - share)).sum(axis=-1)
    clear = (np.abs(own - base) > CHANCE * np.sqrt(variance)) & (base > 0)
    return np.divide(own, base, out=np.ones(own.shape), where=clear)


def change_in_mortality(deaths: Array, exposure: Array, lag: int = 1) -> Array:
    """Each year's rates over those `lag` rows before. From (sex, year, age) to (year - lag,)."""
    died, lived = np.hstack(list(deaths)), np.hstack(list(exposure))
    return rate_ratio(died[lag:], lived[lag:], died[:-lag], lived[:-lag])


def steep_falls(deaths: Array, exposure: Array, ages: Ages) -> Mask:
    """Adult ages (..., age) whose rate is clearly under a third of the age before."""
    died, lived = deaths[..., None], exposure[..., None]
    # Against a third of that rate, so that it is the excess fall which must be beyond chance.
    ratio = rate_ratio(died, lived, np.roll(died, 1, axis=-2), 3 * np.roll(lived, 1, axis=-2))
    return (ratio < 1) & (ages.start > max(ages.start[0], 30))


def old_age_rate(deaths: Array, exposure: Array, ages: Ages) -> tuple[Array, Array]:
    """The least and the most that the death rate at 60-79 can be; NaN without exposure."""
    old = (ages.start >= 60) & (ages.start + ages.width <= 80)
    root, lived = np.sqrt(deaths[..., old].sum(axis=-1)), exposure[..., old].sum(axis=-1)
    lived = np.where(lived > 0, lived, np.nan)
    # The root of a Poisson count has a standard error of a half.
    return (root - CHANCE / 2).clip(0) ** 2 / lived, (root + CHANCE / 2) ** 2 / lived

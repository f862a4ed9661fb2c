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


def change_in_mortality(deaths: Array, exposure: Array) -> Array:
    """Each year's deaths over those at the rates of the year before; 1 if that may be chance.

    From (sex, year, age) to (year - 1,).
    """
    both = (exposure[:, 1:] > 0) & (exposure[:, :-1] > 0)
    # Mantel and Haenszel's weights, so that a cell of tiny exposure cannot swing the ratio.
    share = exposure[:, :-1] / np.where(both, exposure[:, 1:] + exposure[:, :-1], 1)
    now = (both * deaths[:, 1:] * share).sum(axis=(0, 2))
    before = (both * deaths[:, :-1] * (1 - share)).sum(axis=(0, 2))
    clear = np.abs(now - before) > CHANCE * np.sqrt((now + before) / 2)
    return np.where(clear, now / np.maximum(before, 1e-9), 1)

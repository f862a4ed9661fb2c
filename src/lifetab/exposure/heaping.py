"""Age heaping: the liking for ages that end in 0 or 5, measured and smoothed away."""

import numpy as np

from lifetab.arrays import Array, Mask
from lifetab.counts import Ages
from lifetab.exposure.composite_link import penalised_fit

FIRST_SMOOTHED = 5
"""Below this the census's faults are children left out, which no smoothing mends."""
STRENGTH = 200.0
"""Leaves 8% of a ten-year wave, and 84% of a twenty-year one."""


def whipple(counts: Array, ages: Ages) -> Array:
    """Whipple's index on ages 23-62: 100 without heaping, 500 if all end in 0 or 5."""
    adults = _single(counts, ages, 23, 62)
    return 500 * _ratio(adults[..., 2::5].sum(axis=-1), adults.sum(axis=-1))


def myers(counts: Array, ages: Ages) -> Array:
    """Myers' blended index on ages 10-89: the percentage of people at a wrong last digit."""
    decades = _single(counts, ages, 10, 89).reshape(*counts.shape[:-1], 8, 10)
    digit = np.arange(10)
    blended = (digit + 1) * decades[..., :-1, :].sum(-2) + (9 - digit) * decades[..., 1:, :].sum(-2)
    return 50 * np.abs(_ratio(blended, blended.sum(axis=-1, keepdims=True)) - 0.1).sum(axis=-1)


def heaped(counts: Array, ages: Ages, limit: float) -> Mask:
    """Whether Whipple's index is above the limit, and too high to be chance."""
    adults = _single(counts, ages, 23, 62)
    standard_error = 200 / np.sqrt(np.maximum(adults.sum(axis=-1), 1))
    # Pensioners who all start at 60 are no sign of heaping.
    all_ages = adults[..., :20].sum(axis=-1) > adults.sum(axis=-1) / 20
    return all_ages & (
        whipple(counts, ages) > np.maximum(limit, 100 + 2 * standard_error) + 2 * standard_error
    )


def smoothed(counts: Array, ages: Ages) -> Array:
    """Single ages (..., age) after a Poisson penalised spline, which keeps the total."""
    used = ages.closed & (ages.start >= FIRST_SMOOTHED)
    rough, size = counts[..., used], int(used.sum())
    near = np.abs(np.arange(size) - np.arange(size)[:, None]) <= 5
    level = rough @ near / near.sum(axis=0) + 0.5
    # A penalty in step with the counts smooths as widely at 90 as at 20, in a town or a nation.
    third = np.diff(np.eye(size), 3, axis=0)
    penalty = STRENGTH * third.T @ (level[..., 1:-2, None] * third)
    known, ones = np.ones(rough.shape, dtype=bool), np.ones(rough.shape)
    smooth = np.exp(penalised_fit(rough, known, np.eye(size), ones, penalty, np.log(level))[0])
    result = counts.copy()
    result[..., used] = smooth * (rough.sum(axis=-1) / smooth.sum(axis=-1))[..., None]
    return result


def _single(counts: Array, ages: Ages, first: int, last: int) -> Array:
    """The counts at these single ages, or NaN if the groups lack one of them."""
    wanted = (ages.start >= first) & (ages.start <= last) & (ages.width == 1)
    if wanted.sum() <= last - first:
        return np.full((*counts.shape[:-1], last - first + 1), np.nan)
    return counts[..., wanted]


def _ratio(part: Array, whole: Array) -> Array:
    return part / np.where(whole > 0, whole, np.nan)

"""How far the future strays from the central forecast, sized from the method's own past errors."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lifetab.arrays import Array, IntArray
from lifetab.counts import Ages, Counts
from lifetab.projection.recommended.constants import Constants
from lifetab.projection.recommended.curves import bumps, estimate
from lifetab.projection.recommended.trend import Trend

FEWEST_TRIAL_YEARS = 5
MOST_TRIALS = 16
LONGEST_TRIAL = 20


def drifting_trend(ahead: int, c: Constants) -> Array:
    """(year, shock): the effect on ln m of an error in the improvement that follows an AR(1)."""
    keep = 0.5 ** (1 / c.trend_persistence)
    lag = np.arange(ahead)[:, None] - np.arange(ahead)
    slopes = np.tril(keep ** np.abs(lag)) * np.where(np.arange(ahead), np.sqrt(1 - keep**2), 1)
    return c.trend_error * slopes.cumsum(axis=0)


def growth(ahead: int, c: Constants) -> Array:
    """The variance 1, 2, ... years ahead, for a spread of 1: a random walk and a drifting trend."""
    return np.arange(1, ahead + 1) + (drifting_trend(ahead, c) ** 2).sum(axis=1)


def standard_spread(ages: Ages, c: Constants) -> Array:
    return c.standard_spread * np.interp(ages.mid, [30, 100], [1, 0.4])


def past_errors(
    counts: Counts, fit: Callable[[Counts], Trend], roughness: float, c: Constants
) -> tuple[Array, Array, Array, Array]:
    squares, noises, aheads, weights = [], [], [], []
    last = counts.years[-1]
    for origin in counts.years[FEWEST_TRIAL_YEARS - 1 : -1][::-3][:MOST_TRIALS]:
        trend = fit(counts.select(years=counts.years <= origin))
        later = counts.select(
            years=(counts.years > origin) & (counts.years <= origin + LONGEST_TRIAL)
        )
        expected = later.exposure * np.exp(trend.log_rates(later.years))
        usable = expected >= 5
        expected = np.where(usable, expected, 1)
        squares.append(np.log((later.deaths + 0.5) / expected) ** 2)
        noises.append(
            2 / (expected + later.deaths)
            + roughness**2
            + c.year_effect**2
            + (trend.jump_off.error**2).sum(1)
            + trend.recent_years(later.years) ** 2 * (trend.recent.error**2).sum(1)
        )
        aheads.append(later.years - origin)
        weights.append(usable * 0.5 ** ((last - later.years[:, None]) / c.spread_memory))
    return tuple(map(np.concatenate, (squares, noises, aheads, weights)))


def fit_spread(counts: Counts, errors, c: Constants) -> Array:
    squares, noise, ahead, weights = errors
    standard = standard_spread(counts.ages, c)
    variance = growth(LONGEST_TRIAL, c)[ahead - 1, None] * standard**2
    weights = weights * counts.ages.width / 400

    def evidence(curve: Array) -> tuple[Array, Array]:
        signal = variance * np.exp(2 * curve)
        share = signal / (signal + noise)
        ratio = squares / (signal + noise)
        return (weights * share * (ratio - 1)).sum(0), (weights * share * (share + ratio)).sum(0)

    return standard * np.exp(
        estimate(c.spread_size * bumps(counts.ages, 2 * c.reach, 0.5), evidence).values
    )

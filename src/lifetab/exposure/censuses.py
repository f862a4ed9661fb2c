"""People alive between two censuses. Times are decimal years: 2010.5 is 2 July 2010."""

import numpy as np

from lifetab.arrays import Array, IntArray
from lifetab.counts import Ages

MONTHS = (np.arange(12) + 0.5) / 12
INFANTS_BORN_THAT_YEAR = 0.85
"""The share of a year's infant deaths that befall its own births."""


def months_of(years: IntArray) -> Array:
    """The middle of each month. A year's exposure is its mean population at these times."""
    return (years[:, None].astype(float) + MONTHS).ravel()


def by_age(first: Array, second: Array, dates: tuple[float, float], times: Array) -> Array:
    """From two censuses (..., age) to (..., time, age), at each age's own rate of growth.

    An age that is empty in either census moves in a straight line instead.
    """
    progress = ((times - dates[0]) / (dates[1] - dates[0]))[:, None]
    first, second = first[..., None, :], second[..., None, :]
    both = (first > 0) & (second > 0)
    growth = np.divide(second, first, out=np.ones(first.shape), where=both)
    straight = np.maximum(first + progress * (second - first), 0)
    return np.where(both, first * growth**progress, straight)


def by_cohort(
    first: Array,
    second: Array,
    dates: tuple[float, float],
    times: Array,
    ages: Ages,
    births: Array,
    deaths: Array,
) -> Array:
    """Carries each cohort forward, and spreads its gap to the second census evenly over time.

    The censuses are (age,), in single ages from 0; `births` (year,) and `deaths` (year, age) run
    from the first census's year to the second's. Returns (time, age). A cohort that outlives the
    single ages of the censuses or the deaths, or would fall below zero, is interpolated by age.
    """
    length, elapsed = dates[1] - dates[0], (times - dates[0])[:, None]
    size = min(int(ages.closed.sum()), deaths.shape[-1])
    carried = _carried(first[:size], births, deaths[:, :size], dates[0] % 1, int(length) + 1)
    gap = second[:size] - _at(carried, np.array([length]))[0]

    age = ages.start[:size]
    age_at_second = age + length - elapsed
    lived = np.minimum(elapsed, age + 0.5)
    share = lived / (lived + length - elapsed)
    people = _at(carried, elapsed[:, 0]) + share * np.interp(age_at_second, age, gap)

    result = by_age(first, second, dates, times)
    followed = (age_at_second <= age[-1]) & (people > 0)
    result[:, :size] = np.where(followed, people, result[:, :size])
    return result


def _carried(census: Array, births: Array, deaths: Array, date: float, steps: int) -> Array:
    """The population (step, age) on the census's day and on each of its anniversaries."""
    year = np.minimum(np.arange(steps + 1), len(births) - 1)
    born, died = ((1 - date) * x[year[:-1]] + date * x[year[1:]] for x in (births, deaths))
    after_birthday = np.where(np.arange(len(census)) == 0, INFANTS_BORN_THAT_YEAR, 0.5)
    people = [census]
    for newborn, dead in zip(born, died, strict=True):
        reach_birthday = people[-1] - (1 - after_birthday) * dead
        people.append(np.append(newborn, reach_birthday[:-1]) - after_birthday * dead)
    return np.array(people)


def _at(carried: Array, elapsed: Array) -> Array:
    step = elapsed.astype(int)
    part = (elapsed - step)[:, None]
    return (1 - part) * carried[step] + part * carried[step + 1]

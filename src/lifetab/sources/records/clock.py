"""Time in whole ticks since the year 0, so that sums are exact in any order.

Every calendar year is YEAR ticks long, which both 365 and 366 divide: a day weighs 1/365 or 1/366
of its own year. A decimal year is kept to a twentieth of a second.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from lifetab.arrays import Array, IntArray, Mask

Ticks = NDArray[np.int64]

GRAIN = 2**12
YEAR = 365 * 366 * GRAIN
FIRST_YEAR, LAST_YEAR = 1600, 2300
NEVER = (LAST_YEAR + 1) * YEAR
"""No date: a life that has not ended, or a spell that is still open."""
UNREADABLE = -1

_FIRST_DAY = np.datetime64(f"{FIRST_YEAR}-01-01")


def is_leap(year: IntArray) -> Mask:
    return (year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0))


_DAY_LENGTH = YEAR // (365 + is_leap(np.arange(LAST_YEAR + 2)))


def day_length(time: Ticks) -> Ticks:
    return _DAY_LENGTH[time // YEAR]


@cache
def _calendar() -> Ticks:
    """The start of each day that the clock knows, between UNREADABLE and NEVER."""
    years = range(FIRST_YEAR, LAST_YEAR + 1)
    days = (np.arange(year * YEAR, (year + 1) * YEAR, _DAY_LENGTH[year]) for year in years)
    return np.concatenate([[UNREADABLE], *days, [NEVER]])


def from_dates(dates: NDArray[np.datetime64]) -> Ticks:
    """NaT is NEVER, and so is a date past LAST_YEAR, such as 9999-12-31."""
    days = dates.astype("datetime64[D]", copy=False)
    ticks = _calendar().take((days - (_FIRST_DAY - 1)).view(np.int64), mode="clip")
    return np.where(np.isnat(days), NEVER, ticks)


def to_dates(time: Ticks) -> NDArray[np.datetime64]:
    """The day in which each time falls; NaT for NEVER."""
    new_year = (time // YEAR - 1970).astype("datetime64[Y]").astype("datetime64[D]")
    return np.where(time < NEVER, new_year + time % YEAR // day_length(time), np.datetime64("NaT"))


def from_years(years: Array) -> Ticks:
    """NaN is NEVER."""
    ticks = np.rint(np.nan_to_num(years, nan=LAST_YEAR + 1).clip(0, LAST_YEAR + 1) * YEAR)
    return np.where((years < FIRST_YEAR) | (years >= 10_000), UNREADABLE, ticks.astype(np.int64))


@cache
def month_starts() -> Ticks:
    """The start of every month from FIRST_YEAR on, and then NEVER."""
    first = _FIRST_DAY.astype("datetime64[M]")
    return from_dates(first + np.arange(12 * (LAST_YEAR + 1 - FIRST_YEAR) + 1))

"""Late registration: how much of each year's deaths is in so far, by the chain ladder."""

import numpy as np

from lifetab.arrays import Array, IntArray

LONGEST_DELAY = 10
YEARS_PER_FACTOR = 5
"""Registration gets quicker, so each factor comes from the newest years that show it."""


def registered_share(year: IntArray, registered: IntArray, deaths: Array, years: IntArray) -> Array:
    """For each of `years`, the share of its deaths that the years of registration on file hold.

    The first three arguments are columns of one table, in which no year is outside `years`.
    """
    delays = np.arange(LONGEST_DELAY + 1)
    delay = np.maximum(registered - year, 0)
    in_time = delay <= LONGEST_DELAY
    triangle = np.zeros((len(years), len(delays)))
    np.add.at(triangle, (np.searchsorted(years, year[in_time]), delay[in_time]), deaths[in_time])
    on_file = np.isin(years[:, None] + delays, registered)
    unbroken = np.logical_and.accumulate(on_file, axis=1)
    so_far = triangle.cumsum(axis=1)
    factors = np.ones(len(delays))
    for step in delays[1:]:
        used = np.flatnonzero(unbroken[:, step])[-YEARS_PER_FACTOR:]
        if (before := so_far[used, step - 1].sum()) > 0:
            factors[step] = so_far[used, step].sum() / before
    pattern = np.diff(factors.cumprod(), prepend=0) / factors.prod()
    return 1 - (pattern * ~on_file).sum(axis=1)

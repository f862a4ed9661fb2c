"""How well a forecast matched what followed: its errors, and the worth of its intervals."""

import numpy as np

from lifetab.arrays import Array
from lifetab.counts import Counts
from lifetab.tables.life_table import life_table

LEVELS = (80, 95)
EXPECTANCY_AGES = (0, 65)
FEWEST_DEATHS = 0.5
"""What a count of no deaths stands for where its logarithm is needed."""


def observed_log_rates(counts: Counts) -> Array:
    """Crude ln m. A cell without deaths takes the rate interpolated from its year's other ages."""
    age = counts.ages.mid
    return np.log([np.interp(age, age[rates > 0], rates[rates > 0]) for rates in counts.rates])


def interval_score(lower: Array, upper: Array, observed: Array, level: float) -> Array:
    """The width, plus a penalty for each miss (Gneiting and Raftery 2007). Less is better."""
    miss = np.maximum(lower - observed, 0) + np.maximum(observed - upper, 0)
    return upper - lower + 2 / (1 - level / 100) * miss

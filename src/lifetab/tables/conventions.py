"""How a central rate m gives the probability q and the years a lived by those who die."""

from collections.abc import Callable

import numpy as np

from lifetab.arrays import Array
from lifetab.counts import Ages

Convention = Callable[[Array, Ages, str], tuple[Array, Array]]
"""From m (..., age), closed ages and the sex, to q and a."""

# By sex: the upper ends of the low and middle ranges of m, then intercept and slope in each range.
ANDREEV_KINGKADE = {
    "female": ((0.01724, 0.06891), (0.14903, 0.04667, 0.31411), (-2.05527, 3.88089, 0.0)),
    "male": ((0.02300, 0.08307), (0.14929, 0.02832, 0.29915), (-1.99545, 3.26021, 0.0)),
}


def _by_range(m0: Array, sex: str, rule: dict) -> Array:
    if sex == "total":
        return (_by_range(m0, "female", rule) + _by_range(m0, "male", rule)) / 2
    ends, intercept, slope = rule[sex]
    which = np.searchsorted(ends, m0, side="right")
    return np.take(intercept, which) + np.take(slope, which) * m0


def _from_ax(mx: Array, ages: Ages, ax: Array) -> tuple[Array, Array]:
    return ages.width * mx / (1 + (ages.width - ax) * mx), ax


def hmd(mx: Array, ages: Ages, sex: str) -> tuple[Array, Array]:
    ax = np.broadcast_to(ages.width / 2, mx.shape).copy()
    if ages.start[0] == 0 and ages.width[0] == 1:
        ax[..., 0] = _by_range(mx[..., 0], sex, ANDREEV_KINGKADE)
    return _from_ax(mx, ages, ax)


CONVENTIONS: dict[str, Convention] = {"hmd": hmd}

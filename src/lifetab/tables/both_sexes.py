"""One table for both sexes, as in the HMD Methods Protocol."""

import numpy as np

from lifetab.arrays import Array, IntArray
from lifetab.counts import Ages
from lifetab.tables.conventions import CONVENTIONS


def female_share(
    female: Array, male: Array, ages: Ages, table_ages: Ages, fitted_from: IntArray
) -> Array:
    """Women's share of the exposure (year, age), on the table's ages.

    From each year's age `fitted_from` on, it follows a curve fitted to the oldest ages.
    """
    share = np.full((len(female), len(table_ages)), 0.5)
    for row, women, men, cut in zip(share, female, male, fitted_from, strict=True):
        seen = women + men > 0
        row[:] = np.interp(table_ages.start, ages.start[seen], women[seen] / (women + men)[seen])
        if (old := table_ages.start >= cut).any():
            row[old] = _fitted_share(women, men, ages, table_ages.mid[old], row[old])
    return share


def _fitted_share(women: Array, men: Array, ages: Ages, at: Array, observed: Array) -> Array:
    """The logit is a parabola in age, or a line where too few old ages can show its bend."""
    both = (women > 0) & (men > 0) & (ages.closed | (ages.start >= 105))
    last = ages.start[both].max(initial=0)
    used = both & (ages.start >= min(80, last - 9))
    degree = 2 if last >= 95 and used.sum() > 3 else 1
    if used.sum() <= degree:
        return observed
    logit = np.log(women[used] / men[used])
    curve = np.polyfit(ages.mid[used] - 90, logit, degree, w=np.sqrt((women + men)[used]))
    return (1 + np.tanh(np.polyval(curve, at - 90) / 2)) / 2


def both_sexes(
    female: Array, male: Array, share: Array, ages: Ages, convention: str = "hmd"
) -> tuple[Array, Array | None]:
    """The rates (..., age) of both sexes, and the `a0` for their life table, if it needs one."""
    mx = male + share * (female - male)
    if convention not in ("hmd", "coale_demeny") or ages.start[0] != 0 or ages.width[0] != 1:
        return mx, None
    girls, boys = (
        CONVENTIONS[convention](rates[..., :1], ages[:1], sex)[1][..., 0]
        for sex, rates in (("female", female), ("male", male))
    )
    girls_deaths, deaths = share[..., 0] * female[..., 0], mx[..., 0]
    weight = np.divide(girls_deaths, deaths, out=np.full(deaths.shape, 0.5), where=deaths > 0)
    return mx, boys + weight * (girls - boys)

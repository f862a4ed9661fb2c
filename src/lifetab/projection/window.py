"""The years and ages that a model sees."""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from lifetab.arrays import IntArray, Mask, spans
from lifetab.counts import Counts
from lifetab.errors import InputError, TooFewData
from lifetab.findings import Notice
from lifetab.projection.shocks import PANDEMIC_YEARS, apparent_shocks

FEWEST_YEARS = 3
OLD = 85
"""From this age a thinly observed end of the data is left to the closure."""


def model_counts(
    series: list[Counts], shock_years: list[int] | None, *, widest: bool = False
) -> list[Counts]:
    """The normal years that all the series have, and their closed ages that have enough data.

    `widest` keeps the ages at which any one series has enough, for a model that can bear that.
    """
    years = reduce(np.intersect1d, (counts.years for counts in series))
    normal = np.setdiff1d(years, shock_years or [])
    if len(normal) < FEWEST_YEARS:
        raise InputError(
            f"a model needs {FEWEST_YEARS} years or more, shock years apart, and has "
            f"{len(normal)}. Give more years, without `pool_years`; or borrow another study's "
            "trend with `model: {method: reduction_factors}`."
        )
    if any(not np.array_equal(counts.ages.start, series[0].ages.start) for counts in series):
        raise InputError("series that share a model need the same ages. Set `ages` or `pool_from`.")
    kept = [counts.select(years=np.isin(counts.years, normal)) for counts in series]
    enough = [_modelled_ages(counts) for counts in kept]
    ages = (np.logical_or if widest else np.logical_and).reduce(enough)
    for counts, own in zip(kept, enough, strict=True):
        _require_exposure(counts.select(ages=ages & own))
    return [counts.select(ages=ages) for counts in kept]


def _modelled_ages(counts: Counts) -> Mask:
    thin = ((counts.deaths > 0).mean(axis=0) < 2 / 3) & (counts.ages.start >= OLD)
    unseen_above = np.cumsum(counts.exposure.sum(axis=0)[::-1])[::-1] == 0
    return counts.ages.closed & ~np.logical_or.accumulate(thin) & ~unseen_above


def _require_exposure(counts: Counts) -> None:
    if len(counts.ages) < 2:
        raise TooFewData("a model needs two closed ages or more that have deaths. Widen `ages`.")
    if (empty := (counts.exposure > 0).sum(axis=0) < FEWEST_YEARS).any():
        raise TooFewData(
            f"ages {spans(counts.ages.start[empty])} have exposure in fewer than {FEWEST_YEARS} "
            "years, so they have no trend. Narrow `ages`, or borrow another study's trend with "
            "`model: {method: reduction_factors}`."
        )


def doubts_of_years(
    observed: IntArray,
    modelled: Counts,
    shock_years: list[int] | None,
    *,
    recommended: bool = False,
) -> Iterator[Notice]:
    if shock_years != []:
        suspect = apparent_shocks(modelled)
        others = shock_years or []
        if recommended:
            # A shock that the later years have left behind hardly counts in this model. And any
            # list turns the excess off, so the list that is advised must hold the pandemic.
            suspect = suspect if modelled.years[-1] in suspect else suspect[:0]
            others = others or np.intersect1d(observed, PANDEMIC_YEARS).tolist()
        setting = f"`shock_years: {sorted({*suspect.tolist(), *others})}`"
        yield Notice("apparent_shock", years=suspect, setting=setting)
    shocks = np.intersect1d(observed, shock_years or [])
    yield Notice("shock_years_left_out", years=shocks, last=modelled.years[-1])
    yield Notice("years_not_shared", years=np.setdiff1d(observed, [*modelled.years, *shocks]))

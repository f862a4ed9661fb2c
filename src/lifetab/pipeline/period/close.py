"""Applies a study's closure to the sexes together, and mends or refuses gaps below it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from lifetab.arrays import Array, IntArray, spans
from lifetab.counts import Ages, Counts
from lifetab.errors import InputError, located
from lifetab.findings import Findings
from lifetab.graduation.closure import CLOSURES
from lifetab.graduation.closure.closed import Closed, data_end, on_ages
from lifetab.pipeline.period.notices import measure_by_year, warn_where
from lifetab.study.study import Study
from lifetab.tables.both_sexes import both_sexes
from lifetab.tables.life_table import life_table

WIDEST_GAP = 5
"""Years of age without a rate that their neighbours may stand in for."""
EARLY_END, VERY_OLD = 85, 99
OPEN_GROUP_FACTOR = 1.5
"""An open group is younger than a life table's, which explains a gap in rates up to this."""
LEAST_SLOPE = 0.03
"""National populations have a Kannisto b of about 0.1."""


@dataclass(frozen=True, eq=False)
class Closing:
    """The closure as it stood in one year, for future years, which have no counts."""

    ages: Ages
    by_sex: dict[str, tuple[Array, int]]
    """That year's closed rates, and the first age that was replaced."""
    extend: Callable[[Array, Array, int], Array]
    share: Array | None
    convention: str

    @classmethod
    def of(
        cls, closed: Closed, sexes: list[str], row: int, share: Array | None, convention: str
    ) -> Self:
        by_sex = {
            sex: (closed.rates[i, row], int(closed.from_age[i, row])) for i, sex in enumerate(sexes)
        }
        women = None if share is None else share[row]
        return cls(closed.ages, by_sex, closed.extend, women, convention)

    @property
    def from_age(self) -> int:
        """Rates from this age on are replaced, so a model need only cover the ages below."""
        return max(age for _, age in self.by_sex.values())

    def close(self, sex: str, mx: Array) -> Array:
        """From rates (..., the data's first ages) to rates (..., all the table's). Fast."""
        return self.extend(mx, *self.by_sex[sex])

    def both_sexes(self, female: Array, male: Array) -> tuple[Array, Array | None]:
        """From closed rates (..., age) to those of both sexes, and `a0` for `life_table`."""
        assert self.share is not None, "the counts have only one sex"
        return both_sexes(female, male, self.share, self.ages, self.convention)


def close(
    counts: dict[str, Counts],
    graduated: dict[str, Array],
    study: Study,
    population: str,
    findings: Findings,
) -> Closed:
    """Closed rates without gaps, by sex in the order of `counts`."""
    settings, first = study.for_series(population).closure, next(iter(counts.values()))
    closed = CLOSURES[settings.method](
        np.stack([graduated[sex] for sex in counts]),
        np.stack([series.deaths for series in counts.values()]),
        np.stack([series.exposure for series in counts.values()]),
        first.ages,
        study.life_table.convention,
        **settings.options(),
    )
    mended = []
    for i, (sex, series) in enumerate(counts.items()):
        about = findings.about(sex=sex)
        with located(sex):
            if not closed.converged[i].all():
                raise InputError(
                    f"the closure `{settings.method}` finds no fit in "
                    f"{spans(series.years[~closed.converged[i]])}: the oldest ages have too few "
                    "deaths, or rates that it cannot follow. Use `pool_years`, a graduation, or "
                    "`pool_from` with `closure: {method: none}`."
                )
            # Crude rates stay as they are, as in HMD's tables.
            smooth = study.for_series(population, sex).graduation.method != "none"
            rates = closed.blended if smooth and closed.blended is not None else closed.rates
            mended.append(_fill_gaps(rates[i], closed.ages, series.years, about))
        _report(closed, i, series, settings.method, about)
    return replace(closed, rates=np.stack(mended))


def _fill_gaps(rates: Array, ages: Ages, years: IntArray, findings: Findings) -> Array:
    missing, filled = np.isnan(rates), rates.copy()
    infants = ages.start == 0
    if infants[0] and (gap := missing[:, 0]).any():
        if gap.all():
            raise InputError(
                "there is no exposure at age 0, whose rate the other ages cannot tell. "
                "Add it to the data, or start `ages` later."
            )
        filled[gap, 0] = np.interp(years[gap], years[~gap], rates[~gap, 0])
    for row in np.flatnonzero(missing[:, ~infants].any(axis=-1)):
        with located(str(years[row])):
            filled[row, ~infants] = _bridge(rates[row, ~infants], ages[~infants])
    warn_where(findings, "rates_filled", missing, years, ages.start)
    return filled


def _bridge(rates: Array, ages: Ages) -> Array:
    """Geometric between the neighbours of a gap, or straight where one of them is zero."""
    known = np.isfinite(rates)
    for gap in np.split(
        np.flatnonzero(~known), np.flatnonzero(np.diff(np.where(~known)[0]) > 1) + 1
    ):
        if ages.width[gap].sum() > WIDEST_GAP:
            raise InputError(
                f"ages {spans(ages.start[gap])} have no exposure, or the graduation gives them no "
                "positive rate, and they are too many to fill from their neighbours. Graduate "
                "with `whittaker`, which bridges gaps, or narrow `ages`."
            )
    x, m = ages.mid[known], rates[known]
    geometric = np.exp(np.interp(ages.mid, x, np.log(np.where(m > 0, m, np.nan))))
    bridged = np.where(np.isnan(geometric), np.interp(ages.mid, x, m), geometric)
    return np.where(known, rates, bridged)


def _report(closed: Closed, i: int, counts: Counts, method: str, findings: Findings) -> None:
    years, ages, rates = counts.years, closed.ages.start, closed.rates[i]
    parameters = {name: values[i] for name, values in closed.parameters.items()}
    replaced = ages >= closed.from_age[i][:, None]
    exposure = np.nan_to_num(on_ages(counts.exposure, closed.ages))
    unseen = (exposure == 0) & ~replaced & np.isfinite(rates)
    warn_where(findings, "rates_without_data", unseen, years, ages)
    warn_where(findings, "zero_rates", rates == 0, years, ages)
    if method == "none":
        warn_where(
            findings,
            "open_group_pooled",
            replaced & (parameters["ages_pooled"] > 0)[:, None],
            years,
            ages,
        )
        # A last rate of 1 or more is a finished table's own end.
        cut_short = counts.ages.closed[-1] & (ages[-1] + counts.ages.width[-1] <= VERY_OLD)
        young = cut_short & (rates < 1) & (ages == ages[-1])
        warn_where(findings, "last_age_taken_as_open", young, years, ages)
        return
    compared = replaced & closed.ages.closed & (ages + closed.ages.width <= _end(counts)[:, None])
    actual = np.where(compared, on_ages(counts.deaths, closed.ages), 0).sum(axis=-1)
    expected = np.where(compared, rates * exposure, 0).sum(axis=-1)
    ratio = actual / np.where(expected > 0, expected, np.nan)
    measures = {"closure_from": closed.from_age[i], "actual_over_expected": ratio}
    measure_by_year(findings, years, measures | parameters)
    missed = np.abs(actual - expected) > np.maximum(expected / 5, 4 * np.sqrt(expected + 1))
    warn_where(findings, "closure_misses_data", missed, years)
    warn_where(findings, "closure_from_young_ages", _end(counts) < EARLY_END, years)
    if "kannisto_b" in parameters:
        warn_where(findings, "flat_old_age_rates", parameters["kannisto_b"] < LEAST_SLOPE, years)
    if not counts.ages.closed[-1] and counts.ages.start[-1] < min(VERY_OLD, ages[-1]):
        _report_open_group(rates, closed.ages, counts, findings)


def _report_open_group(rates: Array, ages: Ages, counts: Counts, findings: Findings) -> None:
    """A wide open group is left out of the fit, so it is a check on the curve."""
    old = ages.start >= counts.ages.start[-1]
    expected = counts.exposure[:, -1] / life_table(rates[:, old], ages[old]).ex[:, 0]
    actual = counts.deaths[:, -1]
    ratio = actual / np.where(expected > 0, expected, np.nan)
    measure_by_year(findings, counts.years, {"open_group_actual_over_expected": ratio})
    far = (ratio > OPEN_GROUP_FACTOR) | (ratio < 1 / OPEN_GROUP_FACTOR)
    beyond_chance = np.abs(actual - expected) > 4 * np.sqrt(expected + 1)
    warn_where(findings, "closure_misses_open_group", far & beyond_chance, counts.years)


def _end(counts: Counts) -> IntArray:
    return data_end(counts.exposure > 0, counts.ages)

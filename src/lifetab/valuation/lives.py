"""The mortality that is valued: a year's period table, and each life's own cohort."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import NamedTuple, Self

import numpy as np

from lifetab.arrays import Array, IntArray, spans
from lifetab.counts import Ages
from lifetab.errors import InputError
from lifetab.graduation.period import Period
from lifetab.projection.fitted import Series
from lifetab.projection.surface import Surface
from lifetab.study.valuation import OtherLife, Valuation
from lifetab.tables.conventions import convention_named
from lifetab.tables.life_table import LifeTable
from lifetab.tables.values import with_open_group
from lifetab.tables.within_year import from_nearest_age

CERTAIN = 1 - 1e-9


class Life(NamedTuple):
    """Yearly q from the life's age to the table's last, as `tables.values` takes them."""

    static: Array
    cohort: Array | None
    paths: Array | None
    static_draws: Array | None


@dataclass(frozen=True, eq=False)
class Mortality:
    """Of one population and sex, from the start of `year`."""

    year: int
    ages: Ages
    qx: Array
    """The year's period table."""
    cohort: Callable[[int], Array | None] = lambda _: None
    """From an age to the q of its cohort."""
    paths: Callable[[int], Array | None] = lambda _: None
    """The same on each path."""
    draws: Array | None = None
    """Of `qx`, shaped (draw, age)."""

    def with_draws(self, mx: Array | None, period: Period, sex: str, factor: float) -> Self:
        """With the draws (draw, age) of the year's table that give the static values' limits."""
        return self if mx is None else replace(self, draws=_on_period(mx, period, sex, factor))

    def life(self, age: int) -> Life:
        return Life(self.static(age), self.cohort(age), self.paths(age), self._draws_from(age))

    def best(self, age: int) -> Array:
        """The cohort's q, or the static where nothing is projected."""
        static, cohort = self.static(age), self.cohort(age)
        return static if cohort is None else cohort

    def simulated(self, age: int) -> Array:
        """`best`, with whatever error is known."""
        qx = self._draws_from(age) if self.cohort(age) is None else self.paths(age)
        return self.best(age) if qx is None else qx

    def static(self, age: int) -> Array:
        first, last = self.ages.start[[0, -1]]
        if not first <= age <= last:
            raise InputError(
                f"age {age} is outside the table, which runs from {first} to {last}. Value an age "
                "within it."
            )
        if (missing := np.flatnonzero(np.isnan(static := self.qx[age - first :]))).size:
            raise InputError(
                f"the table has no rate at ages {spans(age + missing)}. Add them to the file."
            )
        return static

    def _draws_from(self, age: int) -> Array | None:
        return None if self.draws is None else self.draws[:, self.ages.start >= age]


Basis = Mapping[Series, Mortality]


def series_of_other(other: OtherLife, first: Series, known: Basis) -> Series:
    """Whose table the second life follows."""
    series = (other.population or first[0], other.sex_beside(first[1]))
    name = ", ".join(filter(None, series))
    if series not in known:
        held = "; ".join(", ".join(filter(None, one)) for one in known)
        raise InputError(
            f"the second life needs the table of {name}, and there are only: {held}. Add that "
            "table, or give the second life another sex or population."
        )
    if known[series].year != known[first].year:
        raise InputError(f"the data of {name} end in another year. Set `valuation.year`.")
    return series


def on_period_table(period: Period, sex: str, year: int, factor: float) -> Mortality:
    table = period.tables[sex]
    if period.counts[sex].nearest_age:
        qx = _on_period(table.mx, period, sex, factor)
    else:
        qx = yearly(table, sex, period.settings.convention, factor)
    return Mortality(year, table.ages, qx[period.years == year][0])


def along_cohorts(surface: Surface, year: int, factor: float) -> Mortality:
    """For a surface by exact age."""
    sex, convention = surface.sex, surface.settings.convention
    q = partial(yearly, sex=sex, convention=convention, factor=factor)

    @cache
    def cohort(age: int) -> Array:
        return q(replace(surface, paths=None).cohort(year - age, age)[0])

    def paths(age: int) -> Array | None:
        mx, ages = surface.cohort_paths(year - age, age), surface.ages[surface.ages.start >= age]
        return None if mx is None else _from_rates(mx, ages, sex, convention, factor)

    return Mortality(year, surface.ages, q(surface.table(*surface.central.at(year))), cohort, paths)


def yearly(table: LifeTable, sex: str, convention: str, factor: float) -> Array:
    """q with every m multiplied by the factor. The q of 1 that ends a table stays."""
    if factor == 1:
        return with_open_group(table.qx, table.mx)
    return _from_rates(table.mx, table.ages, sex, convention, factor)


def year_to_value(observed: IntArray, valuation: Valuation, to: int) -> int:
    projected = range(observed[-1] + 1, to + 1)
    year = valuation.year or (projected[0] if projected else int(observed[-1]))
    if valuation.portfolio and not projected:  # Members of a later date follow the last table.
        year = min(year, int(observed[-1]))
    if year not in (years := [*observed, *projected]):
        raise InputError(
            f"`valuation.year` is {year}, and there are tables for {spans(np.array(years))}. "
            "Choose one of those" + (", or set `projection.to`." if year > years[-1] else ".")
        )
    return year


def _on_period(mx: Array, period: Period, sex: str, factor: float) -> Array:
    """Yearly q from exact ages, for rates on the period's ages."""
    mx = from_nearest_age(mx) if period.counts[sex].nearest_age else mx
    return _from_rates(mx, period.tables[sex].ages, sex, period.settings.convention, factor)


def _from_rates(mx: Array, ages: Ages, sex: str, convention: str, factor: float) -> Array:
    """As `yearly`, without the cost of a table's other columns."""
    mx = mx.astype(float)
    qx = with_open_group(mx, mx)
    qx[..., :-1], _ = convention_named(convention, sex)(mx[..., :-1], ages[:-1], sex)
    if factor == 1:
        return qx
    return np.where(qx > CERTAIN, 1, _from_rates(factor * mx, ages, sex, convention, 1))

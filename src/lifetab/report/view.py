"""A release as the page's sections see it: whole, or one population's part."""

import unicodedata
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from lifetab.arrays import Array
from lifetab.counts import PENSION_AGE
from lifetab.release.columns import TABLES
from lifetab.release.release import Release
from lifetab.release.schema import Table
from lifetab.release.years import shock_years
from lifetab.study.study import Study
from lifetab.texts.language import Language, severity_of

MOST_CHAPTERS = 60
BRIEF = (
    "counts",
    "diagnostics",
    "warnings",
    "valuation",
    "liability",
    "cash_flows",
    "actual_expected",
)
DISOWNED = {
    **dict.fromkeys(("implausible_level", "taken_as_nation"), "all"),
    **dict.fromkeys(("rates_extrapolated", "law_for_adults"), "first age"),
    **dict.fromkeys(("values_in_shock_year", "values_hold_excess"), "static values"),
    "paths_run_away": "projected limits",
}
"""By a warning's code, the figures that it says not to rely on."""


def at_key_ages(tables: pd.DataFrame) -> pd.DataFrame:
    """Each life table's first row, and that of the pension age."""
    age = tables["age"].to_numpy(int)
    return tables[(np.diff(age, prepend=age[0]) <= 0) | (age == PENSION_AGE)]


@dataclass(frozen=True, eq=False)
class Rows:
    """A table's columns as arrays. The page takes thousands of small slices, which a DataFrame
    makes slow. Numbers are floats, NaN where they are missing; missing text is empty."""

    columns: dict[str, np.ndarray]

    @classmethod
    def of(cls, frame: pd.DataFrame) -> Self:
        def array(column: pd.Series) -> np.ndarray:
            if pd.api.types.is_numeric_dtype(column):
                return column.to_numpy(float, na_value=np.nan)
            codes, labels = pd.factorize(column)
            return np.array([*labels, ""], dtype=object)[codes]

        return cls({str(name): array(column) for name, column in frame.items()})

    @classmethod
    def none(cls, table: Table) -> Self:
        return cls(
            {x.name: np.empty(0, object if x.type == "string" else float) for x in table.columns}
        )

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def __getitem__(self, name: str) -> Any:
        return self.columns[name]

    def __add__(self, more: Self) -> Self:
        return type(self)({name: np.append(x, more[name]) for name, x in self.columns.items()})

    def take(self, chosen: np.ndarray | slice) -> Self:
        return type(self)({name: column[chosen] for name, column in self.columns.items()})

    def where(self, **equal: object) -> Self:
        """`None` asks for the rows in which a number is missing."""
        chosen = np.arange(len(self))
        for name, value in equal.items():
            column = self[name][chosen]
            chosen = chosen[np.isnan(column) if value is None else column == value]
        return self.take(chosen)

    def distinct(self, name: str) -> list[Any]:
        """In the order of the table."""
        return list(dict.fromkeys(self[name].tolist()))

    def by(self, name: str) -> dict[Any, Self]:
        codes, values = pd.factorize(self[name])
        order = np.argsort(codes, kind="stable")
        starts = np.searchsorted(codes[order], np.arange(len(values) + 1))
        parts = zip(values.tolist(), starts, starts[1:], strict=False)
        if (np.diff(codes) >= 0).all():  # Slices share the memory, which a large release fills.
            return {value: self.take(slice(first, end)) for value, first, end in parts}
        return {value: self.take(order[first:end]) for value, first, end in parts}

    def one(self, name: str, /, **equal: object) -> float:
        """The number in the last row that matches, or NaN."""
        found = self.where(**equal)[name]
        return float(found[-1]) if len(found) else np.nan

    def lookup(self, key: str, value: str) -> dict[Any, Any]:
        return dict(zip(self[key].tolist(), self[value].tolist(), strict=True))

    def records(self) -> list[dict[str, Any]]:
        return [{name: self[name][i] for name in self.columns} for i in range(len(self))]

    def by_year(self, name: str) -> tuple[Array, Array]:
        """On consecutive years, so that a line breaks at a gap."""
        years = np.arange(self["year"].min(), self["year"].max() + 1)
        values = np.full(len(years), np.nan)
        values[(self["year"] - years[0]).astype(int)] = self[name]
        return years, values

    @property
    def middle_age(self) -> Array:
        """Where to plot each row: a single age at itself, a group at its middle age."""
        return self["age"] + (np.nan_to_num(self["n"], nan=1) - 1) / 2


@dataclass(frozen=True, eq=False)
class View:
    release: Release
    study: Study
    say: Language
    tables: dict[str, Rows]
    shocks: dict[str, list[int]]
    population: str = ""

    @classmethod
    def of(cls, release: Release, *, brief: bool = False) -> Self:
        """A table that the release lacks has no rows. A `brief` view has what headlines need."""
        held = {k: x for k, x in release.items() if k in BRIEF} if brief else dict(release)
        if brief:
            held["life_tables"] = at_key_ages(release.life_tables)
        tables = {
            name: Rows.of(held[name]) if name in held else Rows.none(table)
            for name, table in TABLES.items()
            if name not in ("abridged_tables", "improvement", "commutation")
        }
        codes = tables["warnings"]["code"]  # Version 1.0 gave no severity.
        tables["warnings"].columns.setdefault(
            "severity", np.array([*map(severity_of, codes)], object)
        )
        study = Study.model_validate(release.study | {"name": release.name})
        return cls(release, study, Language(study.language), tables, shock_years(release))

    def __getitem__(self, name: str) -> Rows:
        return self.tables[name]

    @cached_property
    def populations(self) -> list["View"]:
        split = {k: x.by("population") for k, x in self.tables.items() if "population" in x.columns}
        empty = {table: self[table].take(np.arange(0)) for table in split}

        def part(name: str) -> View:
            own = {table: parts.get(name, empty[table]) for table, parts in split.items()}
            if general := split["warnings"].get(""):
                own["warnings"] = general + own["warnings"]
            return replace(self, tables=self.tables | own, population=name)

        parts = [part(name) for name in self["life_tables"].distinct("population")]
        if self._from_hmd:
            parts.sort(key=lambda part: unicodedata.normalize("NFD", part.short_name))
        return parts

    @property
    def is_long(self) -> bool:
        """Whether it has more populations than a reader keeps in mind."""
        return len(self.populations) > 3

    @property
    def is_crowded(self) -> bool:
        """Whether it has too many populations to give each a chapter."""
        return len(self.populations) > MOST_CHAPTERS

    @cached_property
    def chapters(self) -> list["View"]:
        """The populations that are shown in full."""
        return self.leading if self.is_crowded else self.populations

    @cached_property
    def leading(self) -> list["View"]:
        """The populations that stand for the study: its aggregate, or else all of a few."""
        aggregate = [part for part in self.populations if part.population == self.study.aggregate]
        return aggregate or self.populations * (not self.is_long)

    @property
    def _from_hmd(self) -> bool:
        return bool(self.study.deaths and self.study.deaths.format == "hmd")

    @cached_property
    def sexes(self) -> list[str]:
        return self["life_tables"].distinct("sex")

    @cached_property
    def observed(self) -> Rows:
        return self["life_tables"].where(basis="observed")

    @cached_property
    def projected(self) -> Rows:
        return self["life_tables"].where(basis="projected")

    @cached_property
    def last_year(self) -> int:
        return int(self.observed["year"].max())

    @cached_property
    def horizon(self) -> int:
        """The last projected year, or 0."""
        return int(self.projected["year"].max(initial=0))

    @cached_property
    def shock_years(self) -> list[int]:
        """Those of any of its populations."""
        own = [self.shocks[self.population]] if self.population else self.shocks.values()
        return sorted({year for years in own for year in years})

    def excess_by_year(self, excess: Rows) -> dict[float, float]:
        """Over all ages, each weighted by its deaths in the last observed table."""

        def mean(rows: Rows) -> float:
            deaths = {sex: own.lookup("age", "dx") for sex, own in last.by("sex").items()}
            cells = zip(rows["sex"], rows["age"], strict=True)
            weights = [deaths[sex].get(age, 0) for sex, age in cells]
            return float(np.average(rows["excess"], weights=weights))

        last = self.observed.where(year=self.last_year)
        return {year: mean(rows) for year, rows in excess.by("year").items()}

    @cached_property
    def normal_year(self) -> int:
        """The last year of the data that is not a shock year, if there is one."""
        normal = set(self.observed.distinct("year")) - set(self.shock_years)
        return int(max(normal, default=self.last_year))

    @cached_property
    def first_age(self) -> int:
        return int(self.observed["age"].min())

    @cached_property
    def key_ages(self) -> list[int]:
        """The first age, and the pension age if the tables pass through it."""
        return sorted({self.first_age, *({PENSION_AGE} & set(self.observed.distinct("age")))})

    @property
    def leading_age(self) -> int:
        """Tables of adults are for pensions, so they lead with that age."""
        return self.key_ages[-1] if self.first_age else 0

    def disowns(self, sex: str, *figures: str) -> bool:
        """Whether a serious warning says not to rely on such figures of this sex."""
        own = self["warnings"]
        codes = own["code"][np.isin(own["sex"], [sex, ""]) | (sex == "total")]
        return any(DISOWNED.get(code) in ("all", *figures) for code in codes)

    def period(self, year: float) -> str:
        """The year of a table, or its span if it pools several."""
        if "mid_year" in self.observed.columns and np.isnan(
            self.observed.one("mid_year", year=year)
        ):
            return f"{year:.0f}"  # It has been moved to its year along a borrowed trend.
        return self.data_period(year)

    def data_period(self, year: float) -> str:
        """The years whose deaths went into that table."""
        first = self["diagnostics"].one("value", name="first_year", year=year)
        return f"{first:.0f}\N{EN DASH}{year:.0f}" if first < year else f"{year:.0f}"

    @property
    def short_name(self) -> str:
        """HMD's codes and the usual groups of a pension scheme have words of their own."""
        return self.say.label("country" if self._from_hmd else "scheme", self.population)

    @property
    def name(self) -> str:
        """With the name that the release's files use, where that is another."""
        words = self.short_name
        return words if words == self.population else f"{words} ({self.population})"

    def sex(self, sex: str) -> str:
        return self.say.label("sex", sex)

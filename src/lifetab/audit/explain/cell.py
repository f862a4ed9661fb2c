"""One row of a release's life tables, with what the release says around it."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from lifetab.arrays import spans
from lifetab.audit.explain.steps import Check
from lifetab.counts import Ages
from lifetab.errors import InputError
from lifetab.release.release import Release
from lifetab.study.study import Study


@dataclass(frozen=True, eq=False)
class Cell:
    release: Release
    study: Study
    population: str
    sex: str
    year: int
    table: pd.DataFrame
    """The year's life table."""
    place: int

    @classmethod
    def of(
        cls, release: Release, study: Study, population: str | None, sex: str, year: int, age: int
    ) -> Self:
        rows = release.life_tables[release.life_tables["basis"] != "cohort"]
        for key, wanted in (("population", population), ("sex", sex), ("year", year)):
            known = rows[key].unique()
            if wanted not in [*known] and not (wanted is None and len(known) == 1):
                listed = spans(np.sort(known.to_numpy(int))) if key == "year" else ", ".join(known)
                raise InputError(f"--{key}: the release has tables for {listed}. Choose one.")
            rows = rows if wanted is None else rows[rows[key] == wanted]
        if age < (first := rows["age"].min()):
            raise InputError(f"--age: that table starts at age {first}. Choose an older one.")
        place = int((rows["age"] <= age).sum()) - 1
        return cls(release, study, rows["population"].iloc[0], sex, year, rows, place)

    @property
    def row(self) -> pd.Series:
        return self.table.iloc[self.place]

    @property
    def age(self) -> int:
        return int(self.row["age"])

    @property
    def ages(self) -> Ages:
        return ages_of(self.table)

    @property
    def is_of_both_sexes(self) -> bool:
        """Whether it is made of the women's and the men's rates."""
        return self.sex == "total" and not self.rows("counts", sex="female").empty

    @property
    def is_moved(self) -> bool:
        """A lone table on a borrowed trend is published at another date than that of its data."""
        borrows = self.study.model and self.study.model.borrows_trend
        return bool(borrows) and self.rows("counts")["year"].nunique() == 1

    @property
    def base_year(self) -> int:
        """The year whose counts lead to it: its own, or else the last that the model saw."""
        if self.row["basis"] == "observed":
            return self.year
        factors = self.rows("improvement")
        level = (factors["factor"] == 1).groupby(factors["year"]).all()
        return int(min([*level.index[level], self.rows("counts")["year"].max()]))

    @property
    def counted(self) -> pd.Series:
        """The row of counts.csv that holds the age, or else the last."""
        rows = self.rows("counts", year=self.base_year)
        return rows.iloc[max(int((rows["age"] <= self.age).sum()) - 1, 0)]

    @property
    def has_own_counts(self) -> bool:
        return span_of(self.counted) == span_of(self.row)

    def check_m(self, what: str, ours: float) -> Check:
        return Check(what, ours, self.row["mx"], "life_tables.csv")

    def rows(self, table: str, **labels: Any) -> pd.DataFrame:
        return self.among(self.release[table], **labels)

    def among(self, rows: pd.DataFrame, **labels: Any) -> pd.DataFrame:
        for key, wanted in ({"population": self.population, "sex": self.sex} | labels).items():
            rows = rows[(rows[key] == wanted).fillna(False)]
        return rows

    def value(self, table: str, column: str, default: float, **labels: Any) -> float:
        """At the cell's age."""
        if table not in self.release:
            return default
        return float(next(iter(self.rows(table, age=self.age, **labels)[column]), default))

    def measures(self, stage: str, diagnostics: pd.DataFrame | None = None) -> dict[str, float]:
        rows = self.release.diagnostics if diagnostics is None else diagnostics
        rows = self.among(rows, stage=stage, year=self.base_year)
        return dict(zip(rows["name"], rows["value"], strict=True))

    def parameters(self, sex: str | None = None) -> dict[str, pd.Series]:
        """Each by its age or year."""
        by_name = self.rows("parameters", sex=sex or self.sex).groupby("parameter", sort=False)
        return {str(name): rows.set_index("index")["value"] for name, rows in by_name}


def ages_of(rows: pd.DataFrame) -> Ages:
    return Ages(rows["age"].to_numpy(int), rows["n"].to_numpy(float, na_value=np.inf))


def span_of(row: pd.Series) -> tuple[int, float]:
    """The first age, and the one after the last."""
    return int(row["age"]), row["age"] + (np.inf if pd.isna(row["n"]) else float(row["n"]))


def named(row: pd.Series) -> str:
    first, end = span_of(row)
    if end == first + 1:
        return f"age {first}"
    return f"ages {first}+" if np.isinf(end) else f"ages {first}-{end - 1:.0f}"

"""What a release's own table says of itself, for a study that builds on it."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from lifetab.counts import Counts
from lifetab.sources.opening.sheets import Sheet
from lifetab.texts.language import LANGUAGES, Language


@dataclass(frozen=True)
class Dating:
    nearest_age: bool = False
    middles: dict[tuple[str, int], float] = field(default_factory=dict)
    """By sex and year, for rows that pool several years."""


def is_released_counts(path: Path) -> bool:
    """Whether the file is a release's `counts.csv`, whose deaths are complete already."""
    return b"graduated_mx" in (headings := _headings(path)) and b"completeness" in headings


def life_tables_sheet(sheets: list[Sheet]) -> Sheet | None:
    """Of a release's workbook, whose other sheets show the same tables in other ways."""
    named = {sheet.name: sheet for sheet in sheets}
    for say in map(Language, LANGUAGES if len(sheets) > 2 else ()):
        if sheets[0].name == say("workbook.cover"):
            return named.get(say("workbook.life_tables.title"))
    return None


def dating_of(paths: list[Path], population: str) -> Dating:
    nearest, middles = False, dict[tuple[str, int], float]()
    for path in (path for path in paths if b",mid_year,age_basis" in _headings(path)):
        with path.open("rb") as file:
            columns = ["population", "sex", "year", "mid_year", "age_basis"]
            rows = pd.read_csv(
                file, usecols=columns, dtype={"population": str}, encoding_errors="replace"
            )
        if (own := rows["population"] == population).any():
            rows = rows[own]
        nearest |= bool((rows["age_basis"] == "nearest").any())
        middles |= rows.groupby(["sex", "year"])["mid_year"].first().dropna().to_dict()
    return Dating(nearest, middles)


def _headings(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.readline(400).replace(b"\0", b"").lower()


def dated(tables: dict[str, Counts], paths: list[Path], population: str) -> dict[str, Counts]:
    """A finished table by sex, with the dates and the basis of ages that its files record."""
    dating = dating_of(paths, population)
    return {
        sex: replace(
            table,
            middles=np.array([dating.middles.get((sex, year), year + 0.5) for year in table.years]),
            nearest_age=dating.nearest_age,
        )
        for sex, table in tables.items()
    }

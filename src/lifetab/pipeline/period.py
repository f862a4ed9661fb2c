"""The second stage: from one population's counts to its closed period life tables."""

from dataclasses import dataclass
from typing import Protocol

from lifetab.arrays import Array
from lifetab.counts import Counts
from lifetab.findings import Findings
from lifetab.study.study import Study
from lifetab.tables.life_table import LifeTable


class Closing(Protocol):
    """The closure as it stood in one year, for future years, which have no counts."""

    @property
    def from_age(self) -> int:
        """Rates from this age on are replaced, so a model need only cover the ages below."""

    def close(self, sex: str, mx: Array) -> Array:
        """From rates (..., the table's first ages) to rates (..., all its ages). Fast."""

    def both_sexes(self, female: Array, male: Array) -> tuple[Array, Array | None]:
        """From closed rates (..., age) to those of both sexes, and `a0` for `life_table`."""


@dataclass(frozen=True, eq=False)
class Period:
    """By sex. `total` is there if the study asks for it, beside the sexes that it is made of."""

    counts: dict[str, Counts]
    graduated: dict[str, Array]
    """Rates on the counts' years and ages, before closure. NaN where there are none."""
    tables: dict[str, LifeTable]
    """Shaped (year, age), on the counts' years."""

    def closing(self, year: int) -> Closing:
        raise NotImplementedError


def period_tables(
    counts: dict[str, Counts], study: Study, population: str, findings: Findings
) -> Period:
    raise NotImplementedError

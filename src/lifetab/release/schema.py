"""How a release's tables are described, and built from what the stages found."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from lifetab.arrays import significant
from lifetab.findings import Columns

DTYPES = {"string": "str", "integer": "Int64", "number": "float64", "boolean": "boolean"}


@dataclass(frozen=True)
class Column:
    name: str
    type: Literal["string", "integer", "number", "boolean"]
    unit: str
    description: str


@dataclass(frozen=True)
class Table:
    description: str
    columns: tuple[Column, ...]

    def frame(self, blocks: list[Columns]) -> pd.DataFrame:
        """The blocks' rows, as they are published. A column that a block lacks is empty there."""
        sizes = [max(map(np.size, filter(np.ndim, b.values())), default=1) for b in blocks]
        return pd.DataFrame(
            {
                column.name: _gather(column, [block.get(column.name) for block in blocks], sizes)
                for column in self.columns
            }
        )


def _gather(column: Column, parts: list[object], sizes: list[int]) -> pd.Series:
    numeric = column.type in ("integer", "number")
    values = np.empty(sum(sizes), dtype=float if numeric else object)
    for part, end, size in zip(parts, np.cumsum(sizes), sizes, strict=True):
        values[end - size : end] = np.ravel(np.asarray(part, dtype=values.dtype))
    if numeric:
        values[~np.isfinite(values)] = np.nan
        values = significant(values)
    return pd.Series(values, dtype=DTYPES[column.type])

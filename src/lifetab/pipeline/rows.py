"""Turns arrays by year and age into rows of a release's tables."""

from dataclasses import fields

import numpy as np

from lifetab.arrays import Array, IntArray
from lifetab.counts import Ages
from lifetab.findings import Columns, Findings
from lifetab.tables.abridge import abridge
from lifetab.tables.life_table import LifeTable

LIMITS = (0.025, 0.975)


def cells(years: IntArray | int, ages: Ages) -> Columns:
    """The labels of values shaped (year, age)."""
    return {
        "year": np.repeat(years, len(ages)),
        "age": np.tile(ages.start, np.size(years)),
        "n": np.tile(ages.width, np.size(years)),
    }


def percentiles(paths: Array, shares: tuple[float, ...] = LIMITS) -> Array:
    """numpy's default quantiles along the first axis, several times faster by one full sort."""
    ordered = np.moveaxis(paths, 0, -1).copy(order="C")
    ordered.sort()
    position = np.array(shares) * (len(paths) - 1)
    below, above = (ordered[..., end(position).astype(int)] for end in (np.floor, np.ceil))
    return np.moveaxis(below + (above - below) * (position % 1), -1, 0)


def add_life_table(
    findings: Findings,
    basis: str,
    years: IntArray | int,
    table: LifeTable,
    paths: LifeTable | None = None,
    *,
    abridged: bool,
) -> None:
    """`paths` has a leading axis more than `table`, and gives its limits."""
    findings.add("life_tables", basis=basis, **_columns(years, table, paths))
    if abridged:
        columns = _columns(years, abridge(table), paths and abridge(paths))
        findings.add("abridged_tables", basis=basis, **columns)


def _columns(years: IntArray | int, table: LifeTable, paths: LifeTable | None) -> Columns:
    columns = {field.name: getattr(table, field.name) for field in fields(table)}
    for name in ("qx", "ex") if paths else ():
        columns[f"{name}_lower"], columns[f"{name}_upper"] = percentiles(getattr(paths, name))
    return cells(years, columns.pop("ages")) | columns

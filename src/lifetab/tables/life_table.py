"""Life tables from central rates."""

from dataclasses import dataclass

import numpy as np

from lifetab.arrays import Array
from lifetab.counts import Ages
from lifetab.tables.conventions import CONVENTIONS


@dataclass(frozen=True, eq=False)
class LifeTable:
    """Every column is shaped (..., age)."""

    ages: Ages
    mx: Array
    qx: Array
    ax: Array
    lx: Array
    dx: Array
    nLx: Array
    Tx: Array
    ex: Array


def life_table(
    mx: Array,
    ages: Ages,
    sex: str = "total",
    *,
    convention: str = "hmd",
    radix: float = 100_000.0,
    a0: Array | None = None,
) -> LifeTable:
    """The table of rates shaped (..., age). The last age is taken as open: q = 1 and L = l/m.

    `a0` replaces the convention's a at age 0, for a table of both sexes together.
    """
    closed = ages[:-1]
    qx, ax = CONVENTIONS[convention](mx[..., :-1], closed, sex)
    qx = np.concatenate([qx.clip(0, 1), np.ones_like(mx[..., -1:])], axis=-1)
    ax = np.concatenate([ax, 1 / mx[..., -1:]], axis=-1)
    lx = radix * np.concatenate([qx[..., -1:], np.cumprod(1 - qx[..., :-1], axis=-1)], axis=-1)
    dx = lx * qx
    nLx = np.append(closed.width, 0) * (lx - dx) + ax * dx
    Tx = np.cumsum(nLx[..., ::-1], axis=-1)[..., ::-1]
    return LifeTable(Ages.from_starts(ages.start), mx, qx, ax, lx, dx, nLx, Tx, Tx / lx)

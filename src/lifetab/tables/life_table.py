"""Life tables from central rates."""

from dataclasses import dataclass

import numpy as np

from lifetab.arrays import Array
from lifetab.counts import Ages
from lifetab.errors import InputError
from lifetab.tables.conventions import convention_named, from_ax

EXTINCT = 1e-200
ROWS_AT_ONCE = 512
"""Few enough to stay in the processor's cache."""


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
    mx = np.asarray(mx, dtype=float)
    _check(mx, ages)
    rule = convention_named(convention, sex)
    rows = mx.reshape(-1, len(ages))
    infants = None if a0 is None else np.broadcast_to(a0, mx.shape[:-1]).reshape(-1, 1)
    columns = [np.empty(rows.shape) for _ in range(7)]
    for first in range(0, len(rows), ROWS_AT_ONCE):
        block = slice(first, first + ROWS_AT_ONCE)
        m, (qx, ax, *rest) = rows[block], (column[block] for column in columns)
        qx[:, :-1], ax[:, :-1] = rule(m[:, :-1], ages[:-1], sex)
        if infants is not None:
            qx[:, :1], ax[:, :1] = from_ax(m[:, :1], ages[:1], infants[block])
        qx[:, -1], ax[:, -1] = 1, 1 / m[:, -1]
        _follow(radix, ages, qx, ax, *rest)
    return LifeTable(Ages.from_starts(ages.start), mx, *(x.reshape(mx.shape) for x in columns))


def _follow(radix: float, ages: Ages, qx: Array, ax: Array, *out: Array) -> None:
    """Writes l, d, L, T and e in `out`."""
    lx, dx, nLx, Tx, ex = out
    px = 1 - qx
    lx[:, 0], lx[:, 1:] = radix, px[:, :-1]
    np.cumprod(lx, axis=-1, out=lx)
    np.multiply(lx, qx, out=dx)
    years_each = np.append(ages.width[:-1], 0) * px + ax * qx
    np.multiply(lx, years_each, out=nLx)
    np.cumsum(nLx[:, ::-1], axis=-1, out=Tx[:, ::-1])
    with np.errstate(invalid="ignore"):
        np.divide(Tx, lx, out=ex)
    if (extinct := lx[:, -1] < EXTINCT).any():
        ex[extinct] = _expectancy_backwards(years_each[extinct], px[extinct])


def _check(mx: Array, ages: Ages) -> None:
    if mx.shape[-1:] != (len(ages),):
        raise InputError(f"rates shaped {mx.shape} do not end in an axis of {len(ages)} ages.")
    if (mx < 0).any():
        raise InputError("a death rate is negative. Correct it, or graduate the log rates.")
    if (mx[..., -1] == 0).any():
        raise InputError(
            f"the rate of the open group {ages.start[-1]}+ is zero, so its members would never "
            "die. Pool the oldest ages, or close the table with a law."
        )


def _expectancy_backwards(years_each: Array, px: Array) -> Array:
    """e(x) = L/l + p e(x + n), which holds where T/l is 0/0."""
    ex = years_each.copy()
    for age in range(ex.shape[-1] - 2, -1, -1):
        ex[..., age] += px[..., age] * ex[..., age + 1]
    return ex

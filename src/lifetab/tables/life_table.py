"""Life tables from central rates."""

from dataclasses import dataclass

import numpy as np

from lifetab.arrays import Array
from lifetab.counts import Ages
from lifetab.errors import InputError
from lifetab.tables.conventions import CONVENTIONS, from_ax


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
    qx, ax, lx = np.empty(mx.shape), np.empty(mx.shape), np.empty(mx.shape)
    qx[..., :-1], ax[..., :-1] = CONVENTIONS[convention](mx[..., :-1], ages[:-1], sex)
    if a0 is not None:
        qx[..., :1], ax[..., :1] = from_ax(mx[..., :1], ages[:1], np.asarray(a0)[..., None])
    qx[..., -1], ax[..., -1] = 1, 1 / mx[..., -1]

    px = 1 - qx
    lx[..., 0], lx[..., 1:] = radix, px[..., :-1]
    np.cumprod(lx, axis=-1, out=lx)
    years_each = np.append(ages.width[:-1], 0) * px + ax * qx
    nLx = lx * years_each
    Tx = np.cumsum(nLx[..., ::-1], axis=-1)[..., ::-1]
    with np.errstate(invalid="ignore"):
        ex = Tx / lx
    if (extinct := lx[..., -1] < 1e-200).any():
        ex[extinct] = _expectancy_backwards(years_each[extinct], px[extinct])
    return LifeTable(Ages.from_starts(ages.start), mx, qx, ax, lx, lx * qx, nLx, Tx, ex)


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

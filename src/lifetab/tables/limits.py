"""95% limits of a table's q and e."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from lifetab.arrays import LIMITS, Array
from lifetab.counts import Ages
from lifetab.study.closure import LifeTableSettings
from lifetab.tables.conventions import convention_named, from_ax
from lifetab.tables.life_table import LifeTable, life_table


@dataclass(frozen=True, eq=False)
class QAndE:
    ages: Ages
    qx: Array
    ex: Array


def chiang(table: LifeTable, deaths: Array) -> Array:
    """The limits (2, ..., age) of e in a crude table, by the closed form of Chiang (1984)."""
    seen = np.where(deaths > 0, deaths, np.inf)
    after = table.ages.width[:-1] - table.ax[..., :-1] + table.ex[..., 1:]
    closed = (
        (table.lx * table.qx)[..., :-1] ** 2 * after**2 * (1 - table.qx[..., :-1]) / seen[..., :-1]
    )
    opened = (table.lx[..., -1:] / table.mx[..., -1:]) ** 2 / seen[..., -1:]
    terms = np.append(closed, opened, axis=-1)
    error = np.sqrt(terms[..., ::-1].cumsum(axis=-1)[..., ::-1]) / np.maximum(table.lx, 1e-300)
    return np.stack([(table.ex + z * error).clip(0) for z in map(NormalDist().inv_cdf, LIMITS)])


def drawn_tables(
    mx: Array, ages: Ages, sex: str, settings: LifeTableSettings, a0: Array | None = None
) -> LifeTable | QAndE:
    """The tables of many draws (draw, age), with the columns that their limits need."""
    convention = settings.convention
    if settings.abridged:
        return life_table(mx, ages, sex, convention=convention, radix=settings.radix, a0=a0)
    # The draws run fastest in memory, so that each step of e(x) = L/l + p e(x + n) is one vector.
    mx, ages = np.asfortranarray(mx), Ages(ages.start, ages.width.astype(mx.dtype))
    qx, ex = np.ones_like(mx), np.empty_like(mx)
    qx[:, :-1], ax = convention_named(convention, sex)(mx[:, :-1], ages[:-1], sex)
    if a0 is not None:
        ax = np.broadcast_to(ax, qx[:, :-1].shape).copy(order="F")
        qx[:, :1], ax[:, :1] = from_ax(mx[:, :1], ages[:1], np.reshape(a0, (-1, 1)))
    px = 1 - qx
    ex[:, :-1], ex[:, -1] = ages.width[:-1] * px[:, :-1] + ax * qx[:, :-1], 1 / mx[:, -1]
    for here, survive, after in zip(ex.T[-2::-1], px.T[-2::-1], ex.T[:0:-1], strict=True):
        here += survive * after
    return QAndE(ages, qx, ex)

"""Abridged tables, read off complete ones."""

import numpy as np

from lifetab.arrays import Array, IntArray
from lifetab.counts import Ages
from lifetab.tables.life_table import EXTINCT, LifeTable


def abridge(table: LifeTable) -> LifeTable:
    """The table in the groups 0, 1-4, 5-9, ..., with the same l, T and e at the start of each.

    The first age and the open group stay as they are, and so do groups that are already wide.
    """
    start = table.ages.start
    starts_group = (start == 1) | (start % 5 == 0) | np.isin(start, start[[0, -1]])
    firsts, group = np.flatnonzero(starts_group), starts_group.cumsum() - 1
    ages, member = Ages.from_starts(start[firsts]), np.eye(len(firsts))[group]

    def added(column: Array) -> Array:
        return column @ member

    dx, nLx = added(table.dx), added(table.nLx)
    lx, Tx, ex = (column.take(firsts, axis=-1) for column in (table.lx, table.Tx, table.ex))
    entering, dying = lx, table.dx
    if (extinct := lx[..., -1] < EXTINCT).any():
        entering, dying = lx.copy(), dying.copy()
        entering[extinct], dying[extinct] = 1, _deaths_of_one_life(table.qx[extinct], firsts)
    n, deaths = np.append(ages.width[:-1], 0), added(dying)
    lived_by_dying = added(dying * (table.ax + (start - ages.start[group])))
    qx = np.minimum(deaths / entering, 1)
    ax = np.divide(lived_by_dying, deaths, out=np.zeros(qx.shape) + n / 2, where=deaths != 0)
    mx = deaths / (n * (entering - deaths) + lived_by_dying)
    alone = member.sum(axis=0) == 1
    for new, old in ((mx, table.mx), (qx, table.qx), (ax, table.ax)):
        new[..., alone] = old[..., firsts[alone]]
    return LifeTable(ages, mx, qx, ax, lx, dx, nLx, Tx, ex)


def _deaths_of_one_life(qx: Array, firsts: IntArray) -> Array:
    """Each group starts afresh, for tables whose own l has reached 0."""
    alive = np.ones(qx.shape)
    for age in np.setdiff1d(np.arange(qx.shape[-1]), firsts):
        alive[:, age] = alive[:, age - 1] * (1 - qx[:, age - 1])
    return alive * qx

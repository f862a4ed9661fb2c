"""Abridged tables, read off complete ones."""

import numpy as np

from lifetab.counts import Ages
from lifetab.tables.life_table import LifeTable


def abridge(table: LifeTable) -> LifeTable:
    """The table in the groups 0, 1-4, 5-9, ..., with the same l, T and e at the start of each.

    The first age and the open group stay as they are, and so do groups that are already wide.
    """
    start = table.ages.start
    firsts = np.flatnonzero((start == 1) | (start % 5 == 0) | np.isin(start, start[[0, -1]]))
    qx, ax, mx = (np.empty((*table.qx.shape[:-1], len(firsts))) for _ in range(3))
    for group, (first, end) in enumerate(zip(firsts, [*firsts[1:], len(start)], strict=True)):
        if end - first == 1:
            qx[..., group], ax[..., group] = table.qx[..., first], table.ax[..., first]
            mx[..., group] = table.mx[..., first]
            continue
        # Follow one life from the group's start, since the table's own l may have reached 0.
        q, a = table.qx[..., first:end], table.ax[..., first:end]
        alive = np.cumprod(np.concatenate([np.ones_like(q[..., :1]), 1 - q[..., :-1]], -1), -1)
        dying = (alive * q).sum(axis=-1)
        lived_by_dying = (alive * q * (start[first:end] - start[first] + a)).sum(axis=-1)
        n = start[end] - start[first]
        qx[..., group] = np.minimum(dying, 1)
        ax[..., group] = np.where(dying == 0, n / 2, lived_by_dying / np.maximum(dying, 1e-300))
        mx[..., group] = dying / (n * (1 - dying) + lived_by_dying)
    dx, nLx = (np.add.reduceat(column, firsts, axis=-1) for column in (table.dx, table.nLx))
    lx, Tx, ex = (column[..., firsts] for column in (table.lx, table.Tx, table.ex))
    return LifeTable(Ages.from_starts(start[firsts]), mx, qx, ax, lx, dx, nLx, Tx, ex)

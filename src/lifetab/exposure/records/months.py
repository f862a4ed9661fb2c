"""Spells from the days covered in each month."""

from dataclasses import replace

import numpy as np

from lifetab.arrays import Mask
from lifetab.sources.records.clock import NEVER, Ticks, day_length, month_starts
from lifetab.sources.records.rows import FULL_MONTH, Rows


def span(rows: Rows) -> tuple[Ticks, Ticks, Mask]:
    """The starts of each row's first and last month with any days, and whether there is one."""
    assert rows.days is not None
    covered, starts = rows.days > 0, month_starts()
    first = np.searchsorted(starts, rows.entry)
    last = first + covered.shape[1] - 1 - covered[:, ::-1].argmax(axis=1)
    return starts[first + covered.argmax(axis=1)], starts[last], np.asarray(covered.any(axis=1))


def as_spells(rows: Rows) -> Rows:
    """A spell for each run of whole months, and one for each part of a month.

    The file does not say which days of a part were covered. They open the month, unless the month
    before has none, or fewer than the month after: then they close it, or end at death.
    """
    if rows.days is None:
        return rows
    days = np.pad(rows.days, ((0, 0), (1, 1))).ravel()
    width, starts = rows.days.shape[1] + 2, month_starts()
    first = np.searchsorted(starts, rows.entry) - 1

    whole = days >= FULL_MONTH
    run_row, column = np.divmod(np.flatnonzero(whole[1:] != whole[:-1]) + 1, width)
    edges = starts[first[run_row] + column]

    cell = np.flatnonzero((days > 0) & ~whole)
    row, column = np.divmod(cell, width)
    opens, closes = starts[first[row] + column], starts[first[row] + column + 1]
    length = np.minimum(days[cell] * day_length(opens), closes - opens)
    death = np.where(rows.death[row] >= opens, rows.death[row], NEVER)
    at_end = (days[cell - 1] == 0) | (days[cell - 1] < days[cell + 1])
    entry = np.where(at_end, np.maximum(np.minimum(closes, death) - length, opens), opens)

    owner = np.append(run_row[::2], row)
    order = np.argsort(owner, kind="stable")
    spells = replace(rows, days=None)[owner[order]]
    entries = np.maximum(np.append(edges[::2], entry)[order], spells.birth)
    return replace(spells, entry=entries, exit=np.append(edges[1::2], entry + length)[order])

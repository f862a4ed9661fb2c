"""Brings each person's rows together, in lots small enough for the processor's cache."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lifetab.arrays import IntArray
from lifetab.sources.records.clock import NEVER, YEAR
from lifetab.sources.records.rows import Rows

LOT = 2**16
"""About how many rows are worked on at once."""
_BINS = 256
_SCATTER = np.uint64(0x9E3779B97F4A7C15)


def binned(part: Rows) -> tuple[Rows, IntArray]:
    """The rows in the order of a hash of the person, and where each value of the hash starts."""
    if part.person is None:
        return part, np.array([0, len(part)])
    bins = (part.person * _SCATTER >> np.uint64(56)).astype(np.uint8)
    sizes = np.bincount(bins, minlength=_BINS)
    return part[np.argsort(bins, kind="stable")], np.append(0, np.cumsum(sizes))


class Lot(NamedTuple):
    """A cut of each part. Together they hold all the rows of some people."""

    parts: list[Rows]
    cuts: list[slice]

    def gathered(self) -> Rows:
        """With each person's rows side by side."""
        rows = Rows.join(self.parts, self.cuts)
        return rows if rows.person is None else rows[np.argsort(rows.person)]


def lots(held: list[tuple[Rows, IntArray]]) -> Iterator[Lot]:
    """Of the binned parts."""
    parts = [part for part, _ in held]
    if parts[0].person is None:
        for part in parts:
            yield from (Lot([part], [slice(at, at + LOT)]) for at in range(0, len(part), LOT))
        return
    wanted = min(_BINS, 1 + sum(map(len, parts)) // LOT)
    bins = np.linspace(0, _BINS, wanted + 1).astype(int)
    for low, high in pairwise(np.array([starts[bins] for _, starts in held]).T.tolist()):
        if low != high:
            yield Lot(parts, list(map(slice, low, high)))


@dataclass(frozen=True)
class People:
    """Who each row of a lot belongs to."""

    number: IntArray
    """Of each row's person, rising from 0."""
    count: int

    @classmethod
    def of(cls, lot: Rows) -> "People":
        if lot.person is None:
            return cls(np.arange(len(lot)), len(lot))
        number = np.cumsum(np.append(False, lot.person[1:] != lot.person[:-1]))
        return cls(number, int(number[-1]) + 1)

    def any(self, holds: np.ndarray) -> np.ndarray:
        """For each row, whether something holds in any row of its person."""
        if self.count == len(holds) or not holds.any():
            return holds
        found = np.zeros(self.count, dtype=bool)
        found[self.number[holds]] = True
        return found[self.number]

    def agree_on(self, values: np.ndarray, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The values, with a person's known one in all their rows; and where they have two."""
        if self.count == len(values):
            return values, np.zeros(len(values), dtype=bool)
        chosen = np.empty(self.count, dtype=values.dtype)
        chosen[self.number] = values
        chosen[self.number[known]] = values[known]
        shared = chosen[self.number]
        return shared, self.any(known & (shared != values))


def without_overlaps(spells: Rows) -> tuple[Rows, int]:
    """Trims spells, some to no length, so that a person is in a group only once at a time.

    A person's spells are side by side. Also counts the gaps of just one day between them.
    """
    if spells.person is None or not len(spells):
        return spells, 0
    people = People.of(spells)
    if people.count == len(spells):
        return spells, 0
    # Laying the people end to end on one line of time lets one running maximum serve them all.
    shift = people.number * (NEVER + YEAR)
    starts, ends = shift + spells.entry, shift + spells.exit
    gap = np.zeros_like(starts)
    for members in _by_group(spells.group):
        order = members[np.argsort(starts[members], kind="stable")]
        gap[order[1:]] = starts[order[1:]] - np.maximum.accumulate(ends[order[:-1]])
    gaps = int(np.count_nonzero((gap > 0) & (gap <= YEAR // 365)))
    return replace(spells, entry=np.minimum(spells.entry - np.minimum(gap, 0), spells.exit)), gaps


def _by_group(group: IntArray) -> Iterable[IntArray]:
    return np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1])

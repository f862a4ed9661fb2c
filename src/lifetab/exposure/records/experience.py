"""From rows of records to deaths and exposure: check, cut at death, merge, tally."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from lifetab.arrays import Array, IntArray, Mask
from lifetab.errors import InputError
from lifetab.exposure.records import months, tally
from lifetab.exposure.records.faults import AFTER_DEATH, SOUND, examine
from lifetab.exposure.records.people import People, binned, lots, without_overlaps
from lifetab.sources.records.clock import NEVER, UNREADABLE, YEAR, day_length
from lifetab.sources.records.rows import SEXES, Rows

MAX_YEARS = 150


@dataclass(frozen=True, eq=False)
class Experience:
    """`deaths` and `exposure` (in years) are shaped (group, sex, year, age), from age 0."""

    years: IntArray
    deaths: Array
    exposure: Array
    rows: int
    people: int
    deaths_left_out: dict[str, int]
    """People whose death is in no cell, by the reason."""
    faulty_places: IntArray
    """The `place` of each faulty row, rising."""
    faults: IntArray
    """Beside each of those, its index into FAULTS."""
    one_day_gaps: int
    """Spells that start the day after the same person's last one ends."""
    after_last_death: float
    """For how many years exposure goes on after the last death that is counted."""


def experience(
    parts: Iterable[Rows],
    years: tuple[int, int] | None = None,
    basis: tally.AgeBasis = "last",
    *,
    until: int = NEVER,
    exit_day_exposed: bool = False,
) -> Experience:
    """Tallies the records within `years` and before the tick `until`.

    A person's rows may lie anywhere in any of the parts.
    """
    held = [binned(part) for part in parts]
    first, last = years or _years_covered([part for part, _ in held], until)
    if last - first >= MAX_YEARS:
        raise InputError(
            f"the years {first} to {last} are more than the limit of {MAX_YEARS}. Set `years` to "
            "those in which deaths were recorded."
        )
    opens, closes = first * YEAR, min(until, (last + 1) * YEAR)
    window = np.arange(first, last + 1)
    groups = 1 + max(int(part.group.max(initial=0)) for part, _ in held)
    lived, died = np.zeros((2, groups, len(SEXES), len(window), tally.AGES), dtype=np.int64)
    left_out: Counter[str] = Counter()
    places, faults = [], []
    people_seen = gaps = 0
    last_death = last_exit = opens
    for lot in lots(held):
        people = People.of(lot)
        rows, fault = examine(lot, people, closes)
        kept = rows if fault.min() >= AFTER_DEATH else rows[fault >= AFTER_DEATH]
        spells = without_overlaps(_while_alive(months.as_spells(kept), exit_day_exposed))
        counted = spells[(spells.exit == spells.death) & _within(spells.death, opens, closes)]
        lived += tally.exposure(spells, groups, window, basis, closes)
        died += tally.deaths(counted, groups, window, basis)

        left_out.update(_deaths_left_out(rows, kept, counted, opens, closes))
        places.append(rows.place[fault != SOUND])
        faults.append(fault[fault != SOUND])
        people_seen += people.count
        gaps += _one_day_gaps(spells) if lot.days is None else 0
        last_death = int(counted.death.max(initial=last_death))
        last_exit = int(spells.exit.max(initial=last_exit, where=spells.entry < closes))
    order = np.argsort(np.concatenate(places))
    return Experience(
        years=window,
        deaths=died.astype(float),
        exposure=lived / YEAR,
        rows=sum(len(part) for part, _ in held),
        people=people_seen,
        deaths_left_out=dict(left_out),
        faulty_places=np.concatenate(places)[order],
        faults=np.concatenate(faults)[order],
        one_day_gaps=gaps,
        after_last_death=(min(last_exit, closes) - last_death) / YEAR,
    )


def _while_alive(spells: Rows, exit_day_exposed: bool) -> Rows:
    """Cuts spells at death, and drops those that are left with no length."""
    end = spells.exit + day_length(spells.exit) if exit_day_exposed else spells.exit
    cut = replace(spells, exit=np.minimum(end, spells.death))
    has_length = cut.entry < cut.exit
    return cut if has_length.all() else cut[has_length]


def _within(time: IntArray, opens: int, closes: int) -> Mask:
    return (time >= opens) & (time < closes)


def _deaths_left_out(
    rows: Rows, kept: Rows, counted: Rows, opens: int, closes: int
) -> dict[str, int]:
    def people(among: Rows, which: Mask) -> int:
        if among.person is None or not which.any():
            return int(which.sum())
        return 1 + int(np.count_nonzero(np.diff(among.person[which])))

    dead, sound = (people(among, among.death != NEVER) for among in (rows, kept))
    in_window, in_spell = (
        people(among, _within(among.death, opens, closes)) for among in (kept, counted)
    )
    return {
        "faulty_records": dead - sound,
        "years": sound - in_window,
        "outside_any_spell": in_window - in_spell,
    }


def _one_day_gaps(spells: Rows) -> int:
    if spells.person is None or not spells.dated:
        return 0
    # An odd multiplier scatters the people, so that equal sums mean the same person and day.
    apart = (spells.person * np.uint64(0x9E3779B97F4A7C15)).view(np.int64)
    ends = np.append(apart + spells.entry, apart + spells.exit + day_length(spells.exit))
    ends.sort()
    return int(np.count_nonzero(ends[1:] == ends[:-1]))


def _years_covered(parts: list[Rows], until: int) -> tuple[int, int]:
    first, last = NEVER, 0
    for part in parts:
        ends = np.minimum(part.exit - 1, part.death)
        born = part.birth <= (part.entry if part.days is None else ends)
        usable = born & (part.birth != UNREADABLE) & (part.entry <= ends)
        first = min(first, int(part.entry.min(initial=NEVER, where=usable)))
        # A death on 1 January ends a spell in the year before, yet belongs to the new year.
        ends = np.where(part.death == part.exit, part.death, ends)
        last = max(last, int(ends.max(initial=0, where=usable)))
    if (last := min(last, until - 1)) == NEVER - 1:
        raise InputError(
            "some spells have neither an exit nor a death, so the end of observation is not "
            "known. Give the study `years`, such as `years: [2012, 2020]`."
        )
    return (first // YEAR, last // YEAR) if first <= last else (2000, 2000)

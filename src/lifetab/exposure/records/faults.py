"""Finds the rows that cannot be right."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lifetab.arrays import IntArray, Mask
from lifetab.exposure.records import months
from lifetab.exposure.records.people import People
from lifetab.exposure.records.tally import OLDEST
from lifetab.sources.records.clock import NEVER, UNREADABLE, YEAR, day_length
from lifetab.sources.records.rows import UNKNOWN, UNREADABLE_DAYS, Rows


class Fault(NamedTuple):
    cause: str
    column: str


FAULTS = (
    Fault("unreadable_date", "birth"),
    Fault("unreadable_date", "entry"),
    Fault("unreadable_date", "exit"),
    Fault("unreadable_date", "death"),
    Fault("unreadable_days", "months"),
    Fault("missing_date", "birth"),
    Fault("missing_date", "entry"),
    Fault("unknown_sex", "sex"),
    Fault("missing_group", "group"),
    Fault("two_birth_dates", "birth"),
    Fault("two_death_dates", "death"),
    Fault("two_sexes", "sex"),
    Fault("death_before_birth", "death"),
    Fault("exit_before_entry", "exit"),
    Fault("impossible_age", "birth"),
    Fault("activity_after_death", "death"),
    Fault("no_length", "exit"),
)
"""A row has the first of these that applies."""
SOUND = len(FAULTS)
AFTER_DEATH, NO_LENGTH = SOUND - 2, SOUND - 1
"""Rows with an earlier fault than these two are left out."""


def examine(rows: Rows, people: People, closes: int) -> tuple[Rows, IntArray]:
    """The rows, with each person's death in all of them, and each row's index into FAULTS.

    `closes` is the end of the window: an open spell is not held to reach beyond it.
    """
    _, two_births = people.agree_on(rows.birth, _is_date(rows.birth))
    _, two_sexes = people.agree_on(rows.sex, rows.sex != UNKNOWN)
    death, two_deaths = people.agree_on(rows.death, _is_date(rows.death))
    nowhere = np.zeros(len(rows), dtype=bool)
    if rows.days is None:
        unreadable_days, before_birth = nowhere, rows.entry < rows.birth
        end = np.minimum(rows.exit, death)
        too_old = (rows.entry < closes) & _too_old(rows, np.minimum(end, closes - 1))
        after_death = (rows.entry > death) | ((rows.exit > death) & (rows.exit < NEVER))
        no_length = end == rows.entry
    else:
        first, last, covered = months.span(rows)
        month = 31 * day_length(first)
        unreadable_days = rows.days.max(axis=1) == UNREADABLE_DAYS
        before_birth = covered & (first + month <= rows.birth)
        too_old = covered & _too_old(rows, np.minimum(last + month, death).clip(max=closes - 1))
        after_death, no_length = covered & (last > death), ~covered
    applies = (
        rows.birth == UNREADABLE,
        rows.entry == UNREADABLE,
        rows.exit == UNREADABLE,
        # Keeping the other rows would keep this person's exposure and lose their death.
        people.any(rows.death == UNREADABLE),
        unreadable_days,
        rows.birth == NEVER,
        rows.entry == NEVER,
        rows.sex == UNKNOWN,
        rows.group == UNKNOWN,
        two_births,
        two_deaths,
        two_sexes,
        death < rows.birth,
        rows.exit < rows.entry,
        before_birth | too_old,
        after_death,
        no_length,
    )
    fault = np.full(len(rows), SOUND, dtype=np.int8)
    for index, mask in reversed(list(enumerate(applies))):
        fault[mask] = index
    return replace(rows, death=death), fault


def _is_date(time: IntArray) -> Mask:
    return (time != UNREADABLE) & (time != NEVER)


def _too_old(rows: Rows, time: IntArray) -> Mask:
    return time - rows.birth >= (OLDEST + 1) * YEAR

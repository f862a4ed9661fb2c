"""Simulated members of a pension scheme, who die at known rates."""

from dataclasses import replace

import numpy as np

from lifetab.arrays import Array, IntArray
from lifetab.exposure.records.tally import AgeBasis
from lifetab.sources.records import clock
from lifetab.sources.records.clock import NEVER, YEAR, Ticks
from lifetab.sources.records.rows import FULL_MONTH, Rows

GROUPS = ("active", "old_age", "disability")
ACTIVE, OLD_AGE, DISABILITY = range(3)
YOUNGEST, OLDEST = np.array([[16, 56, 26], [72, 97, 92]])
"""The range of ages at which people are first seen, by group."""


def makeham(ages: IntArray) -> Array:
    """An invented force of mortality by group, sex and age, at the middle of each age."""
    constant = np.array([0.0004, 0.002, 0.015])[:, None, None]
    level = np.array([0.8, 1.0, 1.2])[:, None, None] * np.array([1.2e-5, 2e-5])[:, None]
    return constant + level * np.exp(0.1 * (ages + 0.5))


def draw_lives(
    hazard: Array,
    people: int,
    years: tuple[int, int],
    seed: int,
    *,
    shares: tuple[float, float, float] = (0.88, 0.10, 0.02),
    basis: AgeBasis = "last",
) -> Rows:
    """Spells that start and end with a month, or end at death.

    `hazard` is the force of mortality by group, sex and age from 0; the last age's holds for ever.
    People start in the groups by `shares`. Active members may take a break, and may retire or
    become disabled. Deaths during a break are recorded too.
    """
    rng = np.random.default_rng(seed)
    months = 12 * (years[1] + 1 - years[0])
    starts = clock.month_starts()[12 * (years[0] - clock.FIRST_YEAR) :][: months + 1]
    sex, group = rng.integers(2, size=people), rng.choice(3, people, p=shares)
    joins = rng.integers(-2 * months, months, people).clip(0)
    age = rng.uniform(YOUNGEST[group], OLDEST[group])
    birth = _day_of(starts[joins] - (age * YEAR).astype(np.int64))

    retires = joins + (12 * (rng.uniform(60, 85, people) - age)).astype(int)
    disabled = joins + rng.geometric(0.003 / 12, people)
    retires[retires <= joins] = months
    disabled[age < YOUNGEST[DISABILITY]] = months
    moves = np.where(group == ACTIVE, np.minimum(retires, disabled).clip(max=months), joins)
    pension = np.where(group == ACTIVE, np.where(disabled < retires, DISABILITY, OLD_AGE), group)
    pauses = np.minimum(joins + rng.geometric(1 / 60, people), moves)
    resumes = np.minimum(pauses + rng.geometric(1 / 12, people), moves)

    origin = birth - (YEAR // 2 if basis == "nearest" else 0)
    working = np.full(people, ACTIVE)
    at_work = _death_after(starts[joins], origin, hazard, working, sex, rng)
    on_pension = _death_after(starts[moves], origin, hazard, pension, sex, rng)
    death = np.where(at_work < starts[moves], at_work, on_pension)
    death = np.where(death < starts[-1], _day_of(death), NEVER)

    person = np.repeat(np.arange(people), 3)
    spells = Rows(
        place=person,
        person=person.astype(np.uint64) + np.uint64(1),
        sex=sex[person],
        group=np.column_stack([working, working, pension]).ravel(),
        birth=birth[person],
        entry=starts[np.column_stack([joins, resumes, moves]).ravel()],
        exit=np.minimum(
            starts[np.column_stack([pauses, moves, np.full(people, months)]).ravel()], death[person]
        ),
        death=death[person],
    )
    lived = spells[spells.entry < spells.exit]
    return replace(lived, place=np.arange(len(lived)))


def by_month(spells: Rows, years: tuple[int, int]) -> Rows:
    """The lives of `draw_lives` as a row for each person and group, with the days of each month."""
    assert spells.person is not None
    starts = clock.month_starts()[12 * (years[0] - clock.FIRST_YEAR) :]
    months = np.arange(12 * (years[1] + 1 - years[0]), dtype=np.int16)
    first = np.searchsorted(starts, spells.entry)[:, None]
    last = np.searchsorted(starts, spells.exit, side="right") - 1
    days = ((first <= months) & (months < last[:, None])) * np.uint8(FULL_MONTH)
    cut = np.flatnonzero(spells.exit > starts[last])
    days[cut, last[cut]] = ((spells.exit - starts[last]) // clock.day_length(spells.exit))[cut]

    new = np.append(True, (np.diff(spells.person) != 0) | (np.diff(spells.group) != 0))
    merged = days[new]
    merged[np.cumsum(new)[~new] - 1] += days[~new]  # no one has over two spells in a group
    entry, exit_ = (np.full(len(merged), starts[month]) for month in (0, len(months)))
    return replace(spells[new], entry=entry, exit=exit_, days=merged)


def _day_of(time: Ticks) -> Ticks:
    return clock.from_dates(clock.to_dates(time))


def _death_after(
    start: Ticks,
    origin: Ticks,
    hazard: Array,
    group: IntArray,
    sex: IntArray,
    rng: np.random.Generator,
) -> Ticks:
    """When the hazard summed from `start` reaches a unit exponential draw."""
    age, draws = (start - origin) / YEAR, rng.exponential(size=len(start))
    knots = np.append(np.arange(hazard.shape[-1]), 300)
    for series in np.ndindex(hazard.shape[:2]):
        summed = np.append(0, np.cumsum(hazard[series] * np.diff(knots)))
        own = (group == series[0]) & (sex == series[1])
        age[own] = np.interp(np.interp(age[own], knots, summed) + draws[own], summed, knots)
    return origin + (age * YEAR).astype(np.int64)

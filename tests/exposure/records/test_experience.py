import calendar
from collections import Counter
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifetab.errors import InputError
from lifetab.exposure.records import people
from lifetab.exposure.records.experience import experience
from lifetab.exposure.records.faults import FAULTS
from lifetab.exposure.records.tally import half_year_shift
from lifetab.sources.records.clock import UNREADABLE, from_dates, from_years
from lifetab.sources.records.rows import Rows

WINDOW = (2015, 2017)


def rows(*spells):
    """Each spell is (person, group, birth, entry, exit, death)."""
    person, group, *dates = zip(*spells, strict=True)
    times = [from_dates(np.array(column, dtype="datetime64[D]")) for column in dates]
    person = np.array(person, dtype=np.uint64)
    return Rows(np.arange(len(spells)), (person % 2).astype(int), np.array(group), *times, person)


def age_on(day, birth, basis):
    months = 12 * (day.year - birth.year) + day.month - birth.month - (day.day < birth.day)
    return (months + 6 * (basis == "nearest")) // 12


def day_by_day(spells, basis, shape):
    exposure, deaths = np.zeros(shape), np.zeros(shape)
    lived, died = set(), set()
    for person, group, birth, entry, exit_, death in spells:
        end = min(exit_ or date(2019, 1, 1), death or date.max)
        lived |= {(person, group, birth, entry + timedelta(n)) for n in range((end - entry).days)}
        if entry < end == death:
            died.add((person, group, birth, death))
    for events, total in ((lived, exposure), (died, deaths)):
        for person, group, birth, day in events:
            if WINDOW[0] <= day.year <= WINDOW[1]:
                weight = 1 if total is deaths else 1 / (365 + calendar.isleap(day.year))
                total[group, person % 2, day.year - WINDOW[0], age_on(day, birth, basis)] += weight
    return exposure, deaths


EDGES = [date(2016, 2, 29), date(2016, 3, 1), date(2015, 3, 1), date(2015, 1, 1), date(2018, 1, 1)]
days = st.sampled_from(EDGES) | st.dates(date(2014, 6, 1), date(2018, 6, 1))
births = st.sampled_from(
    [date(1960, 2, 29), date(1961, 8, 29), date(1950, 8, 31), date(1970, 1, 1), date(1971, 7, 1)]
) | st.dates(date(1900, 1, 1), date(2014, 6, 1))


@st.composite
def schemes(draw):
    spells = []
    for person in range(draw(st.integers(1, 5))):
        birth, death = draw(births), draw(st.none() | days)
        for _ in range(draw(st.integers(1, 4))):
            entry, exit_ = sorted([draw(days), draw(days)])
            exit_ = draw(st.sampled_from([exit_, exit_, None]))
            spells.append((person, draw(st.integers(0, 1)), birth, entry, exit_, death))
    return draw(st.permutations(spells))


@pytest.mark.parametrize("basis", ["last", "nearest"])
@given(spells=schemes(), cut=st.integers(0, 20))
def test_spells_in_any_order_and_part_agree_with_a_day_by_day_loop(spells, cut, basis):
    found = experience([rows(*spells)[:cut], rows(*spells)[cut:]], WINDOW, basis)
    exposure, deaths = day_by_day(spells, basis, found.deaths.shape)
    np.testing.assert_allclose(found.exposure, exposure, rtol=1e-12)
    np.testing.assert_array_equal(found.deaths, deaths)


@pytest.mark.parametrize("basis", ["last", "nearest"])
def test_every_day_of_birth_agrees_with_the_loop_across_many_lots(basis, monkeypatch):
    monkeypatch.setattr(people, "LOT", 100)
    spells = []
    for n in range(731):
        birth, death = date(1959, 1, 1) + timedelta(n), date(2015, 1, 1) + timedelta(n)
        spells += [(n, 0, birth, death - timedelta(200), death, death)]
        spells += [(n, 0, birth, death - timedelta(220), death - timedelta(150), death)]
    found = experience([rows(*spells[::2]), rows(*spells[1::2])], WINDOW, basis)
    exposure, deaths = day_by_day(spells, basis, found.deaths.shape)
    np.testing.assert_allclose(found.exposure, exposure, rtol=1e-12)
    np.testing.assert_array_equal(found.deaths, deaths)
    assert found.people == 731


@given(schemes())
def test_each_death_in_one_group_is_counted_or_left_out_with_a_reason(spells):
    spells = [(person, 0, *dates) for person, _, *dates in spells]
    found = experience([rows(*spells)], WINDOW)
    dead = {spell[0] for spell in spells if spell[-1]}
    assert found.deaths.sum() + sum(found.deaths_left_out.values()) == len(dead)


def test_nearest_age_in_decimal_years_changes_half_a_year_from_the_birthday():
    times = [from_years(np.array([year])) for year in (1950.25, 2015.0, 2015.9, 2015.9)]
    zero = np.zeros(1, dtype=int)
    found = experience([Rows(zero, zero, zero, *times, dated=False)], basis="nearest")
    np.testing.assert_allclose(found.exposure[0, 0, 0, 64:68], [0, 0.75, 0.15, 0])
    assert found.deaths[0, 0, 0, 66] == 1


def test_a_death_on_the_day_of_a_move_counts_once_in_the_group_left():
    found = experience(
        [
            rows(
                (1, 0, "1950-05-05", "2015-01-01", "2016-06-01", None),
                (1, 1, "1950-05-05", "2016-06-01", None, "2016-06-01"),
            )
        ]
    )
    assert found.deaths.sum(axis=(1, 2, 3)).tolist() == [1, 0]


@pytest.mark.parametrize(
    ("cause", "spells"),
    [
        ("death_before_birth", [("1950-01-01", "2015-01-01", "2016-01-01", "1949-01-01")]),
        ("exit_before_entry", [("1950-01-01", "2016-01-01", "2015-01-01", None)]),
        ("impossible_age", [("1880-01-01", "2015-01-01", "2016-01-01", None)]),
        ("impossible_age", [("2015-06-01", "2015-01-01", "2016-01-01", None)]),
        ("activity_after_death", [("1950-01-01", "2016-01-01", None, "2015-01-01")]),
        ("missing_date", [(None, "2015-01-01", "2016-01-01", None)]),
        ("no_length", [("1950-01-01", "2015-01-01", "2015-01-01", "2015-01-01")]),
        ("two_birth_dates", [(b, "2015-01-01", None, None) for b in ("1950-01-02", "1950-02-01")]),
        (
            "two_death_dates",
            [("1950-01-01", "2015-01-01", None, d) for d in ("2016-01-02", "2016-02-01")],
        ),
    ],
)
def test_a_faulty_row_is_named_and_gives_nothing(cause, spells):
    sound = (1, 0, "1950-01-01", "2015-01-01", "2016-01-01", None)
    found = experience([rows(sound, *((2, 0, *spell) for spell in spells))], WINDOW)
    assert Counter(FAULTS[fault].cause for fault in found.faults) == {cause: len(spells)}
    assert found.faulty_places.tolist() == list(range(1, 1 + len(spells)))
    assert (found.exposure.sum(), found.deaths.sum()) == (1, 0)


def test_an_unreadable_death_removes_all_of_a_persons_exposure():
    both = rows(*[(1, 0, "1950-01-01", "2015-01-01", "2016-01-01", None)] * 2)
    both.death[1] = UNREADABLE
    assert experience([both], WINDOW).exposure.sum() == 0


def test_open_spells_need_a_window():
    with pytest.raises(InputError, match="`years`"):
        experience([rows((1, 0, "1950-01-01", "2015-01-01", None, None))])


def test_spells_to_the_last_day_of_the_year_fill_it_if_the_exit_day_is_exposed():
    halves = rows(
        (1, 0, "1950-01-01", "2015-01-01", "2015-06-30", None),
        (1, 0, "1950-01-01", "2015-07-01", "2015-12-31", None),
    )
    plain, exposed = experience([halves]), experience([halves], exit_day_exposed=True)
    assert (plain.exposure.sum(), plain.one_day_gaps) == (pytest.approx(363 / 365), 1)
    assert (exposed.exposure.sum(), exposed.one_day_gaps) == (1, 0)


@pytest.mark.parametrize(
    ("months", "death", "spells"),
    [
        ([0, 10, 30, 5], None, [("2015-02-19", "2015-04-06")]),
        ([30, 0, 30, 30], None, [("2015-01-01", "2015-02-01"), ("2015-03-01", "2015-05-01")]),
        ([30, 30, 30, 30], "2015-02-10", [("2015-01-01", "2015-02-10")]),
        ([30, 9, 0, 0], "2015-02-10", [("2015-01-01", "2015-02-10")]),
        ([30, 3, 0, 0], "2015-02-10", [("2015-01-01", "2015-02-04")]),
        ([0, 4, 0, 0], "2015-02-10", [("2015-02-06", "2015-02-10")]),
    ],
)
def test_days_worked_by_month_are_the_spells_they_describe(months, death, spells):
    wide = rows((1, 0, "1950-02-07", "2015-01-01", "2015-05-01", death))
    found = experience([replace(wide, days=np.array([months], dtype=np.uint8))])
    wanted = experience([rows(*((1, 0, "1950-02-07", *spell, death) for spell in spells))])
    np.testing.assert_array_equal(found.exposure, wanted.exposure)
    np.testing.assert_array_equal(found.deaths, wanted.deaths)


def test_the_half_year_shift_averages_neighbours_and_keeps_the_total():
    assert half_year_shift(np.array([1.0, 4, 8, 0])).tolist() == [3, 6, 4, 0]


def test_a_death_in_decimal_years_on_a_boundary_belongs_to_the_time_lived():
    times = [from_years(np.array([year])) for year in (1950.0, 2015.0, 2016.0, 2016.0)]
    zero = np.zeros(1, dtype=int)
    found = experience([Rows(zero, zero, zero, *times, dated=False)])
    assert (found.years.tolist(), found.deaths[0, 0, 0, 65]) == ([2015], 1)

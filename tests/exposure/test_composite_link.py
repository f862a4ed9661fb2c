import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifetab.counts import Ages
from lifetab.exposure.composite_link import split
from lifetab.exposure.grid import Grid

GROUPS = Ages.from_starts([0, 1, 5, 10, 20, 25, 30, 35])


def grid(ages, values):
    values = np.array(values, dtype=float).reshape(1, 1, -1)
    return Grid(ages, np.array([2000]), values, values < 0, values < 0)


@given(st.lists(st.integers(0, 3) | st.integers(0, 10**7), min_size=8, max_size=8))
def test_a_split_keeps_each_total_and_is_never_negative(totals):
    single = split(grid(GROUPS, totals))
    assert single.ages.start.tolist() == list(range(36))
    assert (single.values >= 0).all()
    assert single.grouped(GROUPS).values.ravel() == pytest.approx(totals, rel=1e-12)


def test_an_exponential_population_is_recovered_exactly():
    people = 1e6 * np.exp(-0.04 * np.arange(40))
    ages = Ages.from_starts(np.arange(0, 40, 5), last_width=5)
    single = split(grid(ages, people.reshape(-1, 5).sum(axis=1)))
    assert single.values.ravel() == pytest.approx(people, rel=1e-5)


def test_deaths_follow_a_jagged_exposure_so_that_rates_are_smooth():
    age = np.arange(40, 90)
    exposure = np.random.default_rng(2).uniform(5e4, 2e5, 50)
    rates = 5e-5 * np.exp(0.09 * age)
    groups = grid(
        Ages.from_starts(age[::5], last_width=5), (rates * exposure).reshape(-1, 5).sum(1)
    )
    single = split(groups, exposure[None, None])
    assert single.values.ravel() / exposure == pytest.approx(rates, rel=1e-6)

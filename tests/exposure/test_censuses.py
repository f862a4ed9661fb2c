import numpy as np
import pytest

from benchmarks.exposure import intercensal_errors
from lifetab.counts import Ages
from lifetab.exposure.censuses import by_age, by_cohort, months_of


def test_each_age_grows_geometrically_through_both_censuses():
    times = np.array([2000.25, 2005.25, 2010.25, 2015.25])
    people = by_age(np.array([100.0, 0.0]), np.array([400.0, 10.0]), (2000.25, 2010.25), times)
    assert people == pytest.approx(np.array([[100, 0], [200, 5], [400, 10], [800, 15]]))


def test_the_mean_of_the_months_is_the_integral_over_the_year():
    times = months_of(np.array([2003]))
    people = by_age(np.ones(1), np.array([np.exp(0.3)]), (2000, 2010), times)
    assert people.mean() == pytest.approx((np.exp(0.12) - np.exp(0.09)) / 0.03, rel=1e-6)


def test_a_large_cohort_moves_up_an_age_a_year():
    first, second = np.full((2, 30), 100.0)
    first[3] = second[13] = 500
    flows = np.full(11, 100.0), np.zeros((11, 30))
    dates, ages = (2000.0, 2010.0), Ages.single(0, 29)
    people = by_cohort(first, second, dates, np.array([2004.0]), ages, *flows)
    assert people[0] == pytest.approx(np.where(ages.start == 7, 500, 100))


def test_a_cohorts_gap_to_the_next_census_is_spread_evenly():
    first, second = np.full((2, 30), 100.0)
    second[15] = 150
    flows = np.full(11, 100.0), np.zeros((11, 30))
    times = np.arange(2000.0, 2011)
    people = by_cohort(first, second, (2000.0, 2010.0), times, Ages.single(0, 29), *flows)
    assert people.diagonal(5) == pytest.approx(np.linspace(100, 150, 11))


def test_cohorts_pass_through_both_censuses_whatever_their_days():
    random = np.random.default_rng(1)
    first, second = random.uniform(900, 1100, (2, 40))
    flows = random.uniform(900, 1100, 11), random.uniform(0, 10, (11, 40))
    dates = 2010.44, 2020.2
    people = by_cohort(first, second, dates, np.array(dates), Ages.single(0, 39), *flows)
    assert people == pytest.approx(np.array([first, second]))


def test_cohorts_recover_chiles_population_between_two_counts(shared):
    errors = intercensal_errors(shared / "data")
    assert errors["by cohort"] < 0.005 < errors["by age"] / 5

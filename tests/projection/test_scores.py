import numpy as np
import pytest
from scipy.stats import poisson

from lifetab.counts import Ages, Counts
from lifetab.projection.scores import interval_score, observed_log_rates, score


def scored(log_rates, observed):
    paths = np.broadcast_to(log_rates, (300, *log_rates.shape))
    return score(log_rates, paths, observed, "male", np.random.default_rng(0))


def flat(ages, rate):
    exposure = np.full((1, len(ages)), 1e6)
    return Counts(ages, np.array([2000]), rate * exposure, exposure)


def test_a_miss_costs_its_distance_times_two_over_alpha():
    observed = np.array([0.5, 2, 5])
    assert interval_score(1, 3, observed, 95) == pytest.approx([2 + 20, 2, 2 + 80])


def test_a_zero_takes_the_mean_of_the_adjacent_rates():
    counts = flat(Ages.single(5, 7), np.array([0.01, 0, 0.03]))
    assert np.exp(observed_log_rates(counts)[0]) == pytest.approx([0.01, 0.02, 0.03])


def test_errors_match_their_closed_forms():
    # Under a constant rate, life expectancy is 1/m at every age.
    scores = scored(np.full((1, 100), np.log(0.025)), flat(Ages.single(0, 99), 0.02))
    assert scores["mae_log_mx"] == pytest.approx(np.log(1.25))
    assert scores["mare_mx"] == pytest.approx(0.25)
    assert scores["mae_e0"] == pytest.approx(10) == scores["mae_e65"]
    assert scores["bias_e0"] == pytest.approx(-10)
    assert scores["coverage_95_mx"] == scores["coverage_95_e0"] == 0


@pytest.mark.parametrize("completeness", [1, 0.5])
def test_the_true_rates_cover_simulated_deaths_as_often_as_stated(completeness):
    ages, years = Ages.single(60, 99), np.arange(200)
    rates = np.tile(np.exp(-10 + 0.09 * ages.mid), (200, 1))
    exposure = np.full(rates.shape, 1e5)
    deaths = np.random.default_rng(1).poisson(rates * exposure * completeness) / completeness
    scores = scored(np.log(rates), Counts(ages, years, deaths, exposure, completeness))
    assert scores["coverage_80_mx"].mean() == pytest.approx(0.80, abs=0.015)
    assert scores["coverage_95_mx"].mean() == pytest.approx(0.95, abs=0.01)
    assert scores["coverage_80_e65"].mean() == pytest.approx(0.80, abs=0.07)


def test_the_deviance_is_poissons_and_takes_zeros_as_they_are():
    deaths = np.array([[3.0, 0, 1]])
    counts = Counts(Ages.single(60, 62), np.array([2000]), deaths, np.full((1, 3), 100.0))
    expected = 2 * (poisson.logpmf(deaths, deaths) - poisson.logpmf(deaths, 2)).mean()
    assert scored(np.full((1, 3), np.log(0.02)), counts)["deviance_mx"] == pytest.approx(expected)


def test_cells_without_exposure_are_not_scored():
    counts = flat(Ages.single(60, 62), 0.02)
    counts.deaths[0, 1] = counts.exposure[0, 1] = 0
    assert scored(np.log([[0.02, 0.9, 0.02]]), counts)["mae_log_mx"] == pytest.approx(0)


@pytest.mark.parametrize(
    ("first", "last", "expected"),
    [(0, 84, {"mae_e0", "mae_e65"}), (55, 99, {"mae_e65"}), (0, 69, set())],
)
def test_life_expectancy_is_scored_only_where_the_ages_give_one(first, last, expected):
    ages = Ages.single(first, last)
    scores = scored(np.full((1, len(ages)), -4.0), flat(ages, 0.02))
    assert {name for name in scores if name.startswith("mae_e")} == expected

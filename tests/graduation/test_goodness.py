import numpy as np
import pandas as pd
import pytest
from scipy import stats

from lifetab.graduation.goodness import (
    error_measures,
    goodness_of_fit,
    runs_statistic,
    signs_statistic,
    third_differences,
)


def test_perezs_counts_give_his_statistics_or_the_corrected_ones(shared):
    his = pd.read_csv(shared / "published" / "mexico_2014" / "graduation_tests.csv")
    signs = list(map(signs_statistic, his["positive"], his["negative"]))
    runs = list(map(runs_statistic, his["runs"], his["positive"], his["negative"]))
    assert signs == pytest.approx(list(his["signs_statistic"]), abs=1e-9)
    assert runs[:3] == pytest.approx(list(his["runs_statistic"][:3]), abs=1e-9)
    assert runs[3:] == pytest.approx([4.636, 4.269, -0.322, 6.397, 5.928, 0.225], abs=5e-4)


def test_the_tests_match_a_case_worked_by_hand():
    z = np.array([1.5, 0.5, -0.5, -2.5, 0.5, 1.5])
    found = goodness_of_fit(100 + 10 * z, np.full(6, 100.0), edf=2)
    expected = {
        "chi_square": 11.5,
        "chi_square_p": stats.chi2.sf(11.5, 4),
        "positive_signs": 4,
        "signs_p": 2 * stats.norm.sf(2 / 6**0.5),
        "runs": 3,
        "cumulative_deviation_z": 10 / 600**0.5,
        "actual_over_expected": 610 / 600,
        "largest_deviation": 2.5,
        "serial_correlation": 14 / 102,
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_true_rates_are_rejected_about_one_time_in_twenty():
    expected, rng = np.linspace(200, 2000, 80), np.random.default_rng(0)
    found = pd.DataFrame(goodness_of_fit(rng.poisson(expected), expected, 0) for _ in range(1000))
    rejected = (found.filter(regex="_p$") < 0.05).mean()
    assert len(rejected) == 6
    assert rejected.between(0.02, 0.08).all()


def test_third_differences_vanish_on_a_parabola():
    x = np.arange(6.0)
    assert third_differences(np.exp(-(x**2))) == pytest.approx(0)
    assert third_differences(np.exp(-(x**3))) == pytest.approx(3 * 36)


def test_errors_are_observed_less_fitted_and_percentages_of_fitted():
    found = error_measures(np.array([3.0, 3, 9]), np.array([2.0, 5, 1]), np.array([1, 1, 0], bool))
    assert found == pytest.approx({"mse": 2.5, "mae": 1.5, "me": -0.5, "mape": 45, "mpe": 5})

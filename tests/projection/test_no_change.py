import numpy as np
import pytest

from lifetab.counts import Ages, Counts
from lifetab.errors import InputError
from lifetab.projection.forecast import Streams
from lifetab.projection.no_change import fit_no_change

FUTURE = np.arange(2007, 2016)


def falling_counts():
    """ln m falls by 0.1, by 0.1, and by 0.2 over four years: steps of 0.1 a year in a walk."""
    level = np.exp([[0.4], [0.3], [0.2], [0.0]])
    years = np.array([2000, 2001, 2002, 2006])
    return Counts(Ages.single(60, 62), years, level * [100, 200, 400], np.full((4, 3), 1e4))


def test_the_last_rates_are_held_constant():
    forecast = fit_no_change(falling_counts())
    np.testing.assert_allclose(np.exp(forecast.jump_off), [[0.01, 0.02, 0.04]])
    np.testing.assert_allclose(np.exp(forecast.central(FUTURE)[0]), [[0.01, 0.02, 0.04]] * 9)


def test_the_paths_spread_as_a_random_walk_from_noisy_rates():
    paths = fit_no_change(falling_counts()).paths(FUTURE, 5000, Streams(1, "a", "male")).log_rates
    expected = 0.1**2 * np.arange(1, 10)[:, None] + 1 / np.array([100, 200, 400])
    np.testing.assert_allclose(paths[:, 0].var(axis=0), expected, rtol=0.07)


def test_two_years_are_refused():
    with pytest.raises(InputError, match="needs 3 years"):
        fit_no_change(falling_counts().select(years=slice(2)))

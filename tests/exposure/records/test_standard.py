import numpy as np

from lifetab.counts import Ages, Counts
from lifetab.exposure.records.standard import Comparison, by_band, standard_rates


def test_the_limits_are_those_of_the_poisson_tables():
    lower, upper = Comparison(np.array([0.0, 1, 10]), np.full(3, 2.0)).interval()
    np.testing.assert_allclose(2 * lower, [0, 0.0253, 4.7954], atol=5e-5)
    np.testing.assert_allclose(2 * upper, [3.6889, 5.5716, 18.3904], atol=5e-5)


def test_ages_that_the_standard_lacks_are_left_out_of_both_sides():
    rates = np.array([[0.1, 0.2], [0.3, 0.4]])
    ages = Ages.from_starts([61, 63], last_width=1)
    standard = Counts(ages, np.array([2000, 2010]), rates, np.ones((2, 2)))
    rates = standard_rates(standard, np.array([2001, 2020]), np.arange(60, 66))
    found = by_band(np.ones((2, 6)), np.full((2, 6), 10.0), rates, np.array([0, 3]))
    np.testing.assert_array_equal(found.actual, [[2, 1], [2, 1]])
    np.testing.assert_allclose(found.expected, [[2, 2], [6, 4]])

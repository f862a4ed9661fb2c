import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import gaussian_kde, norm

from lifetab.projection.clustering import bandwidth, density, distances, single_linkage


def test_the_density_is_scipys_at_the_same_bandwidth():
    sample = np.random.default_rng(1).gamma(4, size=500)
    at, values = density(sample)
    assert_allclose(values, gaussian_kde(sample, bandwidth(sample) / sample.std(ddof=1))(at))
    assert np.trapezoid(values, at) == pytest.approx(1, abs=0.005)


def test_the_distance_between_two_normals_has_its_closed_form():
    grid = np.linspace(-5, 5, 101)
    apart = distances([(grid + mean, norm.pdf(grid)) for mean in (80, 81.5)])
    assert apart[0, 1] == pytest.approx((1 - np.exp(-(1.5**2) / 4)) / np.sqrt(np.pi), rel=0.005)


def test_single_linkage_follows_a_chain_of_neighbours():
    places = np.array([10, 0, 1, 2, 3, 12.0])
    _, clusters = single_linkage(np.abs(places - places[:, None]), 2)
    assert clusters.tolist() == [1, 2, 2, 2, 2, 1]

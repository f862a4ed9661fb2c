import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.interpolate import LSQUnivariateSpline, make_smoothing_spline

from lifetab.counts import Ages
from lifetab.graduation.dispersion import dispersion
from lifetab.graduation.methods import METHODS
from tests.period import made_up, true_rates

ADULTS = slice(30, 95)


def fit(method, counts, **options):
    years = {"years": counts.years} if method == "whittaker_2d" else {}
    return METHODS[method](counts.deaths, counts.exposure, counts.ages, **years, **options)


@pytest.mark.parametrize(
    "method", ["whittaker", "whittaker_2d", "p_spline", "smoothing_spline", "glm"]
)
@settings(max_examples=5)
@given(seed=st.integers(0, 10**6), births=st.sampled_from([100, 1e4, 1e6]))
def test_poisson_smoothers_keep_total_deaths(method, seed, births):
    counts = made_up(births, seed=seed).select(ages=ADULTS)
    found = fit(method, counts)
    assert found.converged.all()
    axis = None if method == "whittaker_2d" else -1
    assert_allclose((found.rates * counts.exposure).sum(axis), counts.deaths.sum(axis), rtol=1e-6)


@pytest.mark.parametrize("method", ["whittaker", "p_spline", "smoothing_spline"])
@pytest.mark.parametrize("criterion", ["marginal_likelihood", "gcv", "aic", "bic"])
def test_each_criterion_comes_nearer_the_truth_than_the_crude_rates(method, criterion):
    counts = made_up(years=8, seed=2).select(ages=ADULTS)
    truth = true_rates(counts.ages.mid)
    ours = np.abs(np.log(fit(method, counts, smoothing=criterion).rates / truth)).mean()
    assert ours < 0.5 * np.abs(np.log(counts.rates / truth)).mean()


def test_aic_finds_the_least_on_a_fine_grid():
    counts = made_up(years=1, seed=3).select(ages=ADULTS)

    def aic(found):
        expected = found.rates * counts.exposure
        return 2 * (counts.deaths * np.log(counts.deaths / expected)).sum() + 2 * found.edf[0]

    grid = [aic(fit("whittaker", counts, smoothing=k)) for k in np.logspace(2, 9, 60)]
    assert aic(fit("whittaker", counts, smoothing="aic")) <= min(grid) + 1e-3


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("whittaker", {"smoothing": 10.0}),
        ("whittaker_classic", {"smoothing": 10.0}),
        ("whittaker_type_a", {}),
        ("regression_spline", {"knots": [50, 70]}),
        ("glm", {"age": "factor", "band": 5, "weighted": True}),
        ("moving_average", {"width": 5}),
        ("nearest_neighbours", {"width": 5}),
        ("local_regression", {"width": 9}),
        ("makeham", {}),
    ],
)
def test_standard_errors_match_the_scatter_of_repeated_samples(method, options):
    found = fit(method, made_up(years=300, seed=4).select(ages=slice(40, 90)), **options)
    ratio = np.log(found.rates).std(axis=0) / found.standard_error.mean(axis=0)
    assert np.median(ratio) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("degree", [2, 3])
@pytest.mark.parametrize("weighted", [False, True])
def test_regression_splines_agree_with_scipy(degree, weighted):
    counts = made_up(years=1, seed=5).select(ages=ADULTS)
    x, root = counts.ages.start, np.sqrt(counts.exposure[0]) if weighted else None
    theirs = LSQUnivariateSpline(x, np.log(counts.rates[0]), [45, 70], w=root, k=degree)
    ours = fit("regression_spline", counts, degree=degree, knots=[45, 70], weighted=weighted)
    assert_allclose(np.log(ours.rates[0]), theirs(x), atol=1e-9)
    assert ours.edf == degree + 3


def test_the_smoothing_spline_is_scipys_on_its_own_working_values():
    counts = made_up(years=1, seed=6).select(ages=ADULTS)
    mx = fit("smoothing_spline", counts, smoothing=3000.0).rates[0]
    working, x = np.log(mx) + counts.rates[0] / mx - 1, counts.ages.mid
    theirs = make_smoothing_spline(x, working, w=mx * counts.exposure[0], lam=3000.0)
    assert_allclose(np.log(mx), theirs(x), atol=1e-7)


def test_a_factor_gives_each_bands_rate():
    deaths, exposure, ages = (
        np.array([1.0, 3, 0, 8]),
        np.array([10.0, 20, 30, 40]),
        Ages.single(60, 63),
    )
    glm = METHODS["glm"]
    assert_allclose(glm(deaths, exposure, ages, age="factor").rates, deaths / exposure)
    banded = glm(deaths, exposure, ages, age="factor", band=2)
    assert_allclose(banded.rates, [4 / 30, 4 / 30, 8 / 70, 8 / 70])
    weighted = glm(deaths, exposure, ages, age="factor", band=2, weighted=True)
    assert_allclose(weighted.rates[::2], [70 / 500, 320 / 2500])


def test_local_means_skip_an_age_without_deaths():
    deaths, exposure, ages = np.array([1.0, 4, 0, 16, 2]), np.ones(5), Ages.single(60, 64)
    average = METHODS["moving_average"](deaths, exposure, ages, width=3)
    assert_allclose(average.rates, [2, 2, 8, 32**0.5, 32**0.5])
    nearest = METHODS["nearest_neighbours"](deaths, exposure, ages, width=3)
    assert_allclose(nearest.rates[:3], [4, 4, 128**0.25])


def test_local_regression_follows_a_straight_line_to_its_ends():
    ages = Ages.single(40, 80)
    mx = np.exp(-10 + 0.1 * ages.mid)
    assert_allclose(METHODS["local_regression"](mx * 1e4, np.full(41, 1e4), ages).rates, mx)


def test_the_width_has_the_least_leave_one_out_error():
    counts = made_up(1e4, years=1, seed=7).select(ages=slice(40, 90))
    y, deaths, cell = np.log(counts.rates[0]), counts.deaths[0], np.arange(50)

    def error(width):
        others = [y[(abs(cell - i) <= width // 2) & (cell != i)].mean() for i in cell]
        return deaths @ (y - others) ** 2

    assert fit("moving_average", counts).parameters["width"] == min(range(3, 23, 2), key=error)


@pytest.mark.parametrize("phi", [1, 9])
def test_dispersion_is_recovered(phi):
    counts = made_up(years=40, seed=8)
    found = dispersion(counts.deaths * phi, counts.exposure * phi, counts.ages)
    assert found.min() >= 1
    assert found.mean() == pytest.approx(phi, rel=0.12)

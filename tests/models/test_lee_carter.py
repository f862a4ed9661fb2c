import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from lifetab.counts import Ages, Counts
from lifetab.models.fit import Panel
from lifetab.models.lee_carter import lee_carter
from lifetab.models.residuals import residuals, variance_explained
from lifetab.tables.life_table import life_table
from tests.hmd import hmd_counts
from tests.simulated import lee_carter_counts


@pytest.fixture(scope="module")
def spain(shared):
    return Panel.of(hmd_counts(shared, "ESP", "male", (1950, 2004), (0, 100)), sexes=("male",))


def fitted(fit):
    return fit.log_rates(fit.indices)


def predictor(peer, case):
    return peer(case, "ax") + np.outer(peer(case, "kt"), peer(case, "bx"))


def deviance(panel, fit):
    return np.nansum(residuals(panel, fitted(fit))[1] ** 2)


def test_the_poisson_fit_is_stmomos(spain, peer):
    fit = lee_carter(spain)
    assert_allclose(fitted(fit)[0], predictor(peer, "lc_poisson"), rtol=0, atol=1e-6)
    assert_allclose(fit.bx.ravel(), peer("lc_poisson", "bx"), rtol=0, atol=1e-7)
    assert deviance(spain, fit) == pytest.approx(peer("lc_poisson", "deviance")[0], rel=1e-8)


def test_the_binomial_fit_is_stmomos(spain, peer):
    mx = np.exp(fitted(lee_carter(spain, fit="binomial"))[0])
    qx = mx / (1 + mx / 2)
    assert_allclose(np.log(qx / (1 - qx)), predictor(peer, "lc_binomial"), rtol=0, atol=1e-6)


def test_cells_without_deaths_count_in_the_fit_and_the_deviance(shared, peer):
    iceland = Panel.of(hmd_counts(shared, "ISL", "female", (1970, 2018), (0, 95)))
    fit = lee_carter(iceland)
    assert_allclose(fitted(fit)[0], predictor(peer, "lc_poisson_zero_deaths"), rtol=0, atol=1e-5)
    assert deviance(iceland, fit) == pytest.approx(4005.6548, abs=1e-4)


def test_the_svd_fit_is_demographys(spain, peer):
    fit = lee_carter(spain, fit="svd")
    for name, values in {"ax": fit.ax, "bx": fit.bx, "kt": fit.indices}.items():
        assert_allclose(values.ravel(), peer("lc_svd", name), rtol=0, atol=1e-8)
    explained = variance_explained(spain, fitted(fit))
    assert_allclose(explained, peer("lc_svd", "variance_explained"), rtol=0, atol=1e-8)


def test_k_matched_to_deaths_is_demographys(spain, peer):
    fit = lee_carter(spain, fit="svd", match="deaths")
    assert_allclose(fit.indices[0], peer("lc_svd_total_deaths", "kt"), rtol=0, atol=1e-3)


def test_k_matched_to_life_expectancy_gives_each_years(spain):
    fit = lee_carter(spain, fit="svd", match="life_expectancy")
    crude, own = (
        life_table(mx, spain.ages, "male").ex[..., 0]
        for mx in (spain.deaths / spain.exposure, np.exp(fitted(fit)))
    )
    assert_allclose(own, crude, rtol=1e-9)


@pytest.mark.parametrize("estimator", ["poisson", "wls"])
@given(seed=st.integers(0, 10_000))
def test_exact_rates_are_recovered_around_missing_cells(estimator, seed):
    counts, truth = lee_carter_counts(seed, years=12, ages=15, noise=False)
    present = np.random.default_rng(seed).random(counts.deaths.shape) > 0.1
    holed = Counts(counts.ages, counts.years, counts.deaths * present, counts.exposure * present)
    fit = lee_carter(Panel.of(holed), fit=estimator)
    assert_allclose(fitted(fit)[0], truth.log_rates(truth.kt), rtol=0, atol=1e-7)
    assert fit.bx.sum() == pytest.approx(1)
    assert fit.indices.sum() == pytest.approx(0, abs=1e-9)


def test_weighted_least_squares_reaches_the_minimum_that_scipy_finds():
    from scipy.optimize import least_squares

    counts, truth = lee_carter_counts(3, years=8, ages=6)

    def errors(theta):
        ax, bx, kt = np.split(theta, [6, 12])
        return (np.sqrt(counts.deaths) * (np.log(counts.rates) - ax - np.outer(kt, bx))).ravel()

    best = least_squares(errors, np.r_[truth.ax, truth.bx, truth.kt], xtol=1e-14, ftol=1e-14).x
    expected = best[:6] + np.outer(best[12:], best[6:12])
    assert_allclose(fitted(lee_carter(Panel.of(counts), fit="wls"))[0], expected, atol=1e-6)


def test_one_k_for_both_sexes_is_the_fit_to_their_ages_side_by_side():
    (women, _), (men, _) = (lee_carter_counts(seed, years=10, ages=8) for seed in (1, 2))
    cells = (np.hstack([getattr(c, name) for c in (women, men)]) for name in ("deaths", "exposure"))
    alone = fitted(lee_carter(Panel.of(Counts(Ages.single(0, 15), women.years, *cells))))[0]
    assert_allclose(np.hstack(fitted(lee_carter(Panel.of(women, men)))), alone, atol=1e-8)


def test_a_batch_of_refits_equals_fitting_each_from_scratch():
    counts, _ = lee_carter_counts(5, years=15, ages=20)
    panel = Panel.of(counts)
    drawn = np.random.default_rng(0).poisson(panel.deaths, (11, *panel.deaths.shape)) * 1.0
    batch = fitted(lee_carter(panel.with_deaths(drawn), lee_carter(panel)))
    each = [fitted(lee_carter(panel.with_deaths(deaths))) for deaths in drawn]
    assert_allclose(batch, each, rtol=0, atol=2e-5)

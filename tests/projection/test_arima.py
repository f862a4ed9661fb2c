import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.arima.model import ARIMA

from lifetab.projection import arma, identification
from lifetab.projection.arima import fit_arima
from lifetab.projection.autoregression import fit_autoregressions
from lifetab.projection.vari import fit_vari

YEARS = np.arange(1950, 2005)


def ahead(model, index, steps):
    """The mean and standard deviation of the last step. The forecast is linear in the shocks."""
    shocks = np.vstack([np.zeros(steps), np.eye(steps)])[:, None]
    last = model.forecast(index[None], shocks)[:, 0, -1]
    return last[0], np.linalg.norm(last[1:] - last[0])


def walk(seed, size=55):
    return np.cumsum(np.random.default_rng(seed).normal(-2, 1, size))


def statsmodels_fit(index, order, trend="t"):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return ARIMA(index, order=order, trend=trend).fit(method_kwargs={"maxiter": 500})


@pytest.mark.parametrize("order", ["010", "011", "110", "111", "210"])
def test_arima_with_drift_is_that_of_rs_forecast(order, peer):
    kt, case = peer("lc_poisson", "kt"), f"arima_{order}"
    model = fit_arima(kt, YEARS, tuple(map(int, order)))
    *coefficients, variance = model.estimates().values()
    assert model.log_likelihood == pytest.approx(peer(case, "loglik")[0], abs=1e-3)
    assert_allclose(coefficients, peer(case, "coefficient"), rtol=0, atol=1e-3)
    assert variance == pytest.approx(peer(case, "sigma2")[0], abs=1e-3)
    for name in ("aic", "aicc", "bic"):
        assert model.criterion(name) == pytest.approx(peer(case, name)[0], abs=2e-3)
    mean, deviation = ahead(model, kt, 26)
    expected = [peer(case, name)[0] for name in ("kt_lower", "kt", "kt_upper")]
    assert_allclose(mean + 1.959964 * deviation * np.array([-1, 0, 1]), expected, rtol=0, atol=5e-3)


def test_kpss_is_that_of_rs_tseries(peer):
    statistics = identification.kpss_by_difference(peer("lc_poisson", "kt"), YEARS)
    assert_allclose(statistics, peer("kpss", "statistic"), rtol=0, atol=1e-4)


@pytest.mark.parametrize("order", [(0, 1, 1), (2, 1, 0)])
def test_a_batch_of_replicates_gets_the_estimates_of_statsmodels(order):
    random = np.random.default_rng(4)
    noise = random.normal(size=56)
    model = fit_arima(np.cumsum(noise[1:] - 0.4 * noise[:-1] - 2), YEARS, order)
    shocks = random.normal(size=(6, 1, 55))
    batch = model.reestimated(shocks)
    factor = np.linalg.cholesky(model.specification.covariance(model.free))
    histories = model.effects + np.sqrt(model.variance) * shocks[:, 0, 1:] @ factor.T
    for row, changes in enumerate(histories):
        theirs = statsmodels_fit(changes, (order[0], 0, order[2]), "c")
        *coefficients, drift, _ = (values[row] for values in batch.estimates().values())
        assert_allclose([drift, *coefficients], theirs.params[:-1], rtol=0, atol=2e-3)
        assert batch.log_likelihood[row] == pytest.approx(theirs.llf, abs=1e-3)


def test_a_random_walk_counts_gaps_as_time():
    kept = (YEARS < 1980) | (YEARS > 1989)
    kt, years = walk(1)[kept], YEARS[kept]
    drift, steps = (kt[-1] - kt[0]) / 54, np.diff(years)
    variance = ((np.diff(kt) - drift * steps) ** 2 / steps).sum() / (len(kt) - 2)
    assert_allclose([*fit_arima(kt, years).estimates().values()], [drift, variance])


def test_an_arima_with_gaps_is_the_kalman_filters():
    kt, kept = walk(2) + np.random.default_rng(9).normal(size=55), (YEARS % 9 != 3)
    theirs = statsmodels_fit(np.where(kept, kt, np.nan), (0, 1, 1))
    model = fit_arima(kt[kept], YEARS[kept], (0, 1, 1))
    assert model.log_likelihood == pytest.approx(theirs.llf, abs=1e-3)
    assert ahead(model, kt[kept], 10)[0] == pytest.approx(theirs.forecast(10)[-1], abs=5e-3)


@pytest.mark.parametrize(
    ("kind", "effect"),
    [
        ("additive", YEARS == 1980),
        ("transitory", (YEARS >= 1980) * 0.7 ** np.abs(YEARS - 1980)),
        ("level_shift", YEARS >= 1980),
    ],
)
def test_each_kind_of_outlier_is_found_in_its_year(kind, effect):
    for kt in (walk(seed) + 20 * effect for seed in range(5)):
        assert (kind, 1980) in identification.find_outliers(kt, fit_arima(kt, YEARS))


def test_plain_random_walks_seldom_have_an_outlier():
    found = [identification.find_outliers(kt, fit_arima(kt, YEARS)) for kt in map(walk, range(100))]
    assert sum(map(bool, found)) <= 15


def test_bic_finds_the_order_that_made_a_long_series():
    noise, years = np.random.default_rng(0).normal(size=81), np.arange(1920, 2000)
    kt = np.cumsum(noise[1:] + 0.7 * noise[:-1] - 1)
    tried = identification.candidates(kt, years, identification.differences_needed(kt, years))
    assert identification.best(tried, "bic").specification.order == (0, 1, 1)


def test_the_arma_covariance_is_that_of_statsmodels():
    from statsmodels.tsa.arima_process import arma_acovf

    ar, ma = np.array([0.5, -0.3]), np.array([0.4, 0.2])
    expected = arma_acovf(np.r_[1, -ar], np.r_[1, ma], 12)
    assert_allclose(arma.covariance(ar, ma, 12)[0], expected, atol=1e-10)


def test_autoregressions_are_burgs():
    from statsmodels.regression.linear_model import burg

    noise, values = np.random.default_rng(1).normal(size=300), [0.0, 0.0]
    for shock in noise:
        values.append(0.9 * values[-1] - 0.5 * values[-2] + shock)
    model = fit_autoregressions(np.array([values]), np.arange(1700, 2002))
    assert model.orders == [2]
    assert_allclose(model.coefficients[0, :2], burg(values, 2, demean=False)[0], atol=1e-10)


def test_a_vari_forecasts_as_the_var_of_statsmodels_on_the_differences():
    from statsmodels.tsa.api import VAR

    changes = [np.zeros(2)]
    for shock in np.random.default_rng(2).normal(size=(200, 2)):
        changes.append(np.array([[0.5, 0.2], [-0.3, 0.4]]) @ changes[-1] + shock - 1)
    indices = np.cumsum(changes, axis=0).T
    model = fit_vari(indices, np.arange(1800, 2001), 1)
    steps = VAR(np.diff(indices).T).fit(1).forecast(np.diff(indices).T[-1:], 8)
    assert model.p == 1
    assert_allclose(model.forecast(indices, np.zeros((2, 8))), indices[:, -1:] + steps.cumsum(0).T)

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from lifetab.counts import Ages
from lifetab.graduation.graduated import deviance
from lifetab.graduation.law_fit import graduate_by_law
from tests.hmd import ALONSO, hmd_counts
from tests.period import made_up


def heligman_pollard(mid, a, b, c, d, e, f, g, h):
    x = np.maximum(mid - 0.5, 1e-9)
    odds = a ** ((x + b) ** c) + d * np.exp(-e * np.log(x / f) ** 2) + g * h ** (x - 80)
    q = odds / (1 + odds)
    return q / (1 - q / 2)


FORMULAS = {
    "de_moivre": (lambda x, omega: 1 / (omega - x), {"omega": 115}),
    "gompertz": (lambda x, a, b: a * np.exp(b * (x - 80)), {"a": 0.06, "b": 0.1}),
    "makeham": (lambda x, a, b, c: c + a * np.exp(b * (x - 80)), {"a": 0.06, "b": 0.1, "c": 1e-3}),
    "weibull": (lambda x, a, b: a * (x / 80) ** b, {"a": 0.06, "b": 7}),
    "kannisto": (lambda x, a, b: 1 / (1 + np.exp(-b * (x - 80)) / a), {"a": 0.06, "b": 0.12}),
    "heligman_pollard": (
        heligman_pollard,
        dict(zip("ABCDEFGH", [1e-3, 0.02, 0.11, 1e-3, 9, 22, 0.07, 1.1], strict=True)),
    ),
}
LOSSES = {
    "likelihood": lambda deaths, expected: (expected - deaths * np.log(expected)).sum(),
    "chi_square": lambda deaths, expected: ((deaths - expected) ** 2 / expected).sum(),
    "least_squares": lambda deaths, expected: deaths @ np.log(deaths / expected) ** 2,
}


@pytest.mark.parametrize("criterion", LOSSES)
@pytest.mark.parametrize("law", FORMULAS)
def test_each_law_recovers_its_parameters_by_each_criterion(law, criterion):
    (formula, truth), ages, exposure = FORMULAS[law], Ages.single(0, 99), np.full(100, 1e6)
    deaths = formula(ages.mid, *truth.values()) * exposure
    fit = graduate_by_law(deaths, exposure, ages, law=law, criterion=criterion)
    assert fit.converged
    assert_allclose([fit.parameters[f"{law}_{name}"] for name in truth], [*truth.values()], 1e-4)


@pytest.mark.parametrize("criterion", LOSSES)
def test_each_criterion_reaches_its_own_least(criterion):
    counts = made_up(2000, years=1, seed=1).select(ages=slice(55, 95))
    deaths, exposure, gompertz = counts.deaths[0], counts.exposure[0], FORMULAS["gompertz"][0]
    theirs = minimize(
        lambda p: LOSSES[criterion](deaths, gompertz(counts.ages.mid, *p) * exposure),
        [0.06, 0.1],
        method="Nelder-Mead",
        options={"xatol": 1e-9},
    )
    ours = graduate_by_law(deaths, exposure, counts.ages, law="gompertz", criterion=criterion)
    assert_allclose([ours.parameters[f"gompertz_{name}"] for name in "ab"], theirs.x, rtol=1e-5)


@pytest.mark.parametrize(
    ("law", "least"), [("gompertz", 196.4973), ("makeham", 107.5083), ("kannisto", 452.4230)]
)
def test_laws_reach_the_deviance_that_mortalitylaws_stops_short_of(shared, peer, law, least):
    spain = hmd_counts(shared, "ESP", "male", (2004, 2004), (60, 95))
    fit = graduate_by_law(spain.deaths, spain.exposure, spain.ages, law=law)
    assert deviance(spain.deaths, fit.rates * spain.exposure)[0] == pytest.approx(least, abs=1e-3)
    assert least < peer(law, "deviance")[0]
    assert_allclose(fit.rates[0, :3], peer(law, "mx")[:3], rtol=0.005)


def test_heligman_pollard_converges_in_every_country(shared):
    series = [
        hmd_counts(shared, country, sex, (2000, 2000), (0, 109))
        for country in [*ALONSO, "CHL", "ISL"]
        for sex in ("female", "male")
    ]
    deaths, exposure = np.concatenate([[x.deaths, x.exposure] for x in series], axis=1)
    fit = graduate_by_law(deaths, exposure, series[0].ages, law="heligman_pollard")
    assert fit.converged.all()
    assert_allclose((fit.rates * exposure).sum(axis=-1), deaths.sum(axis=-1), rtol=0.005)
    # Bulgarian men have a second optimum at 368.7. This one is the best of 30 random starts.
    assert deviance(deaths, fit.rates * exposure)[2 * ALONSO.index("BGR") + 1] < 318.4


def test_the_errors_of_parameters_match_their_scatter():
    counts = made_up(years=300, seed=2).select(ages=slice(20, 70))
    fit = graduate_by_law(counts.deaths, counts.exposure, counts.ages, law="makeham")
    for name in ("makeham_a", "makeham_b", "makeham_c"):
        stated = fit.parameters[f"{name}_se"].mean()
        assert fit.parameters[name].std() == pytest.approx(stated, rel=0.12)

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifetab.counts import Ages
from lifetab.errors import InputError
from lifetab.tables.life_table import life_table
from lifetab.tables.values import (
    annuity,
    commutation,
    endowment,
    insurance,
    pure_endowment,
    with_open_group,
)

tables = st.lists(st.floats(0, 1), max_size=30).flatmap(
    lambda qx: st.floats(0.2, 1).map(lambda last: np.array([*qx, last]))
)
interests, years = st.floats(-0.05, 0.3), st.integers(0, 40)


def alive(qx, time, within_year="uniform"):
    """The chance of living so long, with the last q at every later age."""
    whole, part = int(time), time % 1
    *earlier, q = (qx[min(k, len(qx) - 1)] for k in range(whole + 1))
    last = 1 - part * q if within_year == "uniform" else (1 - q) ** part
    return np.prod(1 - np.array(earlier)) * last


def test_values_are_those_of_lifecontingencies(shared, peer):
    table = pd.read_csv(shared / "published/mexico_2012/official_qx.csv").query("sex == 'male'")
    at_45, at_65 = (table["qx"][table["age"] >= age].to_numpy() for age in (45, 65))
    ours = {
        "annuity_due": annuity(at_65, 0.05),
        "annuity_immediate": annuity(at_65, 0.05, due=False),
        "annuity_due_monthly": annuity(at_65, 0.05, payments_per_year=12),
        "annuity_due_10_years": annuity(at_65, 0.05, 10),
        "annuity_due_deferred_20": annuity(at_45, 0.05, deferral=20),
        "whole_life_insurance": insurance(at_45, 0.05),
        "term_insurance_10": insurance(at_45, 0.05, 10),
        "pure_endowment_20": pure_endowment(at_45, 0.05, 20),
    }
    assert ours == pytest.approx({name: peer("annuities", name)[0] for name in ours}, abs=1e-8)


def test_romeros_premiums_with_survival():
    """The q of Romero Rangel (2012), Table 5.7: a man of 45, ten years, 5%."""
    official = [4585, 4938, 5317, 5725, 6164, 6637, 7145, 7693, 8282, 8915]
    projected = [4410, 4670, 4960, 5280, 5620, 6000, 6410, 6850, 7330, 7840]
    premiums = 1e6 * insurance(np.array([official, projected]) / 1e6, 0.05, 10)
    assert premiums.round(2).tolist() == [47_736.08, 43_604.84]


@given(tables)
def test_whole_life_cover_without_interest_is_exactly_one(qx):
    assert insurance(qx, 0) == 1


@given(
    *(tables, interests, st.none() | years, years, st.sampled_from([1, 2, 4]), st.booleans()),
    st.sampled_from(["uniform", "constant_force"]),
)
def test_an_annuity_is_the_sum_of_its_payments(qx, interest, term, deferral, m, due, within):
    times = deferral + (np.arange(m * (200 if term is None else term)) + (not due)) / m
    slow = sum(alive(qx, t, within) / (1 + interest) ** t / m for t in times)
    options = {"deferral": deferral, "payments_per_year": m, "due": due, "within_year": within}
    assert annuity(qx, interest, term, **options) == pytest.approx(slow, rel=1e-9, abs=1e-12)


@given(tables, interests, st.none() | years, years)
def test_an_insurance_is_the_sum_over_the_years_of_death(qx, interest, term, deferral):
    covered = range(deferral, deferral + (200 if term is None else term))
    slow = sum((alive(qx, k) - alive(qx, k + 1)) / (1 + interest) ** (k + 1) for k in covered)
    assert insurance(qx, interest, term, deferral=deferral) == pytest.approx(slow, abs=1e-11)


@given(tables, interests, years)
def test_an_endowment_is_one_less_the_discount_on_an_annuity(qx, interest, term):
    discount = interest / (1 + interest)
    assert endowment(qx, interest, term) == pytest.approx(
        1 - discount * annuity(qx, interest, term)
    )


def test_commutation_columns_follow_their_definitions():
    qx = np.array([0.1, 0.2, 0.5])
    ages = np.arange(60, 260)
    lx = 1000 * np.array([alive(qx, k) for k in range(201)])
    Dx, Cx = lx[:-1] / 1.05**ages, -np.diff(lx) / 1.05 ** (ages + 1)
    sums = [[column[k:].sum() for k in range(3)] for column in (Dx, Cx)]
    expected = [Dx[:3], sums[0], Cx[:3], sums[1]]
    np.testing.assert_allclose(commutation(qx, 0.05, 60, 1000), expected, rtol=1e-12)


def test_a_wide_open_group_keeps_its_life_expectancy():
    ages = Ages.single(65, 85, open_ended=True)
    table = life_table(np.append(0.01 * 1.1 ** np.arange(20), 0.16), ages)
    assert annuity(with_open_group(table.qx, table.mx), 0) - 0.5 == pytest.approx(table.ex[0])


def test_paths_are_valued_as_each_would_be_alone():
    qx = np.random.default_rng(1).uniform(0.01, 0.5, (3, 4, 20))
    for value in (annuity, insurance, lambda q, i: commutation(q, i).Nx):
        alone = [[value(one, 0.03) for one in row] for row in qx]
        np.testing.assert_allclose(value(qx, 0.03), alone, rtol=1e-14)


@pytest.mark.parametrize(
    ("qx", "interest", "problem"),
    [
        ([0.1, 12], 0.05, "probability"),
        ([], 0.05, "probability"),
        ([0.1, 1], 5, "Write 5% as 0.05"),
        ([0.1, 0.01], -0.02, "finite"),
    ],
)
def test_what_has_no_value_is_refused(qx, interest, problem):
    with pytest.raises(InputError, match=problem):
        annuity(qx, interest)

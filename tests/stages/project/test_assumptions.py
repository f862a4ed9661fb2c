"""The recommended model in a study: its excess, its two assumptions, and the sexes together."""

import re

import numpy as np
import pandas as pd
import pytest

import lifetab
from lifetab.report.blocks import Paragraph, Table
from lifetab.report.sections.assumptions import assumptions
from lifetab.report.view import View

EXCESS = {2020: 0.25, 2021: 0.3}


def simulated(last=2021, excess=EXCESS, women=1e6, step=1):
    """Gompertz rates that fall by 1.5% a year, with this excess at every age."""
    index = pd.MultiIndex.from_product(
        [["female", "male"], range(2002, last + 1), range(50, 100)], names=["sex", "year", "age"]
    )
    rows = index.to_frame(index=False)
    is_male = rows["sex"] == "male"
    rates = np.exp(-10.5 + 0.5 * is_male + 0.095 * rows["age"] - 0.015 * (rows["year"] - 2019))
    rows["exposure"] = np.where(is_male, 1e6, women) * np.exp(-0.002 * (rows["age"] - 50) ** 2)
    expected = rows["exposure"] * rates * (1 + rows["year"].map(excess).fillna(0))
    rows["deaths"] = np.random.default_rng(0).poisson(expected)
    rows["age"] -= rows["age"] % step
    return rows.groupby(index.names, as_index=False).sum()


def run(counts=None, *, model=(), **keys):
    counts = simulated() if counts is None else counts
    files = {name: counts[["sex", "year", "age", name]] for name in ("deaths", "exposure")}
    quick = {"graduation": "none", "bootstrap": {"method": "none"}, "projection": {"to": 2040}}
    return lifetab.run(**files, model={"method": "recommended", **dict(model)}, **quick | keys)


def codes(result):
    return set(result.warnings["code"])


def at_70(table, column, sex="male"):
    rows = table.query("sex == @sex and age == 70")
    return rows[rows["basis"] != "cohort" if "basis" in rows else slice(None)].set_index("year")[
        column
    ]


def section(result, kind):
    return [block for block in assumptions(View.of(result).populations[0]) if type(block) is kind]


VALUED = {
    "sexes": ["female", "male", "total"],
    "projection": {"to": 2040, "cohorts": [1957, 1957]},
    "valuation": {"interest": 0.03, "ages": [55, 65]},
}


@pytest.fixture(scope="module")
def chosen():
    model = {"long_run_improvement": 0.015, "excess_half_life": 2}
    return run(model=model, bootstrap={"replicates": 100}, **VALUED)


@pytest.mark.parametrize("sex", ["female", "male", "total"])
def test_the_excess_is_published_from_2020_and_fades_at_the_studys_half_life(chosen, sex):
    excess = at_70(chosen.excess, "excess", sex)
    assert excess.index.tolist() == list(range(2020, 2041))
    assert at_70(chosen.excess, "basis", sex)[[2021, 2022]].tolist() == ["observed", "projected"]
    assert excess[[2020, 2021]].tolist() == pytest.approx(list(EXCESS.values()), abs=0.02)
    assert np.log1p(excess[2023]) == pytest.approx(np.log1p(excess[2021]) / 2, rel=1e-3)
    assert "excess" in chosen.figures
    assert not codes(chosen) & {"apparent_shock", "pandemic_in_trend"}


def test_the_tables_hold_the_excess_and_the_scale_to_borrow_does_not(chosen):
    factor = at_70(chosen.improvement, "factor")
    np.testing.assert_allclose(np.diff(np.log(factor)), -0.015, atol=0.003)
    underlying = at_70(chosen.life_tables, "mx") / (1 + at_70(chosen.excess, "excess"))
    ratio = (underlying / factor).loc[2022:]
    np.testing.assert_allclose(ratio, ratio[2040], rtol=1e-8)
    lower, upper = (at_70(chosen.improvement, end).loc[2022:] for end in ("lower", "upper"))
    np.testing.assert_allclose(np.sqrt(lower * upper), factor.loc[2022:], rtol=0.1)


@pytest.mark.parametrize("change", [-0.005, 0, 0.005])
def test_the_sensitivity_is_what_a_study_with_that_improvement_publishes(chosen, change):
    other = run(model={"long_run_improvement": 0.015 + change, "excess_half_life": 2}, **VALUED)
    found = chosen.sensitivity.query("change == @change").groupby("product")["cohort"].apply(list)
    cohort = other.life_tables.query("basis == 'cohort' and age == 65")
    annuities = other.valuation.query("product == 'annuity_due'")
    assert set(found.index) == {"life_expectancy", "annuity_due"}
    assert found["life_expectancy"] == pytest.approx(cohort["ex"].tolist(), rel=1e-8)
    assert found["annuity_due"] == pytest.approx(annuities["cohort"].tolist(), rel=1e-8)


def test_the_report_states_both_assumptions_and_the_sensitivity(chosen):
    long_run, half_life = (paragraph.text for paragraph in section(chosen, Paragraph))
    assert "1.50% a year" in long_run
    assert "The study chose" in long_run
    assert "in years, is 2 " in half_life
    (table,) = section(chosen, Table)
    assert [cell.below for cell in table.head[2:]] == ["1.00%", "1.50%", "2.00%"]
    men = chosen.sensitivity.query("sex == 'male' and product == 'life_expectancy'")["cohort"]
    assert [cell.text for cell in table.rows[2][2:]] == [f"{ex:.2f}" for ex in men]
    assert table.rows[2][4].below == f"+{men.iloc[2] - men.iloc[1]:.2f}"
    assert View.of(chosen).shock_years == [2020, 2021]


def test_static_values_that_hold_the_excess_are_pointed_out(chosen):
    assert "values_hold_excess" in codes(chosen)
    assert "values_hold_excess" not in codes(run(valuation={"interest": 0.03, "year": 2028}))


@pytest.mark.parametrize(
    ("shock_years", "lasts", "warned"),
    [([], True, False), ([2020], True, True), ([2020, 2021], False, False)],
)
def test_any_list_of_shock_years_turns_the_excess_off(chosen, shock_years, lasts, warned):
    result = run(shock_years=shock_years)
    assert "excess" not in result
    ratio = at_70(result.life_tables, "mx")[2040] / at_70(chosen.life_tables, "mx")[2040]
    assert ratio > 1.2 if lasts else ratio == pytest.approx(1, abs=0.02)
    assert ("pandemic_in_trend" in codes(result)) == warned
    assert "the study sets `shock_years`" in section(result, Paragraph)[1].text


def test_a_shock_after_the_pandemic_is_still_pointed_out():
    result = run(simulated(2027, EXCESS | {2027: 0.2}))
    (message, _) = result.warnings.query("code == 'apparent_shock'")["message"]
    assert "Death rates in 2027 " in message
    assert "`shock_years: [2020, 2021, 2022, 2027]`" in message


@pytest.mark.parametrize("last", [2019, 2021])
def test_a_rise_that_later_years_left_behind_is_no_shock_to_the_recommended_model(last):
    assert "apparent_shock" not in codes(run(simulated(last, EXCESS | {2017: 0.15})))


def test_age_groups_and_one_sex_alone_give_the_same_answers(chosen):
    def answers(result):
        cohort = result.sensitivity.query("sex == 'male' and product == 'life_expectancy'")
        return [at_70(result.excess, "excess")[2021], *cohort["cohort"]]

    model = {"long_run_improvement": 0.015, "excess_half_life": 2}
    for result in (run(simulated(step=5), model=model), run(model=model, sexes=["male"])):
        assert answers(result)[0] == pytest.approx(answers(chosen)[0], abs=0.01)
        assert answers(result)[1:] == pytest.approx(answers(chosen)[1:], abs=0.15)


def test_few_old_women_take_no_ages_from_the_men():
    counts = simulated(women=100)
    alone, together = (run(counts, sexes=sexes) for sexes in (["female"], ["female", "male"]))
    assert alone.parameters["index"].max() < 95
    assert together.parameters["index"].max() >= 98


@pytest.mark.parametrize(
    ("model", "cure"),
    [({"long_run_improvement": 1.5}, "Write 1.5% as 0.015"), ({"excess_half_life": 0}, "0")],
)
def test_an_impossible_assumption_is_refused_with_its_key(model, cure):
    with pytest.raises(lifetab.InputError, match=f"{next(iter(model))}.*{re.escape(cure)}"):
        run(model=model)


@pytest.mark.parametrize(("shock_years", "warned"), [(None, True), ([], False)])
def test_a_base_table_from_the_pandemic_is_pointed_out(chosen, tmp_path, shock_years, warned):
    chosen.improvement.to_csv(path := tmp_path / "improvement.csv", index=False)
    model = {"method": "reduction_factors", "scale": {"path": str(path)}}
    assert ("base_in_pandemic" in codes(run(model=model, shock_years=shock_years))) == warned


def test_the_excess_of_years_pooled_in_pairs_does_not_reach_2040(chosen):
    counts = simulated()
    first = counts["year"] - counts["year"] % 2
    counts["year"] = first.astype(str) + "-" + (first + 1).astype(str)
    pooled = counts.groupby(["sex", "year", "age"], as_index=False).sum()
    result = run(pooled, model={"long_run_improvement": 0.015})
    assert at_70(result.excess, "excess").index[0] == 2021
    rates = (at_70(one.life_tables, "mx")[2040] for one in (result, chosen))
    assert next(rates) == pytest.approx(next(rates), rel=0.02)


def test_a_pooled_base_table_is_warned_of_a_pandemic_in_its_first_half():
    scale = pd.DataFrame({"age": range(111), "improvement": 0.01})
    model = {"method": "reduction_factors", "scale": scale}
    result = run(simulated(2026), model=model, years=[2020, 2026], pool_years=True)
    (message,) = set(result.warnings.query("code == 'base_in_pandemic'")["message"])
    assert "includes 2020-2022." in message

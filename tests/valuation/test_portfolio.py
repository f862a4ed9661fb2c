"""Portfolios of made-up members, on made-up tables."""

import re
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pytest

import lifetab
from lifetab import InputError
from lifetab.study.valuation import Contract
from lifetab.valuation.portfolio import liability
from lifetab.valuation.portfolio.payments import Schedule
from lifetab.valuation.portfolio.pensions import Pensions
from tests.building import released
from tests.valuation import slow
from tests.valuation.test_contracts import AGES, CURVE, TABLE, Q, spot

LEVELS = {"retired": 1.0, "disabled": 1.3}
TABLES = pd.concat(
    TABLE.assign(population=name, qx=(level * TABLE["qx"]).clip(upper=1))
    for name, level in LEVELS.items()
)
SCALE = pd.DataFrame({"age": AGES, "improvement": 0.015})
PROJECTED = {
    "rates": TABLES,
    "populations": [*LEVELS],
    "model": {"method": "reduction_factors", "scale": SCALE},
    "projection": {"to": 2021},
    "bootstrap": {"replicates": 100},
}
SURVIVOR = {"share": 0.6, "population": "retired"}


@cache
def life(population, sex, age, improvement=0.015):
    qx = np.minimum(LEVELS[population] * Q[sex][age - 40 :], 1)
    return slow.alive([q * (1 - improvement) ** (k + 1) if q < 1 else 1 for k, q in enumerate(qx)])


def members(count, seed=1):
    rng = np.random.default_rng(seed)
    age = rng.integers(45, 100, count)
    return pd.DataFrame(
        {
            "population": rng.choice([*LEVELS], count),
            "sex": rng.choice([*Q], count),
            "age": age,
            "amount": rng.lognormal(9, 0.7, count).round(2),
            "count": rng.choice([1, 1, 1, 3], count),
            "from_age": rng.choice([55, 65], count),
            "spouse_age": np.where(
                rng.random(count) < 0.7, age + rng.integers(-5, 6, count), np.nan
            ),
            "spouse_sex": rng.choice([*Q], count),
        }
    ).assign(spouse_sex=lambda rows: rows["spouse_sex"].where(rows["spouse_age"].notna()))


def run(rows, contract=None, study=None, interest=0.04, **options):
    contract = {"product": "annuity_due"} | (contract or {})
    portfolio = {"path": rows, "contract": contract} | options
    valuation = {"interest": interest, "ages": [65], "portfolio": portfolio}
    return lifetab.run(**(study or {"rates": TABLE}), valuation=valuation)


def measures(result, population="all"):
    rows = result.liability
    return rows[rows["population"] == population].set_index("measure")["value"]


@pytest.mark.parametrize(
    ("count", "product", "terms"),
    [
        (500, "annuity_due", {"payments_per_year": 4, "growth": 0.02, "guarantee": 5}),
        (60, "annuity_immediate", {"term": 50, "growth": 0.01}),
    ],
)
def test_a_portfolio_is_the_sum_over_every_payment_to_every_member(count, product, terms):
    rows, flows = members(count), []
    for x in rows.itertuples():
        spouse = None if pd.isna(x.spouse_sex) else life("retired", x.spouse_sex, int(x.spouse_age))
        used = max(x.age - x.from_age, 0)
        left = {key: max(terms[key] - used, 0) for key in ("guarantee", "term") if key in terms}
        own = slow.payments(
            *(life(x.population, x.sex, x.age), spouse),
            **terms | left,
            share=0.6,
            deferral=max(x.from_age - x.age, 0),
            due=product == "annuity_due",
            years=75,
        )
        flows += [(year, t, size * x.amount * x.count) for year, t, size in own]
    flows = pd.DataFrame(flows).groupby([0, 1]).sum().reset_index()
    times, sizes = flows[1], flows[2]
    result = run(rows, {"product": product, "survivor": SURVIVOR} | terms, PROJECTED, CURVE)
    found, worth = measures(result), sizes * (1 + spot(times)) ** -times
    assert found["best_estimate"] == pytest.approx(worth.sum(), rel=1e-9)
    assert found["duration"] == pytest.approx(worth @ times / worth.sum(), rel=1e-9)
    assert found["lower_interest"] == pytest.approx(sizes @ (0.99 + spot(times)) ** -times, 1e-9)
    assert found["higher_interest"] == pytest.approx(sizes @ (1.01 + spot(times)) ** -times, 1e-9)
    assert found["static"] < found["best_estimate"] < found["lower_mortality"]
    assert found["lower"] < found["best_estimate"] < found["upper"] < found["percentile_99_5"]
    yearly = result.cash_flows.query("population == 'all'").set_index("year")["expected"]
    expected = sizes.groupby(flows[0] + 2021).sum()
    assert yearly.tolist() == pytest.approx(expected[yearly.index].tolist(), rel=1e-9)
    assert yearly.sum() == pytest.approx(expected.sum(), rel=1e-9)


def test_one_annuitant_has_the_mean_and_the_variance_of_the_illustrative_table(shared):
    lives = pd.read_csv(shared / "data/peers/soa_illustrative.csv").query("age <= 120")
    table = {"path": lives, "year": 2020, "sex": "male"}
    study = {"rates": table, "sexes": ["male"]}
    one = pd.DataFrame({"sex": ["male"], "age": 65, "amount": 1})
    found = measures(run(one, study=study, interest=0.06))
    assert found["best_estimate"] == pytest.approx(9.896928, abs=5e-7)
    assert found["sd_chance"] ** 2 == pytest.approx(13.298697, abs=5e-7)


CONTRACTS = [
    {"survivor": {"share": 0.6}, "guarantee": 2},
    {"status": "joint", "guarantee": 2},
    {"status": "last_survivor", "guarantee": 2},
    {"status": "reversionary"},
]


@pytest.mark.parametrize("terms", CONTRACTS)
def test_the_variance_and_the_draws_are_those_of_every_pair_of_deaths(terms):
    contract = Contract(product="annuity_due", payments_per_year=2, growth=0.1, **terms)
    qx, guarantee = ([0.2, 0.3, 0.1, 0.5, 1], [0.1, 0.4, 0.2, 0.3, 0.6, 1]), contract.guarantee
    lives = [np.array([slow.alive(q)(k // 2, k % 2 / 2) for k in range(14)]) for q in qx]
    chances, paid = [], []
    for first, second in product(range(13), repeat=2):
        chances.append(np.diff(lives[0])[first] * np.diff(lives[1])[second])
        seen = (lambda k, f=0, last=last: float(2 * (k + f) <= last) for last in (first, second))
        own = {"status": contract.status, "share": contract.share, "guarantee": guarantee}
        flows = slow.payments(*seen, **own, deferral=1, growth=0.1, payments_per_year=2, years=7)
        paid.append([0, 0, *(3 * size for *_, size in flows)])
    schedule = Schedule.of(contract, "uniform", 7)
    discount, paid = 1.05**-schedule.times, np.reshape(paid, (-1, 7, 2))
    outcomes = np.column_stack([(paid * discount).sum(axis=(1, 2)), paid.sum(axis=2)])
    mean = chances @ outcomes
    variance = chances @ (outcomes - mean) ** 2

    one = Pensions([], *np.array([[0], [1], [1], [1 + guarantee], [99]]), *np.array([[3.0], [9.0]]))
    alive = schedule.alive([np.array([q]) for q in qx])
    assert schedule.variances(one, alive, discount[None]) == pytest.approx(variance, abs=1e-12)
    drawn = schedule.drawn(one, alive.repeat(40_000, axis=1), np.random.default_rng(1))
    values = (drawn * schedule.sizes * discount).sum(axis=(1, 2))
    assert values.mean() == pytest.approx(mean[0], abs=4 * np.sqrt(variance[0] / 40_000))
    assert values.var() == pytest.approx(variance[0], rel=0.04)


def test_the_limits_of_many_members_are_alike_whether_their_deaths_are_drawn_or_not(monkeypatch):
    rows, contract = members(400), {"survivor": {"share": 0.6}, "payments_per_year": 2}
    for most in (1000, 5):
        monkeypatch.setattr(liability, "DRAWN_ONE_BY_ONE", most)
        found = measures(run(rows, contract))
        limits = (found[["lower", "upper"]] - found["best_estimate"]) / found["sd_chance"]
        assert limits.tolist() == pytest.approx([-1.96, 1.96], abs=0.3)


def test_one_large_pension_keeps_the_skew_of_a_single_life():
    rows = members(3000).assign(amount=1e-6, count=1)
    rows.loc[0, ["sex", "age", "amount"]] = "male", 100, 1
    found = measures(run(rows.drop(columns="from_age")))
    # He is paid once for certain, and no more with a chance of 41%.
    assert found["lower"] == pytest.approx(1, abs=0.05)


def test_populations_on_one_scale_share_its_error():
    years = np.array([2020, 2060])
    change = {"factor": -0.01, "lower": -0.02, "upper": 0.0}
    columns = {name: np.exp(rate * (years - 2020)) for name, rate in change.items()}
    scale = pd.concat(
        pd.DataFrame({"sex": sex, "year": years, "age": age, **columns})
        for sex in Q
        for age in (40, 41)
    )
    study = PROJECTED | {"model": {"method": "reduction_factors", "scale": scale}}
    rows = members(100).assign(count=10**6)
    result = run(rows, study=study)
    whole, *parts = (measures(result, name) for name in ("all", *LEVELS))
    assert whole["sd_trend"] == pytest.approx(sum(x["sd_trend"] for x in parts), rel=1e-3)
    assert whole["upper"] == pytest.approx(sum(x["upper"] for x in parts), rel=1e-3)
    assert whole["sd_chance"] == pytest.approx(np.hypot(*(x["sd_chance"] for x in parts)))
    # The rates 1% a year lower, at the 97.5th percentile, are those of the upper limit.
    lighter = scale.assign(factor=scale["lower"])
    study |= {"model": {"method": "reduction_factors", "scale": lighter}}
    gain = measures(run(rows, study=study))["best_estimate"] - whole["best_estimate"]
    assert whole["sd_trend"] == pytest.approx(gain / 1.96, rel=0.2)


def test_the_other_tables_give_what_a_study_of_each_gives():
    rows, lighter = members(50), TABLE.assign(qx=TABLE["qx"] ** 1.1)
    found = measures(run(rows, study={"rates": TABLE, "reference": lighter}))
    assert found["reference"] == pytest.approx(
        measures(run(rows, study={"rates": lighter}))["best_estimate"], rel=1e-9
    )
    mx = 0.9 * TABLE["qx"] / (1 - TABLE["qx"] / 2)
    lower = TABLE.assign(qx=(mx / (1 + mx / 2)).where(TABLE["qx"] < 1, 1))
    assert found["lower_mortality"] == pytest.approx(
        measures(run(rows, study={"rates": lower}))["best_estimate"], rel=1e-9
    )


def test_a_reference_that_lacks_the_members_ages_gives_no_value_and_says_so():
    result = run(members(50), study={"rates": TABLE, "reference": TABLE[TABLE["age"] >= 60]})
    assert "reference" not in measures(result)
    assert "no_liability_on_reference" in result.warnings["code"].tolist()


SPANISH = """Nómina de pensionados
Cédula;Sexo;Fecha de nacimiento;Pensión anual;Fecha de nacimiento del cónyuge
A1;H;20/03/1955;"$ 12.000,50";25/09/1957
A2;M;15/11/1949;8.000;

Total;;;20.000,50;
Fuente: inventada;;;;
"""


def test_a_file_is_read_as_an_office_writes_it(tmp_path):
    (tmp_path / "nomina.csv").write_text(SPANISH, "cp1252")
    contract = {"survivor": {"share": 0.5}}
    result = run(tmp_path / "nomina.csv", contract, max_faulty=0)
    his, hers, wife = (
        slow.alive(Q[sex][age - 40 :])
        for sex, age in (("male", 65), ("female", 70), ("female", 62))
    )
    expected = 12000.5 * slow.value(slow.payments(his, wife, share=0.5), 0.04)
    expected += 8000 * slow.value(slow.payments(hers), 0.04)
    assert measures(result)["best_estimate"] == pytest.approx(expected, rel=1e-9)


def test_a_spouse_without_an_age_takes_the_contracts_and_one_aged_0_is_nobody():
    rows = pd.DataFrame({"sex": "male", "age": 65, "amount": [1, 10], "spouse_age": [None, 0]})
    found = measures(run(rows, {"survivor": {"share": 1, "age_difference": -4}}))
    his, wife = slow.alive(Q["male"][25:]), slow.alive(Q["female"][21:])
    alone, both = (slow.value(slow.payments(his, x, share=1), 0.04) for x in (None, wife))
    assert found["best_estimate"] == pytest.approx(both + 10 * alone, rel=1e-9)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"sex": "?"}, "unknown_sex"),
        ({"age": 115}, "age_outside_table"),
        ({"age": "old"}, "no_age"),
        ({"amount": -5}, "negative_amount"),
        ({"amount": "pending"}, "no_amount"),
        ({"count": -1}, "no_count"),
        ({"from_age": "soon"}, "unreadable_from_age"),
        ({"spouse_age": 30}, "spouse_outside_table"),
        ({"spouse_age": None, "spouse_sex": "male"}, "no_spouse_age"),
        ({"spouse_age": 60, "spouse_sex": "?"}, "unknown_spouse_sex"),
        ({"death": "2019-05-20"}, "dead"),
    ],
)
def test_a_member_who_cannot_be_valued_is_named_by_row(change, cause):
    rows = members(5).assign(death=None).astype(object)
    rows.loc[2, [*change]] = [*change.values()]
    with pytest.raises(
        InputError, match=rf"1 of 5 rows.*1 {cause} \(first in portfolio.iloc\[2\]\)"
    ):
        run(rows, {"survivor": {"share": 0.6}})


def test_one_faulty_row_with_much_of_the_money_stops_the_run():
    rows = members(100).assign(amount=1.0, count=1)
    rows.loc[0, ["sex", "amount"]] = "", 11
    with pytest.raises(InputError, match=r"with 10\.0% of the readable amounts"):
        run(rows)


@pytest.mark.parametrize(
    ("dropped", "problem"),
    [
        ("spouse_age", "no column for the spouse's age"),
        ("population", "no column to tell the study's populations apart"),
        ("sex", "no column for the sex"),
        ("amount", "no header names the amount"),
    ],
)
def test_a_file_without_a_column_that_matters_is_refused(dropped, problem):
    study = {"rates": TABLES, "populations": [*LEVELS]}
    with pytest.raises(InputError, match=problem):
        run(members(5).drop(columns=dropped), {"survivor": SURVIVOR}, study)


def test_monthly_amounts_are_not_taken_for_yearly():
    rows = members(5)
    monthly = rows.rename(columns={"amount": "Pensión mensual"})
    with pytest.raises(InputError, match="seems to be monthly"):
        run(monthly)
    found = measures(run(monthly, {"amount": 13}))["best_estimate"]
    assert found == pytest.approx(13 * measures(run(rows))["best_estimate"], rel=1e-9)


def test_spouses_of_a_sex_that_the_study_lacks_are_asked_for():
    men = members(5).assign(sex="male", spouse_age=60).drop(columns="spouse_sex")
    with pytest.raises(InputError, match="Add the spouses' sex to `sexes`"):
        run(men, {"survivor": {"share": 0.6}}, {"rates": TABLE, "sexes": ["male"]})


def test_a_second_rate_of_interest_leaves_the_first_ones_figures():
    alone, beside = (run(members(300), interest=x).liability for x in (0.04, [0.04, 0.05]))
    beside = beside[beside["interest"] == 0.04]
    assert beside["value"].tolist() == pytest.approx(alone["value"].tolist(), rel=1e-9)


def test_a_build_lists_faulty_members_in_private_and_releases_no_row(tmp_path):
    rows = members(60).assign(id=[f"ZX{n}Q" for n in range(60)], count=1)
    rows.loc[[6, 8], ["sex", "amount"]] = [("", 4321.87), ("male", 8765.43)]
    rows.to_csv(tmp_path / "members.csv", index=False)
    TABLE.to_csv(tmp_path / "table.csv", index=False)
    valuation = {"interest": 0.04, "portfolio": {"path": "members.csv"}}
    release = released(tmp_path, tmp_path, rates={"path": "table.csv"}, valuation=valuation)
    listed = pd.read_csv(tmp_path / "results/study/work/faulty_members.csv")
    assert listed[["row", "cause"]].to_numpy().tolist() == [[8, "unknown_sex"]]
    assert listed["share"].item() == pytest.approx(4321.87 / rows["amount"].sum())
    warning = release.warnings.set_index("code").loc["faulty_members"]
    assert f"{listed['share'].item():.2%}" in warning["message"]
    files = [x for x in (tmp_path / "results/study/v1").rglob("*") if x.is_file()]
    written = b"".join(file.read_bytes() for file in files)
    assert not re.search(rb"ZX\d+Q|4321\.87|8765\.43|" + re.escape(bytes(tmp_path)), written)

    rows.assign(amount=2 * rows["amount"]).to_csv(tmp_path / "members.csv", index=False)
    again = released(tmp_path, tmp_path, rates={"path": "table.csv"}, valuation=valuation)
    assert measures(again)["best_estimate"] == pytest.approx(2 * measures(release)["best_estimate"])


def test_an_amount_that_can_be_read_in_two_ways_is_asked_about(tmp_path):
    (path := tmp_path / "members.csv").write_text("sex;age;amount\nF;70;12.345\nM;70;15000\n")
    with pytest.raises(InputError, match=r'members\.csv: "12\.345" can be read in two ways'):
        run(path)
    totals = run(path, decimal="comma").diagnostics.set_index("name")["value"]
    assert totals["yearly_pensions"] == 27_345
    rows = pd.DataFrame({"sex": ["F", "M"], "age": 70, "amount": [12.345, 15]})
    assert run(rows).diagnostics.set_index("name")["value"]["yearly_pensions"] == 27.345


def test_a_year_of_birth_counts_half_at_each_age_that_it_allows():
    rows = pd.DataFrame({"Sexo": ["Hombre"], "Año de nacimiento": 1954, "Monto": 100})
    expected = [slow.value(slow.payments(slow.alive(Q["male"][x - 40 :])), 0.04) for x in (65, 66)]
    assert measures(run(rows))["best_estimate"] == pytest.approx(50 * sum(expected), rel=1e-9)


def test_members_are_valued_in_the_year_given_though_the_table_is_older():
    rows = pd.DataFrame({"sex": ["male"], "birth": "1956-01-01", "amount": 100})
    valuation = {"interest": 0.04, "portfolio": {"path": rows}}
    assumed, dated = (
        lifetab.run(rates=TABLE, valuation=valuation | year) for year in ({}, {"year": 2026})
    )
    for result, year in ((assumed, 2020), (dated, 2026)):
        annuity = slow.value(slow.payments(slow.alive(Q["male"][year - 1956 - 40 :])), 0.04)
        assert measures(result)["best_estimate"] == pytest.approx(100 * annuity, rel=1e-9)
        assert result.cash_flows["year"].min() == year
        assert ("valuation_year_assumed" in set(result.warnings["code"])) == (result is assumed)

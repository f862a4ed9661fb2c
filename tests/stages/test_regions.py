"""Several populations with their aggregate."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import lifetab
from tests.period import grouped
from tests.small import region, tidy


def run(regions, **keys):
    frame = pd.concat(tidy(by_sex, population=name) for name, by_sex in regions.items())
    keys = {"populations": "all", "aggregate": "Nation"} | keys
    return lifetab.run(deaths=frame, exposure=frame, **keys)


def e0(result, year):
    rows = result.life_tables.query("age == 0 and year == @year and sex == 'male'")
    return rows.set_index("population")["ex"]


def test_the_aggregate_is_the_sum_in_the_age_groups_that_all_share():
    north, south = region(3000, seed=1), region(1000, 1.3, seed=2)
    starts = [0, 1, *range(5, 91, 5)]
    result = run({"North": north, "South": {s: grouped(x, starts) for s, x in south.items()}})
    assert result.life_tables["population"].unique().tolist() == ["North", "South", "Nation"]
    rows = result.counts.query("population == 'Nation' and sex == 'male'")
    for name in ("deaths", "exposure"):
        parts = (getattr(grouped(one["male"], starts), name)[0] for one in (north, south))
        assert rows[name].to_numpy() == approx(sum(parts))


def test_the_sum_of_uncorrected_deaths_is_uncorrected_too():
    frame = pd.concat(tidy(region(3000, seed=n), population=name) for n, name in enumerate("AB"))
    deaths = {"path": frame, "source": "INEGI"}
    result = lifetab.run(deaths=deaths, exposure=frame, populations="all", aggregate="Nation")
    warned = result.warnings.query("code == 'uncorrected_deaths'")["population"]
    assert sorted(warned) == ["A", "B", "Nation"]


def test_an_aggregate_may_not_be_named_as_one_of_its_parts():
    with pytest.raises(lifetab.InputError, match="counted twice"):
        run({"North": region(3000), "NATION": region(5000)})


def test_the_aggregate_is_the_default_standard():
    result = run({"City": region(1e5), "Town": region(30, 1.5)}, graduation="topals")
    tables = result.life_tables.query("sex == 'male'").pivot(index="age", columns="population")
    ratios = (tables["mx"]["Town"] / tables["mx"]["Nation"])[:100]
    assert ratios.to_numpy() == approx(1.5, rel=0.03)


def test_an_area_without_deaths_or_without_women_is_named_and_the_rest_go_on():
    men = {"male": region(500, seed=3)["male"]}
    areas = {"City": region(1e4, seed=1), "Hamlet": region(1, 0.0), "Barracks": men}
    result = run(areas, graduation="topals")
    assert set(result.life_tables["population"]) == {"City", "Nation"}
    withheld = " ".join(result.warnings.query("code == 'population_withheld'")["message"])
    assert "Hamlet" in withheld and "Barracks" in withheld
    nation = result.counts.query("population == 'Nation' and sex == 'male'")
    everyone = sum(area["male"].exposure.sum() for area in areas.values())
    assert nation["exposure"].sum() == approx(everyone)


def test_an_area_too_small_for_a_forecast_does_not_stop_the_others():
    areas = {"City": region(1e4, years=10, seed=1), "Hamlet": region(0.3, years=10, seed=2)}
    keys = {"projection": {"to": 2015}, "bootstrap": {"method": "none"}}
    result = run(areas, graduation="credibility", **keys)
    assert e0(result, 2015).index.tolist() == ["City", "Nation"]
    assert "Hamlet" in result.warnings.query("code == 'population_withheld'")["message"].item()


REGIONS = {
    name: region(4e4, ratio, years=15, improvement=pace, seed=seed)
    for seed, (name, ratio, pace) in enumerate(
        [("A", 0.9, 0.028), ("B", 1.0, 0.018), ("C", 1.0, 0.012), ("D", 1.1, 0.002)]
    )
}
PROJECTED = {"projection": {"to": 2064}, "bootstrap": {"replicates": 200}, "sexes": ["male"]}


@pytest.fixture(scope="module")
def guided():
    return run(REGIONS, **PROJECTED)


def test_regions_take_the_nations_long_run_and_a_quarter_of_their_own_recent_pace(guided):
    alone = run(REGIONS, **PROJECTED | {"aggregate": None, "bootstrap": {"method": "none"}})

    def at_70(result, parameter):
        rows = result.parameters.query("parameter == @parameter and index == 70")
        return rows.set_index("population")["value"]

    long_run, recent = (at_70(guided, f"{x}_improvement") for x in ("long_run", "recent"))
    assert long_run.to_numpy() == approx(long_run["Nation"])
    nation = recent.pop("Nation")
    expected = nation + 0.25 * (at_70(alone, "recent_improvement") - nation)
    assert recent.to_numpy() == approx(expected.to_numpy())
    assert np.ptp(e0(guided, 2064)) < 1.25 * np.ptp(e0(guided, 2014)) < np.ptp(e0(alone, 2064))


def test_the_regions_paths_add_up_to_the_nations(guided):
    def deaths(name, people):
        return guided.paths(population=name).xs(2034, level="year").to_numpy()[:, :90] @ people

    people = REGIONS["A"]["male"].exposure[0, :90]
    added = sum(deaths(name, people) for name in REGIONS)
    whole = deaths("Nation", len(REGIONS) * people)
    assert np.corrcoef(added, whole)[0, 1] > 0.95
    assert added.mean() == approx(whole.mean(), rel=0.03)
    assert added.std() == approx(whole.std(), rel=0.1)

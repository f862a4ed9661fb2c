import re
import shutil

import pandas as pd
import pytest
import yaml

from lifetab.drafting.study import drafted
from lifetab.errors import InputError
from lifetab.home import HOME
from lifetab.texts.language import Language

SCHEME = HOME / "data/builtin/pension-simulated"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def counts():
    rows = pd.read_csv(HOME / "data/builtin/ecuador-simulated/simulated_counts_2.csv")
    return rows.query("year >= 2009 and 40 <= age < 95")


def draft(*paths, language="en"):
    text, obstacle = drafted(paths, Language(language))
    return yaml.safe_load(text), " ".join(text.replace("#", "").split()), obstacle


def saved(rows, path):
    rows.to_csv(path, index=False)
    return path


def test_files_take_their_roles_by_what_they_hold_and_share_their_years(folder, counts):
    people = saved(counts.drop(columns="deaths").query("year > 2009"), folder / "data/a.csv")
    deaths = saved(counts.drop(columns="exposure"), folder / "b.csv")
    study, _, obstacle = draft(people, deaths)
    assert study == {
        "language": "en",
        "deaths": {"path": str(deaths)},
        "exposure": {"path": "a.csv"},
        "years": [2010, 2011],
    }
    assert not obstacle


def test_a_files_name_stays_text_in_the_study(folder, counts):
    path = saved(counts, folder / "data" / "a: [b] #c\naccept: [one_cause]\x85.csv")
    study, _, obstacle = draft(path)
    assert (study["deaths"], "accept" in study, obstacle) == ({"path": path.name}, False, "")


def test_one_sex_and_several_populations_are_noticed(folder, counts):
    men = counts.query("sex == 'male'")
    study, *_ = draft(saved(pd.concat(men.assign(region=x) for x in "AB"), folder / "a.csv"))
    assert (study["sexes"], study["populations"]) == (["male"], "all")


def test_a_setting_that_only_the_user_can_give_is_asked_for_and_then_works(folder, counts):
    path = saved(counts.query("year == 2011").drop(columns="year"), folder / "a.csv")
    study, text, obstacle = draft(path, language="es")
    assert "`year`" in obstacle and "año" in obstacle and " ".join(obstacle.split()) in text
    assert "years" not in study


def test_deaths_alone_are_refused_with_what_is_missing(folder, counts):
    with pytest.raises(InputError, match=r"a\.csv: it holds deaths\. A study needs"):
        draft(saved(counts.drop(columns="exposure"), folder / "a.csv"))


def test_records_take_a_table_as_their_standard_and_members_as_a_suggestion(folder):
    names = ("members.csv.gz", "standard.csv", "spells.csv.gz")
    study, text, _ = draft(*(folder / shutil.copy(SCHEME / name, "data") for name in names))
    assert study["records"] == {"path": "spells.csv.gz", "standard": {"path": "standard.csv"}}
    assert (study["years"], study["pool_years"]) == ([2012, 2020], True)
    assert "valuation" not in study and "members.csv.gz" in text  # The interest is the user's.


def test_ecuadors_files_get_the_settings_that_its_shipped_study_has(shared):
    files = ("deaths_1973_2022.csv", "tabul_nac_edad_sim_1950-2050.xlsx")
    study, text, _ = draft(*(shared / "data/inec" / name for name in files))
    shipped = yaml.safe_load((HOME / "config/studies/ecuador.yaml").read_bytes())
    assert all(study[key] == shipped[key] for key in ("years", "pool_from", "projection"))
    assert "CAUTION. The registered deaths" in text


def test_a_states_deaths_choose_that_state_in_the_nations_census(shared):
    files = ("census_all_states_1990_2020.xlsx", "deaths_puebla_2010.csv")
    study, *_ = draft(*(shared / "data/inegi" / name for name in files))
    assert (study["population"]["state"], study["years"]) == ("Puebla", [2010, 2010])


def test_removing_the_marks_alone_turns_a_suggestion_on(folder):
    names = ("members.csv.gz", "spells.csv.gz")
    text, _ = drafted([folder / shutil.copy(SCHEME / x, "data") for x in names], Language("en"))
    study = yaml.safe_load(re.sub(r"(?m)^#(?=valuation|  )", "", text))
    assert study["valuation"]["portfolio"] == {"path": "members.csv.gz"}

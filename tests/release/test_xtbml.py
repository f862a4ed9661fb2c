import pytest
from pymort import MortXML

from lifetab import sources
from lifetab.release.xtbml import write_xtbml
from lifetab.study.reading import ReadOptions
from tests.exports import in_groups, projected, qx_of, renamed

pytestmark = pytest.mark.filterwarnings("ignore:::pymort.XML")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    write_xtbml(projected(), folder := tmp_path_factory.mktemp("xtbml"))
    return folder


@pytest.mark.parametrize("basis", ["observed", "projected"])
def test_pymort_and_our_reader_give_back_the_same_q_by_age_and_year(folder, basis):
    expected = qx_of(projected(), f"sex == 'male' and basis == '{basis}'")
    (table,) = MortXML.from_path(file := folder / f"study_male_{basis}.xml").Tables
    assert table.Values["vals"].to_dict() == expected
    assert [axis.AxisName for axis in table.MetaData.AxisDefs] == ["Age", "Year"]
    ours = sources.read(file, ReadOptions()).table
    assert ours.set_index(["age", "year"])["value"].to_dict() == expected
    assert set(ours["sex"]) == {"male"}


@pytest.mark.parametrize(("part", "years"), [("2011", [2011]), ("cohorts", [1960, 1961])])
def test_pymort_gives_back_the_same_q_by_age(folder, part, years):
    tables = MortXML.from_path(folder / f"study_female_{part}.xml").Tables
    read = {
        (age, year): q
        for year, table in zip(years, tables, strict=True)
        for age, q in table.Values["vals"].items()
    }
    assert read == qx_of(projected(), f"sex == 'female' and year in {years}")


def test_every_file_has_its_own_number_and_says_that_it_is_simulated(folder):
    heads = [MortXML.from_path(file).ContentClassification for file in folder.iterdir()]
    assert len({head.TableIdentity for head in heads}) == len(heads) == 12
    assert all(head.TableName.startswith("SIMULATED") for head in heads)


def test_users_text_stays_text_in_the_xml_and_in_file_names(tmp_path):
    names = ["../a & <b>", "A b", "Potosí", "日本", "women", "x" * 300]
    write_xtbml(renamed(names, title="]]> \x07ñ"), folder := tmp_path / "xtbml")
    files = sorted(folder.iterdir())
    assert list(tmp_path.iterdir()) == [folder]
    assert files[2].name == "3-Potosi_total_2011.xml"
    for name, file in zip(names, files, strict=True):
        head = MortXML.from_path(file).ContentClassification
        assert name in head.TableName
        assert head.ProviderName == "]]>  ñ"
    assert "female" not in set(sources.read(files[4], ReadOptions()).table.get("sex", ()))


def test_age_groups_are_not_passed_off_as_yearly_rates(tmp_path):
    write_xtbml(in_groups(), tmp_path / "xtbml")
    assert not list(tmp_path.iterdir())

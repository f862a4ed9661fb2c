import io
import sys

import pandas as pd
import pytest
import typer

from lifetab.cli import app, main
from lifetab.errors import InputError
from lifetab.sources import read
from lifetab.study.reading import ReadOptions
from tests.sources.saving import save


@pytest.fixture
def run(monkeypatch, capsys):
    def command(*arguments):
        monkeypatch.setattr(sys, "argv", ["lifetab", "read", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return command


def totals(*stated):
    """Of an export: all, registered and occurred in 2020, and of unknown age, sex and year."""
    labels = ["", "registration_year=2020", "year=2020", "age=unknown", "sex=unknown"]
    return dict(zip([*labels, "year=unknown"], stated, strict=True))


CONTROL_TOTALS = {
    "inegi/deaths_san_luis_potosi_1990_2024.xlsx": totals(467_677, 24_427, 24_557, 945, 225, 779),
    "inegi/deaths_sinaloa_1990_2024.xlsx": totals(463_002, 24_277, 25_034, 3_575, 257, 118),
    "inegi/deaths_michoacan_no_titles.xlsx": totals(820_147, 36_614, 37_210, 2_899, 337, 2_284),
    "inegi/deaths_baja_california_2021.xlsx": {"": 28_692, "sex=unknown": 24},
    "inegi/deaths_puebla_2010.csv": {"": 30_645},
    "inegi/deaths_national_2019.csv": {"": 744_479, "sex=unknown": 500},
    "inegi/census_san_luis_potosi_2010.xlsx": {"": 2_585_518, "age=unknown": 23_439},
    "inegi/census_san_luis_potosi_2020.xlsx": {"": 2_822_255, "age=unknown": 1_942},
    "inegi/census_all_states_1990_2020.xlsx": {
        "year=1990": 81_249_645,
        "year=2000": 97_483_412,
        "year=2010": 112_336_538,
        "year=2020": 126_014_024,
    },
    "inegi/census_national_single_age.csv": {"year=2010": 112_336_538, "year=2020": 126_014_024},
    "conapo/RepublicaMexicana_2012.xlsx": {
        "year=2010 quantity=deaths": 640_522,
        "year=2010 at=mid_year": 114_255_555,
    },
    "inec/deaths_1973_2022.csv": {"year=1990": 50_274, "year=2019": 74_582, "year=2020": 117_577},
    "inec/tabul_nac_edad_sim_1950-2050.xlsx": {"year=1990": 10_333_865, "year=2022": 17_715_301},
    "inec/census_1990.csv": {"": 9_648_189},
    "inec/census_2010_2022.csv": {"year=2010": 14_483_499, "year=2022": 16_938_986},
}


@pytest.mark.parametrize("name", CONTROL_TOTALS)
def test_the_agencies_own_totals_come_out(run, shared, name):
    status, printed, _ = run(shared / "data" / name)
    assert status == 0
    table = pd.read_csv(io.StringIO(printed), dtype=str)
    for labels, total in CONTROL_TOTALS[name].items():
        rows = table
        for column, label in (pair.split("=") for pair in labels.split()):
            rows = rows[rows[column] == label]
        assert round(rows["value"].astype(float).sum()) == total, labels


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("hmd/odd/cut_at_wrong_columns.csv", "cut at the wrong columns"),
        ("inec/microdata_2016_no_age_unit.csv", "no unit of age"),
    ],
)
def test_an_unsafe_file_is_refused_with_the_cause(run, shared, name, cause):
    status, printed, message = run(shared / "data" / name)
    assert (status, printed) == (2, "")
    assert name in message
    assert cause in message


def test_a_file_without_ages_is_shown_but_is_no_input_for_a_study(run, shared):
    path = shared / "data/inegi/deaths_by_state_no_ages.xlsx"
    assert "male,2010,,,332027" in run(path)[1].splitlines()
    with pytest.raises(InputError, match="has no ages"):
        read(path, quantity="deaths")


def test_the_table_goes_to_standard_output_and_reads_back_the_same(run, tmp_path):
    path = save(tmp_path, "grupo;edad;H;M;Total\n=A;5 y más;2,5;;\n=A;0-4;1;2;3\n=A;NE;1;0;1\n")
    status, printed, remarks = run(path, "--quantity", "deaths", "--year", 2020)
    assert status == 0
    assert printed.splitlines() == [
        "sex,year,age,n,value,population",
        "female,2020,0,5,2,'=A",
        "female,2020,5,,,'=A",
        "female,2020,unknown,,0,'=A",
        "male,2020,0,5,1,'=A",
        "male,2020,5,,2.5,'=A",
        "male,2020,unknown,,1,'=A",
    ]
    assert "Commas mark decimals" in remarks
    assert run(save(tmp_path, printed, "again.csv"))[1] == printed


def test_columns_and_where_take_pairs(run, tmp_path):
    path = save(tmp_path, "zone,x,gone\na,0,1\nb,0,20\nc,0,300\n")
    _, printed, remarks = run(path, "--columns", "deaths=gone", "--where=zone=a", "--where=zone=b")
    assert printed.splitlines()[1:] == [",,0,1,21"]
    assert "leaves out 300" in remarks


@pytest.mark.parametrize(
    ("flag", "value"), [("--decimal", "dot"), ("--where", "zone"), ("--encoding", "zip")]
)
def test_a_bad_option_is_named(run, tmp_path, flag, value):
    status, _, message = run(save(tmp_path, "age,deaths\n0,1\n"), flag, value)
    assert status == 2
    assert message.startswith(flag)


@pytest.mark.parametrize(
    "headings", ["id,sex,birth,entry,exit,death\n", "a,b,c,d,e,f\n", "id,sex,c,d,e,f\n", ""]
)
def test_no_identifier_or_date_of_a_record_is_printed(run, tmp_path, headings):
    records = [f"ID77{k},{'FM'[k % 2]},1950-03-17,2010-01-01,2012-01-01,\n" for k in range(20)]
    _, printed, remarks = run(save(tmp_path, headings + "".join(records)))
    assert printed + remarks
    assert "ID77" not in printed + remarks
    assert "03-17" not in printed + remarks


def test_columns_by_sex_cells_and_missing_are_flags(run, tmp_path):
    path = save(tmp_path, "x,a,b\n0,1,?\nsum,70,70\n")
    named = ["--columns", "deaths.male=a", "--columns", "deaths.female=b"]
    _, printed, _ = run(path, *named, "--cells", "A1:C2", "--missing", "?")
    assert printed.splitlines()[1:] == ["female,,0,1,", "male,,0,1,1"]


@pytest.mark.parametrize("command", ["read", "check", "value"])
def test_every_command_that_reads_a_table_has_every_setting(command):
    flags = {flag.name for flag in typer.main.get_command(app).commands[command].params}
    assert ReadOptions.model_fields.keys() <= flags


def test_a_members_file_is_shown_as_its_totals(run, tmp_path):
    rows = "ID771;H;17/03/1950;1000\nID772;H;20/09/1950;500\nID773;F;17/03/1960;70\n"
    path = save(tmp_path, "id;sexo;fecha de nacimiento;pensión mensual\n" + rows)
    status, printed, remarks = run(path, "--year", 2026)
    table = pd.read_csv(io.StringIO(printed)).set_index(["quantity", "sex", "age"])["value"]
    assert not status and "ID77" not in printed + remarks
    assert "3 members have 1,570.00" in remarks
    assert table["amount"].to_dict() == {("female", 65): 70, ("male", 75): 1500}
    assert table["members"].to_dict() == {("female", 65): 1, ("male", 75): 2}

import struct
from collections import Counter

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from lifetab.errors import InputError
from lifetab.sources import read
from lifetab.sources.microdata import scans
from tests.sources.saving import WAYS, cells, text, understand, zipped

KEYS = ("sex", "year", "registration_year", "age")
INEGI = ["ent_resid", "causa_def", "sexo", "edad", "anio_ocur", "anio_regis"]
AGES = {1097: 0, 2029: 0, 3011: 0, 4001: 1, 4098: 98, 4120: 120, 4998: None}
SEXES = {1: "male", 2: "female", 9: "unknown"}
YEARS = {2019: 2019, 2018: 2018, 9999: None}


def simulated(size=300):
    rng = np.random.default_rng(1)
    choices = [["01", "24", "33", "99"], ["A010", "Año, 1"], SEXES, AGES, YEARS, [2019]]
    return [[list(each)[rng.integers(len(each))] for each in choices] for _ in range(size)]


def counted(rows, states=("01", "24", "99")):
    return Counter((SEXES[s], YEARS[y], r, AGES[a]) for e, _, s, a, y, r in rows if e in states)


def dbase(names, rows, deleted=()):
    width = 8
    head = struct.pack(
        "<4BIHH20x", 3, 120, 1, 1, len(rows), 33 + 32 * len(names), 1 + 8 * len(names)
    )
    fields = [struct.pack("<11sc4xB15x", name.upper().encode(), b"C", width) for name in names]
    records = [
        " *"[k in deleted] + "".join(str(cell).rjust(width) for cell in row)
        for k, row in enumerate(rows)
    ]
    return head + b"".join(fields) + b"\r" + "".join(records).encode("cp850") + b"\x1a"


@pytest.mark.parametrize("way", WAYS)
def test_inegis_deaths_are_tallied_however_they_were_saved(tmp_path, way):
    rows = simulated()
    reading = understand(tmp_path, WAYS[way]([INEGI, *rows]))
    assert reading.format == "inegi"
    assert cells(reading, *KEYS) == counted(rows)
    assert reading.filtered == {("deaths", "state"): sum(row[0] == "33" for row in rows)}


@pytest.mark.parametrize("size", [97, 1000])
@pytest.mark.parametrize("way", ["windows-1252", "utf-16", "titles above", "dBase"])
def test_the_size_of_the_blocks_changes_nothing(tmp_path, monkeypatch, way, size):
    monkeypatch.setattr(scans, "BLOCK_BYTES", size)
    rows = simulated(60)
    content = dbase(INEGI, rows) if way == "dBase" else WAYS[way]([INEGI, *rows])
    assert cells(understand(tmp_path, content), *KEYS) == counted(rows)


def test_deleted_dbase_records_and_catalogues_are_left_out(tmp_path):
    rows = simulated()
    members = {"DEFUN19.dbf": dbase(INEGI, rows, [0, 1]), "CATMINDE.dbf": dbase(["cve"], [[1]])}
    assert cells(understand(tmp_path, zipped(members)), *KEYS) == counted(rows[2:])


@pytest.mark.parametrize("state", ["24", "San Luis Potosi"])
def test_a_state_is_chosen_by_residence(tmp_path, state):
    rows = simulated()
    reading = understand(tmp_path, text([INEGI, *rows]), state=state)
    assert cells(reading, *KEYS) == counted(rows, ["24"])
    assert reading.table["value"].sum() + reading.filtered["deaths", "state"] == len(rows)


def test_where_filters_on_any_field(tmp_path):
    rows = simulated()
    reading = understand(tmp_path, text([INEGI, *rows]), where={"causa_def": "A010"})
    assert cells(reading, *KEYS) == counted([row for row in rows if row[1] == "A010"])
    assert reading.table["value"].sum() + sum(reading.filtered.values()) == len(rows)


def test_until_1997_years_have_two_digits_and_99_is_unknown(tmp_path):
    content = "SEXO,EDAD,ANIO_OCUR,ANIO_REGIS\n1,4050,95,95\n1,4050,99,95\n1,4050,5,95\n"
    expected = {(1995, 1995): 1, (None, 1995): 1, (1905, 1995): 1}
    assert cells(understand(tmp_path, content), "year", "registration_year") == expected


def test_a_zip_of_several_years_is_added_up_and_one_of_copies_is_refused(tmp_path):
    def file(year):
        return f"sexo,edad,anio_ocur,anio_regis\n1,4050,2018,{year}\n"

    reading = understand(tmp_path, zipped({"a.csv": file(2018), "b.csv": file(2019)}))
    assert cells(reading, "registration_year") == {2018: 1, 2019: 1}
    with pytest.raises(InputError, match="the same year"):
        understand(tmp_path, zipped({"a.csv": file(2018), "b.csv": file(2018)}))


def test_a_death_registered_before_it_happened_is_kept_with_a_warning(tmp_path):
    reading = understand(tmp_path, "sexo,edad,anio_ocur,anio_regis\n1,4050,2019,2018\n")
    assert cells(reading, "year", "registration_year") == {(2019, 2019): 1}
    assert "first in row 2" in reading.notices[0].en


def test_a_stray_quotation_mark_swallows_no_deaths(tmp_path):
    content = 'sexo,edad,anio_ocur,x\n1,4050,2019,"a\n1,4050,2019,b\n1,4050,2019,"c\n'
    assert cells(understand(tmp_path, content), "age") == {50: 3}


INEC_DEATHS = {("male", 2007, 0): 2, ("female", 2007, 9): 1, ("female", 2006, None): 1}


@pytest.mark.parametrize(
    "content",
    [
        "ANOF;SEXO;EDAD;CODI\n2007;1;9;2\n2007;1;9;3\n2007;2;9;4\n2006;2;99;9\n",
        "ANIOF;SEXO;EDAD;COD_EDA\n2007;01;9;1\n2007;1;99;2\n2007;02;09;4\n2006;2;999;4\n",
        "anio_fall;sexo;edad;cod_edad\n2007;Hombre;9;Días\n2007;Hombre;9;Horas\n"
        "2007; Mujeres;9;Años cumplidos\n2006;Mujer;Sin información;Sin información\n",
        "fecha_fall;sexo;edad;cod_edad\n2007-05-17;1 HOMBRES;9;3 MESES\n2007-99-99;1;9;2\n"
        "17/05/2007;2 MUJERES;9;4 AÑOS\n31 Dec 2006;2;999;9\n",
    ],
    ids=["to 2007", "2008-10", "labels", "dates"],
)
def test_inecs_vintages_give_the_same_deaths(tmp_path, content):
    reading = understand(tmp_path, content.encode("cp1252"))
    assert reading.format == "inec"
    assert cells(reading, "sex", "year", "age") == INEC_DEATHS


def test_spss_codes_are_read_by_their_labels(tmp_path):
    frame = pd.DataFrame(
        [[2007, 2, 9, 1], [2007, 2, 9, 1], [2007, 1, 9, 2], [2006, 1, 998, 2]],
        columns=["anio_fall", "sexo", "edad", "cod_edad"],
    )
    labels = {
        "sexo": {1: "Mujer", 2: "Hombre"},
        "cod_edad": {1: "Días", 2: "Años"},
        "edad": {998: "Sin información"},
    }
    pyreadstat.write_sav(frame, str(path := tmp_path / "edg.sav"), variable_value_labels=labels)
    assert cells(read(path), "sex", "year", "age") == INEC_DEATHS


def test_one_of_inecs_years_is_one_year_of_registration(tmp_path):
    rows = [[2019, 2019]] * 8 + [[2019, 2020], [2017, 2019]]
    headings = ["anio_fall", "anio_insc", "sexo", "edad", "cod_edad"]
    rows = [headings, *([*row, 1, 50, 4] for row in rows)]
    for content in (text(rows), text([row[:1] + row[2:] for row in rows])):
        found = cells(understand(tmp_path, content), "year", "registration_year")
        assert found == {(2019, 2019): 9, (2017, 2019): 1}


def test_ages_without_a_unit_are_read_once_they_are_said_to_be_years(tmp_path):
    reading = understand(tmp_path, "sexo,prov,edad\n1,09,9\n1,12,9\n", age_unit="years", year=2016)
    assert cells(reading, "sex", "year", "age") == {("male", 2016, 9): 2}


def test_a_table_with_the_agencys_headings_is_not_tallied(tmp_path):
    content = "anio_ocur,sexo,edad,n\n2019,1,50,700\n"
    assert cells(understand(tmp_path, content, wanted="deaths"), "age") == {50: 700}


GOOD = "sexo,edad,anio_ocur\n1,4050,2019\n\n"
TABLE = [[1, 4001 + age, year, 7] for age in range(100) for year in range(2010, 2016)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (GOOD + "1,5050,2019\n", 'row 4: "5050" is not a code of age'),
        (GOOD + "1,50,2019\n", "row 4: .* `age_unit: years`"),
        (GOOD + "7,4050,2019\n", 'row 4: "7" is not a sex'),
        (GOOD + "1,4050,219\n", 'row 4: "219" is not a year'),
        (GOOD + "1,40", "row 4: has 2 cells under 3 headings"),
        ("sexo,edad,anio_ocur\n", "no rows of data"),
        ("sexo,edad,codi,anof\n1,50,7,2000\n", 'row 2: "7" is not a unit of age'),
        ("sexo,edad,codi,anof\n1,50,4,99\n", "not a year of four digits"),
        (text([["sexo", "edad", "anio_ocur", "cuenta"], *TABLE]), "a table of counts"),
        (dbase(INEGI, simulated())[:-100], "cut short"),
        (dbase(["cve"], [[1]]), "not a register of deaths"),
        (b"$FL2" + b" " * 200, "SPSS file cannot be read"),
    ],
    ids=lambda value: value if len(value) < 40 and "\n" not in str(value) else "",
)
def test_faulty_microdata_are_refused_with_the_row(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        understand(tmp_path, content)

import csv

import pytest
from python_calamine import CalamineWorkbook

from lifetab.errors import InputError
from lifetab.sources import read
from tests.sources.saving import WAYS, cells, save, text, understand

STATES = ["República Mexicana", "Aguascalientes", "Baja California"]


def export(by, rows, *filters, across="Sexo", headings=("Total", "Hombre", "Mujer")):
    """An export of INEGI's interactive query, as the CSV download has it."""
    query = f"Consulta de: Defunciones registradas \xa0 Por: {by} \xa0 Según: {across}"
    top = [["Defunciones registradas"], *([each] for each in filters), [query]]
    blanks = [" "] * (len(rows[0]) - len(headings))
    return text([*top, [*blanks, *headings], *rows, ["Fuente: INEGI."]]).encode("cp1252")


@pytest.mark.parametrize(
    ("by", "years"),
    [
        ("Edad, Año de registro y Año de ocurrencia", (2020, 2019)),
        ("Edad, Año de ocurrencia y Año de registro", (2019, 2020)),
    ],
)
def test_the_query_tells_the_two_years_apart_and_a_space_is_zero(tmp_path, by, years):
    reading = understand(tmp_path, export(by, [["1-4 años", *years, "1,204", "1,204", " "]]))
    expected = {("male", 2019, 2020): 1204, ("female", 2019, 2020): 0}
    assert cells(reading, "sex", "year", "registration_year") == expected
    assert reading.absent_is_zero


def test_years_of_registration_may_run_across(tmp_path):
    content = export(
        "Edad y Año de ocurrencia",
        [["1-4 años", 2019, 7, 5, 2]],
        "Sexo : Mujer",
        across="Año de registro",
        headings=("Total", 2019, 2020),
    )
    expected = {("female", 2019, 2019): 5, ("female", 2019, 2020): 2}
    assert cells(understand(tmp_path, content), "sex", "year", "registration_year") == expected


@pytest.mark.parametrize(
    ("place", "codes"), [("residencia", []), ("ocurrencia", ["place_of_occurrence"])]
)
def test_only_a_filter_by_residence_passes_without_a_warning(tmp_path, place, codes):
    content = export("Edad", [["1-4 años", 3, 2, 1]], f"Ent y mun de {place} : Colima")
    assert [notice.code for notice in understand(tmp_path, content).notices] == codes


def test_an_export_for_another_state_is_refused(tmp_path):
    content = export("Edad", [["1-4 años", 3, 2, 1]], "Ent y mun de residencia : Colima")
    with pytest.raises(InputError, match='no rows for the state "Puebla"'):
        understand(tmp_path, content, state="Puebla")


def conapo(codes):
    rows = [[1, 2020, STATES[code], code, 0, "Mujeres", [50, 20, 30][code]] for code in codes]
    headings = ["RENGLON", "AÑO", "ENTIDAD", "CVE_GEO", "EDAD", "SEXO", "DEFUNCIONES"]
    return text([headings, *rows]).encode("latin-1")


@pytest.mark.parametrize(
    ("codes", "state", "kept", "left_out"),
    [
        ([0, 1, 2], None, 50, 0),
        ([1, 2], None, 50, 0),
        ([0, 1, 2], "baja california", 30, 20),
        ([1, 2], "01", 20, 30),
    ],
)
def test_conapos_long_file_gives_the_nation_or_a_state(tmp_path, codes, state, kept, left_out):
    reading = understand(tmp_path, conapo(codes), state=state)
    assert reading.format == "conapo"
    assert cells(reading, "sex", "year", "age") == {("female", 2020, 0): kept}
    assert sum(reading.filtered.values()) == left_out


def test_a_nation_added_up_from_some_states_is_a_warning(tmp_path):
    assert "lacks 30 states" in understand(tmp_path, conapo([1, 2])).notices[0].en


@pytest.mark.parametrize(
    ("name", "days"),
    [
        ("inegi/census_san_luis_potosi_2020.xlsx", {"2020-03-15"}),
        ("inegi/census_all_states_1990_2020.xlsx", {"1990-03-12", "2000-02-14", "2010-06-12"}),
        ("inec/census_2010_2022.csv", {"2010-11-28", "2022-11-30"}),
    ],
)
def test_a_census_has_its_day(shared, name, days):
    assert days <= set(read(shared / "data" / name).table["date"].astype(str))


def rows_of(path):
    """A real file's cells, with its plain numbers as numbers."""
    if path.suffix == ".xlsx":
        rows = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
    else:
        rows = csv.reader(path.read_text("utf-8-sig").splitlines())

    def typed(cell):
        try:
            return int(number) if (number := float(cell)).is_integer() else number
        except ValueError:
            return cell

    return [[typed(cell) for cell in row] for row in rows]


@pytest.mark.parametrize(
    "name", ["inegi/deaths_baja_california_2021.xlsx", "inegi/deaths_national_2019.csv"]
)
def test_a_real_file_saved_again_in_every_way_gives_the_same_counts(shared, tmp_path, name):
    path = shared / "data" / name
    rows, expected = rows_of(path), read(path, quantity="deaths").table.drop(columns="row")
    for way, write in WAYS.items():
        again = read(save(tmp_path, write(rows), path.name), quantity="deaths").table.drop(
            columns="row"
        )
        assert again.equals(expected), way


def test_inecs_tabulation_has_its_year_in_the_title_and_a_dash_for_zero(tmp_path):
    content = """Defunciones generales por sexo. Año 2019
Edad,Total,Hombres,Mujeres
Total nacional,7,4,3
Menores de 1 año,3,2,1
De 1 año en adelante,3,2,1
Edad ignorada,1,-,1
Fuente: INEC
"""
    found = cells(understand(tmp_path, content), "quantity", "year", "sex", "age")
    assert [found["deaths", 2019, "male", age] for age in (0, 1, None)] == [2, 2, 0]


def test_the_nation_is_added_up_in_the_years_that_have_only_states(tmp_path):
    content = "ANIO,CVE_GEO,EDAD,POBLACION\n1969,0,0,45\n1970,1,0,20\n1970,2,0,30\n"
    assert cells(understand(tmp_path, content), "year") == {1969: 45, 1970: 50}


@pytest.mark.parametrize(
    ("name", "at"),
    [
        ("pob_ini_proyecciones.csv", "january_1"),
        ("pob_mit_proyecciones.csv", "mid_year"),
        ("0_Pob_Inicio_1950_2070.csv", "january_1"),
        ("0_Pob_Mitad_1950_2070.csv", "mid_year"),
    ],
)
def test_conapos_file_names_say_when_people_are_counted(tmp_path, name, at):
    content = "ANIO,CVE_GEO,EDAD,POBLACION\n1969,0,0,45\n"
    assert cells(understand(tmp_path, content, name=name), "at") == {at: 45}


@pytest.mark.parametrize("label", ["1", "01", "1.0", "1E+00", "01 Aguascalientes"])
def test_a_state_is_known_by_its_code_in_any_spelling(tmp_path, label):
    content = f"CVE_GEO,EDAD,POBLACION\n{label},0,20\n10,0,30\n"
    assert cells(understand(tmp_path, content, state="Aguascalientes"), "age") == {0: 20}
    assert cells(understand(tmp_path, content), "age") == {0: 50}

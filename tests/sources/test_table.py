from math import inf

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifetab.errors import InputError
from tests.sources.saving import WAYS, cells, marked, text, understand, xlsx

AGES = {"Menores de 1 año": (0, 1), "1-4 años": (1, 4), "5 años y más": (5, inf)}
DEATHS = {
    (sex, year, *group): 1000.25 * (1 + k) ** 7 + year - 2000 + (sex == "male") / 2
    for sex in ("female", "male")
    for year in (2019, 2020)
    for k, group in enumerate(AGES.values())
}
SEXES = {"Mujeres": "female", "Hombres": "male"}
KEYS = ("sex", "year", "age", "n")


def deaths(sex, year, age):
    return DEATHS[SEXES[sex], year, *AGES[age]]


LONG = [["Año", "Sexo", "Edad", "Defunciones"]] + [
    [year, sex, age, deaths(sex, year, age)]
    for year in (2019, 2020)
    for sex in SEXES
    for age in AGES
]


@pytest.mark.parametrize("way", WAYS)
def test_a_table_gives_the_same_counts_however_it_was_saved(tmp_path, way):
    assert cells(understand(tmp_path, WAYS[way](LONG)), *KEYS) == DEATHS


def by_years(sex):
    return [[age, deaths(sex, 2019, age), deaths(sex, 2020, age)] for age in AGES]


YEARS = [2019, 2020] * 2
BOTH = [[a, *(deaths(s, y, a) for s in SEXES for y in (2019, 2020))] for a in AGES]
LAYOUTS = {
    "sexes across": lambda: text(
        [["year", "age", "M", "H"]]
        + [[y, a, *(deaths(s, y, a) for s in SEXES)] for y in (2019, 2020) for a in AGES]
    ),
    "years across": lambda: text(
        [["sex", "age", 2019, 2020]] + [[sex, *row] for sex in SEXES for row in by_years(sex)]
    ),
    "ages across": lambda: text(
        [["sex", "year", *AGES]]
        + [[s, y, *(deaths(s, y, a) for a in AGES)] for s in SEXES for y in (2019, 2020)]
    ),
    "a block for each sex": lambda: text(
        [["Edad", 2019, 2020], ["Hombres"], *by_years("Hombres"), ["Mujeres"], *by_years("Mujeres")]
    ),
    "a sheet for each sex": lambda: xlsx(
        **{s: [["Edad", 2019, 2020], *by_years(s)] for s in SEXES}
    ),
    "a sheet for each year": lambda: xlsx(
        **{
            str(y): [["Edad", *SEXES]] + [[a, *(deaths(s, y, a) for s in SEXES)] for a in AGES]
            for y in (2019, 2020)
        }
    ),
    "a name for each tier": lambda: text(
        [["Defunciones"], ["Sexo", "Mujeres", "", "Hombres", ""], ["Edad", *YEARS], *BOTH]
    ),
    "a pivot table with the name of its rows apart": lambda: xlsx(
        Defunciones=[["sexo", "Mujeres", None, "Hombres"], ["año", *YEARS], ["edad"], *BOTH]
    ),
    "a pivot table's sums": lambda: text(
        [["Ejercicio", "Género", "Edad alcanzada", "Suma de defunciones"], *LONG[1:]]
    ),
    "an abbreviated number": lambda: text([[*LONG[0][:3], "No. de fallecidos"], *LONG[1:]]),
    "merged headings": lambda: xlsx(
        merge=["A1:A2", "B1:C1", "D1:E1"],
        Hoja1=[["Edad", 2019, None, 2020], [None, *SEXES, *SEXES]]
        + [[a, *(deaths(s, y, a) for y in (2019, 2020) for s in SEXES)] for a in AGES],
    ),
    "merged labels": lambda: text(
        [LONG[0]] + [row if k % 3 == 0 else ["", "", *row[2:]] for k, row in enumerate(LONG[1:])]
    ),
    "a row of units": lambda: text([LONG[0], ["-", "", "(años)", "(personas)"], *LONG[1:]]),
    "two files joined": lambda: text([*LONG[:7], LONG[0], *LONG[7:]]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_table_gives_the_same_counts_however_it_is_laid_out(tmp_path, layout):
    assert cells(understand(tmp_path, LAYOUTS[layout](), wanted="deaths"), *KEYS) == DEATHS


@given(
    st.lists(st.integers(0, 10**11), min_size=1, max_size=8),
    st.sampled_from([(".", ""), (".", ","), (".", " "), (",", ""), (",", "."), (",", " ")]),
    st.sampled_from(",;\t"),
)
def test_any_numbers_survive_any_marks(tmp_path_factory, cents, marks, separator):
    values = {age: (4 * cent + 1) / 4 for age, cent in enumerate(cents)}
    content = text(marked([["age", "exposure"], *values.items()], *marks), separator)
    assert cells(understand(tmp_path_factory.mktemp("marks"), content), "age") == values


@pytest.mark.parametrize(("decimal", "value"), [("point", 1.234), ("comma", 1234)])
def test_the_decimal_setting_settles_an_ambiguous_number(tmp_path, decimal, value):
    reading = understand(tmp_path, "age;deaths\n0;1.234\n1;7\n", decimal=decimal)
    assert cells(reading, "age") == {0: value, 1: 7}


@pytest.mark.parametrize(
    ("labels", "options", "m"),
    [("HM", {}, "female"), ("FM", {}, "male"), ("M", {"m_means": "female"}, "female")],
)
def test_the_other_labels_say_what_m_means(tmp_path, labels, options, m):
    rows = [["sex", "age", "deaths"], *([sex, 0, 7 if sex == "M" else 1] for sex in labels)]
    assert cells(understand(tmp_path, text(rows), **options), "sex")[m] == 7


def test_labels_may_be_numbers_in_any_spelling(tmp_path):
    content = "year,sex,age,deaths\n2.019E+03,1.0,0E+00,5\n2019.0,02,1.0,\uff16\n"
    expected = {(2019, "male", 0): 5, (2019, "female", 1): 6}
    assert cells(understand(tmp_path, content), "year", "sex", "age") == expected


def test_totals_and_groups_beside_their_parts_count_once(tmp_path):
    content = (
        "age,total,male,female\nTotal,20,11,9\n0-1,10,6,4\n0,7,4,3\n1,3,2,1\n2+,9,4,5\nNE,1,1,0\n"
    )
    reading = understand(tmp_path, content, wanted="deaths")
    assert reading.table.groupby("sex")["value"].sum().to_dict() == {"male": 11, "female": 9}
    assert cells(reading, "sex", "age")["male", None] == 1
    assert not reading.notices


def test_a_total_that_differs_from_its_sexes_is_a_warning(tmp_path):
    reading = understand(tmp_path, "age,male,female,total\n0,4,3,70\n1,2,1,3\n", wanted="deaths")
    assert reading.table["value"].sum() == 10
    assert "70 against 7" in reading.notices[0].en


def test_columns_outrank_the_headings(tmp_path):
    content = "periodo_x,x,deaths,n_ajustadas\n2019,0,1,5\n"
    reading = understand(tmp_path, content, columns={"year": "periodo_x", "deaths": "n_ajustadas"})
    assert cells(reading, "quantity", "year", "age") == {("deaths", 2019, 0): 5}


def test_where_adds_up_what_it_keeps_and_accounts_for_the_rest(tmp_path):
    content = "area,age,deaths\nurban,0,1\nrural,0,20\nremote,0,300\nTotal,0,321\n"
    reading = understand(tmp_path, content, where={"area": ["Urban", "rural"]})
    assert cells(reading, "age") == {0: 21}
    assert reading.filtered == {("deaths", "where"): 300}


def test_a_name_in_another_case_is_the_same_population(tmp_path):
    content = "country,age,deaths\nPerú,0,1\nPERU\u0301,1,2\nPerú,2,3\n"
    assert set(understand(tmp_path, content).table["population"]) == {"Perú"}


def test_a_guessed_code_page_is_stated(tmp_path):
    assert "cp1252" in " ".join(understand(tmp_path, WAYS["windows-1252"](LONG)).assumed)


@pytest.mark.parametrize(
    ("ages", "options", "widths"),
    [
        ([0, 1, 5, 85], {}, [1, 4, 80, inf]),
        ([97, 99, 100], {}, [1, 1, inf]),
        ([97, 99, 100], {"last_age": "closed"}, [1, 1, 1]),
        ([58, 59, 60], {}, [1, 1, 1]),
        ([58, 59, 60], {"last_age": "open"}, [1, 1, inf]),
    ],
)
def test_bare_ages_take_their_widths_from_the_grid(tmp_path, ages, options, widths):
    content = text([["age", "deaths"], *([age, 5] for age in ages)])
    assert understand(tmp_path, content, **options).table["n"].tolist() == widths


@pytest.mark.parametrize(
    ("date", "options", "at"),
    [
        ("28/11/2010", {}, "census"),
        ("11/28/2010", {}, "census"),
        ("28 de noviembre de 2010", {}, "census"),
        ("2010-01-01", {}, "january_1"),
        ("2010.5", {}, "mid_year"),
        ("01/07/2010", {"date_order": "day_first"}, "mid_year"),
    ],
)
def test_a_date_says_when_people_were_counted(tmp_path, date, options, at):
    table = understand(tmp_path, f"date,age,population\n{date},0,9\n", **options).table
    assert table[["year", "at"]].to_numpy().tolist() == [[2010, at]]
    assert at != "census" or str(table["date"][0].date()) == "2010-11-28"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Población (en miles)\nedad,hombres\n0,12.5\n", {"population": 12_500}),
        ("age,deaths,population (thousands)\n0,3,12.5\n", {"deaths": 3, "population": 12_500}),
        ("Death rates per 100,000\nage,male\n0,12.5\n", {"mx": 0.000125}),
        ("Life table per 100,000 born\nage,qx,lx\n0,0.5,100000\n", {"qx": 0.5, "lx": 100_000}),
    ],
)
def test_a_stated_scale_is_applied(tmp_path, content, expected):
    assert cells(understand(tmp_path, content), "quantity") == expected


def test_rows_of_data_that_start_like_notes_are_kept(tmp_path):
    content = "group,age,deaths\n#1,0,1\nSource,0,5\nSource: a census\n"
    assert cells(understand(tmp_path, content), "population") == {"#1": 1, "Source": 5}


@pytest.mark.parametrize("headings", [",2000,2001", "age,X2000,X2001"])
def test_a_matrix_from_r_or_pandas_has_ages_down_and_years_across(tmp_path, headings):
    reading = understand(tmp_path, f"{headings}\n0,1,2\n1,3,4\n2,5,6\n", wanted="deaths")
    assert cells(reading, "year", "age")[2001, 1] == 4


def test_three_decimals_beside_a_column_of_whole_numbers_are_not_thousands(tmp_path):
    rows = [["age", "deaths", "exposure"], *([age, age, f"{100 + age}.125"] for age in range(40))]
    assert cells(understand(tmp_path, text(rows)), "quantity", "age")["exposure", 0] == 100.125
    with pytest.raises(InputError, match="Set `decimal`"):
        understand(tmp_path, text(rows, ";"))


def test_a_column_whose_small_numbers_have_no_mark_is_in_thousands(tmp_path):
    rows = [["age", "deaths"], *([age, 120 * age + 1] for age in range(40))]
    assert cells(understand(tmp_path, text(marked(rows, ",", "."), ";")), "age")[39] == 4681

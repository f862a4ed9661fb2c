import gzip
import zipfile
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifetab.errors import InputError
from lifetab.sources.records import delimited
from lifetab.sources.records.clock import UNREADABLE, YEAR, to_dates
from lifetab.sources.records.read import holds_records, read_register
from lifetab.sources.records.rows import SEXES, UNREADABLE_DAYS, Rows
from lifetab.study.records import RecordOptions

HEADER = ["id", "sex", "birth", "entry", "exit", "death"]
SPELLS = [
    ("007", "female", date(1960, 2, 29), date(2012, 3, 4), date(2015, 6, 30), None),
    ("8", "male", date(1951, 12, 25), date(2013, 1, 1), date(2016, 5, 17), date(2016, 5, 17)),
    ("7", "female", date(1960, 2, 29), date(2016, 11, 2), None, None),
]
WIDE = "CEDULA_COD,SEXO,SUELDO,FECHA_NACIMIENTO,FECHA_MUERTE,M2012_12,M2013_1\n"


def text(spelling="%Y-%m-%d", separator=",", header=HEADER, blank=""):
    def cell(value):
        return value.strftime(spelling) if isinstance(value, date) else value or blank

    return "".join(separator.join(map(cell, row)) + "\n" for row in [header, *SPELLS])


def register(tmp_path, *contents, **options):
    files = {tmp_path / f"records{n}": "all" for n in range(len(contents))}
    for path, content in zip(files, contents, strict=True):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_register(files, RecordOptions(**options))


def read(tmp_path, *contents, **options):
    return Rows.join(register(tmp_path, *contents, **options).parts)


def assert_are_the_spells(rows):
    dates = [to_dates(time).tolist() for time in (rows.birth, rows.entry, rows.exit, rows.death)]
    found = zip([SEXES[sex] for sex in rows.sex], *dates, strict=True)
    assert list(found) == [spell[1:] for spell in SPELLS]
    assert rows.person[0] == rows.person[2] != rows.person[1]


SPANISH = ["Cédula", "SEXO", "Fecha de nacimiento", "F_ALTA", "fecha baja", "Fecha Defunción"]
FORMS = {
    "plain": text(),
    "day first": text("%d/%m/%Y", ";"),
    "month first": text("%m/%d/%Y", "\t"),
    "dots": text("%d.%m.%Y", "|"),
    "digits": text("%Y%m%d"),
    "month names": text("%d-%b-%Y"),
    "long": text('"%B %d, %Y"'),
    "times": text("%Y-%m-%dT00:00:00"),
    "NA": text(blank="NA"),
    "far future": text(blank="9999-12-31"),
    "spaces": text(separator=" , "),
    "windows": text(header=SPANISH).replace("\n", "\r\n").encode("cp1252"),
    "old mac": text().replace("\n", "\r"),
    "mark": text(header=SPANISH).encode("utf-8-sig"),
    "utf-16": text(header=SPANISH, separator="\t").encode("utf-16"),
    "title and notes": "Members\n\n" + text().replace("\n8,", "\n\n8,") + "\nSource: the scheme\n",
    "header again": text().replace("\n8,", "\n" + ",".join(HEADER) + "\n8,"),
    "cells of two lines": text().replace("\n", ',"a\nnote"\n'),
    "short rows": text().replace(",,\n", "\n"),
    "gzip": gzip.compress(text().encode()),
}


@pytest.mark.parametrize("block", [2**23, 64])
@pytest.mark.parametrize("form", FORMS)
def test_spells_read_the_same_however_they_were_saved(tmp_path, monkeypatch, form, block):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", block)
    assert_are_the_spells(read(tmp_path, FORMS[form]))


def test_workbooks_parquet_and_zips_read_like_text(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Members"], HEADER, *SPELLS]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    table = pd.DataFrame(SPELLS, columns=HEADER)
    table.to_parquet(tmp_path / "dates.parquet")
    table.astype(dict.fromkeys(HEADER[2:], "datetime64[ns]") | {"sex": "category"}).assign(
        id=[7.0, 8.0, 7.0]
    ).to_parquet(tmp_path / "times.parquet")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("members.csv", text())
    for name in ("a.xlsx", "dates.parquet", "times.parquet", "a.zip"):
        assert_are_the_spells(read(tmp_path, (tmp_path / name).read_bytes()))


@given(st.dates(date(1900, 3, 1), date(2100, 1, 1)))
def test_any_day_reads_back_in_a_stated_order_or_as_a_day_count(tmp_path_factory, day):
    folder = tmp_path_factory.getbasetemp()
    for cell, options in (
        (f"{day.day}/{day.month}/{day.year}", {"date_order": "day_first"}),
        (f"{day.month}/{day.day}/{day.year}", {"date_order": "month_first"}),
        ((day - date(1900, 3, 1)).days + 61, {"day_counts": "excel"}),
    ):
        rows = read(folder, f"sex,birth,entry,death\nF,{cell},{cell},\n", **options)
        assert to_dates(rows.birth).tolist() == [day]


@pytest.mark.parametrize("births", [("03/04/1960", "05/06/1961"), ("13/04/1960", "04/13/1961")])
def test_day_and_month_are_never_swapped_by_guess(tmp_path, births):
    lines = "".join(f"F,{birth},2012-01-01,\n" for birth in births)
    with pytest.raises(InputError, match="date_order"):
        read(tmp_path, "sex,birth,entry,death\n" + lines)


@pytest.mark.parametrize("cell", ["31/02/1960", "04/13/1960", "17/05/60", "soon", "22009"])
def test_a_date_that_is_no_day_in_the_stated_order_is_unreadable(tmp_path, cell):
    rows = read(tmp_path, f"sex,birth,entry,death\nF,{cell},2012-01-01,\n", date_order="day_first")
    assert rows.birth.tolist() == [UNREADABLE]


def test_a_workbook_that_converted_only_some_dates_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["sex", "birth", "entry", "death"])
    for birth in (date(1960, 3, 4), "25/12/1951"):
        book.active.append(["F", birth, "2012-01-01", None])
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="swapped day and month"):
        read(tmp_path, (tmp_path / "a.xlsx").read_bytes())


@pytest.mark.parametrize("birth", ["1950,25", "1.950,25", "1\u202f950.25", "1.95025e+03"])
def test_decimal_years_read_in_any_spelling_of_numbers(tmp_path, birth):
    rows = read(tmp_path, f"sex;birth;entry;death\nF;{birth};2012;2015,5\n")
    assert [time[0] / YEAR for time in (rows.birth, rows.entry, rows.death)] == [
        1950.25,
        2012,
        2015.5,
    ]


def test_a_flag_of_death_means_death_at_exit(tmp_path):
    spell = "F,1950-01-01,2012-01-01,2014-05-06"
    rows = read(tmp_path, f"sex,birth,entry,exit,dead\n{spell},1\n{spell},0\n")
    assert to_dates(rows.death).tolist() == [date(2014, 5, 6), None]


@pytest.mark.parametrize(("other", "meant"), [("F", "male"), ("H", "female")])
def test_the_whole_column_decides_what_m_means(tmp_path, monkeypatch, other, meant):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 64)
    lines = "".join(f"{sex},1950-01-01,2012-01-01,\n" for sex in ["M"] * 9 + [other])
    assert SEXES[read(tmp_path, "sex,birth,entry,death\n" + lines).sex[0]] == meant


def test_members_have_days_and_pensioners_flags(tmp_path):
    members = WIDE + "1,M,460.5,03/04/1960,,30,1\n2,H,,05/06/1970,,12,\n3,H,,05/06/1970,,30,45\n"
    pensioners = "TIPO," + WIDE + "JUBILACION POR VEJEZ,1,M,,03/04/1960,,0,1\n"
    found = register(tmp_path, members, pensioners.replace(",", "\t"))
    rows = Rows.join(found.parts)
    assert [found.groups[group] for group in rows.group] == ["active"] * 3 + ["old_age"]
    assert rows.days.tolist() == [[30, 1], [12, 0], [30, UNREADABLE_DAYS], [0, 30]]
    assert (SEXES[rows.sex[0]], to_dates(rows.birth)[0]) == ("female", np.datetime64("1960-04-03"))
    assert rows.person[0] == rows.person[3]


def test_a_rows_place_is_its_number_in_a_spreadsheet(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 64)
    assert read(tmp_path, FORMS["title and notes"]).place.tolist() == [4, 6, 7]


def test_long_identifiers_differ_and_blank_ones_are_people_of_their_own(tmp_path):
    ids = ["", "", "A" * 30 + "1", "A" * 30 + "2", "A" * 30 + "2 "]
    lines = "".join(f"{one},F,1950-01-01,2012-01-01,\n" for one in ids)
    person = read(tmp_path, "id,sex,birth,entry,death\n" + lines).person
    assert (len(set(person)), person[3]) == (4, person[4])


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ([text(header=[*HEADER[:-1], "x"])], "no column for the death"),
        ([text(header=["dob", *HEADER[1:]])], "may each be the birth"),
        ([text().replace("female", "M").replace("male", "M")], "m_means"),
        ([text().replace("\n8,", "\n8,Ruiz,")], "row 3: has 7 cells"),
        ([text().replace("\n8,", '\n"8,')], "row 3: a quote"),
        ([text()[:-9]], "row 4: the file ends in the middle"),
        ([",".join(HEADER)], "no records"),
        ([text().split("\n", 1)[1]], "no header"),
        ([text(), WIDE + "1,M,,03/04/1960,,30,30\n"], "columns of months"),
        ([WIDE.replace("2013_1", "2013_2")], "from M2012_12 to M2013_2"),
        (["<html><body>Sign in</body></html>"], "login page"),
        ([b"PAR1 and no more"], "damaged"),
    ],
)
def test_a_bad_file_is_named_with_its_cause_and_none_of_its_records(tmp_path, contents, message):
    with pytest.raises(InputError, match=message) as refusal:
        register(tmp_path, *contents)
    assert "records0" in str(refusal.value)
    assert not any(secret in str(refusal.value) for secret in ("1960", "1951", "Ruiz"))


def test_records_are_told_from_counts_and_from_a_register_of_deaths(tmp_path):
    headers = {text(): True, WIDE: True, "year,age,deaths\n": False, "sex,birth,death\n": False}
    for header, expected in headers.items():
        (tmp_path / "a.csv").write_text(header)
        assert holds_records(tmp_path / "a.csv", RecordOptions()) == expected


def test_an_identifier_is_the_same_person_whatever_stands_beside_it(tmp_path):
    files = (["0", "17", "9" * 19], ["000", " 017", "0" + "9" * 19, "A17", "9" * 20])
    head, rest = "id,sex,birth,entry,death\n", ",F,1950-01-01,2012-01-01,\n"
    person = read(tmp_path, *(head + rest.join([*ids, ""]) for ids in files)).person.tolist()
    assert person[:3] == person[3:6]
    assert len(set(person)) == 5

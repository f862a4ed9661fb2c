import openpyxl

from lifetab.sources.records.clock import NEVER, UNREADABLE
from lifetab.sources.records.read import read_register
from lifetab.study.records import RecordOptions


def test_an_error_or_an_uncalculated_formula_in_a_date_of_death_is_not_taken_as_alive(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["sex", "birth", "entry", "exit", "death"])
    for death in (None, "#REF!", "=D4"):
        book.active.append(["male", "1950-01-01", "2010-01-01", "2015-01-01", death])
    book.save(tmp_path / "members.xlsx")
    (rows,) = read_register({tmp_path / "members.xlsx": "all"}, RecordOptions()).parts
    assert rows.death.tolist() == [NEVER, UNREADABLE, UNREADABLE]

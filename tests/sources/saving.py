"""Saves rows of cells in the ways that people do."""

import csv
import gzip
import io
import re
import zipfile

import openpyxl
import xlwt

from lifetab.sources import read
from lifetab.study.reading import ReadOptions


def text(rows, separator=",", end="\n"):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, lineterminator=end).writerows(rows)
    return stream.getvalue()


def xlsx(*, merge=(), **sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cells in merge:
            sheet.merge_cells(cells)
    book.save(stream)
    return stream.getvalue()


def xls(rows):
    book, stream = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Hoja1")
    for i, row in enumerate(rows):
        for k, cell in enumerate(row):
            sheet.write(i, k, cell)
    book.save(stream)
    return stream.getvalue()


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def marked(rows, decimal, thousands):
    """With its numbers written as text. Whole numbers that may be years stay plain."""

    def write(cell):
        if isinstance(cell, str) or (cell % 1 == 0 and 2018 <= cell <= 2024):
            return cell
        return f"{cell:,}".translate(str.maketrans({".": decimal, ",": thousands}))

    return [[write(cell) for cell in row] for row in rows]


def recased(rows, change):
    return [[change(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]


def _unaccented(cell):
    return re.sub("\xa0", " ", cell).translate(str.maketrans("áéíóúñÑ", "aeiounN"))


WAYS = {
    "utf-8": lambda rows: text(rows).encode(),
    "utf-8 with a mark": lambda rows: text(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: text(rows, "\t", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda rows: text(rows).encode("utf-16-be"),
    "windows-1252": lambda rows: text(rows, end="\r\n").encode("cp1252"),
    "an old Mac": lambda rows: text(rows, end="\r").encode("mac_roman", "replace"),
    "semicolons": lambda rows: text(rows, ";"),
    "tabs": lambda rows: text(rows, "\t"),
    "decimal commas": lambda rows: text(marked(rows, ",", ""), ";"),
    "quoted decimal commas": lambda rows: text(marked(rows, ",", "")),
    "commas for thousands": lambda rows: text(marked(rows, ".", ",")),
    "points for thousands": lambda rows: text(marked(rows, ",", "."), ";"),
    "spaces for thousands": lambda rows: text(marked(rows, ",", "\xa0"), ";"),
    "titles above": lambda rows: text([["Cuadro 3, revisado"], [], *rows]),
    "notes below": lambda rows: text([*rows, [], ["Nota: cifras provisionales, 2024"]]),
    "empty rows": lambda rows: text([each for row in rows for each in (row, [""] * len(row))]),
    "an empty first column": lambda rows: text([["", *row] for row in rows]),
    "capitals": lambda rows: text(recased(rows, str.upper)),
    "no accents": lambda rows: text(recased(rows, _unaccented)),
    "padding": lambda rows: text(recased(rows, " {} ".format)),
    "xlsx": lambda rows: xlsx(Hoja1=rows),
    "xlsx of text": lambda rows: xlsx(Hoja1=marked(rows, ".", "")),
    "xls": xls,
    "zip": lambda rows: zipped({"a/table.csv": text(rows), "__MACOSX/._table.csv": "\0"}),
    "gzip": lambda rows: gzip.compress(text(rows).encode()),
}


def save(folder, content, name="table.csv"):
    (path := folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def understand(folder, content, *, name="table.csv", wanted=None, named=None, **options):
    path = save(folder, content, name)
    return read(path, ReadOptions(**options), quantity=wanted, population=named)


def cells(reading, *keys):
    """The values by their labels, with None for what is unknown or missing."""
    table = reading.table[[*keys, "value"]].astype(object)
    rows = table.where(table.notna(), None).itertuples(index=False)
    found = {tuple(labels) if len(labels) > 1 else labels[0]: value for *labels, value in rows}
    assert len(found) == len(table)
    return found

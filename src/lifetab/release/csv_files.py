"""A release's tables as CSV files, in which users' text stays text."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
from pyarrow import compute, csv

from lifetab.errors import InputError
from lifetab.release.schema import DTYPES, Table

FORMULA_START = "'*[=+\\-@\t\r]"
"""A spreadsheet would run such a cell, so it gets an apostrophe in front."""

ARROW_TYPES = {
    "string": pa.string(),
    "integer": pa.int64(),
    "number": pa.float64(),
    "boolean": pa.bool_(),
}


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    columns, plain = {}, True
    for name, values in frame.items():
        column = pa.array(values)
        if pd.api.types.is_string_dtype(values):
            column = column.cast(pa.string())
            labels = compute.unique(column)
            if _any_match(labels, f"^{FORMULA_START}"):
                column = compute.replace_substring_regex(column, f"^({FORMULA_START})", "'\\1")
            plain &= not _any_match(labels, '[",\r\n]')
        columns[name] = column
    options = csv.WriteOptions(include_header=False, quoting_style="none" if plain else "needed")
    with path.open("wb") as file:
        file.write(f"{','.join(columns)}\n".encode())
        csv.write_csv(pa.table(columns), file, options)


def read_csv(path: Path, table: Table) -> pd.DataFrame:
    """Only an empty cell is missing, so that a population called NA keeps its name."""
    types = {column.name: column.type for column in table.columns}
    options = csv.ConvertOptions(
        column_types={name: ARROW_TYPES[kind] for name, kind in types.items()},
        null_values=[""],
        strings_can_be_null=True,
    )
    try:
        read = csv.read_csv(path, None, csv.ParseOptions(newlines_in_values=True), options)
    except pa.ArrowInvalid as error:
        raise InputError(f"{path}: {error}. Restore the file from the release.") from None
    columns = {}
    for name, column in zip(read.column_names, read.columns, strict=True):
        if types.get(name) == "string" and _any_match(compute.unique(column), "^'"):
            column = compute.replace_substring_regex(column, f"^'({FORMULA_START})", "\\1")
        values = column.to_pandas()
        columns[name] = values.astype(DTYPES[types[name]]) if name in types else values
    return pd.DataFrame(columns)


def _any_match(texts: pa.Array, pattern: str) -> bool:
    return bool(compute.any(compute.match_substring_regex(texts, pattern)).as_py())

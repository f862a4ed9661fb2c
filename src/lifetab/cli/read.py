"""`lifetab read`: a file as it is understood."""

import os
import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lifetab.cli import options
from lifetab.cli.options import mappings, option, validated

if TYPE_CHECKING:
    import pandas as pd

    from lifetab.sources.reading import Reading

Format = StrEnum("Format", "hmd inegi conapo inec iess table")
_FIRST = ["sex", "year", "age", "n", "value"]


def read(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="Text, a workbook, an archive, microdata or XTbML.")],
    format: Annotated[Format | None, option("Left out, it is recognised.", "FORMAT")] = None,
    columns: options.Columns = None,
    where: options.Where = None,
    quantity: options.Quantity = None,
    year: Annotated[int | None, option("For a file that states none.", "YYYY")] = None,
    sex: Annotated[str | None, option("For a file that states none.", "female|male|total")] = None,
    state: Annotated[str | None, option("A state or province of residence.", "NAME")] = None,
    sheet: options.Sheet = None,
    member: options.Member = None,
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
    date_order: Annotated[str | None, option("For 01/07/2010.", "day_first|month_first")] = None,
    m_means: options.MMeans = None,
    last_age: options.LastAge = None,
    age_unit: Annotated[str | None, option("For microdata without units.", "years")] = None,
) -> None:
    """Print a file as it is understood, as CSV. What was assumed goes to standard error.

    Each option is the key of the same name under a study's input.
    """
    settings = {key: value for key, value in context.params.items() if value is not None}
    del settings["file"]
    settings |= mappings(columns, where)
    table, remarks = _described(_records(file, settings) or _counts(file, settings))
    print(*remarks, sep="\n", file=sys.stderr)
    try:
        sys.stdout.buffer.write(table.to_csv(index=False, lineterminator="\n").encode())
        sys.stdout.flush()
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _records(file: Path, settings: dict[str, Any]) -> "Reading | None":
    """The counts tallied from individual records, if that is what the file holds."""
    from lifetab.sources.records.read import holds_records
    from lifetab.study.reading import ReadOptions
    from lifetab.study.records import Records

    given = {key: value for key, value in settings.items() if value}
    if given.get("format") != "iess" and not {"birth", "entry", "exit"} & set(settings["columns"]):
        shared: dict[str, Any] = {key: given[key] for key in ("sheet", "encoding") if key in given}
        validated(ReadOptions, shared)
        if given.get("format", "table") != "table" or not holds_records(
            file, Records(path=str(file), **shared)
        ):
            return None
    from lifetab.pipeline.records import preview_records

    return preview_records(validated(Records, given | {"path": str(file)}), file)


def _counts(file: Path, settings: dict[str, Any]) -> "Reading":
    from lifetab import sources
    from lifetab.study.reading import ReadOptions

    return sources.read(file, validated(ReadOptions, settings))


def _described(reading: "Reading") -> "tuple[pd.DataFrame, list[str]]":
    quantities = reading.table["quantity"].unique()
    remarks = [f"Read as {reading.format}: {', '.join(quantities)}.", *reading.assumed]
    remarks += [
        f"`{setting}` leaves out {total:,.10g} of {name}."
        for (name, setting), total in reading.filtered.items()
    ]
    remarks += [f"Warning: {notice.en}" for notice in reading.notices]
    table = reading.table.drop(columns=["row"] if len(quantities) > 1 else ["row", "quantity"])
    if "date" in table and table["date"].isna().all():
        del table["date"]
    return _printable(table), remarks


def _printable(table: "pd.DataFrame") -> "pd.DataFrame":
    """In one order however the file was laid out, and with text that a spreadsheet will not run."""
    others = [name for name in table if name not in _FIRST]
    leading = [name for name in ("quantity", "population", "basis", "at") if name in others]
    order = [*leading, *(name for name in _FIRST[:3] if name in table)]
    table = table.sort_values([*order, *(name for name in others if name not in order)])
    for name, column in table.items():
        if column.dtype == "Int64":
            table[name] = column.astype("string").fillna("unknown")
        elif column.dtype == "float64":
            table[name] = [f"{v:.15g}" if abs(v) < float("inf") else "" for v in column.tolist()]
        elif name in ("population", "basis", "quantity"):
            table[name] = column.str.replace(r"^('*[-=+@\t\r])", r"'\1", regex=True)
    return table.reindex(columns=[*_FIRST, *others])

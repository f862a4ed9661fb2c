"""`lifetab read`: a file as it is understood."""

import os
import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from lifetab.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from lifetab.sources.reading import Reading

Format = StrEnum("Format", "hmd inegi conapo inec iess table")
Options = TypeVar("Options")
_FIRST = ["sex", "year", "age", "n", "value"]


def _option(explanation: str, metavar: str) -> Any:
    return typer.Option(help=explanation, metavar=metavar, show_default=False)


def read(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="Text, a workbook, an archive, microdata or XTbML.")],
    format: Annotated[Format | None, _option("Left out, it is recognised.", "FORMAT")] = None,
    columns: Annotated[list[str] | None, _option("Names a column. Repeat it.", "OURS=ITS")] = None,
    where: Annotated[list[str] | None, _option("Keeps rows. Repeat it.", "COLUMN=VALUE")] = None,
    quantity: Annotated[str | None, _option("What unnamed numbers are.", "deaths|...")] = None,
    year: Annotated[int | None, _option("For a file that states none.", "YYYY")] = None,
    sex: Annotated[str | None, _option("For a file that states none.", "female|male|total")] = None,
    state: Annotated[str | None, _option("A state or province of residence.", "NAME")] = None,
    sheet: Annotated[str | None, _option("The workbook's sheet.", "NAME")] = None,
    member: Annotated[str | None, _option("The file inside a zip.", "GLOB")] = None,
    encoding: Annotated[str | None, _option("Such as cp1252.", "NAME")] = None,
    decimal: Annotated[str | None, _option("The decimal mark.", "point|comma")] = None,
    date_order: Annotated[str | None, _option("For 01/07/2010.", "day_first|month_first")] = None,
    m_means: Annotated[str | None, _option("What the sex M stands for.", "female|male")] = None,
    last_age: Annotated[
        str | None, _option("Whether it includes the older.", "open|closed")
    ] = None,
    age_unit: Annotated[str | None, _option("For microdata without units.", "years")] = None,
) -> None:
    """Print a file as it is understood, as CSV. What was assumed goes to standard error.

    Each option is the key of the same name under a study's input.
    """
    settings = {key: value for key, value in context.params.items() if value is not None}
    del settings["file"]
    settings["columns"] = {key: names[-1] for key, names in _pairs(columns, "columns").items()}
    settings["where"] = _pairs(where, "where")
    table, remarks = _described(_records(file, settings) or _counts(file, settings))
    print(*remarks, sep="\n", file=sys.stderr)
    try:
        sys.stdout.buffer.write(table.to_csv(index=False, lineterminator="\n").encode())
        sys.stdout.flush()
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _pairs(given: list[str] | None, flag: str) -> dict[str, list[str]]:
    pairs: dict[str, list[str]] = {}
    for text in given or []:
        key, sign, value = text.partition("=")
        if not sign:
            raise InputError(f'--{flag}: "{text}" needs an equals sign, as in --{flag} age=edad.')
        pairs.setdefault(key.strip(), []).append(value.strip())
    return pairs


def _validated(section: type[Options], settings: dict[str, Any]) -> Options:
    from pydantic import ValidationError

    try:
        return section(**settings)
    except ValidationError as error:
        fault = error.errors()[0]
        problem = (
            "does not apply to records" if fault["type"] == "extra_forbidden" else fault["msg"]
        )
        raise InputError(f"--{str(fault['loc'][0]).replace('_', '-')}: {problem}.") from None


def _records(file: Path, settings: dict[str, Any]) -> "Reading | None":
    """The counts tallied from individual records, if that is what the file holds."""
    from lifetab.sources.records.read import holds_records
    from lifetab.study.reading import ReadOptions
    from lifetab.study.records import Records

    given = {key: value for key, value in settings.items() if value}
    if given.get("format") != "iess" and not {"birth", "entry", "exit"} & set(settings["columns"]):
        shared: dict[str, Any] = {key: given[key] for key in ("sheet", "encoding") if key in given}
        _validated(ReadOptions, shared)
        if given.get("format", "table") != "table" or not holds_records(
            file, Records(path=str(file), **shared)
        ):
            return None
    from lifetab.pipeline.records import preview_records

    return preview_records(_validated(Records, given | {"path": str(file)}), file)


def _counts(file: Path, settings: dict[str, Any]) -> "Reading":
    from lifetab import sources
    from lifetab.study.reading import ReadOptions

    return sources.read(file, _validated(ReadOptions, settings))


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

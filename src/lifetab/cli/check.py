"""`lifetab check`: whether anyone's life table agrees with itself."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from lifetab.cli.read import _option, _pairs, _validated

MOST_LINES = 100


def check(
    context: typer.Context,
    table: Annotated[Path, typer.Argument(help="Text, a workbook, XTbML or a release.")],
    columns: Annotated[list[str] | None, _option("Names a column. Repeat it.", "OURS=ITS")] = None,
    where: Annotated[list[str] | None, _option("Keeps rows. Repeat it.", "COLUMN=VALUE")] = None,
    sheet: Annotated[str | None, _option("The workbook's sheet.", "NAME")] = None,
    member: Annotated[str | None, _option("The file inside a zip.", "GLOB")] = None,
    encoding: Annotated[str | None, _option("Such as cp1252.", "NAME")] = None,
    decimal: Annotated[str | None, _option("The decimal mark.", "point|comma")] = None,
    quantity: Annotated[str | None, _option("What unnamed numbers are.", "qx|mx|lx")] = None,
    m_means: Annotated[str | None, _option("What the sex M stands for.", "female|male")] = None,
) -> None:
    """Check a life table's identities, and its rates for jumps, allowing for its rounding."""
    from lifetab.release.checks.table_file import check_file
    from lifetab.study.reading import ReadOptions

    settings = {key: value for key, value in context.params.items() if key != "table"}
    settings["columns"] = {key: names[-1] for key, names in _pairs(columns, "columns").items()}
    settings["where"] = _pairs(where, "where")
    found = check_file(table, _validated(ReadOptions, settings))
    tables = found.tables
    for remark in found.assumed:
        print(remark, file=sys.stderr)
    print(f"Columns: {', '.join(k for k, column in tables.columns.items() if column.known.any())}")
    print(f"Convention: {'; '.join(found.convention) or 'not recognised from these columns'}")
    for line in tables.lines(found.faults, str(table), MOST_LINES):
        print(line)
    count, failed = tables.number.max() + 1, {tables.number[fault.row] for fault in found.faults}
    print(f"{count - len(failed):,} of {count:,} tables pass.")
    if failed:
        raise typer.Exit(1)

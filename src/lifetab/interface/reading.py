"""`lifetab.read`, and the command of that name: a file as it is understood."""

import logging
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lifetab import sources
from lifetab.errors import InputError
from lifetab.interface.frames import as_files, is_frame
from lifetab.interface.wording import in_python_terms
from lifetab.sources.reading import Reading
from lifetab.sources.records.members import names_pensions
from lifetab.sources.records.preview import preview_members
from lifetab.sources.records.read import holds_members, holds_records
from lifetab.study.load import section_of
from lifetab.study.reading import ReadOptions
from lifetab.study.records import Records
from lifetab.study.valuation import Portfolio

logger = logging.getLogger(__name__)

FIRST = ["sex", "year", "age", "n", "value"]
Validator = Callable[[Any, dict[str, Any]], Any]
"""From a section's class and its keys to the section, or an error in the caller's terms."""


def read(file: str | os.PathLike[str] | pd.DataFrame, /, **settings: Any) -> pd.DataFrame:
    """A file or a DataFrame as lifetab understands it, with one row for each number.

    `settings` are the keys of a study's input, such as `state`, `year` or `columns`. What the
    reader assumed or left out is listed in `attrs["remarks"]`.
    """
    if isinstance(file, str | os.PathLike):
        path = Path(file).expanduser()
    elif is_frame(file) and not isinstance(file, Mapping):
        (path,) = as_files(file, "frame")
    else:
        raise InputError("`read` takes one path or one DataFrame.")
    with in_python_terms({*ReadOptions.model_fields, *Records.model_fields}):
        reading = reading_of(path, settings, section_of)
    for notice in reading.notices:
        logger.warning("%s", notice.en)
    table = arranged(reading)
    table.attrs["remarks"] = remarks(reading)
    return table


def reading_of(file: Path, settings: dict[str, Any], validated: Validator) -> Reading:
    """Individual records are tallied to counts."""
    given = {key: value for key, value in settings.items() if value not in (None, {})}
    shared: dict[str, Any] = {key: given[key] for key in ("sheet", "encoding") if key in given}
    validated(ReadOptions, shared)
    probe = Records(path=str(file), **shared)
    may_be_records = given.get("format", "table") == "table"
    if "amount" in given.get("columns", ()) and not holds_records(file, probe):
        return _members(file, given, validated)
    if not (_names_records(given) or (may_be_records and holds_records(file, probe))):
        try:
            return sources.read(file, validated(ReadOptions, given))
        except InputError:
            may_be_records &= given.keys() <= Records.model_fields.keys()
            if may_be_records and names_pensions(file, Portfolio(path=str(file), **shared)):
                return _members(file, given, validated)
            # Any other list of people gets the cure that a build would give it.
            if not (may_be_records and holds_members(file, probe)):
                raise
    from lifetab.exposure.records.reading import preview_records

    return preview_records(validated(Records, given | {"path": str(file)}), file)


def _members(file: Path, given: dict[str, Any], validated: Validator) -> Reading:
    own = {key: value for key, value in given.items() if key not in ("year", "format")}
    year = validated(ReadOptions, {"year": given.get("year")}).year
    return preview_members(file, validated(Portfolio, own | {"path": str(file)}), year)


def _names_records(given: dict[str, Any]) -> bool:
    own = {"birth", "entry", "exit", "death", "entry_age", "exit_age"} & {*given.get("columns", ())}
    return bool(own or "death_codes" in given or given.get("format") == "iess")


def remarks(reading: Reading) -> list[str]:
    return [
        f"Read as {reading.format}: {', '.join(reading.table['quantity'].unique())}.",
        *reading.assumed,
        *(
            f"`{setting}` leaves out {total:,.10g} of {name}."
            for (name, setting), total in reading.filtered.items()
        ),
        *(f"Warning: {notice.en}" for notice in reading.notices),
    ]


def arranged(reading: Reading) -> pd.DataFrame:
    """In one order, however the file was laid out. An open group has no width."""
    table = reading.table.drop(
        columns=["row", *["quantity"] * (reading.table["quantity"].nunique() < 2)]
    )
    if "date" in table and table["date"].isna().all():
        del table["date"]
    others = [name for name in table if name not in FIRST]
    leading = [name for name in ("quantity", "population", "basis", "at") if name in others]
    order = [*leading, *(name for name in FIRST[:3] if name in table)]
    table = table.sort_values([*order, *(name for name in others if name not in order)])
    table = table.reindex(columns=[*FIRST, *others]).reset_index(drop=True)
    return table.assign(n=table["n"].replace(np.inf, np.nan))

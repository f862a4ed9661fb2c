"""What each file holds, and which of a study's inputs it should be."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from lifetab.errors import InputError
from lifetab.interface.reading import reading_of
from lifetab.sources.reading import Reading
from lifetab.sources.records.read import holds_members, holds_records
from lifetab.sources.words.names import quantities_in
from lifetab.study.load import section_of
from lifetab.study.records import Records

COUNTS = ("deaths", "exposure", "population", "births", "completeness")
RATES = ("mx", "qx", "lx")


@dataclass(frozen=True, eq=False)
class File:
    path: Path
    reading: Reading | None
    """None if it needs a setting first. The trial of the study then says which."""
    kinds: tuple[str, ...]

    def rows(self, role: str) -> pd.DataFrame:
        """Those that this input would use. Of records, the cells with deaths."""
        if not self.reading:
            return pd.DataFrame()
        table = self.reading.table
        if role == "records":
            return table[(table["quantity"] == "deaths") & (table["value"] > 0)]
        return table[table["quantity"].str.startswith(role if role in COUNTS else RATES)]


def looked_at(path: Path) -> File:
    if not path.is_file():
        raise InputError(f"{path}: no such file. Check the path.")
    try:
        reading = reading_of(path, {}, section_of)
    except InputError:
        reading = None
    probe = Records(path=str(path))
    if holds_records(path, probe):
        return File(path, reading, ("records",))
    held = [*reading.table["quantity"].unique()] if reading else []
    if "members" in held or (not reading and holds_members(path, probe)):
        return File(path, None, ("members",))
    return File(path, reading, _kinds(held) or _kinds([*quantities_in(path.stem)]))


def _kinds(quantities: Sequence[str]) -> tuple[str, ...]:
    counts = (kind for kind in COUNTS if any(name.startswith(kind) for name in quantities))
    return (*counts, *["rates"] * any(name in RATES for name in quantities))


def roles(files: Sequence[File]) -> dict[str, list[File]]:
    """The files of each input. A file that fits none is left out."""

    def holding(kind: str) -> list[File]:
        """Files that hold nothing else were brought for this, so they come before the others."""
        own = [file for file in files if kind in file.kinds]
        return [file for file in own if len(file.kinds) == 1] or own

    def only(kind: str) -> list[File]:
        return [file for file in files if file.kinds == (kind,)]

    unknown = [file for file in files if not file.kinds and not file.reading]
    people = "exposure" if holding("exposure") and not only("population") else "population"
    counts = {"deaths": holding("deaths"), people: holding(people)}
    if any(counts.values()):
        counts |= dict(
            zip((k for k in counts if not counts[k]), ([x] for x in unknown), strict=False)
        )
    if all(counts.values()):
        found = counts | {kind: only(kind) for kind in ("births", "completeness")}
        found["reference"] = only("rates")
    elif holding("records"):
        found = {"records": holding("records"), "standard": only("rates")}
    elif holding("rates"):
        found = {"rates": holding("rates")}
    elif holding("members"):  # Perhaps records whose columns need naming.
        return {"records": holding("members")}
    else:
        raise InputError(" ".join(_why_not(files, unknown)))
    return {role: own for role, own in (found | {"members": only("members")}).items() if own}


def _why_not(files: Sequence[File], unknown: Sequence[File]) -> Iterator[str]:
    for file in unknown:
        reading_of(file.path, {}, section_of)  # Its own error says the most.
    for file in files:
        held = file.reading.table["quantity"].unique() if file.reading else file.kinds
        yield f"{file.path}: it holds {', '.join(held)}."
    yield (
        "A study needs deaths with a population or an exposure, or individual records, or a "
        "finished table. Add the file that is missing."
    )

"""One input of a study: its files' rows for one population, gathered and checked."""

import logging
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from lifetab import sources
from lifetab.errors import InputError
from lifetab.findings import Findings
from lifetab.sources.labels import fold
from lifetab.sources.reading import Reading
from lifetab.study.files import BUILTIN, DataFolder, patterns
from lifetab.study.reading import Source

logger = logging.getLogger(__name__)

OTHER_DIMENSIONS = ("registration_year", "cohort", "territory", "at")


@dataclass(frozen=True, eq=False)
class Input:
    """`rows` are a Reading's, with their `file`. An unknown sex is NA, like other unknowns."""

    key: str
    name: str
    rows: pd.DataFrame
    absent_is_zero: bool = False
    left_out: dict[str, float] = field(default_factory=dict)
    """What the files hold beside `rows`, by the reason."""

    def with_rows(self, rows: pd.DataFrame) -> Self:
        return replace(self, rows=rows)

    def refuse(self, faulty: pd.Series, problem: str) -> None:
        """Stops at the first faulty row, if there is one. `problem` may name its columns."""
        if (rows := self.rows[faulty.fillna(False)]).size:
            row = rows.iloc[0]
            raise InputError(f"{place(row)}: {problem.format(**row)}")

    def require(self, dimension: str) -> None:
        lacking = self.rows[dimension].isna().groupby(self.rows["file"]).all()
        if lacking.any():
            cure = f"Set `year` under `{self.key}`" if dimension == "year" else "Get a table by age"
            raise InputError(
                f"{lacking.idxmax()}: the file has no {dimension}s, and a life table needs them. "
                f"{cure}, or name the {dimension} column in `columns`."
            )


@dataclass(frozen=True)
class Files:
    """Reads a study's files, each once however many populations share it."""

    data: DataFolder
    populations: list[str] | None = None
    """Those that the study names. Each must have counts of its own."""
    _read: dict[tuple[Path, str, str | None], Reading] = field(default_factory=dict)

    def gather(
        self, source: Source, key: str, population: str, findings: Findings, quantity: str | None
    ) -> Input:
        own_files = all("{population}" in path for path in patterns(source, "{population}"))
        parts = []
        for path in self.data.files(source, population):
            name = self.name(path)
            reading = self._reading(path, source, population if own_files else None, quantity)
            findings.warn(*reading.notices)
            part = from_reading(reading, key, name, quantity)
            if key in ("deaths", "exposure", "population", "rates", "reference"):
                part.require("age")
            parts.append(self.of(part, population, chosen=own_files or bool(source.state)))
        left_out: Counter[str] = Counter()
        for part in parts:
            left_out.update(part.left_out)
        names = [part.name for part in parts]
        whole = Input(
            key,
            " and ".join(names) if len(names) < 3 else f"{names[0]} ... {names[-1]}",
            pd.concat([part.rows for part in parts], ignore_index=True),
            all(part.absent_is_zero for part in parts),
            dict(left_out),
        )
        _check(whole)
        return whole

    def name(self, path: Path) -> str:
        """The file as a study would name it, without any folder of this machine."""
        for root, prefix in ((self.data.root, ""), (self.data.place(BUILTIN), BUILTIN)):
            if path.is_relative_to(root) and not (inside := path.relative_to(root)).is_absolute():
                return prefix + inside.as_posix()
        return path.name

    def _reading(
        self, path: Path, source: Source, population: str | None, quantity: str | None
    ) -> Reading:
        key = (path, source.model_dump_json(), quantity)
        if (reading := self._read.get(key)) is None:
            logger.info("Reading %s", self.name(path))
            reading = sources.read(path, source, population=population, quantity=quantity)
            for assumption in reading.assumed:
                logger.info("%s: %s", self.name(path), assumption)
            if population is None:
                self._read[key] = reading
        return reading

    def of(self, part: Input, population: str, *, chosen: bool) -> Input:
        """The population's rows. `chosen` says that the study already picked the file's one."""
        rows, named = part.rows, self.populations or []
        held = list(rows["population"].dropna().unique()) if "population" in rows else []
        if matching := [label for label in held if fold(label) == fold(population)]:
            exact = [population] if population in matching else matching
            own = rows["population"].isin(exact)
            others = {"other_populations": rows["value"][~own].sum()}
            return replace(part, rows=rows[own], left_out=part.left_out | others)
        may_be_shared = part.key in ("completeness", "reference")
        if len(held) <= 1 and (chosen or may_be_shared or len(named) + len(held) <= 1):
            return part
        if not held:
            raise InputError(
                f"{part.name}: the file does not tell the populations apart. Put `{{population}}` "
                "in `path`, or name the column of populations in `columns`."
            )
        listed = ", ".join(map(str, held[:40])) + (", ..." if len(held) > 40 else "")
        raise InputError(
            f'{part.name}: there is no population "{population}". The file has {listed}. '
            "List those you want in `populations`."
        )


def from_reading(reading: Reading, key: str, name: str, quantity: str | None) -> Input:
    table = reading.table
    rows = table if quantity is None else table[table["quantity"] == quantity]
    if rows.empty:
        held = ", ".join(table["quantity"].unique()) or "no rows"
        raise InputError(
            f"{name}: the file has no {quantity or 'rates'}; it has {held}. Give it under the "
            "right key of the study, or name the column in `columns`."
        )
    blank = pd.Series(pd.NA, rows.index, dtype="Int64")
    absent = {"sex": "total", "year": blank, "age": blank, "n": np.nan, "row": blank}
    rows = rows.assign(file=name, **{k: v for k, v in absent.items() if k not in rows})
    sex = rows["sex"].astype("str")
    left_out = {why: total for (what, why), total in reading.filtered.items() if what == quantity}
    rows = rows.assign(sex=sex.mask(sex == "unknown"))
    return Input(key, name, rows, reading.absent_is_zero, left_out)


def place(row: pd.Series) -> str:
    return row["file"] + ("" if pd.isna(row["row"]) else f", row {row['row']}")


def _check(whole: Input) -> None:
    rows = whole.rows
    whole.refuse(
        rows["value"] < 0, "{value:g} is negative, which {quantity} cannot be. Correct it."
    )
    whole.refuse(np.isinf(rows["value"]), "the {quantity} is not a finite number. Correct it.")
    if rows["year"].notna().any():  # Each year's file may have its own row of unknown years.
        rows = rows[rows["year"].notna()]
    keys = ["quantity", "year", *(key for key in OTHER_DIMENSIONS if key in rows)]
    apart = rows["sex"] != "total"
    if apart.all() or not apart.any():
        _refuse_overlaps(rows, [*keys, "sex"])
    else:  # Both sexes together overlap either sex.
        for other in ("male", "female"):
            _refuse_overlaps(rows[rows["sex"].notna() & (rows["sex"] != other)], keys)


def _refuse_overlaps(rows: pd.DataFrame, keys: list[str]) -> None:
    series = rows.groupby(keys, dropna=False).ngroup().to_numpy()
    start = rows["age"].fillna(-1).to_numpy(float)
    end = start + rows["n"].fillna(1).to_numpy(float)
    order = np.lexsort((start, series))
    earlier, later = order[:-1], order[1:]
    if (twice := (series[earlier] == series[later]) & (start[later] < end[earlier])).any():
        first, second = (rows.iloc[which[twice.argmax()]] for which in (earlier, later))
        cell = ", ".join(f"{k} {second[k]}" for k in ("sex", "year", "age") if pd.notna(second[k]))
        raise InputError(
            f"{place(second)}: a duplicate of {place(first)}; both give the {second['quantity']} "
            f"for {cell or 'everyone'}. Remove one of them, or leave one file out of `path`."
        )

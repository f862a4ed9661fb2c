"""Gathers an input's files for one population, and checks that they fit together."""

import logging
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from lifetab import sources
from lifetab.errors import InputError
from lifetab.findings import Notice
from lifetab.sources.inputs import Input, from_reading, numbers, place
from lifetab.sources.reading import Reading
from lifetab.sources.words.labels import fold
from lifetab.sources.words.names import sex_in
from lifetab.sources.words.places import NATION, known_place
from lifetab.study.files import DataFolder
from lifetab.study.reading import Source

logger = logging.getLogger(__name__)

OTHER_DIMENSIONS = ("registration_year", "cohort", "territory", "at")
NOT_COUNTS = ("rates", "reference", "completeness")


@dataclass(frozen=True)
class Files:
    """Reads a study's files. One with a column of populations is read once for them all."""

    data: DataFolder
    populations: list[str] | None = None
    """Those that the study names. Each must have counts of its own."""
    _last_read: dict[tuple[Path, str, str], tuple[Reading, Input]] = field(default_factory=dict)

    def gather(self, source: Source, key: str, population: str, years: Sequence[int] = ()) -> Input:
        """`years` are those that the study expects, in order, for files that state none."""
        parts = []
        for path, own in self.data.with_settings(source, population):
            chosen = bool(own.state) or "{population}" in f"{own.path} {own.member}"
            reading, part = self._read(path, own, population, key)
            part = self.of(part, population, chosen=chosen)
            if self.populations and not own.state and _stands_in(reading, population):
                part = part.noting(Notice("taken_as_nation", file=part.name, population=population))
            parts.append(part)
        whole = _joined(_dated(_sexed(parts), years))
        _check(whole)
        return whole

    def table(self, source: Source, population: str) -> Input:
        """A finished table, to compare with or to value."""
        return self.gather(source, "reference", population)

    @staticmethod
    def is_same_for_all(source: Source, given: Input) -> bool:
        """Whether the population's name had no part in choosing these rows."""
        by_name = "{population}" in source.model_dump_json() or given.place or given.left_out
        return not by_name and given.format == "table" and "population" not in given.rows

    def _read(self, path: Path, source: Source, population: str, key: str) -> tuple[Reading, Input]:
        """The reader may pick a state, or a file in a zip, by the population's name."""
        last = self._last_read.get(asked := (path, source.model_dump_json(), key))
        if last and len(last[1].populations) > 1:
            return last
        name, quantity = self.data.name(path), "rates" if key == "reference" else key
        logger.info("Reading %s", name)
        reading = sources.read(path, source, population=population, quantity=quantity)
        for assumption in reading.assumed:
            logger.info("%s: %s", name, assumption)
        if last and quantity != "completeness" and last[0].table.equals(reading.table):
            raise InputError(
                f"{name}: the file does not tell the populations apart. Put `{{population}}` in "
                "`path` or `state`, or name the column of populations in `columns`."
            )
        self._last_read[asked] = reading, from_reading(reading, key, name, quantity)
        return self._last_read[asked]

    def of(self, part: Input, population: str, *, chosen: bool) -> Input:
        """The population's rows. `chosen` says that the study already picked the file's one."""
        rows, named = part.rows, self.populations or []
        if matching := part.populations.get(fold(population)):
            own = matching.get(population, np.sort(np.concatenate([*matching.values()])))
            others = {"other_populations": float(np.nansum(np.delete(numbers(rows, "value"), own)))}
            about = known_place(population) or part.place
            return replace(part, rows=rows.take(own), left_out=part.left_out | others, place=about)
        held = [label for spellings in part.populations.values() for label in spellings]
        may_be_shared = part.key in ("completeness", "reference")
        if not held or (len(held) == 1 and (chosen or may_be_shared or not named)):
            return part
        listed = ", ".join(map(str, held[:40])) + (", ..." if len(held) > 40 else "")
        raise InputError(
            f'{part.name}: there is no population "{population}". The file has {listed}. '
            "List those you want in `populations`."
        )


def _stands_in(reading: Reading, population: str) -> bool:
    """Whether the nation was read for a name that may be a state's, misspelt."""
    whole_nation = any(NATION in assumption.lower() for assumption in reading.assumed)
    return whole_nation and not re.search(
        r"^(mex|mx|ec)|na[ct]ion|total|republica", fold(population)
    )


def _sexed(parts: list[Input]) -> list[Input]:
    """Files that state no sex take that of their names, if one is of men and another of women."""
    if len(parts) < 2:
        return parts
    named = {
        i: sex_in(Path(part.name).stem)
        for i, part in enumerate(parts)
        if (part.rows["sex"] == "total").all()
    }
    if not {"female", "male"} <= set(named.values()):
        return parts
    parts = list(parts)
    for i, sex in named.items():
        if sex:
            logger.info("%s: its name gives the sex, %s.", parts[i].name, sex)
            parts[i] = parts[i].with_rows(parts[i].rows.assign(sex=sex))
    return parts


def _dated(parts: list[Input], years: Sequence[int]) -> list[Input]:
    """Files without a year take those of `years` that no other file has, if the numbers agree."""
    undated = [i for i, part in enumerate(parts) if part.rows["year"].isna().all()]
    if not undated:
        return parts
    stated = {year for part in parts for year in part.rows["year"].dropna().unique()}
    free, parts = [year for year in years if year not in stated], list(parts)
    if len(free) == len(undated):
        for i, year in zip(undated, free, strict=True):
            rows = parts[i].rows
            parts[i] = parts[i].with_rows(rows.assign(year=rows["year"].fillna(year)))
            parts[i] = parts[i].noting(Notice("year_assumed", years=year, file=parts[i].name))
    return parts


def _joined(parts: list[Input]) -> Input:
    left_out: Counter[str] = Counter()
    for part in parts:
        left_out.update(part.left_out)
    by_registration = {"registration_year" in part.rows: part.name for part in parts}
    if len(by_registration) > 1:
        raise InputError(
            f"{by_registration[False]}: the file does not give the year of registration, and "
            f"{by_registration[True]} does, so late registrations would be lost or counted twice. "
            "Export both in the same way."
        )
    bases = {part.age_basis: part.name for part in parts if part.age_basis}
    if len(bases) > 1:
        raise InputError(
            f"{bases['nearest']}: its ages are by nearest birthday, and those of {bases['last']} "
            "by last birthday. Download both tables on the same basis."
        )
    names = [part.name for part in parts]
    return Input(
        parts[0].key,
        ", ".join(names) if len(names) < 3 else f"{names[0]} ... {names[-1]}",
        pd.concat([part.rows for part in parts], ignore_index=True),
        all(part.absent_is_zero for part in parts),
        dict(left_out),
        tuple(notice for part in parts for notice in part.notices),
        " and ".join(sorted({part.place for part in parts if part.place})) or None,
        next(iter(bases), None),
        parts[0].format,
    )


def _check(whole: Input) -> None:
    rows = whole.rows
    whole.refuse(
        rows["value"] < 0, "{value:g} is negative, which {quantity} cannot be. Correct it."
    )
    whole.refuse(np.isinf(rows["value"]), "the {quantity} is not a finite number. Correct it.")
    # Each year's file may have its own row of unknown years.
    if 0 < rows["year"].count() < len(rows):
        rows = rows[rows["year"].notna()]
    keys = ["quantity", "year", *(key for key in OTHER_DIMENSIONS if key in rows)]
    apart = rows["sex"] != "total"
    if apart.all() or not apart.any() or whole.key in NOT_COUNTS:
        _refuse_overlaps(rows, [*keys, "sex"])
    else:  # Both sexes together overlap either sex.
        for other in ("male", "female"):
            _refuse_overlaps(rows[rows["sex"].notna() & (rows["sex"] != other)], keys)


def _refuse_overlaps(rows: pd.DataFrame, keys: list[str]) -> None:
    series = np.array([rows[key].factorize()[0] for key in keys])
    start = rows["age"].to_numpy(float, na_value=-1)
    end = start + rows["n"].to_numpy(float, na_value=1)
    order = np.lexsort((start, *series[::-1]))
    earlier, later = order[:-1], order[1:]
    alike = (series[:, earlier] == series[:, later]).all(axis=0)
    if (twice := alike & (start[later] < end[earlier])).any():
        first, second = (rows.iloc[which[twice.argmax()]] for which in (earlier, later))
        cell = ", ".join(f"{k} {second[k]}" for k in ("sex", "year", "age") if pd.notna(second[k]))
        raise InputError(
            f"{place(second)}: a duplicate of {place(first)}; both give the {second['quantity']} "
            f"for {cell or 'everyone'}. Leave one file out of `path`, or tell them apart, as in "
            "`path: [{path: a.csv, sex: male}, {path: b.csv, sex: female}]`."
        )

"""Reads the members of a scheme: a row for each pension."""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lifetab.arrays import Array, Mask
from lifetab.errors import InputError, located
from lifetab.findings import Notice
from lifetab.sources.records import amounts
from lifetab.sources.records.ages import read_ages
from lifetab.sources.records.categories import Labels, group_name, sex_meanings
from lifetab.sources.records.clock import NEVER, UNREADABLE, YEAR
from lifetab.sources.records.columns import NAMES, Header
from lifetab.sources.records.dates import AT_EXIT, BLANKS, DateReader, are_decimal_years
from lifetab.sources.records.named import find_header, whole_columns
from lifetab.sources.records.rows import SEXES, UNKNOWN
from lifetab.sources.records.sheets import sheets
from lifetab.sources.words.labels import fold
from lifetab.study.records import DateOrder
from lifetab.study.valuation import MemberColumn, Portfolio

NOT_GIVEN = -2
"""A spouse's sex that is blank, and not UNKNOWN as one that cannot be read is."""
_BIRTH = f"((date|year) of |(fecha|ano) (de )?|f )?({NAMES['birth']})( date| year)?"


def _of_spouse(what: str) -> str:
    spouse = "(spouse|partner)( s)?|conyuge|espos[ao]|pareja"
    return f"({spouse}) ?({what})|({what}) (of |del? |de la )?({spouse})"


HEADINGS: dict[MemberColumn, str] = {
    "population": f"population|poblacion|{NAMES['group']}",
    "sex": NAMES["sex"],
    "birth": _BIRTH,
    "age": "age|edad",
    "amount": amounts.AMOUNT,
    "count": "count|lives|members|vidas|personas",
    "from_age": "(from|retirement|pension) age|edad (de )?(jubilacion|retiro)",
    "spouse_sex": _of_spouse(NAMES["sex"]),
    "spouse_birth": _of_spouse(_BIRTH),
    "spouse_age": _of_spouse("age|edad"),
    "death": NAMES["death"],
}


@dataclass(frozen=True, eq=False)
class Members:
    rows: pd.DataFrame
    """`sheet` and `row`; `population`; `sex` and `spouse_sex`, as indices into SEXES; `age`,
    `spouse_age` and `from_age`, NaN if blank and negative if impossible; `amount` and `count`, NaN
    if they are no number; `dead`; `dated`, if the age comes from a birth; and `whole_age`, if it
    was given as a whole number of years."""
    sheets: list[str]
    assumed: list[str]

    @property
    def notices(self) -> list[Notice]:
        return [Notice("whole_ages_as_exact")] * bool(self.rows["whole_age"].any())

    @property
    def name(self) -> str:
        return self.sheets[0] + (f" and {len(self.sheets) - 1} more" if self.sheets[1:] else "")


def read_members(files: Mapping[Path, str | None], options: Portfolio, year: int) -> Members:
    """Ages are at the start of `year`. `files` gives the population of one that names none."""
    parts, names, assumed = list[pd.DataFrame](), list[str](), list[str]()
    for path, population in files.items():
        before = len(parts)
        for sheet in sheets(path, options):
            if header := find_header(sheet, HEADINGS, options.columns, _is_enough):
                cells = whole_columns(sheet, header)
                with located(sheet.name):
                    _require_columns(cells, options, population)
                    _refuse_monthly(header.names[header.columns["amount"]], options)
                    rows = _rows(cells, options, population, year)
                rows = rows.assign(sheet=len(names), row=header.row + 2 + rows.index)
                parts.append(_without_notes(rows[~_are_blank(cells, header)]))
                names.append(sheet.name)
            assumed.append(f"{sheet.name}: {_understood(header) if header else 'has no members'}")
        if len(parts) == before:
            raise InputError(
                f"{path}: no header names the amount, and the age or the date of birth. Name "
                "them, as in `columns: {amount: pension_anual, birth: f_nacimiento}`."
            )
    if (rows := pd.concat(parts, ignore_index=True)).empty:
        raise InputError(f"{names[0]}: has a header and no members. Export it again.")
    return Members(rows, names, assumed)


def names_pensions(path: Path, options: Portfolio) -> bool:
    """Whether some sheet has the header of a members' file."""
    with suppress(InputError):
        found = (
            find_header(x, HEADINGS, options.columns, _is_enough) for x in sheets(path, options)
        )
        return any(found)
    return False


def _is_enough(keys: Collection[str]) -> bool:
    return "amount" in keys and ("age" in keys or "birth" in keys)


def _require_columns(keys: Collection[str], options: Portfolio, population: str | None) -> None:
    if "sex" not in keys and options.sex is None:
        raise InputError(
            "has no column for the sex. Name it, as in `columns: {sex: NAME}`, or set `sex`."
        )
    if "population" not in keys and population is None:
        raise InputError(
            "has no column to tell the study's populations apart. Name it, as in "
            "`columns: {population: NAME}`, or put `{population}` in `path`."
        )
    second = options.contract.second_life
    if second and second.age_difference is None and not {"spouse_age", "spouse_birth"} & {*keys}:
        raise InputError(
            "has no column for the spouse's age or birth, which the contract needs. Name it, as "
            "in `columns: {spouse_birth: NAME}`, or give the contract an `age_difference`."
        )


def _refuse_monthly(heading: str, options: Portfolio) -> None:
    if re.search(r"\b(month|mensual|mes\b)", fold(heading)) and options.contract.amount == 1:
        raise InputError(
            f'"{heading}" seems to be monthly, and amounts are yearly. Give the `contract` the '
            "months paid in a year as its amount, such as 12."
        )


def _rows(
    cells: dict[str, pa.Array], options: Portfolio, population: str | None, year: int
) -> pd.DataFrame:
    blank = np.full(len(cells["amount"]), np.nan)
    age, spouse_age, from_age = (
        read_ages(cells[key]) if key in cells else blank
        for key in ("age", "spouse_age", "from_age")
    )
    since = dict.fromkeys(("birth", "spouse_birth", "death"), blank)
    since |= _years_since({key: cells[key] for key in since if key in cells}, options, year)
    undated, labels = np.isnan(since["birth"]), Labels("population")
    groups = labels.codes(cells["population"]) if "population" in cells else None
    named = [group_name(text, options, wide=False) for text in labels.seen]
    return pd.DataFrame(
        {
            "population": population if groups is None else np.array(named, object)[groups],
            **_sexes(cells, options),
            "age": np.where(undated, age, since["birth"]),
            "dated": ~undated,
            "whole_age": undated & (age % 1 == 0),
            "spouse_age": pd.Series(since["spouse_birth"]).fillna(pd.Series(spouse_age)),
            "from_age": from_age,
            "amount": amounts.read_amounts(cells["amount"], options.decimal),
            "count": amounts.read_amounts(cells["count"], options.decimal)
            if "count" in cells
            else 1.0,
            # A death after the valuation was not known at it.
            "dead": since["death"] > 0,
        }
    )


def _sexes(cells: dict[str, pa.Array], options: Portfolio) -> dict[str, object]:
    """Both columns together settle what M means."""
    labels = Labels("sex")
    codes = {key: labels.codes(cells[key]) for key in ("sex", "spouse_sex") if key in cells}
    meant = np.array(sex_meanings(list(labels.seen), options, wide=False), np.int8)
    blank = np.array([text.lower() in BLANKS for text in labels.seen], bool)
    sexes: dict[str, object] = {"sex": SEXES.index(options.sex or "total"), "spouse_sex": NOT_GIVEN}
    for key, own in codes.items():
        sexes[key] = np.where(blank, UNKNOWN if key == "sex" else NOT_GIVEN, meant)[own]
    return sexes


def _years_since(cells: dict[str, pa.Array], options: Portfolio, year: int) -> dict[str, Array]:
    """To the start of `year`. NaN for no date; for one that cannot be read, a value that is
    refused: a birth in the future, or a death in the past."""

    def read(order: DateOrder | None) -> tuple[DateReader, dict[str, np.ndarray]]:
        reader = DateReader(order, [], excel=bool(options.day_counts))
        reader.decimal = any(are_decimal_years(own) for own in cells.values())
        return reader, {key: reader.read(own, key) for key, own in cells.items()}

    reader, times = read(options.date_order)
    if not options.date_order and reader.shown_order(None) == "month_first":
        _, times = read("month_first")
    since = {}
    for key, time in times.items():
        # A year alone says that the birth was some time within it.
        known = time[(time > 0) & (time < NEVER)]
        middle = 0.5 * (reader.decimal and key != "death" and not (known % YEAR).any())
        unread = np.isin(time, (UNREADABLE, AT_EXIT))
        refused = 1 if key == "death" else -1
        since[key] = np.select(
            [time == NEVER, unread], [np.nan, refused], year - time / YEAR - middle
        )
    return since


def _are_blank(cells: dict[str, pa.Array], header: Header) -> Mask:
    """Blank rows, and the header again where files were joined."""
    blank = repeated = np.ones(len(cells["amount"]), dtype=bool)
    for own, index in zip(cells.values(), header.columns.values(), strict=True):
        if (blank | repeated).any():
            text = pc.utf8_trim_whitespace(own.cast(pa.string()).fill_null(""))
            blank = blank & np.asarray(pc.equal(text, ""))
            repeated = repeated & np.asarray(pc.ends_with(text, header.names[index].strip()))
    return blank | repeated


def _without_notes(rows: pd.DataFrame) -> pd.DataFrame:
    """Less the last rows that have no sex and no age, and either no amount or the total."""
    somebody = np.flatnonzero(rows["sex"].isin([0, 1]) | (rows["age"] >= 0))
    above, below = np.split(np.arange(len(rows)), somebody[-1:] + 1) if len(somebody) else ([], [])
    amount = rows["amount"].to_numpy()
    is_note = np.isnan(amount[below]) | np.isclose(amount[below], np.nansum(amount[above]))
    return rows.drop(rows.index[below][is_note])


def _understood(header: Header) -> str:
    used = [f'{key} is "{header.names[index]}"' for key, index in header.columns.items()]
    rest = [f'"{x}"' for index, x in enumerate(header.names) if x and index not in header.used]
    return ", ".join(used) + (f"; not used: {', '.join(rest)}" if rest else "")

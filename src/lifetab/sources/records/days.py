"""The wide layout's columns of months."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from lifetab.sources.records.dates import BLANKS
from lifetab.sources.records.rows import FULL_MONTH, UNREADABLE_DAYS

Days = NDArray[np.uint8]

_WHOLE = re.compile(r"(\d\d?)([.,]0*)?")
_TRUTH = {"true": 1, "false": 0}


def read_days(months: Sequence[pa.Array]) -> Days:
    """Shaped (row, month). An empty cell is 0."""
    return np.ascontiguousarray(np.stack([_numbers(cells) for cells in months]).T)


def are_flags(parts: Sequence[Days]) -> bool:
    """Whether 1 marks a whole month, as for pensioners, rather than one day."""
    ones = sum(np.count_nonzero(days == 1) for days in parts)
    return bool(2 * ones > sum(np.count_nonzero(days) for days in parts))


def settle(days: Days, *, flags: bool) -> None:
    """In place: flags become days, and what no month can hold becomes UNREADABLE_DAYS."""
    most = 1 if flags else 31
    impossible = days > most if days.max(initial=0) > most else None
    if flags:
        days *= FULL_MONTH
    if impossible is not None:
        days[impossible] = UNREADABLE_DAYS


def _numbers(cells: pa.Array) -> Days:
    if cells.type == pa.uint8():
        return (cells.fill_null(0) if cells.null_count else cells).to_numpy()
    coded = (cells.cast(pa.string()) if pa.types.is_null(cells.type) else cells).dictionary_encode()
    values = [_number(str(cell).strip().lower()) for cell in coded.dictionary.to_pylist()]
    return np.array([*values, 0], np.uint8)[coded.indices.fill_null(len(values)).to_numpy()]


def _number(text: str) -> int:
    if whole := _WHOLE.fullmatch(text):
        return int(whole[1])
    return 0 if text in BLANKS else _TRUTH.get(text, UNREADABLE_DAYS)

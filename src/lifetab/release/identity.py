"""When two releases are the same: their raw files, their studies and their numbers agree."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from lifetab.release.release import Release
from lifetab.study.files import RELEASE
from lifetab.study.study import Study

TOLERANCE = 1e-6
"""Relative. Simulated paths are kept in single precision, whose last digit is about 1e-7."""

POSITIVE_TABLES = ("counts", "life_tables", "abridged_tables", "improvement")
FLOOR = 1e-6
"""Smaller values of those tables are compared as if they were this large. Other tables hold
indices, residuals and differences, which pass through zero, so their floor is 1."""

PROSE = ("message", "message_es", "note")


def same_release(old: Release, new: Release) -> bool:
    """Neither the code nor the wording of warnings is part of a release's identity."""
    hashes = [sorted(file["sha256"] for file in one.provenance["raw"]) for one in (old, new)]
    return (
        hashes[0] == hashes[1] and not changed_settings(old, new) and not changed_tables(old, new)
    )


def changed_settings(old: Release, new: Release) -> list[dict[str, Any]]:
    before, after = (dict(_flat(_with_todays_defaults(one), "")) for one in (old, new))
    return [
        {"key": key, "before": before.get(key), "after": after.get(key)}
        for key in before | after
        if _unpinned(before.get(key)) != _unpinned(after.get(key))
    ]


def changed_tables(old: Release, new: Release) -> list[str]:
    def differs(name: str) -> bool:
        a, b = old.get(name), new.get(name)
        if a is None or b is None or len(a) != len(b) or list(a) != list(b):
            return True
        return bool((gaps(name, a, b) > TOLERANCE).any(axis=None))

    return [name for name in dict.fromkeys([*new, *old]) if name != "warnings" and differs(name)]


def gaps(name: str, old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Each cell's relative difference: infinite where labels differ, or only one has a value."""
    floor, columns = FLOOR if name in POSITIVE_TABLES else 1.0, {}
    for column in (column for column in old if column not in PROSE):
        a, b = old[column].array, new[column].array
        if a.dtype == b.dtype == "float64":
            a, b = a.to_numpy(), b.to_numpy()
            gap = np.abs(a - b) / np.maximum(np.maximum(np.abs(a), np.abs(b)), floor)
        else:
            gap = np.where(pd.array(a == b, "boolean").fillna(False), 0.0, np.inf)
        columns[column] = np.where(pd.isna(a) & pd.isna(b), 0, np.nan_to_num(gap, nan=np.inf))
    return pd.DataFrame(columns)


def _with_todays_defaults(release: Release) -> dict[str, Any]:
    """So that a key which a later lifetab adds is no change."""
    with suppress(ValueError):
        return Study.model_validate(release.study | {"name": release.name}).model_dump(mode="json")
    return release.study


def _flat(value: Any, key: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        value = dict(enumerate(value, 1))
    if isinstance(value, dict):
        for inner, item in value.items():
            yield from _flat(item, f"{key}.{inner}" if key else str(inner))
    else:
        yield key, value


def _unpinned(value: Any) -> Any:
    """Another study's table counts by its hash, whichever version held it."""
    if isinstance(value, list):
        return [*map(_unpinned, value)]
    return re.sub(rf"^({RELEASE}[^/]+)/v\d+/", r"\1/", value) if isinstance(value, str) else value

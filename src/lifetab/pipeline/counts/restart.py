"""Starts from a release's counts, for an auditor who may not see the raw files."""

from pathlib import Path

import numpy as np
import pandas as pd

from lifetab.counts import Ages, Counts
from lifetab.findings import Findings
from lifetab.release.release import Release


def released_counts(release: Release, findings: Findings) -> dict[str, dict[str, Counts]]:
    """What `prepare_counts` gave when the release was built, with its findings."""
    for name in ("diagnostics", "warnings", "ledger", "actual_expected", "record_faults"):
        if (table := release.get(name)) is not None:
            own = table[table["stage"] == "exposure"] if "stage" in table else table
            for row in own.astype(object).where(own.notna(), None).to_dict("records"):
                findings.tables[name].append(row)
    counts = {}
    for population, rows in release["counts"].groupby("population", sort=False):
        by_sex = {str(sex): _counts(own) for sex, own in rows.groupby("sex")}
        if {"female", "male"} <= by_sex.keys():
            by_sex.pop("total", None)
        counts[str(population)] = by_sex
    return counts


def is_released_counts(path: Path) -> bool:
    """Whether the file is a release's `counts.csv`, whose deaths are complete already."""
    with path.open("rb") as file:
        headings = file.readline(400).replace(b"\0", b"").lower()
    return b"graduated_mx" in headings and b"completeness" in headings


def _counts(rows: pd.DataFrame) -> Counts:
    rows = rows.sort_values(["year", "age"])
    groups = rows.drop_duplicates("age")
    ages = Ages(groups["age"].to_numpy(int), groups["n"].to_numpy(float, na_value=np.inf))
    deaths, exposure, completeness = (
        rows[name].to_numpy(float, copy=True).reshape(-1, len(ages))
        for name in ("deaths", "exposure", "completeness")
    )
    return Counts(ages, np.unique(rows["year"].to_numpy(int)), deaths, exposure, completeness)

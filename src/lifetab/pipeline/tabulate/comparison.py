"""Sets a study's tables beside a reference table."""

import numpy as np
import pandas as pd

from lifetab.arrays import Array, IntArray
from lifetab.counts import Ages, Counts
from lifetab.errors import InputError, located
from lifetab.findings import Findings
from lifetab.pipeline.counts.finished import ANY_YEAR, OLD_ENOUGH_TO_END, finished_table
from lifetab.study.files import DataFolder
from lifetab.study.study import Study
from lifetab.tables.life_table import life_table


def add_comparison(
    tables: pd.DataFrame, study: Study, data: DataFolder, findings: Findings
) -> None:
    """Year against year. If they share none, the last tables face the reference's nearest."""
    assert study.reference
    convention, compared = study.life_table.convention, False
    for population, own in tables[tables["basis"] != "cohort"].groupby("population", sort=False):
        references = finished_table(study.reference, data, population, convention)
        for sex, series in own.groupby("sex", sort=False):
            if not (reference := references.get(sex, references.get("total"))):
                continue
            years = np.intersect1d(series["year"].to_numpy(int), reference.years)
            if not len(years):
                years = series.groupby("basis")["year"].max().to_numpy(int)
            for year, table in series[series["year"].isin(years)].groupby("year"):
                about = findings.about(population=population, sex=sex, year=year)
                with located("reference"):
                    _compare(table, reference, sex if sex in references else "total", study, about)
            compared = True
    if not compared:
        raise InputError(
            "the `reference` table has none of the study's sexes. Correct `sexes`, or the file."
        )


def _compare(
    table: pd.DataFrame, reference: Counts, sex: str, study: Study, findings: Findings
) -> None:
    row = int(np.abs(reference.years - table["year"].iloc[0]).argmin())
    # Crude rates may end in zeros, and the last age of a table needs a rate above that.
    known, dying = np.isfinite(reference.rates[row]), reference.rates[row] > 0
    kept = np.logical_or.accumulate(known) & np.logical_or.accumulate(dying[::-1])[::-1]
    if not kept.any():
        raise InputError("it has no rate above zero. Check the file.")
    ages = reference.ages[kept]
    other = life_table(
        reference.rates[row, kept], ages, sex, convention=study.life_table.convention
    )
    start, ours, theirs = np.intersect1d(
        table["age"].to_numpy(int), ages.start, return_indices=True
    )
    if len(start) < 2:
        raise InputError("it shares fewer than two ages with the study. Check `ages` and the file.")
    qx, reference_qx = _dying(table["qx"].to_numpy(), ours), _dying(other.qx, theirs)
    # A table that stops early says nothing of life expectancy.
    complete = not ages.closed[-1] or ages.start[-1] >= OLD_ENOUGH_TO_END
    ex, reference_ex = table["ex"].to_numpy()[ours], np.where(complete, other.ex[theirs], np.nan)
    findings.add(
        "comparison",
        basis=table["basis"].iloc[0],
        age=start,
        n=Ages.from_starts(start).width,
        reference_sex=sex,
        reference_year=None if reference.years[row] == ANY_YEAR else reference.years[row],
        qx=qx,
        reference_qx=reference_qx,
        qx_ratio=qx / np.where(reference_qx > 0, reference_qx, np.nan),
        ex=ex,
        reference_ex=reference_ex,
        ex_difference=ex - reference_ex,
    )


def _dying(qx: Array, firsts: IntArray) -> Array:
    """The chance of dying between each shared age and the next."""
    return 1 - np.multiply.reduceat(1 - qx, firsts)

"""A study's deaths: by year of occurrence, and completed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifetab.arrays import Array, IntArray, spans
from lifetab.counts import Ages
from lifetab.errors import InputError
from lifetab.exposure.grid import MANY
from lifetab.exposure.late import registered_share
from lifetab.exposure.ledger import Ledger
from lifetab.findings import Findings
from lifetab.pipeline.counts.inputs import Input
from lifetab.pipeline.counts.notices import warn
from lifetab.pipeline.counts.sharing import share_out
from lifetab.study.study import Study

NOTABLY_LATE = 0.005


def by_occurrence(deaths: Input, ledger: Ledger, findings: Findings) -> Input:
    """Every row with its year of death, without the years known only from late registrations."""
    rows = deaths.rows
    deaths.require_years()
    if "registration_year" not in rows:
        return share_out(deaths, ["year"], ledger)
    deaths.refuse(
        rows["registration_year"] < rows["year"],
        "a death of {year} is registered in {registration_year}, before it happened. Check that "
        "the two columns of years are not swapped.",
    )
    rows = share_out(deaths, ["registration_year", "year"], ledger).rows
    on_time = rows["year"][rows["year"] == rows["registration_year"]]
    whole = rows["year"].isin(on_time.unique())
    return deaths.with_rows(ledger.keep(rows, whole, "only_late_registrations"))


def without_stray_bounds(deaths: Input, findings: Findings) -> Input:
    """Among five-year groups, a row such as 79 that stands for 75-79 gets that group."""
    rows = deaths.rows
    grouped = (rows["n"] == 5).groupby(rows["year"]).transform("mean") > 0.5
    if not grouped.any():
        return deaths
    start = rows["age"] - rows["age"] % 5
    group = [rows["year"], start]
    at_last_age = rows["value"].where((rows["age"] == start + 4) & (rows["n"] == 1), 0)
    last, whole = (x.groupby(group).transform("sum") for x in (at_last_age, rows["value"]))
    stray = (grouped & (start > 0) & (last >= MANY) & (last > 0.9 * whole)).fillna(False)
    if stray.any():
        ages = spans(np.unique(start[stray].to_numpy(int)) + 4)
        warn(findings, "stray_bounds", rows["year"][stray], file=deaths.name, ages=ages)
    return deaths.with_rows(
        rows.assign(age=rows["age"].mask(stray, start), n=rows["n"].mask(stray, 5))
    )


@dataclass(frozen=True, eq=False)
class Coverage:
    """The share of deaths that the files hold: registered at all, and registered so far."""

    completeness: Input | float
    so_far: pd.Series
    """By year."""

    @classmethod
    def of(cls, deaths: Input, completeness: Input | float, study: Study) -> "Coverage":
        rows = deaths.rows
        years = np.unique(rows["year"].to_numpy(int))
        so_far: Array = np.ones(len(years))
        if (
            "registration_year" in rows
            and study.deaths
            and study.deaths.late_registration != "none"
        ):
            year, registered = (rows[key].to_numpy(int) for key in ("year", "registration_year"))
            so_far = registered_share(year, registered, rows["value"].fillna(0).to_numpy(), years)
        if isinstance(completeness, Input):
            value = completeness.rows["value"]
            completeness.refuse(
                (value == 0) | (value > 1),
                "a completeness of {value:g} is not above 0 and at most 1. Write 80% as 0.8.",
            )
        return cls(completeness, pd.Series(so_far, years))

    def late(self, years: IntArray) -> Array:
        """Shaped (year, 1)."""
        return self.so_far.reindex(years, fill_value=1.0).to_numpy()[:, None]

    def registered(self, sexes: list[str], years: IntArray, ages: Ages) -> Array:
        """Shaped (sex, year, age)."""
        if isinstance(self.completeness, Input):
            return np.array([_completeness(self.completeness, sex, years, ages) for sex in sexes])
        return np.full((len(sexes), len(years), len(ages)), self.completeness)

    def report(self, deaths: Input, years: IntArray, findings: Findings) -> None:
        if isinstance(self.completeness, Input):
            held = self.completeness.rows.dropna(subset=["value", "year"])["year"].to_numpy(int)
            lacking = np.setdiff1d(years, held) if len(held) else held
            warn(findings, "completeness_carried", lacking, file=self.completeness.name)
        if "registration_year" in deaths.rows:
            late = 1 - self.late(years)[:, 0]
            findings.measure("registered_so_far", 1 - late, years)
            warn(findings, "late_registration", years[late > NOTABLY_LATE], share=late.max())
            unseen = ~np.isin(years + 1, deaths.rows["registration_year"].unique()) & (late == 0)
            warn(findings, "late_registration_unknown", years[unseen], file=deaths.name)


def _completeness(given: Input, sex: str, years: IntArray, ages: Ages) -> Array:
    """Straight between the file's years and level beyond them; a group takes its ages' mean."""
    rows = given.rows.dropna(subset=["value"])
    own = rows[rows["sex"] == sex] if (rows["sex"] == sex).any() else rows[rows["sex"] == "total"]
    if own.empty:
        raise InputError(
            f"{given.name}: there is no completeness for the sex {sex}. Add it, or give one "
            "figure for both sexes."
        )
    year, value = own["year"].fillna(0).to_numpy(int), own["value"].to_numpy(float)
    start = own["age"].fillna(0).to_numpy(float)
    end = start + own["n"].fillna(np.inf).to_numpy(float)
    single = np.arange(ages.start[0], int(ages.mid[-1] * 2 - ages.start[-1]))
    shares = np.empty((len(years), len(single)))
    for i, age in enumerate(single):
        # Ages outside the bands take the nearest one.
        nearest = np.clip(age, start.min(), end.max() - 1)
        if not (band := np.flatnonzero((start <= nearest) & (nearest < end))).size:
            raise InputError(
                f"{given.name}: there is no completeness for {sex} at age {age}. Add a row for it."
            )
        band = band[np.argsort(year[band])]
        shares[:, i] = np.interp(years, year[band], value[band])
    first = ages.start - single[0]
    return np.add.reduceat(shares, first, axis=-1) / np.diff(first, append=len(single))

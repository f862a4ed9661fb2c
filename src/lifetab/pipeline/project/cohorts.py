"""Cohort tables, read along the diagonals of the rates."""

import numpy as np

from lifetab.arrays import spans
from lifetab.counts import Ages
from lifetab.errors import InputError
from lifetab.findings import Findings
from lifetab.pipeline.fit.notices import notice
from lifetab.pipeline.project.surface import Surface
from lifetab.pipeline.rows import add_life_table


def last_year_of_cohorts(cohorts: tuple[int, int], ages: Ages, first_observed: int) -> int:
    if not ages.are_single:
        raise InputError(
            "cohort tables need single ages. Set `age_groups: split`, or leave out "
            "`projection.cohorts`."
        )
    if cohorts[0] < (oldest := first_observed - int(ages.start[-1])):
        raise InputError(
            f"the cohort of {cohorts[0]} had passed the table's last age by {first_observed}, when "
            f"the data start. Begin `projection.cohorts` with {oldest} or later."
        )
    return cohorts[1] + int(ages.start[-1])


def add_cohort_tables(surface: Surface, cohorts: tuple[int, int], findings: Findings) -> None:
    """A cohort that is older than the data starts at its age in their first year."""
    first_year, start = int(surface.observed_years[0]), surface.ages.start
    births = np.arange(cohorts[0], cohorts[1] + 1)
    for born in births.tolist():
        tables = surface.cohort(born, first_year - born)
        add_life_table(findings, "cohort", born, *tables, abridged=surface.settings.abridged)
    lived = np.arange(max(births[0] + start[0], first_year), surface.last_observed)
    if len(gaps := np.setdiff1d(lived[lived <= births[-1] + start[-1]], surface.observed_years)):
        findings.warn(notice("cohorts_cross_gap", years=spans(gaps)))

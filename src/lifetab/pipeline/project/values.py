"""The study's `valuation`, on the period table and along each life's cohort."""

import numpy as np

from lifetab.arrays import Array, spans
from lifetab.counts import Ages
from lifetab.errors import InputError, located
from lifetab.findings import Findings, Notice
from lifetab.pipeline.fit.notices import notice
from lifetab.pipeline.period import Period
from lifetab.pipeline.project.surface import Surface
from lifetab.pipeline.valuation import Life, add_commutation, add_values, ages_to_value
from lifetab.study.study import Study
from lifetab.tables.life_table import LifeTable
from lifetab.tables.values import with_open_group


def valued_populations(periods: dict[str, Period], study: Study) -> list[str]:
    """A study of records may list no populations: they are then the groups that were found."""
    if not study.valuation:
        return []
    known = study.populations or list(periods)
    for name in study.valuation.populations or ():
        if name not in known:
            raise InputError(
                f'`valuation.populations`: the study has no population "{name}". Choose from '
                f"{', '.join(known)}."
            )
    return study.valuation.populations or known


def last_year_of_values(period: Period, study: Study, to: int) -> int:
    """When the youngest life reaches the table's last age."""
    year = _year(period, study, to)
    ages = period.closing(max(period.closings)).ages
    return year + int(ages.start[-1]) - _ages(study, ages)[0]


def add_static_values(period: Period, study: Study, findings: Findings) -> None:
    """For a study without a model."""
    year = _year(period, study, None)
    for sex in study.sexes:
        table = period.tables[sex]
        qx = _yearly(table)[list(period.closings).index(year)]
        lives = [Life(age, qx[table.ages.start >= age]) for age in _ages(study, table.ages)]
        _add(lives, qx, table.ages, year, study, findings.about(sex=sex))


def add_cohort_values(
    period: Period, surface: Surface, study: Study, to: int, findings: Findings
) -> None:
    """The static values, with those of the cohorts beside them."""
    year, ages = _year(period, study, to), surface.ages
    qx = _yearly(surface.table(*surface.central.at(year)))
    lives = []
    for age in _ages(study, ages):
        central, paths = surface.cohort(year - age, age)
        simulated = _yearly(paths) if paths else None
        lives.append(Life(age, qx[ages.start >= age], _yearly(central), simulated))
    _add(lives, qx, ages, year, study, findings)
    lived = np.arange(year, min(surface.last_observed, year + len(lives[0].static)))
    if len(gaps := np.setdiff1d(lived, surface.observed_years)):
        findings.about(stage="valuation").warn(notice("cohorts_cross_gap", years=spans(gaps)))


def _add(
    lives: list[Life], qx: Array, ages: Ages, year: int, study: Study, findings: Findings
) -> None:
    assert study.valuation
    findings = findings.about(stage="valuation", year=year)
    with located("`valuation`"):
        add_values(lives, ages, study.valuation, findings)
        add_commutation(qx, ages, study.life_table.radix, study.valuation, findings)
    if year in (study.shock_years or ()):
        findings.warn(
            Notice(
                "values_in_shock_year",
                f"The static values hold the rates of {year}, a shock year, for life. Set "
                "`valuation.year` to an ordinary year.",
                f"Los valores estáticos mantienen de por vida las tasas de {year}, un año de "
                "choque. Indique un año ordinario en `valuation.year`.",
            )
        )


def _year(period: Period, study: Study, to: int | None) -> int:
    assert study.valuation
    observed = list(period.closings)
    projected = range(observed[-1] + 1, (to or 0) + 1)
    year = study.valuation.year or (projected[0] if projected else observed[-1])
    if year not in (years := [*observed, *projected]):
        raise InputError(
            f"`valuation.year` is {year}, and there are tables for {spans(np.array(years))}. "
            "Choose one of those" + (", or set `projection.to`." if year > years[-1] else ".")
        )
    return year


def _ages(study: Study, ages: Ages) -> list[int]:
    assert study.valuation
    with located("`valuation`"):
        return ages_to_value(study.valuation, ages)


def _yearly(table: LifeTable) -> Array:
    return with_open_group(table.qx, table.mx)

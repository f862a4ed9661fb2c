"""The fourth stage: from fitted models to projected and cohort tables, with intervals."""

import logging

import numpy as np

from lifetab.errors import InputError, located
from lifetab.findings import Findings
from lifetab.pipeline.fit import Fitted
from lifetab.pipeline.fit.fitted import Series
from lifetab.pipeline.period import Closing, Period
from lifetab.pipeline.project import doubts, expectancy, values
from lifetab.pipeline.project.cohorts import add_cohort_tables, last_year_of_cohorts
from lifetab.pipeline.project.futures import Future, Projector
from lifetab.pipeline.project.improvement import add_improvement
from lifetab.pipeline.project.surface import Rates, Surface
from lifetab.pipeline.rows import add_life_table
from lifetab.study.forecast import IndexModel
from lifetab.study.study import Study

logger = logging.getLogger(__name__)

DEFAULT_HORIZON = 30


def project(
    periods: dict[str, Period], fits: list[Fitted], study: Study, findings: Findings
) -> None:
    """Adds every table that looks beyond the data, and the actuarial values."""
    valued = values.valued_populations(periods, study)
    if not (fits and study.bootstrap):
        for population, period in periods.items():
            if population in valued:
                with located(population):
                    values.add_static_values(period, study, findings.about(population=population))
        return
    to, end = _horizons(periods, valued, study)
    futures: dict[Series, Future] = {}
    for fit in fits:
        with located(fit.label):
            futures |= Projector(fit, periods, study.bootstrap, to, end).futures(findings)
    for population, period in periods.items():
        own = {sex: future for (name, sex), future in futures.items() if name == population}
        surfaces = _surfaces(period, own, study)
        modelled = next(fit.ages for fit in fits if population in dict(fit.series))
        for sex in study.sexes:
            logger.info("%s, %s: tables to %d", population, sex, to)
            about = findings.about(population=population, sex=sex, stage="projection")
            _add_tables(surfaces[sex], own[sex], to, study, about)
            doubts.warn_of_rises(surfaces[sex], own[sex], to, about)
            doubts.warn_of_oldest_ages(surfaces[sex], own[sex], modelled, to, about)
            if isinstance(study.model, IndexModel):
                doubts.warn_of_step(surfaces[sex], own[sex], period, about)
            if population in valued:
                with located(population):
                    values.add_cohort_values(period, surfaces[sex], study, to, about)


def _horizons(periods: dict[str, Period], valued: list[str], study: Study) -> tuple[int, int]:
    """The last year to publish, and the last that anything needs."""
    assert study.projection
    observed = max(max(period.closings) for period in periods.values())
    end = to = study.projection.to or observed + DEFAULT_HORIZON
    if to <= observed:
        raise InputError(
            f"`projection.to` is {to}, and the data run to {observed}. Set a later year, or end "
            "`years` earlier."
        )
    if study.clusters and not observed < (study.clusters.year or to) <= to:
        raise InputError(f"`clusters.year` must be a projected year, from {observed + 1} to {to}.")
    for population, period in periods.items():
        first = min(period.closings)
        with located(population):
            if cohorts := study.projection.cohorts:
                end = max(end, last_year_of_cohorts(cohorts, period.closing(first).ages, first))
            if population in valued:
                end = max(end, values.last_year_of_values(period, study, to))
    return to, end


def _surfaces(period: Period, futures: dict[str, Future], study: Study) -> dict[str, Surface]:
    """Adds the future of both sexes together to `futures`, if the study asks for it."""
    observed = np.array(list(period.closings))
    last_fitted = int(next(iter(futures.values())).jump_off.years[0])

    def closing(year: int) -> Closing:
        return period.closing(
            last_fitted if year > observed[-1] else observed[observed <= year][-1]
        )

    central = {
        sex: Rates.filled(observed, period.tables[sex].mx).followed_by(future.central)
        for sex, future in futures.items()
    }
    if "total" in study.sexes and "total" not in central:
        central["total"] = Rates.of_both_sexes(central["female"], central["male"], closing)
        women, men = futures["female"], futures["male"]
        futures["total"] = Future.of_both_sexes(women, men, period.closing(last_fitted))
    return {
        sex: Surface(
            sex, period.tables[sex].ages, study.life_table, observed, rates, futures[sex].paths
        )
        for sex, rates in central.items()
    }


def _add_tables(surface: Surface, future: Future, to: int, study: Study, about: Findings) -> None:
    assert study.projection
    for year in range(surface.last_observed + 1, to + 1):
        table, paths = surface.period(year)
        add_life_table(about, "projected", year, table, paths, abridged=surface.settings.abridged)
        if paths:
            expectancy.add_percentiles(paths, about.about(year=year))
            if year in (to, study.clusters and study.clusters.year):
                expectancy.add_densities(paths, about.about(year=year))
    if future.by_source:
        expectancy.add_width_by_source(surface, future, about)
    add_improvement(future, surface.ages, to, about)
    if study.projection.cohorts:
        add_cohort_tables(surface, study.projection.cohorts, about)

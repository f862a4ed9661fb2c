"""The stage `project`: projected and cohort tables with their limits, and actuarial values."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from lifetab.arrays import percentiles
from lifetab.errors import InputError, located
from lifetab.findings import Findings, Notice
from lifetab.graduation.period import Period
from lifetab.projection import doubts, summaries, variants
from lifetab.projection.clustering import density, positive_density
from lifetab.projection.fit_errors import fit_errors
from lifetab.projection.fitted import Fitted, Series
from lifetab.projection.futures import Future, Projector, surfaces
from lifetab.projection.surface import Surface, last_year_of_cohorts
from lifetab.stages import assumptions, values
from lifetab.stages.rows import add_life_table
from lifetab.stages.values import Valued
from lifetab.study.files import DataFolder
from lifetab.study.study import Study
from lifetab.tables.judge import judge

logger = logging.getLogger(__name__)

DEFAULT_HORIZON = 30
PERCENTILES = (2.5, 10, 25, 50, 75, 90, 97.5)


def run(
    study: Study,
    data: DataFolder,
    findings: Findings,
    periods: dict[str, Period],
    fits: dict[str, Fitted] | None = None,
) -> None:
    """Adds every table that looks beyond the data."""
    values.check_populations(study, periods)
    years = horizons(study, periods) if fits else (0, 0)
    by_population: dict[str, dict[str, Fitted]] = {name: {} for name in periods if not fits}
    for label, fit in (fits or {}).items():
        for population in dict(fit.series):
            by_population.setdefault(population, {})[label] = fit

    def add(names: Sequence[str], about: Findings) -> None:
        own = {name: periods[name] for name in names}
        if own_fits := {k: x for name in names for k, x in by_population[name].items()}:
            _add_projection(study, data, about, own, own_fits, years)
        else:
            _add_values(Valued(study, own), data, [], about)

    # Paths are large, so populations go one by one, unless a model or a value joins them.
    joined = study.valuation and study.valuation.joins_populations
    if joined or (fits and study.model and study.model.together == "populations"):
        add([*by_population], findings)
    else:
        findings.for_each([*by_population], lambda name, about: add([name], about))


def _add_projection(
    study: Study,
    data: DataFolder,
    findings: Findings,
    periods: dict[str, Period],
    fits: dict[str, Fitted],
    years: tuple[int, int],
) -> None:
    assert study.bootstrap
    projectors = [Projector(fit, periods, study.bootstrap, *years) for fit in fits.values()]
    underlying, by_long_run = variants.without_excess(projectors), variants.by_long_run(projectors)
    made = {series: (x, y) for series, x, y in _projected(study, findings, projectors)}

    def add_series(series: Series, about: Findings) -> None:
        surface, future = made[series]
        trend = underlying.get(series, future)
        _add_series(series, surface, future, trend, periods[series[0]], years[0], study, about)

    for population in periods:
        about = findings.about(population=population)
        about.for_each(
            study.sexes, lambda sex, own: add_series((own.labels["population"], sex), own), "sex"
        )
    valued = Valued(study, periods, {series: x for series, (x, _) in made.items()}, years[0])
    _add_values(valued, data, projectors, findings)
    assumptions.add_sensitivities(valued, by_long_run, data, findings)


def projected(
    study: Study, findings: Findings, periods: dict[str, Period], fits: dict[str, Fitted]
) -> Iterator[tuple[Series, Surface, Future]]:
    """Each published series' rates in every year, centrally and on each path."""
    assert study.bootstrap
    years = horizons(study, periods)
    projectors = [Projector(fit, periods, study.bootstrap, *years) for fit in fits.values()]
    return _projected(study, findings, projectors)


def _projected(
    study: Study, findings: Findings, projectors: list[Projector]
) -> Iterator[tuple[Series, Surface, Future]]:
    """A population is given as soon as all its sexes are simulated."""
    waiting = Counter(name for projector in projectors for name, _ in projector.fit.series)
    futures: dict[str, dict[str, Future]] = defaultdict(dict)
    for projector in projectors:
        with located(projector.fit.label):
            simulated = projector.futures(findings)
        for (name, sex), future in simulated.items():
            futures[name][sex] = future
            if len(futures[name]) == waiting[name]:
                by_sex = surfaces(projector.periods[name], futures.pop(name))
                yield from (((name, sex), *by_sex[sex]) for sex in study.sexes)


def horizons(study: Study, periods: dict[str, Period]) -> tuple[int, int]:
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
                end = max(end, last_year_of_cohorts(cohorts, period.closings[first].ages, first))
            if study.valuation and population in values.needed(study, periods):
                end = max(end, values.last_year_needed(period, study.valuation, to))
    return to, end


def _add_series(
    series: Series,
    surface: Surface,
    future: Future,
    trend: Future,
    period: Period,
    to: int,
    study: Study,
    findings: Findings,
) -> None:
    assert study.model
    population, sex = series
    logger.info("%s, %s: tables to %d", population, sex, to)
    about = findings.about(population=population, sex=sex, stage="projection")
    counts = period.counts[sex]
    labelled = about.about(age_basis="nearest" if counts.nearest_age else None)
    if study.model.borrows_trend and len(period.years) == 1:
        lone, _ = surface.period(year := surface.last_observed)
        draws = values.draws_of(period, series, year, study, surface)
        sampled = None if draws is None else surface.table(draws)
        add_life_table(
            labelled, "observed", year, lone, sampled, abridged=surface.settings.abridged
        )
    _add_tables(surface, future, trend, to, study, labelled)
    if study.model.has_indices:
        about.about(stage="model").measure_by_year(period.years, fit_errors(period, sex, future))
    about.warn(*doubts.rises(surface, future, to))
    if not future.moved:
        (last,) = period.tables[sex].mx[period.years == future.jump_off.years[0]]
        about.warn(*doubts.step(surface, future, last, counts))
    about.warn(*judge(future.central.at(to)[0][None], surface.ages, np.array([to])))
    if trend is not future:
        valuation = study.valuation if values.needed(study, {population: period}) else None
        assumptions.add_excess(surface, summaries.excess(future, trend), valuation, to, about)


def _add_tables(
    surface: Surface, future: Future, underlying: Future, to: int, study: Study, about: Findings
) -> None:
    assert study.projection
    abridged, start = surface.settings.abridged, surface.ages.start
    for year in range(surface.last_observed + 1, to + 1):
        table, paths = surface.period(year)
        add_life_table(about, "projected", year, table, paths, abridged=abridged)
        for age, sample in summaries.at_key_ages(paths).items() if paths else ():
            ex = percentiles(sample, tuple(percent / 100 for percent in PERCENTILES))
            about.add("percentiles", year=year, age=age, percentile=PERCENTILES, ex=ex)
            if year in (to, study.clusters and study.clusters.year):
                ex, heights = density(sample)
                about.add("densities", year=year, age=age, ex=ex, density=heights)
        if paths and year == to and start[0] == 0 and surface.ages.width[0] == 1:
            qx, heights = positive_density(paths.qx[:, 0])
            about.add("infant_densities", year=year, qx=qx, density=heights)
    for row in summaries.widths_by_source(surface, future) if future.by_source else ():
        about.add("uncertainty", age=start[0], **row)
    for row in summaries.improvement(future, underlying, surface.ages, to):
        about.add("improvement", **row)
    if study.projection.cohorts:
        first, last = study.projection.cohorts
        for born in range(first, last + 1):
            # A cohort that is older than the data starts at its age in their first year.
            tables = surface.cohort(born, int(surface.observed_years[0]) - born)
            add_life_table(about, "cohort", born, *tables, abridged=abridged)
        crossed = surface.gaps(first + start[0], last + start[-1] + 1)
        about.warn(Notice("cohorts_cross_gap", years=crossed))


def _add_values(
    valued: Valued, data: DataFolder, projectors: list[Projector], findings: Findings
) -> None:
    if not valued.study.valuation:
        return
    valued = valued.in_step()
    values.add_contracts(valued, data, findings)
    if valued.valuation.portfolio:
        from lifetab.stages.liability import add_liability  # Its reader is slow to import.

        add_liability(valued, data, projectors, findings)

"""The stage `counts`: from a study's raw files to deaths and exposure."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from lifetab.counts import Counts
from lifetab.errors import InputError, TooFewData
from lifetab.exposure import doubts
from lifetab.exposure.aggregate import added_up
from lifetab.exposure.ledger import Ledger
from lifetab.findings import Findings, Notice
from lifetab.sources.gather import Files
from lifetab.sources.inputs import Input, Inputs, from_reading
from lifetab.sources.populations import populations_in
from lifetab.sources.reading import Reading
from lifetab.sources.released import Dating, dating_of, is_released_counts
from lifetab.sources.words.labels import fold
from lifetab.stages.counts.assemble import assemble
from lifetab.stages.counts.grids import lay_out
from lifetab.stages.counts.two_year import over_two_years
from lifetab.stages.stops import sparing_the_rest, stopped
from lifetab.study.files import DataFolder
from lifetab.study.reading import Source
from lifetab.study.study import Study
from lifetab.tables.finished import as_inputs


def run(study: Study, data: DataFolder, findings: Findings) -> dict[str, dict[str, Counts]]:
    """Counts by population and sex."""
    findings = findings.about(stage="exposure")
    if study.records:
        from lifetab.stages.counts.records import read_records, with_groups

        records = read_records(study, data, findings)
        study = with_groups(study, records)
    elif study.populations == "all":
        names = populations_in(study.deaths or study.rates, data)
        study = study.model_copy(update={"populations": names})
    _check_names(study)
    files = Files(data, study.listed or None)

    def count(population: str, about: Findings) -> dict[str, Counts]:
        own, found = study.for_series(population), dict[str, Counts]()
        if study.records:
            inputs = _from_records(records, study, files, population)
        else:
            inputs = from_files(own, files, population, about)
        if population in refused or about.stops(study.accept):
            return {}
        with sparing_the_rest(len(study.listed) > 1, about):
            return _counts(inputs, own, data, population, about)
        # The one sex that an area may have still belongs to the aggregate.
        for sex in ("female", "male") if study.aggregate else ():
            with suppress(TooFewData):
                alone = own.model_copy(update={"sexes": [sex]})
                found |= _counts(inputs, alone, data, population, Findings())
        return found

    # The first two go ahead: they read a file that all share, and show that it tells them apart.
    names, refused = study.population_names, stopped(findings, study.accept)
    counts: dict[str, dict[str, Counts]] = {}
    for some in (names[:1], names[1:2], names[2:]):
        counts |= findings.for_each(some, count)
    if study.aggregate:
        counts[study.aggregate] = whole = added_up(counts)
        parts = [x for x in findings.tables["warnings"] if x["code"] == "uncorrected_deaths"]
        findings.tables["warnings"] += [x | {"population": study.aggregate} for x in parts[:1]]
        for sex, one in whole.items():
            about = findings.about(population=study.aggregate, sex=sex)
            for step, reason in (("read", "populations"), ("used", "in_tables")):
                about.add("ledger", step=step, reason=reason, deaths=one.deaths.sum())
            if (one.dates != one.years).any():
                first = np.round(2 * one.dates - one.years)
                about.measure_by_year(one.years, {"first_year": first, "mid_year": one.dates + 0.5})
    return counts


def _counts(
    inputs: Inputs, study: Study, data: DataFolder, population: str, findings: Findings
) -> dict[str, Counts]:
    source, ledger = study.deaths or study.rates, Ledger()
    dating = dating_of(data.files(source, population), population) if source else Dating()
    if study.records or (source and source.age_basis):
        dating = replace(dating, nearest_age=study.ages_are_nearest)
    grids = lay_out(inputs, study, ledger, findings)
    counts = assemble(grids, inputs, dating, study, ledger, findings)
    if study.records:
        from lifetab.exposure.records.privacy import lone_cells

        for sex, one in counts.items():
            findings.about(sex=sex).warn(lone_cells(one, len(grids.deaths.years) // len(one.years)))
    for sex in counts if study.crude_rate == "two_year" else ():
        counts[sex] = over_two_years(counts[sex], sex, grids, study, ledger, findings)
    lines = ledger.closed({sex: one.deaths.sum() for sex, one in counts.items()})
    findings.add("ledger", **{name: lines[name].to_numpy() for name in lines})
    return counts


def _check_names(study: Study) -> None:
    names = study.population_names
    if study.aggregate and fold(study.aggregate) in map(fold, names):
        raise InputError(
            f'`aggregate`: there is a population called "{study.aggregate}" already, which would '
            "be counted twice. List the others in `populations`, or choose another name."
        )
    names = [*names, *filter(None, [study.aggregate])]
    for override in study.overrides:
        if override.population not in (None, *names):
            raise InputError(
                f"`overrides` names the population `{override.population}`, which the study lacks. "
                f"Choose from {', '.join(names)}, or remove that entry."
            )


def from_files(study: Study, files: Files, population: str, findings: Findings) -> Inputs:
    only_year = [study.years[0]] if study.years and len(set(study.years)) == 1 else []

    def gather(source: Source | None, key: str, years: Sequence[int] = ()) -> Input:
        assert source
        given = files.gather(source, key, population, years)
        findings.warn(*given.notices)
        return given

    if study.rates:
        table = gather(study.rates, "rates", only_year)
        table.require_years()
        findings.warn(Notice("finished_table", file=table.name))
        return as_inputs(table, study.life_table.convention)
    assert study.deaths
    deaths = gather(study.deaths, "deaths", only_year)
    if study.population:
        census_years = [day.year for day in study.population.dates]
        exposure = gather(study.population, "population", census_years or only_year)
    else:
        exposure = gather(study.exposure, "exposure", only_year)
    births = gather(study.births, "births") if study.births else None
    completeness, completed = study.completeness or 1.0, study.deaths.completed
    if completed is None and all(
        map(is_released_counts, files.data.files(study.deaths, population))
    ):
        completeness, completed = study.deaths, True
        if study.completeness:
            findings.warn(Notice("completeness_unused", file=deaths.name))
    findings.warn(*doubts.places(deaths, exposure, *filter(None, [births])))
    if not (study.completeness or completed) and _is_a_register(deaths, exposure, study.deaths):
        findings.warn(Notice("uncorrected_deaths", file=deaths.name))
    coverage = (
        gather(completeness, "completeness") if isinstance(completeness, Source) else completeness
    )
    return Inputs(deaths, exposure, births, coverage, bool(completed))


def _is_a_register(deaths: Input, people: Input, source: Source) -> bool:
    """Whether these are INEGI's or INEC's registered deaths, which are known to be incomplete."""
    # A plain table of deaths over the agency's own population is taken for the agency's too.
    layout = people.format if deaths.format == "table" else deaths.format
    named = " ".join([layout, deaths.name, source.source or "", *map(str, source.columns.values())])
    return bool(re.search(r"(?i)(?<![a-z])(inegi|inec)(?![a-z])", named))


def _from_records(records: Reading, study: Study, files: Files, population: str) -> Inputs:
    assert study.records
    name = files.data.name(files.data.files(study.records, population)[0])
    deaths, exposure = (
        files.of(from_reading(records, "records", name, quantity), population, chosen=False)
        for quantity in ("deaths", "exposure")
    )
    return Inputs(deaths, exposure)

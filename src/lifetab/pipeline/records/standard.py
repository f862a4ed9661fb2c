"""Actual over expected deaths for each population and sex of a study."""

from typing import Any

import numpy as np

from lifetab.arrays import Array, IntArray, spans
from lifetab.errors import InputError
from lifetab.exposure.records.experience import Experience
from lifetab.exposure.records.standard import Comparison, by_band, standard_rates
from lifetab.exposure.records.tally import AGES
from lifetab.findings import Findings
from lifetab.pipeline.counts.finished import finished_table
from lifetab.pipeline.records.notices import notice
from lifetab.sources.labels import fold
from lifetab.sources.records.rows import SEXES
from lifetab.study.files import DataFolder
from lifetab.study.study import Study


def compare(
    found: Experience, groups: list[str], study: Study, data: DataFolder, findings: Findings
) -> None:
    named = [fold(group) for group in groups[: len(found.deaths)]]
    for population in study.population_names:
        if fold(population) in named or (len(groups) == 1 and not study.populations):
            group = named.index(fold(population)) if study.populations else 0
            own, about = study.for_series(population), findings.about(population=population)
            _compare_group(found, group, own, data, population, about)


def _compare_group(
    found: Experience,
    group: int,
    study: Study,
    data: DataFolder,
    population: str,
    findings: Findings,
) -> None:
    records = study.records
    assert records and records.standard
    low, high = study.ages or (0, AGES)
    pooled = study.pool_from is not None and study.pool_from <= high
    ages = np.arange(low, AGES if pooled else min(high + 1, AGES))
    kept = ~np.isin(found.years, study.exclude_years)
    years = found.years[kept]
    deaths, exposure = (x[group][:, kept][..., ages] for x in (found.deaths, found.exposure))
    sexes = {
        sex: [index for index, own in enumerate(SEXES) if sex in (own, "total")]
        for sex in study.sexes
    }
    tables = finished_table(records.standard, data, population, study.life_table.convention)
    rates = np.full(exposure.shape, np.nan)
    used = [
        i for i in range(len(SEXES)) if exposure[i].any() and any(i in s for s in sexes.values())
    ]
    for index in used:
        if (table := tables.get(SEXES[index], tables.get("total"))) is None:
            raise InputError(
                f"{records.standard.path}: the standard has no rates for the sex {SEXES[index]}. "
                "Add them, or change `sexes`."
            )
        rates[index] = standard_rates(table, years, ages)
        if records.half_year_shift:  # Nearest age x is half of age x - 1 and half of age x.
            rates[index] = (rates[index] + standard_rates(table, years, (ages - 1).clip(0))) / 2
    if not used:
        return
    if (lacking := ((exposure > 0) & np.isnan(rates))[used].any(axis=(0, 1))).any():
        findings.warn(notice("outside_standard", ages=spans(ages[lacking])))

    starts = np.flatnonzero((ages % records.age_band == 0) | (ages == low))
    bands = by_band(deaths, exposure, rates, starts)
    widths = np.diff(starts, append=len(ages)).astype(float)
    for sex, parts in sexes.items():
        cells = np.array([bands.actual[parts].sum(axis=0), bands.expected[parts].sum(axis=0)])
        about = Findings(findings.tables).about(population=population, sex=sex)
        _add_with_margins(cells, years, ages[starts], widths, about)


def _add_with_margins(
    cells: Array, years: IntArray, ages: IntArray, widths: Array, findings: Findings
) -> None:
    """`cells` are actual and expected, by year and band. A sum has no year, or no age."""
    year, band = np.indices(cells.shape[1:]).reshape(2, -1)
    _add(cells.reshape(2, -1), findings, year=years[year], age=ages[band], n=widths[band])
    _add(cells.sum(axis=1), findings, year=None, age=ages, n=widths)
    _add(cells.sum(axis=2), findings, year=years, age=None, n=None)
    _add(cells.sum(axis=(1, 2))[:, None], findings, year=None, age=None, n=None)


def _add(sums: Array, findings: Findings, **labels: Any) -> None:
    if not (any_expected := sums[1] > 0).any():
        return
    both = Comparison(*sums[:, any_expected])
    lower, upper = both.interval()
    findings.add(
        "actual_expected",
        **{name: None if label is None else label[any_expected] for name, label in labels.items()},
        actual=both.actual,
        expected=both.expected,
        ratio=both.ratio,
        lower=lower,
        upper=upper,
    )

"""The second stage: from one population's counts to its closed period life tables."""

from dataclasses import dataclass, replace

import numpy as np

from lifetab.arrays import Array, spans
from lifetab.counts import Counts
from lifetab.errors import InputError, located
from lifetab.findings import Findings
from lifetab.graduation.closure.closed import Closed
from lifetab.graduation.goodness import error_measures
from lifetab.pipeline.period.close import Closing, close
from lifetab.pipeline.period.graduate import graduate
from lifetab.pipeline.period.notices import measure_by_year, notice
from lifetab.study.graduation import NoGraduation
from lifetab.study.study import Study
from lifetab.tables.both_sexes import both_sexes, female_share
from lifetab.tables.conventions import CONVENTIONS
from lifetab.tables.life_table import LifeTable, life_table

__all__ = ["Closing", "Period", "period_tables"]

CERTAIN = 1 - 1e-6


@dataclass(frozen=True, eq=False)
class Period:
    """By sex. `total` is there if the study asks for it, beside the sexes that it is made of."""

    counts: dict[str, Counts]
    graduated: dict[str, Array]
    """Rates on the counts' years and ages, before closure. NaN where there are none."""
    tables: dict[str, LifeTable]
    """Shaped (year, age), on the counts' years."""
    closings: dict[int, Closing]
    edf: dict[str, float]
    """The graduation's effective degrees of freedom in a mean year, for the sexes that have one."""

    def closing(self, year: int) -> Closing:
        return self.closings[year]


def period_tables(
    counts: dict[str, Counts], study: Study, population: str, findings: Findings
) -> Period:
    """Graduates each sex, closes them together, and builds their tables."""
    findings = findings.about(population=population)
    own = study.for_series(population)
    convention, radix = own.life_table.convention, own.life_table.radix
    graduated, edf, observed = {}, {}, dict(counts)
    for sex, series in counts.items():
        with located(f"{population}, {sex}"):
            _require_deaths(series)
            if study.rates:
                observed[sex] = _without_closing_values(series, sex, convention)
            settings = study.for_series(population, sex).graduation
            about = findings.about(stage="graduation", sex=sex)
            if isinstance(settings, NoGraduation):
                graduated[sex] = series.rates
                continue
            rates, edf[sex] = graduate(observed[sex], settings, about)
            graduated[sex] = np.where(series.exposure > observed[sex].exposure, series.rates, rates)
            if study.rates:
                about.warn(notice("nominal_counts"))
    with located(population):
        data = counts if own.closure.method == "none" else observed
        closed = close(data, graduated, study, population, findings.about(stage="closure"))

    tables = {
        sex: life_table(mx, closed.ages, sex, convention=convention, radix=radix)
        for sex, mx in zip(counts, closed.rates, strict=True)
    }
    for sex, from_age in zip(counts, closed.from_age, strict=True):
        if sex in edf:
            about = findings.about(stage="graduation", sex=sex)
            _measure_errors(observed[sex], tables[sex], from_age, sex, convention, about)

    share = _share(counts, closed)
    closings = {
        int(year): Closing.of(closed, list(counts), row, share, convention)
        for row, year in enumerate(next(iter(counts.values())).years)
    }
    if "total" in study.sexes and "total" not in counts and share is not None:
        mx, a0 = both_sexes(tables["female"].mx, tables["male"].mx, share, closed.ages, convention)
        tables["total"] = life_table(mx, closed.ages, convention=convention, radix=radix, a0=a0)
        graduated["total"] = _graduated_total(counts, graduated)
        counts = counts | {"total": _added(counts["female"], counts["male"])}
    return Period(counts, graduated, tables, closings, edf)


def _require_deaths(counts: Counts) -> None:
    if (empty := ~(counts.deaths > 0).any(axis=-1)).any():
        raise InputError(
            f"there are no deaths in {spans(counts.years[empty])}, so there is no life table. "
            "Check the file, or use `exclude_years` or `pool_years`."
        )


def _without_closing_values(counts: Counts, sex: str, convention: str) -> Counts:
    """The q = 1 that ends a finished table is not data."""
    closed, data = counts.ages.closed, np.ones(counts.deaths.shape, dtype=bool)
    qx, _ = CONVENTIONS[convention](counts.rates[:, closed], counts.ages[closed], sex)
    data[:, closed] = ~(qx > CERTAIN)
    return replace(counts, deaths=counts.deaths * data, exposure=counts.exposure * data)


def _measure_errors(
    counts: Counts, table: LifeTable, from_age: Array, sex: str, convention: str, findings: Findings
) -> None:
    """Against the table that has the crude rates below the closure."""
    size = min(len(counts.ages), len(table.ages))
    used, mx = np.zeros(table.mx.shape, dtype=bool), table.mx.copy()
    used[:, :size] = (counts.exposure > 0)[:, :size]
    used &= (table.ages.start < from_age[:, None]) & table.ages.closed
    mx[used] = counts.rates[:, :size][used[:, :size]]
    crude = life_table(mx, table.ages, sex, convention=convention)
    for column in ("qx", "ex"):
        errors = error_measures(getattr(crude, column), getattr(table, column), used)
        measure_by_year(findings, counts.years, {f"{k}_{column}": v for k, v in errors.items()})


def _share(counts: dict[str, Counts], closed: Closed) -> Array | None:
    if not {"female", "male"} <= counts.keys():
        return None
    female, male = counts["female"], counts["male"]
    fitted_from = closed.from_age.min(axis=0)
    if "ages_pooled" in closed.parameters:  # Without a curve, the open group has its own share.
        fitted_from = np.full(len(female.years), closed.ages.start[-1] + 1)
    return female_share(female.exposure, male.exposure, female.ages, closed.ages, fitted_from)


def _graduated_total(counts: dict[str, Counts], graduated: dict[str, Array]) -> Array:
    women, men = counts["female"].exposure, counts["male"].exposure
    share = np.divide(women, women + men, out=np.full(women.shape, 0.5), where=women + men > 0)
    parts = (share, graduated["female"]), (1 - share, graduated["male"])
    return np.sum([np.where(weight > 0, weight * rates, 0) for weight, rates in parts], axis=0)


def _added(female: Counts, male: Counts) -> Counts:
    deaths = female.deaths + male.deaths
    registered = female.deaths * female.completeness + male.deaths * male.completeness
    mean = (female.completeness + male.completeness) / 2 * np.ones(deaths.shape)
    completeness = np.divide(registered, deaths, out=mean, where=deaths > 0)
    return Counts(female.ages, female.years, deaths, female.exposure + male.exposure, completeness)

"""Sets a study's own table on another study's improvement scale."""

from typing import TYPE_CHECKING

import numpy as np

from lifetab.counts import Ages
from lifetab.errors import InputError, located
from lifetab.findings import Findings
from lifetab.pipeline.fit.fitted import Fitted
from lifetab.pipeline.fit.notices import notice, warn_of_unused_settings
from lifetab.pipeline.period import Period
from lifetab.projection.reduction import ReducedTable, Scale
from lifetab.sources import read
from lifetab.study.files import DataFolder
from lifetab.study.forecast import ReductionFactors
from lifetab.study.study import Study

if TYPE_CHECKING:
    import pandas as pd


def borrow_trend(
    periods: dict[str, Period],
    study: Study,
    data: DataFolder,
    earlier: Findings,
    findings: Findings,
) -> list[Fitted]:
    """The base is the table of the last year that is no shock year."""
    settings, fits = study.model, []
    assert isinstance(settings, ReductionFactors)
    warn_of_unused_settings(study, findings)
    for population, period in periods.items():
        path, *others = data.files(settings.scale, population)
        if others:
            raise InputError(f"{path}: `model.scale` must name one file, not {1 + len(others)}.")
        rows = read(path, settings.scale).table
        for sex in period.closings[max(period.closings)].by_sex:
            years, table = period.counts[sex].years, period.tables[sex]
            row = np.flatnonzero(~np.isin(years, study.shock_years or [])).max(initial=0)
            base_year = settings.base_year or _own_year(earlier, population, years[row])
            base = np.log(table.mx[row].clip(1e-300))
            with located(str(path)):
                scale = _scale(rows, settings.population, population, sex)
                forecast = ReducedTable(table.ages, base, base_year, int(years[row]), scale)
                forecast.from_base_year(years[[row]])  # Refuses a scale that is too short.
            fits.append(
                Fitted([(population, sex)], table.ages, years[[row]], forecast, closed=True)
            )
        about = findings.about(population=population, stage="model")
        about.warn(notice("borrowed_trend", path=data.name(path), year=round(base_year, 2)))
        if shocks := [y for y in study.shock_years or [] if base_year <= y <= years[row]]:
            about.warn(notice("base_has_shock_years", years=", ".join(map(str, shocks))))
    return fits


def _own_year(findings: Findings, population: str, year: int) -> float:
    """A year's rates stand for its middle, so exposure that is centred on 2016.5 gives 2016."""
    middles = [
        np.ravel(row["value"])[np.ravel(row["year"]) == year]
        for row in findings.tables["diagnostics"]
        if row.get("population") == population and np.array_equal(row["name"], "mid_year")
    ]
    return float(np.mean(middles)) - 0.5 if middles else float(year)


def _scale(rows: "pd.DataFrame", chosen: str | None, population: str, sex: str) -> Scale:
    if not {"sex", "year", "age"} <= set(rows) or "factor" not in set(rows["quantity"]):
        raise InputError("a scale needs the columns sex, year, age and factor.")
    names = list(rows["population"].unique()) if "population" in rows else []
    if chosen or len(names) > 1:
        if (chosen or population) not in names:
            raise InputError(f"set `model.population` to one of: {', '.join(names)}.")
        rows = rows[rows["population"] == (chosen or population)]
    if (rows := rows[rows["sex"] == sex]).empty:
        raise InputError(f"it has no scale for the sex `{sex}`. Add that to its study's `sexes`.")
    central, *limits = (
        rows[rows["quantity"] == name].pivot(index="year", columns="age", values="value")
        for name in ("factor", "lower", "upper")
    )
    if not (central > 0).all(axis=None):
        raise InputError("every year and age of a scale needs a factor above 0.")
    filled = (limit.reindex_like(central).fillna(central) for limit in limits)
    return Scale(
        Ages.from_starts(central.columns.to_numpy(int)),
        central.index.to_numpy(int),
        *(np.log(part.to_numpy(float)) for part in (central, *filled)),
    )

"""The recipe that sets a study's own table on an improvement scale from elsewhere."""

from dataclasses import replace
from functools import partial

import numpy as np

from lifetab.errors import located
from lifetab.findings import Findings, Notice
from lifetab.projection.fitted import Fitted
from lifetab.projection.reduction import ReducedTable, Scale, base_years, pooled_along, scale_in
from lifetab.projection.shocks import PANDEMIC_YEARS
from lifetab.stages.fit.task import Task
from lifetab.stages.graduate import Standards, period_tables
from lifetab.study.forecast import ReductionFactors


def on_borrowed_scale(task: Task) -> list[Fitted]:
    """The base is the table of the last normal year, and of earlier ones while deaths are few."""
    import pandas as pd

    from lifetab.sources import read  # Slow to import, and no other model reads a file.

    settings, population = task.study.model, task.series[0][0]
    assert isinstance(settings, ReductionFactors)
    files = task.data.with_settings(settings.scale, population)
    rows = pd.concat([read(*file).table for file in files], ignore_index=True)
    path, period = ", ".join(str(path) for path, _ in files), task.periods()[population]
    with located(path):
        scales = [scale_in(rows, settings.population, population, sex) for _, sex in task.series]
    shocks = np.array(task.study.shock_years or [])
    used = base_years(task.counts, ~np.isin(period.years, shocks), scales[0])
    if settings.base_year:
        used = used[-1:]
    years = period.years[used]
    base_year = settings.base_year or float(np.mean([one.dates[used[-1]] for one in task.counts]))
    if len(used) > 1:
        with located(path):
            series = zip(task.series, task.counts, scales, strict=True)
            pooled = {sex: pooled_along(scale, counts, used) for (_, sex), counts, scale in series}
        standards = Standards(task.study, task.data, task.periods())
        period = period_tables(pooled, task.study, population, Findings(), standards)
    fits, row = list[Fitted](), period.closings[int(years[-1])].row
    for (_, sex), scale in zip(task.series, scales, strict=True):
        table = period.tables[sex]
        base, convention = np.log(table.mx[row].clip(1e-300)), period.settings.convention
        sampled = partial(period.sampling[sex].draw, row) if period.sampling else None
        forecast = ReducedTable(
            table.ages, base, base_year, int(years[-1]), scale, sex, convention, sampled
        )
        with located(path):
            forecast.from_base_year(years[-1:])  # Refuses a scale that starts too late.
        date = None if base_year == years[-1] else base_year
        fit = Fitted([(population, sex)], table.ages, years[-1:], forecast, True, date)
        fits.append(fit if fits or scale.on_q else replace(fit, beyond=_continued(scale)))
    moved = years[-1] + (base_year == years[-1])
    # A pooled table carries its last year, and reaches as far back from its middle.
    first = np.floor(2 * base_year - years[-1])
    # Of a table that is known to pool years, the stage `counts` has warned already.
    shocks = shocks[
        (first <= shocks) & (shocks <= years[-1]) & np.isin(years[-1], task.counts[0].dates)
    ]
    about = task.findings.about(population=population, stage="model")
    about.warn(
        Notice(
            "borrowed_trend",
            path=", ".join(task.data.name(file) for file, _ in files),
            years=years,
            year=round(base_year, 2),
            last=moved,
        ),
        *[Notice("scale_on_q")] * scales[0].on_q,
        Notice("base_has_shock_years", years=shocks),
    )
    if task.study.shock_years is None:
        pandemic = np.setdiff1d(PANDEMIC_YEARS, task.study.exclude_years or [])
        within = (min(first, years[0]) <= pandemic) & (pandemic <= years[-1])
        about.warn(Notice("base_in_pandemic", years=pandemic[within]))
    return fits


def _continued(scale: Scale) -> dict[int, Notice]:
    last = int(scale.years[-1])
    return {last: Notice("scale_continued", last=last, count=scale.pace_span)}

"""The recipe of the recommended model, which also says what its assumptions are worth."""

from functools import lru_cache

import numpy as np

from lifetab.findings import Notice
from lifetab.projection.dated import in_calendar_years
from lifetab.projection.fitted import Fitted
from lifetab.projection.recommended import fit_recommended
from lifetab.projection.recommended.model import RecommendedForecast
from lifetab.projection.recommended.regions import guided
from lifetab.projection.shocks import PANDEMIC_YEARS
from lifetab.stages.fit.task import Task

HALF_A_POINT = 0.005


def with_assumptions(task: Task) -> list[Fitted]:
    """A study that lists its shock years, or says that it has none, gets no excess."""
    forecast, shock_years = _fit(task), task.study.shock_years
    if task.nation:
        forecast = guided(forecast, _fit(task.nation), task.nation.series[0][0])
    counts = forecast.underlying.counts
    task.doubt_years(counts, recommended=True)
    ages, years = counts[0].ages, counts[0].years
    for about in task.about() if shock_years else ():
        about.warn(Notice("pandemic_in_trend", years=np.intersect1d(years, PANDEMIC_YEARS)))
    fitted = Fitted(
        *(task.series, ages, years, forecast),
        skips_years=True,
        underlying=forecast.without_excess() if forecast.has_excess else None,
        by_long_run={by: forecast.improving_faster(by) for by in (-HALF_A_POINT, 0, HALF_A_POINT)},
    )
    return [in_calendar_years(fitted, task.counts[0])]


@lru_cache(maxsize=2)  # The nation is fitted once for all its regions.
def _fit(task: Task) -> RecommendedForecast:
    assert task.study.model
    pandemic, chosen = task.study.shock_years is None, task.study.model.options()
    return fit_recommended(task.modelled(widest=True), pandemic=pandemic, **chosen)

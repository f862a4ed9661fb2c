"""The third stage: fits a study's model to its counts."""

import logging
from collections.abc import Callable

from lifetab.counts import Counts
from lifetab.errors import located
from lifetab.findings import Findings
from lifetab.pipeline.fit.fitted import Fitted, Series, label_of
from lifetab.pipeline.fit.indexed import index_forecast
from lifetab.pipeline.fit.notices import warn_of_unused_settings
from lifetab.pipeline.fit.window import model_counts
from lifetab.pipeline.period import Period, period_tables
from lifetab.projection.forecast import Forecast
from lifetab.projection.no_change import fit_no_change
from lifetab.projection.recommended import fit_recommended
from lifetab.study.forecast import IndexModel
from lifetab.study.study import Study

__all__ = ["Fitted", "fit_study"]

logger = logging.getLogger(__name__)

CENTENARIANS = 100
"""A finished table hides how few died at these ages, so their noise would pass for change."""

FORECASTERS: dict[str, Callable[[Counts], Forecast]] = {
    "recommended": fit_recommended,
    "no_change": fit_no_change,
}
"""The models that bring their own projection and intervals."""


def fit_study(
    counts: dict[str, dict[str, Counts]],
    study: Study,
    findings: Findings,
    periods: dict[str, Period] | None = None,
) -> list[Fitted]:
    """One fit for each set of series that the model takes together."""
    model = study.model
    assert model, "the study has no model"
    graduated = None
    if isinstance(model, IndexModel) and model.fit_to == "graduated":
        graduated = periods or {
            population: period_tables(by_sex, study, population, Findings())
            for population, by_sex in counts.items()
        }
    warn_of_unused_settings(study, findings)
    fits = []
    for series in _taken_together(counts, study):
        with located(label := label_of(series)):
            logger.info("Fitting %s to %s", model.method, label)
            about = [findings.about(population=p, sex=s, stage="model") for p, s in series]
            own = [counts[p][s] for p, s in series]
            if study.rates:
                own = [one.select(ages=one.ages.start < CENTENARIANS) for one in own]
            own = model_counts(own, study.shock_years, about)
            forecast: Forecast
            if isinstance(model, IndexModel):
                forecast = index_forecast(series, own, graduated, study, about)
            else:
                forecast = FORECASTERS[model.method](own[0])
        fits.append(Fitted(series, own[0].ages, own[0].years, forecast))
    return fits


def _taken_together(counts: dict[str, dict[str, Counts]], study: Study) -> list[list[Series]]:
    by_population = [[(name, sex) for sex in by_sex] for name, by_sex in counts.items()]
    every = [one for series in by_population for one in series]
    across = getattr(study.model, "across", None)
    if across == "populations":
        sexes = dict.fromkeys(sex for _, sex in every)
        return [[one for one in every if one[1] == sex] for sex in sexes]
    if across == "sexes" or getattr(study.model, "shared_index", False):
        return by_population
    return [[one] for one in every]

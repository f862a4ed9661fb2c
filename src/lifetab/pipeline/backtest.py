"""Forecasts from past years, scored on what followed."""

import logging

import numpy as np

from lifetab.arrays import Mask, spans
from lifetab.counts import Counts
from lifetab.errors import InputError, located
from lifetab.findings import Findings, Notice
from lifetab.pipeline.fit import Fitted, fit_study
from lifetab.projection.forecast import Streams
from lifetab.projection.scores import END_AGE, score
from lifetab.study.forecast import (
    Bootstrap,
    LeeCarter,
    NoChange,
    Projection,
    Recommended,
    ReductionFactors,
    SelfContainedModel,
)
from lifetab.study.graduation import NoGraduation
from lifetab.study.study import Study

logger = logging.getLogger(__name__)

CountsBySeries = dict[str, dict[str, Counts]]

REVISED_COUNTS = Notice(
    "backtest_revised_counts",
    "The back-test cuts today's counts at each origin. Earlier years may rest on later censuses, "
    "late registrations or estimates of completeness, so real forecasts would have known less.",
    "La prueba retrospectiva corta los datos de hoy en cada origen. Los años anteriores pueden "
    "apoyarse en censos, registros tardíos o estimaciones de cobertura posteriores, por lo que un "
    "pronóstico real habría tenido menos información.",
)
BORROWED_TREND = Notice(
    "backtest_borrowed_trend",
    "The back-test leaves out `reduction_factors`, whose scale has seen the years to be scored. "
    "Back-test the study that the scale comes from.",
    "La prueba retrospectiva omite `reduction_factors`, cuya escala ya conoce los años por "
    "evaluar. Haga la prueba en el estudio del que proviene la escala.",
)


def backtest(counts: CountsBySeries, study: Study, findings: Findings) -> None:
    """Adds the table `backtest`: every measure by series, model, origin and horizon."""
    assert study.backtest, "the study has no back-test"
    origins = sorted(set(study.backtest.origins))
    _check_origins(counts, study, origins)
    _warn(counts, study, findings.about(stage="backtest"))
    for name, trial in _trials(study).items():
        for origin in origins:
            logger.info("Back-testing %s from %d", name, origin)
            with located(f"backtest of `{name}` from the origin {origin}"):
                for fitted in fit_at_origin(counts, trial, origin):
                    _add_scores(fitted, counts, trial, name, origin, findings)


def fit_at_origin(counts: CountsBySeries, study: Study, origin: int) -> list[Fitted]:
    """The cut comes before every step, so graduation and each choice of order are blind too."""
    past = {
        population: {sex: one.select(years=one.years <= origin) for sex, one in by_sex.items()}
        for population, by_sex in counts.items()
    }
    return fit_study(past, study, Findings())


def _trials(study: Study) -> dict[str, Study]:
    """The study as it would be with each model, by the model's name in the table."""
    assert study.backtest
    base = study.model_copy(
        update={
            "projection": study.projection or Projection(),
            "bootstrap": study.bootstrap or Bootstrap(),
        }
    )
    own = [] if isinstance(study.model, ReductionFactors) else [study.model or Recommended()]
    models = [*own, *study.backtest.models, NoChange(method="no_change")]
    # The baseline is that of the literature in every study, whatever the study's own settings.
    classic = {
        "model": LeeCarter(method="lee_carter", fit="svd"),
        "projection": Projection(),
        "bootstrap": Bootstrap(seed=(study.bootstrap or Bootstrap()).seed),
        "graduation": NoGraduation(method="none"),
        "overrides": [],
    }
    trials = {_name(model): base.model_copy(update={"model": model}) for model in models}
    return trials | {"lee_carter": base.model_copy(update=classic)}


def _name(model: SelfContainedModel) -> str:
    """The method and its settings, as in `factor_mf1e` or `lee_carter_svd_deaths`."""
    settings = ((key, value) for key, value in model if value not in (False, "none", "counts"))
    words = (key if value is True else value for key, value in settings if key != "method")
    return "_".join((model.method, *words))


def _scored_years(counts: Counts, study: Study, origin: int) -> Mask:
    assert study.backtest
    ahead = counts.years - origin
    normal = ~np.isin(counts.years, study.shock_years or []) & counts.deaths.any(axis=1)
    return normal & (ahead >= 1) & (ahead <= study.backtest.horizon)


def _check_origins(counts: CountsBySeries, study: Study, origins: list[int]) -> None:
    for population, by_sex in counts.items():
        for one, origin in ((one, origin) for one in by_sex.values() for origin in origins):
            if origin < one.years[0]:
                problem, cure = "no year to fit", "Choose a later origin"
            elif not _scored_years(one, study, origin).any():
                problem = "no year to score within `horizon`, shock years apart"
                cure = "Choose an earlier origin, or a longer `horizon`"
            else:
                continue
            raise InputError(
                f"backtest.origins: {origin} leaves {problem}. {population} has the years "
                f"{spans(one.years)}. {cure}."
            )


def _warn(counts: CountsBySeries, study: Study, findings: Findings) -> None:
    if isinstance(study.model, ReductionFactors):
        findings.warn(BORROWED_TREND)
    completed = (np.any(one.completeness < 1) for by in counts.values() for one in by.values())
    if study.population or any(completed):
        findings.warn(REVISED_COUNTS)


def _add_scores(
    fitted: Fitted, counts: CountsBySeries, study: Study, name: str, origin: int, findings: Findings
) -> None:
    assert study.backtest and study.bootstrap
    series = [counts[population][sex] for population, sex in fitted.series]
    last = max(one.years[_scored_years(one, study, origin)][-1] for one in series)
    years = np.arange(fitted.years[-1] + 1, last + 1)
    ages = fitted.ages.start < END_AGE
    central = fitted.forecast.central(years)[..., ages]
    paths = fitted.simulate(years, study.backtest.replicates, study.bootstrap.seed).log_rates
    for i, ((population, sex), whole) in enumerate(zip(fitted.series, series, strict=True)):
        later = whole.select(ages=np.isin(whole.ages.start, fitted.ages.start[ages]))
        later = later.select(years=_scored_years(later, study, origin))
        if not len(later.years):
            raise InputError(f"{population} has no deaths to score below age {END_AGE}.")
        rows = later.years - years[0]
        noise = Streams(study.bootstrap.seed, population, sex).own(f"observed after {origin}")
        scores = score(central[i, rows], paths[:, i, rows][..., ages], later, sex, noise)
        findings.add(
            "backtest",
            population=population,
            sex=sex,
            model=name,
            origin=origin,
            horizon=np.repeat(later.years - origin, len(scores)),
            measure=np.tile(list(scores), len(rows)),
            value=np.column_stack(list(scores.values())).ravel(),
        )

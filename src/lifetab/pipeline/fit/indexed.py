"""Fits a model with time indices as a study describes it, and reports on the fit."""

from dataclasses import replace
from functools import partial

import numpy as np

from lifetab.arrays import Array, spans
from lifetab.counts import Counts
from lifetab.errors import InputError
from lifetab.findings import Findings
from lifetab.models.factor import FORMS
from lifetab.models.fit import Panel
from lifetab.models.methods import MODELS
from lifetab.models.residuals import dispersion, residuals, variance_explained
from lifetab.models.smoothing import smoothing_matrix
from lifetab.models.sparse import borrow_for_thin_ages, filled_log_rates, thin_ages
from lifetab.pipeline.fit.fitted import Series
from lifetab.pipeline.fit.notices import notice
from lifetab.pipeline.fit.time_series import time_series
from lifetab.pipeline.period import Period
from lifetab.projection.index_forecast import IndexForecast
from lifetab.projection.jump_off import JumpOff
from lifetab.projection.resampling import OVERDISPERSED, RESAMPLERS
from lifetab.study.forecast import Factor, IndexModel
from lifetab.study.study import Study

TRIAL_YEARS = 5
LEAST_EXPLAINED = 0.5
ADULT = 15


def index_forecast(
    series: list[Series],
    counts: list[Counts],
    graduated: dict[str, Period] | None,
    study: Study,
    about: list[Findings],
) -> IndexForecast:
    settings, projection = study.model, study.projection
    assert isinstance(settings, IndexModel) and projection
    if settings.method == "li_lee" and len(series) < 2:
        raise InputError("`li_lee` needs two series or more. Add a sex or a population.")
    if isinstance(settings, Factor) and settings.form == "auto":
        settings = _best_form(series, counts, graduated, study, about)
    crude = Panel.of(*counts, sexes=tuple(sex for _, sex in series))
    panel = _graduated(crude, series, graduated, study) if graduated else crude
    model = partial(MODELS[settings.method], **settings.options())
    fit = model(borrow_for_thin_ages(panel), None)
    if not fit.converged.all():
        raise InputError(
            f"the model `{settings.method}` did not converge, as happens with few deaths or no "
            "common trend. Narrow `ages`, or use `model: {method: recommended}`."
        )
    smooths = not graduated and any(
        study.for_series(*s).graduation.method != "none" for s in series
    )
    forecast = IndexForecast(
        panel, model, fit, [], smoother=fit.smoother(panel) if smooths else None
    )

    scatter = dispersion(crude, fit.log_rates(fit.indices), fit.size)
    method = _bootstrap_method(study, scatter, about)
    _report(crude, panel, forecast.fitted, settings, scatter, about)
    start = None
    if projection.jump_off != "fitted":
        start = JumpOff.choose(projection.jump_off, panel, forecast.fitted, graduate=smooths)
    regraduate = graduated and method in ("poisson", "binomial")
    return replace(
        forecast,
        processes=time_series(forecast.fit, panel.years, projection, about),
        resampler=RESAMPLERS[method],
        start=start,
        regraduation=_regraduation(panel, series, graduated) if graduated and regraduate else None,
    )


def _best_form(
    series: list[Series],
    counts: list[Counts],
    graduated: dict[str, Period] | None,
    study: Study,
    about: list[Findings],
) -> Factor:
    """The form that best forecasts the last years from those before."""
    assert isinstance(study.model, Factor)
    years, (findings,) = counts[0].years, about
    if len(years) < 3 * TRIAL_YEARS:
        raise InputError(f"`form: auto` needs {3 * TRIAL_YEARS} years. Name a form, such as `mf1`.")
    before = [one.select(years=slice(-TRIAL_YEARS)) for one in counts]
    ahead = np.arange(before[0].years[-1] + 1, years[-1] + 1)
    actual = filled_log_rates(counts[0].deaths, counts[0].exposure)[-TRIAL_YEARS:]
    errors = {}
    for form in FORMS:
        trial = study.model_copy(update={"model": study.model.model_copy(update={"form": form})})
        central = index_forecast(series, before, graduated, trial, [Findings()]).central(ahead)
        errors[form] = np.abs(central[0, np.isin(ahead, years)] - actual).mean()
        findings.measure(f"trial_error_{form}", errors[form])
    best = min(errors, key=errors.__getitem__)
    findings.measure(["factors", "age_indices"], np.array(FORMS[best], dtype=float))
    return study.model.model_copy(update={"form": best})


def _graduated(
    crude: Panel, series: list[Series], periods: dict[str, Period], study: Study
) -> Panel:
    if any(study.for_series(*one).graduation.smooths_years for one in series):
        raise InputError(
            "`fit_to: graduated` cannot follow a graduation over years, which erases the "
            "volatility that the intervals need. Use `fit_to: counts`."
        )
    rates = [
        periods[name].tables[sex].mx[np.isin(periods[name].counts[sex].years, crude.years)]
        for name, sex in series
    ]
    if rates[0].shape[-1] <= len(crude.ages) and study.closure.method != "none":
        raise InputError(
            "`fit_to: graduated` needs a closure that reaches beyond the ages of the data. "
            f"End `ages` below {study.closure.to}, or raise the closure's `to`."
        )
    return crude.with_deaths(np.stack(rates)[..., : len(crude.ages)] * crude.exposure)


def _regraduation(panel: Panel, series: list[Series], periods: dict[str, Period]) -> Array | None:
    """A smoother with as many degrees of freedom as each series' graduation has on average."""
    edf = [periods[name].edf.get(sex) for name, sex in series]
    if None in edf:
        return None
    deaths = panel.deaths.mean(axis=-2)
    return np.stack(
        [smoothing_matrix(d, d, panel.ages, own) for d, own in zip(deaths, edf, strict=True)]
    )


def _bootstrap_method(study: Study, scatter: float, about: list[Findings]) -> str:
    assert study.bootstrap
    method = study.bootstrap.method
    if method in ("auto", "none"):
        # A finished table has no counts of deaths to draw.
        return "poisson" if scatter <= OVERDISPERSED and not study.rates else "residual"
    if method in ("poisson", "binomial"):
        if study.rates:
            raise InputError(
                f"the bootstrap `{method}` needs deaths. With `rates`, use `residual`."
            )
        for findings in about if scatter > OVERDISPERSED else ():
            findings.warn(notice("overdispersed", dispersion=scatter, method=method))
    return method


def _report(
    crude: Panel,
    panel: Panel,
    fitted: Array,
    settings: IndexModel,
    scatter: float,
    about: list[Findings],
) -> None:
    pearson, deviance = residuals(crude, fitted)
    explained = variance_explained(panel, fitted)
    estimator = "svd" if settings.method in ("factor", "li_lee") else getattr(settings, "fit", "")
    law, youngest = getattr(settings, "law", None), crude.ages.start[0]
    for i, findings in enumerate(about):
        if law not in (None, "heligman_pollard") and youngest < ADULT:
            findings.warn(notice("law_for_adults", law=law, age=youngest))
        findings.measure("deviance", np.nansum(deviance[i] ** 2))
        if np.isfinite(scatter):
            findings.measure("dispersion", scatter)
        findings.measure("variance_explained", explained[i])
        if explained[i] < LEAST_EXPLAINED:
            findings.warn(notice("weak_common_trend"))
        year, age = np.nonzero(crude.exposure[i] > 0)
        findings.add(
            "residuals",
            year=crude.years[year],
            age=crude.ages.start[age],
            pearson=pearson[i, year, age],
            deviance=deviance[i, year, age],
        )
        if (thin := thin_ages(panel.deaths[i])).any():
            findings.warn(notice("thin_ages", ages=spans(panel.ages.start[thin])))
        if (zeros := int((panel.deaths[i] == 0).sum())) and estimator in ("svd", "wls"):
            code = "zeros_filled" if estimator == "svd" else "zeros_omitted"
            findings.warn(notice(code, cells=zeros))

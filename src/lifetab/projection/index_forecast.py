"""Projection and bootstrap for any model with time indices."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from lifetab.arrays import Array, IntArray
from lifetab.errors import InputError
from lifetab.models.fit import Fit, Model, Panel
from lifetab.models.sparse import borrow_for_thin_ages
from lifetab.projection.forecast import SOURCES, Parameter, Paths, Streams
from lifetab.projection.jump_off import JumpOff
from lifetab.projection.process import Process
from lifetab.projection.resampling import RESAMPLERS, Resampler, poisson_deaths

MAX_REDRAWS = 20
LOG_RATES = (-30.0, 5.0)
"""Beyond these none or all die, and a runaway path would only overflow."""


@dataclass(frozen=True, eq=False)
class IndexForecast:
    panel: Panel
    model: Model
    unsmoothed: Fit
    processes: list[Process]
    """One after another, they cover the fit's indices."""
    resampler: Resampler = RESAMPLERS["poisson"]
    smoother: Callable[[Fit], Fit] | None = None
    start: JumpOff | None = None
    regraduation: Array | None = None
    """Shaped (series, age, age): smooths the noise of each replicate, if the panel is graduated."""

    @cached_property
    def fit(self) -> Fit:
        return self._smoothed(self.unsmoothed)

    @property
    def fitted(self) -> Array:
        return self.fit.log_rates(self.fit.indices)

    @property
    def jump_off(self) -> Array:
        return (self.fitted[:, -1:] + self._shift(self.fit))[:, 0]

    def central(self, years: IntArray) -> Array:
        fit = self.fit
        return _bounded(fit.log_rates(self._central_indices(fit, years)) + self._shift(fit))

    def parameters(self, years: IntArray) -> dict[str, Parameter]:
        fit = self.fit
        values = self._named(fit, self.processes, self._central_indices(fit, years))
        index = dict.fromkeys(fit.by_age(), self.panel.ages.start)
        index |= dict.fromkeys(fit.by_year(fit.indices), np.append(self.panel.years, years))
        return {name: Parameter(index.get(name), value) for name, value in values.items()}

    def paths(
        self, years: IntArray, count: int, streams: Streams, sources: tuple[str, ...] = SOURCES
    ) -> Paths:
        fit, processes, failed, shift = self.fit, self.processes, 0, self._shift(self.fit)
        if "fit" in sources and self.resampler.deaths:
            fit, failed = self._refits(count, streams.own("deaths"))
            shift = self._shift(fit, (count, streams.own("jump-off")))
            # Redrawn deaths have more zeros than the data, which biases a fit on logarithms.
            refitted = fit.log_rates(self._central_indices(fit, years)) + shift
            shift = shift + self.central(years) - np.median(refitted, axis=0)
        residuals = np.concatenate([process.residuals for process in processes])
        if "parameters" in sources:
            span = int(np.ptp(self.panel.years)) + 1
            shocks = self.resampler.shocks(residuals, count, span, streams.shared("history"))
            processes = [
                p.reestimated(s) for p, s in zip(processes, self._split(shocks), strict=True)
            ]
        shocks = self.resampler.shocks(residuals, count, len(years), streams.shared("future"))
        future = self._forecast(processes, fit, shocks * ("future" in sources))
        parameters = {
            name: np.broadcast_to(values, (count, *values.shape[-2:]))
            for name, values in self._named(fit, processes, future).items()
        }
        return Paths(_bounded(fit.log_rates(future) + shift), parameters, failed)

    def _refits(self, count: int, random: Generator) -> tuple[Fit, int]:
        """Fits to redrawn deaths. A draw whose fit fails is counted, and drawn again."""
        deaths, failed = self._draw(count, random), 0
        for _ in range(MAX_REDRAWS):
            fit = self.model(borrow_for_thin_ages(self.panel.with_deaths(deaths)), self.unsmoothed)
            if fit.converged.all():
                return self._smoothed(fit), failed
            failed += (again := int((~fit.converged).sum()))
            if failed > count:
                break
            deaths[~fit.converged] = self._draw(again, random)
        raise InputError(
            "most of the bootstrap's refits did not converge, as happens with very few deaths. "
            "Narrow `ages`, or use `model: {method: recommended}`."
        )

    def _draw(self, count: int, random: Generator) -> Array:
        assert self.resampler.deaths
        fitted = self.unsmoothed.log_rates(self.unsmoothed.indices)
        deaths = self.resampler.deaths(self.panel, fitted, count, random)
        if self.regraduation is None:
            return deaths
        graduated = self.panel.deaths
        noise = (deaths - graduated) / np.where(graduated > 0, graduated, 1) @ self.regraduation
        return graduated * np.exp(noise.clip(-2, 2))

    def _smoothed(self, fit: Fit) -> Fit:
        return self.smoother(fit) if self.smoother else fit

    def _shift(self, fit: Fit, noise: tuple[int, Generator] | None = None) -> Array | float:
        if self.start is None:
            return 0.0
        recent = self.start.recent
        fitted = fit.log_rates(fit.indices[..., -len(recent.years) :])
        # Whatever the bootstrap, each path starts near the rates that were observed.
        deaths = poisson_deaths(recent, fitted, *noise) if noise else recent.deaths
        return self.start.shift(deaths, fitted)

    def _split(self, by_index: Array) -> list[Array]:
        ends = np.cumsum([len(process.residuals) for process in self.processes])
        return np.split(by_index, ends[:-1], axis=-2)

    def _forecast(self, processes: list[Process], fit: Fit, shocks: Array) -> Array:
        """The time series are in the units of the first fit, which a refit need not share."""
        units = fit.units(self.fit)
        parts = zip(processes, self._split(fit.indices / units), self._split(shocks), strict=True)
        return units * np.concatenate([one.forecast(*rest) for one, *rest in parts], axis=-2)

    def _central_indices(self, fit: Fit, years: IntArray) -> Array:
        return self._forecast(self.processes, fit, np.zeros((*fit.indices.shape[:-1], len(years))))

    def _named(self, fit: Fit, processes: list[Process], future: Array) -> dict[str, Array]:
        history = np.broadcast_to(fit.indices, (*future.shape[:-1], len(self.panel.years)))
        named = fit.by_age() | fit.by_year(np.concatenate([history, future], axis=-1))
        for trend, process in zip(fit.trends, processes, strict=False):
            for name, value in process.estimates().items():
                by_series = np.asarray(value)[..., None, None] * np.ones((len(self.panel.sexes), 1))
                named[labelled(name, trend)] = by_series
        return named


def _bounded(log_rates: Array) -> Array:
    return log_rates.clip(*LOG_RATES, out=log_rates)


def labelled(name: str, index: str) -> str:
    """`drift` for the main index, `kt2_drift` for another."""
    return name if index == "kt" else f"{index}_{name}"

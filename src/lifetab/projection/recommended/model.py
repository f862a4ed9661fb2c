"""The recommended forecast: its fit, and its simulated futures."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lifetab.arrays import Array, IntArray
from lifetab.counts import Ages, Counts
from lifetab.errors import InputError
from lifetab.projection.forecast import SOURCES, Parameter, Paths, Streams
from lifetab.projection.recommended.constants import SETTLED, Constants
from lifetab.projection.recommended.curves import bumps
from lifetab.projection.recommended.spread import drifting_trend, fit_spread, past_errors
from lifetab.projection.recommended.trend import Trend, fit_trend, roughness

FEWEST_YEARS = 8


@dataclass(frozen=True, eq=False)
class RecommendedForecast:
    ages: Ages
    trend: Trend
    spread: Array
    fitted: Array
    constants: Constants

    def parameters(self, years: IntArray) -> dict[str, Parameter]:
        by_age = {
            "jump_off": self.trend.jump_off.values,
            "recent_improvement": self.trend.recent.values,
            "long_run_improvement": self.trend.long_run,
            "spread": self.spread,
        }
        return {name: Parameter(self.ages.start, values[None]) for name, values in by_age.items()}

    def central(self, years: IntArray) -> Array:
        return self.trend.log_rates(years)[None]

    def paths(
        self, years: IntArray, count: int, streams: Streams, sources: tuple[str, ...] = SOURCES
    ) -> Paths:
        c, trend = self.constants, self.trend
        basis = bumps(self.ages, 1.5 * c.reach, c.common_share)

        def shocks(purpose: str) -> Array:
            draws = streams.shared(purpose).standard_normal((len(years), count, basis.shape[1]))
            return draws.swapaxes(0, 1)

        def error(purpose: str, basis: Array) -> Array:
            return streams.own(purpose).standard_normal((count, 1, basis.shape[1])) @ basis.T

        log_rates = np.tile(trend.log_rates(years), (count, 1, 1))
        if "fit" in sources:
            log_rates += error("jump_off", trend.jump_off.error)
            log_rates -= trend.recent_years(years) * error("improvement", trend.recent.error)
        if "parameters" in sources:
            log_rates += drifting_trend(len(years), c) @ shocks("trend") @ (basis.T * self.spread)
        if "future" in sources:
            log_rates += shocks("walk").cumsum(axis=1) @ (basis.T * self.spread)
            log_rates += shocks("year") @ (basis.T * c.year_effect)
        return Paths(log_rates[:, None])


def fit_recommended(counts: Counts, constants: Constants = SETTLED) -> RecommendedForecast:
    if len(counts.years) < FEWEST_YEARS:
        raise InputError(f"the recommended model needs {FEWEST_YEARS} years of data")
    counts = replace(
        counts,
        deaths=counts.deaths * counts.completeness,
        exposure=counts.exposure * counts.completeness,
    )
    rough = roughness(counts)
    fit = partial(fit_trend, roughness=rough, constants=constants)
    trend = fit(counts)
    spread = fit_spread(counts, past_errors(counts, fit, rough, constants), constants)
    fitted = np.full((1, *counts.deaths.shape), np.nan)
    fitted[0, -1] = trend.jump_off.values
    return RecommendedForecast(counts.ages, trend, spread, fitted, constants)

"""The recommended forecast: its fit, and its simulated futures."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifetab.arrays import Array, IntArray
from lifetab.counts import Counts
from lifetab.errors import InputError
from lifetab.projection.forecast import SOURCES, Parameter, Paths, Streams
from lifetab.projection.recommended.constants import SETTLED, Constants
from lifetab.projection.recommended.curves import bumps
from lifetab.projection.recommended.spread import fit_spread, responses
from lifetab.projection.recommended.trend import Trend, age_roughness, fit_trend, smoothed_past

FEWEST_YEARS = 8


@dataclass(frozen=True, eq=False)
class RecommendedForecast:
    registered: Counts
    roughness: float
    trend: Trend

    @cached_property
    def spread(self) -> Array:
        return fit_spread(self.registered, self.roughness, self.trend.constants)

    @cached_property
    def fitted(self) -> Array:
        return smoothed_past(self.registered, self.trend, self.roughness)[None]

    @property
    def jump_off(self) -> Array:
        return self.trend.jump_off.values[None]

    def parameters(self, years: IntArray) -> dict[str, Parameter]:
        by_age = {
            "jump_off": self.trend.jump_off.values,
            "recent_improvement": self.trend.recent.values,
            "long_run_improvement": self.trend.long_run,
            "spread": self.spread,
        }
        ages = self.trend.ages.start
        return {name: Parameter(ages, values[None]) for name, values in by_age.items()}

    def central(self, years: IntArray) -> Array:
        return self.trend.log_rates(years)[None]

    def paths(
        self, years: IntArray, count: int, streams: Streams, sources: tuple[str, ...] = SOURCES
    ) -> Paths:
        trend, c = self.trend, self.trend.constants
        shapes = bumps(trend.ages, c.reach, c.common_share).T
        ahead = years - trend.year

        def sampling_error(purpose: str, basis: Array) -> Array:
            draws = streams.own(purpose).standard_normal((count, 1, basis.shape[1]))
            return ("fit" in sources) * draws @ basis.T

        def shocks(purpose: str, source: str) -> Array:
            # Drawn year by year, so that a longer projection begins with the same paths.
            draws = streams.shared(purpose).standard_normal((ahead[-1], count, len(shapes)))
            return (source in sources) * draws.swapaxes(0, 1)

        jump_off_error = sampling_error("jump_off", trend.jump_off.error)
        recent_error = sampling_error("improvement", trend.recent.error)
        steps, slopes = shocks("walk", "future"), shocks("trend", "parameters")
        lasting = np.empty(steps.shape)
        # The first shape is common to all ages, and what it adds stays for good.
        for terms, persistence in ((np.s_[:1], np.inf), (np.s_[1:], c.local_persistence)):
            of_step, of_slope = responses(ahead[-1], persistence, c)
            lasting[..., terms] = of_step @ steps[..., terms] + of_slope @ slopes[..., terms]

        log_rates = trend.log_rates(years) + jump_off_error
        log_rates -= trend.recent_years(years) * recent_error
        log_rates += lasting[:, ahead - 1] @ (shapes * self.spread)
        log_rates += shocks("year", "future")[:, ahead - 1] @ (shapes * c.year_effect)
        estimates: dict[str, Array] = {
            "jump_off": trend.jump_off.values + jump_off_error,
            "recent_improvement": trend.recent.values + recent_error,
        }
        return Paths(log_rates[:, None], estimates)


def fit_recommended(counts: Counts, constants: Constants = SETTLED) -> RecommendedForecast:
    """Fit one series of closed ages. Years may have gaps, and cells may be empty."""
    years_with_deaths = np.count_nonzero(counts.deaths.sum(axis=1))
    if years_with_deaths < FEWEST_YEARS:
        raise InputError(
            f"the recommended model needs {FEWEST_YEARS} years with deaths, shock years apart, "
            f"and has {years_with_deaths}. Give more years, or borrow another study's trend with "
            "`model: {method: reduction_factors}`."
        )
    # Only the deaths registered are evidence. Scaling the exposure alike keeps the rates.
    share = counts.completeness
    registered = Counts(counts.ages, counts.years, counts.deaths * share, counts.exposure * share)
    roughness = age_roughness(registered)
    return RecommendedForecast(registered, roughness, fit_trend(registered, roughness, constants))

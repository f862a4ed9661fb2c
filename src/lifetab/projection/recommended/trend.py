"""The central forecast: a smooth jump-off, and recent improvement that fades to the long run."""

from dataclasses import dataclass

import numpy as np

from lifetab.arrays import Array, IntArray
from lifetab.counts import Ages, Counts
from lifetab.projection.recommended.constants import Constants
from lifetab.projection.recommended.curves import Curve, bent_line, bumps, estimate


@dataclass(frozen=True, eq=False)
class Trend:
    """Improvement is the yearly fall of ln m."""

    year: int
    jump_off: Curve
    recent: Curve
    long_run: Array
    fade: float

    def recent_years(self, years: IntArray) -> Array:
        """How many years' worth of the recent improvement have accrued, shaped (year, 1)."""
        rate = np.log(2) / self.fade
        return -np.expm1(-rate * (years - self.year))[:, None] / rate

    def log_rates(self, years: IntArray) -> Array:
        ahead, recent = (years - self.year)[:, None], self.recent_years(years)
        return self.jump_off.values - recent * self.recent.values - (ahead - recent) * self.long_run


def fit_trend(counts: Counts, roughness: float, constants: Constants) -> Trend:
    c = constants
    basis = bumps(counts.ages, c.reach)
    standard = c.standard_improvement * np.interp(counts.ages.mid, [80, 110], [1, 0])
    own = improvement(counts, standard, c.long_size * basis, c.long_memory, c.line_misfit)
    recents = [
        improvement(counts, own.values, c.recent_size * basis, memory, c.line_misfit)
        for memory in c.recent_memories
    ]
    recent = Curve(np.mean([r.values for r in recents], axis=0), recents[-1].error)
    span = np.ptp(counts.years)
    credibility = span / (span + c.standard_years)
    long_run = credibility * np.maximum(own.values, 0) + (1 - credibility) * standard
    start = jump_off(counts, recent.values, roughness, c)
    return Trend(int(counts.years[-1]), start, recent, long_run, c.fade)


def year_weights(years: IntArray, memory: float) -> Array:
    """1 for the last year, halving every `memory` years before it. Shaped (year, 1)."""
    return 0.5 ** ((years[-1] - years[:, None]) / memory)


def improvement(counts: Counts, prior: Array, basis: Array, memory: float, misfit: float) -> Curve:
    """Poisson regression of each age's deaths on time, with slopes of `prior` plus a curve."""
    ago = (counts.years[-1] - counts.years)[:, None]
    # No line fits closer than `misfit`, so a year of many deaths must not outweigh the others.
    usual_deaths = counts.exposure * _ratio(counts.deaths.sum(0), counts.exposure.sum(0))
    weights = year_weights(counts.years, memory) / (1 + usual_deaths * misfit**2)
    deaths, exposure = weights * counts.deaths, weights * counts.exposure
    total, total_ago = deaths.sum(0), (deaths * ago).sum(0)

    def evidence(curve: Array) -> tuple[Array, Array]:
        expected = exposure * np.exp((prior + curve) * ago)
        shares = _ratio(expected, expected.sum(0))
        mean_ago = (shares * ago).sum(0)
        return total_ago - total * mean_ago, total * (shares * (ago - mean_ago) ** 2).sum(0)

    found = estimate(basis, evidence, largest_step=0.02)
    return Curve(prior + found.values, found.error)


def jump_off(counts: Counts, improvement: Array, roughness: float, constants: Constants) -> Curve:
    """ln m in the last year: its shape from several years, its level from the newest."""
    c, ages = constants, counts.ages
    exposure = counts.exposure * np.exp(improvement * (counts.years[-1] - counts.years)[:, None])

    def adjusted(prior: Array, basis: Array, memory: float) -> Curve:
        weights = year_weights(counts.years, memory)
        deaths, pooled = (weights * counts.deaths).sum(0), (weights * exposure).sum(0)

        def evidence(curve: Array) -> tuple[Array, Array]:
            expected = pooled * np.exp(prior + curve)
            dispersion = 1 + expected * roughness**2
            return (deaths - expected) / dispersion, (deaths + expected) / 2 / dispersion

        found = estimate(basis, evidence)
        return Curve(prior + found.values, found.error)

    rough = np.log((counts.deaths.sum() + 0.5) / exposure.sum()) + 0.08 * (ages.mid - 70)
    shape = adjusted(rough, bent_line(ages, _bend(ages, c)), c.shape_memory)
    level = adjusted(shape.values, c.level_size * bumps(ages, c.reach), c.level_memory)
    return Curve(level.values, np.hstack([shape.error, level.error]))


def _bend(ages: Ages, c: Constants) -> Array:
    """ln m is nearly straight in adults, curved in the young, and has a corner after infancy."""
    return c.adult_bend + c.child_bend * np.exp(-ages.mid / 12) + 2.0 * (ages.start == 1)


def roughness(counts: Counts) -> float:
    """The relative scatter of adult rates from age to age beyond Poisson noise, as from heaping."""
    weights = year_weights(counts.years, 2)
    deaths, exposure = (weights * counts.deaths).sum(0), (weights * counts.exposure).sum(0)
    usable = (counts.ages.start >= 30) & (deaths >= 30)
    if usable.sum() < 8:
        return 0.0
    noise = ((weights**2 * counts.deaths).sum(0)[usable]) / deaths[usable] ** 2
    fourth = np.diff(np.eye(usable.sum()), 4, axis=0) / np.sqrt(70)
    scatter = (fourth @ np.log(deaths[usable] / exposure[usable])) ** 2
    noise = fourth**2 @ noise
    return float(
        np.sqrt(max(np.average(scatter - noise, weights=1 / (noise + 0.02**2) ** 2), 0.01**2))
    )


def _ratio(top: Array, bottom: Array) -> Array:
    return top / np.where(bottom > 0, bottom, 1)

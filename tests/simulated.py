"""Simulated counts from a known Lee-Carter model, for tests and benchmarks."""

from dataclasses import dataclass

import numpy as np

from lifetab.counts import Ages, Counts


@dataclass
class Truth:
    ax: np.ndarray
    bx: np.ndarray
    kt: np.ndarray
    drift: float
    deviation: float

    def log_rates(self, kt):
        return self.ax + np.multiply.outer(kt, self.bx)


def lee_carter_counts(seed, years=30, ages=100, *, people=100_000.0, noise=True):
    """k is a random walk with drift, and rates fall by about 2% a year."""
    random, x = np.random.default_rng(seed), np.linspace(0, 99, ages)
    bx = 1.6 - x / 80 + 0.15 * np.sin(x / 12)
    drift, deviation = -0.02 * ages, 0.015 * ages
    kt = np.cumsum(random.normal(drift, deviation, years))
    ax = np.log(0.01 * np.exp(-x) + 0.0004 + 0.00003 * np.exp(0.095 * x))
    truth = Truth(ax, bx / bx.sum(), kt - kt.mean(), drift, deviation)
    exposure = np.tile(people * np.exp(-np.exp(ax).cumsum()), (years, 1))
    deaths = exposure * np.exp(truth.log_rates(truth.kt))
    deaths = random.poisson(deaths) * 1.0 if noise else deaths
    return Counts(Ages.single(0, ages - 1), np.arange(2020 - years, 2020), deaths, exposure), truth

"""The one interface between a fitted model and everything that uses its forecasts."""

import hashlib
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from lifetab.arrays import Array, IntArray

SOURCES = ("fit", "parameters", "future")
"""The sources of error: the fit to noisy deaths, the trend's parameters, and the future itself."""


@dataclass(frozen=True)
class Streams:
    """Random numbers for one chunk of paths. Cores, order and other populations change nothing."""

    seed: int
    population: str
    sex: str
    chunk: int = 0

    def own(self, purpose: str) -> np.random.Generator:
        """For sampling noise, which is independent between the sexes."""
        return self._generator(purpose, self.sex)

    def shared(self, purpose: str) -> np.random.Generator:
        """For trends. The sexes' trends move together, so independent draws would make the
        interval of both sexes together too narrow; equal draws leave each sex's own unchanged."""
        return self._generator(purpose)

    def _generator(self, *labels: str) -> np.random.Generator:
        key = hashlib.sha256("\0".join((self.population, *labels)).encode()).digest()
        return np.random.default_rng([self.seed, self.chunk, int.from_bytes(key)])


@dataclass(frozen=True, eq=False)
class Paths:
    log_rates: Array
    """ln m, shaped (path, series, year, age)."""
    parameters: dict[str, Array] = field(default_factory=dict)
    """Each path's estimates, paths first, under the names of `Forecast.parameters`."""
    failed: int = 0
    """Refits that did not converge and were drawn again."""


@dataclass(frozen=True, eq=False)
class Parameter:
    index: IntArray | None
    """The ages or years that the values belong to."""
    values: Array
    """Shaped (series, index), or (series, 1) without an index."""


class Forecast(Protocol):
    """A model fitted to one or more series. `years` run on from its last, without gaps."""

    @property
    def fitted(self) -> Array:
        """ln m in the years of the fit, shaped (series, year, age). NaN where it gives none."""

    @property
    def jump_off(self) -> Array:
        """ln m in the last year of the fit, where the projection starts, shaped (series, age)."""

    def parameters(self, years: IntArray) -> dict[str, Parameter]:
        """The estimates to publish. Time series run on through `years`."""

    def central(self, years: IntArray) -> Array:
        """ln m, shaped (series, year, age)."""

    def paths(
        self, years: IntArray, count: int, streams: Streams, sources: tuple[str, ...] = SOURCES
    ) -> Paths:
        """`count` simulated futures of the underlying rates, with error from `sources` only."""

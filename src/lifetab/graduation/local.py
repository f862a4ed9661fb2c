"""Local smoothers of ln m (Romero 2012), without the cells that have no deaths.

Each is a matrix from the crude logs to the graduated ones. Widths count cells, and unless given
are chosen by leave-one-out cross-validation, weighted by deaths.
"""

from collections.abc import Callable, Iterable

import numpy as np

from lifetab.arrays import Array
from lifetab.counts import Ages
from lifetab.graduation.graduated import Graduated, log_rates, pick

Smoother = Callable[[Array, Array, int], Array]
"""From deaths (..., age), mid-ages and a width, to the matrix (..., age, age)."""


def moving_average(
    deaths: Array,
    exposure: Array,
    ages: Ages,
    dispersion: Array | float = 1.0,
    *,
    width: int | None = None,
) -> Graduated:
    """The mean over a centred window, which the ends of the table cut short."""
    widths = [width] if width else range(3, 23, 2)
    return _best(_window, widths, deaths, exposure, ages, dispersion)


def nearest_neighbours(
    deaths: Array,
    exposure: Array,
    ages: Ages,
    dispersion: Array | float = 1.0,
    *,
    width: int | None = None,
) -> Graduated:
    """The mean over the nearest ages with deaths, and any that tie with the farthest."""
    widths = [width] if width else range(3, 23, 2)
    return _best(_neighbours, widths, deaths, exposure, ages, dispersion)


def local_regression(
    deaths: Array,
    exposure: Array,
    ages: Ages,
    dispersion: Array | float = 1.0,
    *,
    width: int | None = None,
) -> Graduated:
    """A line through the nearest ages, weighted by deaths and the tricube of distance."""
    widths = [width] if width else (5, 7, 9, 11, 13, 15, 19, 23, 29, 37, 47, 61)
    return _best(_local_line, widths, deaths, exposure, ages, dispersion)


def _window(deaths: Array, age: Array, width: int) -> Array:
    cell = np.arange(len(age))
    return _mean((np.abs(cell - cell[:, None]) <= width // 2) & (deaths > 0)[..., None, :])


def _neighbours(deaths: Array, age: Array, width: int) -> Array:
    distance, reach = _distances(deaths, age, width)
    return _mean(distance <= reach)


def _local_line(deaths: Array, age: Array, width: int) -> Array:
    distance, reach = _distances(deaths, age, width)
    # One year further, so that the farthest neighbour keeps some weight.
    tricube = (1 - np.minimum(distance / (reach + 1), 1) ** 3) ** 3
    weights = _mean(tricube * deaths[..., None, :])
    centre = (weights @ age)[..., None]
    spread = (weights * (age - centre) ** 2).sum(axis=-1, keepdims=True)
    return weights * (1 + (age[:, None] - centre) * (age - centre) / spread)


def _distances(deaths: Array, age: Array, width: int) -> tuple[Array, Array]:
    """From each age to those with deaths, and to the farthest of its `width` neighbours."""
    distance = np.where((deaths > 0)[..., None, :], np.abs(age - age[:, None]), np.inf)
    nearest = np.sort(distance, axis=-1)[..., :width]
    return distance, np.where(np.isfinite(nearest), nearest, 0).max(axis=-1, keepdims=True)


def _mean(weights: np.ndarray) -> Array:
    return weights / weights.sum(axis=-1, keepdims=True)


def _best(
    smoother: Smoother,
    widths: Iterable[int],
    deaths: Array,
    exposure: Array,
    ages: Ages,
    dispersion: Array | float,
) -> Graduated:
    y, seen = log_rates(deaths, exposure), deaths > 0
    noise = np.asarray(dispersion)[..., None] / np.where(seen, deaths, np.inf)
    fits, scores = [], []
    for width in widths:
        with np.errstate(divide="ignore", invalid="ignore"):  # An empty window gives NaN.
            matrix = smoother(deaths, ages.mid, width)
            curve = (matrix @ y[..., None])[..., 0]
            own = np.where(seen, np.diagonal(matrix, axis1=-2, axis2=-1), 0)
            left_out = np.where(seen, (y - curve) / (1 - own), 0)
        error = np.sqrt((matrix**2 @ noise[..., None])[..., 0])
        edf = own.sum(axis=-1)
        chosen = {"width": np.full(np.shape(edf), float(width))}
        fits.append(Graduated(np.exp(curve), edf, error, edf > 0, chosen))
        # An age alone in its window cannot be predicted, and counts as a gross miss.
        scores.append((deaths * np.where(own < 1 - 1e-9, left_out, 1) ** 2).sum(axis=-1))
    return pick(fits, np.argmin(scores, axis=0))

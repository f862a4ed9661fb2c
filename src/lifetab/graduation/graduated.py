"""What every graduation returns, and the measures by which they are compared.

A method is a function of `deaths` and `exposure` (..., age), their `ages`, the `dispersion`
(...) and its own keywords. A cell without exposure has no weight, but gets a rate.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from lifetab.arrays import Array, IntArray, Mask


@dataclass(frozen=True, eq=False)
class Graduated:
    rates: Array
    """Central rates (..., age). NaN where the method gives none."""
    edf: Array
    """Effective degrees of freedom (...)."""
    standard_error: Array
    """Of ln m (..., age), allowing for the dispersion. NaN where the method gives none."""
    converged: Mask
    """False (...) where there is no fit, or too few deaths for one."""
    parameters: dict[str, Array] = field(default_factory=dict)
    """What was estimated or chosen (...), by name."""


def deviance(deaths: Array, expected: Array) -> Array:
    """Poisson deviance, summed over age. Cells without deaths count."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        ratio = np.where(deaths > 0, deaths / expected, 1)
        return 2 * (deaths * np.log(ratio) - deaths + expected).sum(axis=-1)


def expected_deaths(rates: Array, exposure: Array) -> Array:
    return np.where(exposure > 0, rates, 0) * exposure


def bic(fit: Graduated, deaths: Array, exposure: Array, dispersion: Array | float) -> Array:
    """deviance/phi + edf ln(cells). Infinite unless the fit gives a rate for every cell."""
    misfit = deviance(deaths, expected_deaths(fit.rates, exposure))
    cells = np.maximum((exposure > 0).sum(axis=-1), 1)
    value = misfit / dispersion + fit.edf * np.log(cells)
    return np.where(fit.converged & np.isfinite(value), value, np.inf)


def log_rates(deaths: Array, exposure: Array) -> Array:
    """ln m, and 0 in cells without deaths, which must be given no weight."""
    return np.log(np.divide(deaths, exposure, out=np.ones(np.shape(deaths)), where=deaths > 0))


def pick(fits: Sequence[Graduated], which: IntArray) -> Graduated:
    """For each series, the fit whose position `which` (...) gives."""

    def chosen(values: list, trailing: tuple = ()) -> np.ndarray:
        index = np.asarray(which)[(None, ..., *trailing)]
        return np.take_along_axis(np.stack(values), index, axis=0)[0]

    absent = np.full(np.shape(which), np.nan)
    names = dict.fromkeys(name for fit in fits for name in fit.parameters)
    return Graduated(
        chosen([fit.rates for fit in fits], (None,)),
        chosen([fit.edf for fit in fits]),
        chosen([fit.standard_error for fit in fits], (None,)),
        chosen([fit.converged for fit in fits]),
        {name: chosen([fit.parameters.get(name, absent) for fit in fits]) for name in names},
    )

"""What models do about cells and ages without deaths."""

import numpy as np
from scipy.ndimage import convolve1d

from lifetab.arrays import Array, Mask
from lifetab.models.fit import Panel

FEWEST_YEARS_WITH_DEATHS = 3


def filled_log_rates(deaths: Array, exposure: Array) -> Array:
    """ln m, with each zero or missing rate interpolated between the adjacent ages."""
    rates = deaths / np.where(exposure > 0, exposure, np.inf)
    known = rates > 0
    if not known.all():
        count = rates.shape[-1]
        age = np.arange(count)
        below = np.maximum.accumulate(np.where(known, age, -1), axis=-1)
        above = np.minimum.accumulate(np.where(known, age, count)[..., ::-1], axis=-1)[..., ::-1]
        below, above = np.where(below < 0, above, below), np.where(above == count, below, above)
        low, high = (np.take_along_axis(rates, i.clip(0, count - 1), -1) for i in (below, above))
        rates = low + (high - low) * (age - below) / np.maximum(above - below, 1)
    return np.log(rates.clip(1e-12))


def thin_ages(deaths: Array) -> Mask:
    """Ages whose level and slope the likelihood would send to infinity."""
    return np.count_nonzero(deaths, axis=-2) < min(FEWEST_YEARS_WITH_DEATHS, deaths.shape[-2])


def borrow_for_thin_ages(panel: Panel) -> Panel:
    """Gives each thin age the rates of the five ages around it. Infants are unlike the rest."""
    thin = thin_ages(panel.deaths)
    if not thin.any():
        return panel
    deaths, exposure = (
        convolve1d(values * (panel.ages.start > 0), np.ones(5), mode="constant")
        for values in (panel.deaths, panel.exposure)
    )
    borrowed = panel.exposure * deaths / np.where(exposure > 0, exposure, np.inf)
    return panel.with_deaths(np.where(thin[..., None, :], borrowed, panel.deaths))

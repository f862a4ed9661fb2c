"""The Poisson GLMs of Vega et al. (n.d.): age as a number or as a factor."""

import numpy as np

from lifetab.arrays import Array
from lifetab.counts import Ages
from lifetab.graduation.graduated import Graduated
from lifetab.graduation.law_fit import graduate_by_law


def glm(
    deaths: Array,
    exposure: Array,
    ages: Ages,
    dispersion: Array | float = 1.0,
    *,
    age: str = "number",
    band: int = 1,
    weighted: bool = False,
) -> Graduated:
    """With a log link, age as a number is Gompertz's law, and a factor gives each band's mean.

    `weighted` gives the factor's cells their exposure as prior weights.
    """
    if age == "number":
        return graduate_by_law(deaths, exposure, ages, dispersion, law="gompertz")
    labels = ages.start // band
    same_band = labels[:, None] == labels
    weights = exposure if weighted else np.ones(exposure.shape)
    band_exposure = weights * exposure @ same_band
    with np.errstate(divide="ignore", invalid="ignore"):
        rates = weights * deaths @ same_band / band_exposure
        variance = weights**2 * exposure @ same_band / (band_exposure**2 * rates)
    error = np.sqrt(np.asarray(dispersion)[..., None] * np.where(rates > 0, variance, np.nan))
    firsts = np.unique(labels, return_index=True)[1]
    edf = (band_exposure[..., firsts] > 0).sum(axis=-1).astype(float)
    return Graduated(rates, edf, error, edf > 0)

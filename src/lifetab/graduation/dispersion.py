"""How much more the counts scatter than Poisson's law allows."""

import numpy as np

from lifetab.arrays import Array
from lifetab.counts import Ages
from lifetab.graduation.penalised import Design, differences, fit_poisson
from lifetab.graduation.splines import b_splines

KNOTS = 5
SPARE_CELLS = 4


def dispersion(deaths: Array, exposure: Array, ages: Ages) -> Array:
    """Pearson's statistic per degree of freedom (...), at least 1, about a stiff curve.

    The curve is a cubic spline on ages 30 to 94, which can follow mortality but not heaping.
    """
    phi = np.ones(deaths.shape[:-1])
    seen = (exposure > 0).reshape(-1, len(ages)).any(axis=0)
    adult = ages.closed & (ages.start >= 30) & (ages.start < 95) & seen
    knots = min(KNOTS, int(adult.sum()) - 4 - SPARE_CELLS)
    deaths, exposure, x = deaths[..., adult], exposure[..., adult], ages.mid[adult]
    usable = (deaths > 0).sum(axis=-1) >= knots + 4 + SPARE_CELLS
    if knots < 0 or not usable.any():
        return phi
    deaths, exposure = deaths[usable], exposure[usable]
    basis = b_splines(x, np.linspace(x[0], x[-1], knots + 2))
    # The slight penalty only holds the curve where a stretch of ages has no deaths.
    design = Design(differences(np.arange(knots + 4.0), 2), basis=basis)
    expected = fit_poisson(design, deaths, exposure, np.full((len(deaths), 1), 1e-3)).weights
    # Where less than one death is expected, a single one would swamp the sum.
    pearson = ((deaths - expected) ** 2 / np.maximum(expected, 1)).sum(axis=-1)
    phi[usable] = np.maximum(pearson / ((exposure > 0).sum(axis=-1) - knots - 4), 1)
    return phi

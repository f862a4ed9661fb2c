"""The graduations, by the name that a study gives them."""

from collections.abc import Callable
from functools import partial

from lifetab.graduation.glm import glm
from lifetab.graduation.graduated import Graduated
from lifetab.graduation.law_fit import graduate_by_law
from lifetab.graduation.laws import LAWS
from lifetab.graduation.local import local_regression, moving_average, nearest_neighbours
from lifetab.graduation.splines import p_spline, regression_spline, smoothing_spline
from lifetab.graduation.whittaker import (
    whittaker,
    whittaker_2d,
    whittaker_classic,
    whittaker_type_a,
)

METHODS: dict[str, Callable[..., Graduated]] = {
    "whittaker": whittaker,
    "whittaker_2d": whittaker_2d,
    "whittaker_classic": whittaker_classic,
    "whittaker_type_a": whittaker_type_a,
    "regression_spline": regression_spline,
    "smoothing_spline": smoothing_spline,
    "p_spline": p_spline,
    "glm": glm,
    "moving_average": moving_average,
    "nearest_neighbours": nearest_neighbours,
    "local_regression": local_regression,
    **{name: partial(graduate_by_law, law=name) for name in LAWS},
}

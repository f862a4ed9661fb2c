"""Laws of mortality.

Each has parameters `theta` on a scale where any value gives positive rates. Levels refer to age
80, where they are nearly independent of slopes: that steadies both fits and time series.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lifetab.arrays import Array

PIVOT = 80.0
Curve = tuple[Array, Callable[[], list]]
"""ln m, and a function for its derivative by each parameter."""


@dataclass(frozen=True, eq=False)
class Law:
    name: str
    names: tuple[str, ...]
    curve: Callable[..., Curve]
    """Of the mid-ages and each element of theta."""
    starts: Callable[[Array, Array], list[list]]
    """Guesses of theta, from a line's ln m at age 80 and its slope."""
    logs: tuple[bool, ...]
    """Whether each element of theta is the logarithm of the parameter."""
    lower: tuple[float, ...]
    upper: tuple[float, ...]
    """The range within which theta is fitted."""

    def log_rates(self, theta: Array, age: Array) -> Array:
        """ln m (..., age) at mid-ages, from theta (..., parameter)."""
        return self.curve(age, *np.moveaxis(theta, -1, 0)[..., None])[0]

    def parameters(self, theta: Array) -> Array:
        """The parameters as the formula has them."""
        return np.where(self.logs, np.exp(theta), theta)

    def __reduce__(self) -> tuple:
        return _named, (self.name,)


def _named(name: str) -> Law:
    return LAWS[name]


def _de_moivre(x: Array, log_omega: Array) -> Curve:
    """mu = 1 / (omega - x). From omega's last year on, m = 2, at which all die."""
    omega = np.exp(log_omega)
    left = np.maximum(omega - x, 0.5)
    return -np.log(left), lambda: [-omega / left * (left > 0.5)]


def _gompertz(x: Array, log_a: Array, b: Array) -> Curve:
    """mu = a exp(b (x - 80))."""
    return log_a + b * (x - PIVOT), lambda: [1.0, x - PIVOT]


def _makeham(x: Array, log_a: Array, b: Array, log_c: Array) -> Curve:
    """mu = c + a exp(b (x - 80))."""
    ageing, constant = np.exp(log_a + b * (x - PIVOT)), np.exp(log_c)
    mu = constant + ageing
    return np.log(mu), lambda: [ageing / mu, ageing / mu * (x - PIVOT), constant / mu]


def _weibull(x: Array, log_a: Array, b: Array) -> Curve:
    """mu = a (x / 80)^b."""
    return log_a + b * np.log(x / PIVOT), lambda: [1.0, np.log(x / PIVOT)]


def _kannisto(x: Array, log_a: Array, b: Array) -> Curve:
    """mu = a exp(b (x - 80)) / (1 + a exp(b (x - 80)))."""
    log_mu = -np.logaddexp(0, -log_a - b * (x - PIVOT))
    return log_mu, lambda: [rest := -np.expm1(log_mu), rest * (x - PIVOT)]


def _heligman_pollard(mid: Array, *theta: Array) -> Curve:
    """q/(1-q) = A^((x+B)^C) + D exp(-E (ln x - ln F)^2) + G H^(x-80), and m = q / (1 - q/2)."""
    log_a, log_b, log_c, log_d, log_e, log_f, log_g, log_h = theta
    b, c, e = np.exp(log_b), np.exp(log_c), np.exp(log_e)
    x = np.maximum(mid - 0.5, 1e-12)
    log_shifted = np.log(x + b)
    power = np.exp(c * log_shifted)
    from_peak = np.log(x) - log_f
    child = np.exp(log_a * power)
    hump = np.exp(np.maximum(log_d - e * from_peak**2, -200))
    old = np.exp(log_g + log_h * (x - PIVOT))
    odds = child + hump + old

    def derivatives() -> list:
        scale = 1 / (odds * (1 + odds / 2))
        by_a, by_d, by_g = child * power * scale, hump * scale, old * scale
        by_power, by_peak = by_a * (log_a * c), by_d * e * from_peak
        return [
            *(by_a, by_power * b / (x + b), by_power * log_shifted),
            *(by_d, -by_peak * from_peak, 2 * by_peak),
            *(by_g, by_g * (x - PIVOT)),
        ]

    return np.log(odds / (1 + odds / 2)), derivatives


def _heligman_pollard_starts(level: Array, slope: Array) -> list[list]:
    """The hump is what has local optima: try a sharp early one, a broad one and two late."""
    child = [level - 4.5, np.log(0.03), np.log(0.12)]
    humps = (5, 10, 21), (5, 2, 25), (5, 3, 45), (3.5, 10, 55)
    return [[*child, level - d, np.log(e), np.log(f), level, slope] for d, e, f in humps]


def _ln(*values: float) -> tuple[float, ...]:
    return tuple(np.log(values))


LAWS = {
    law.name: law
    for law in (
        Law(
            "de_moivre",
            ("omega",),
            _de_moivre,
            lambda level, slope: [[np.log(140)], [np.log(PIVOT + np.exp(-level))]],
            logs=(True,),
            lower=_ln(1),
            upper=_ln(1e6),
        ),
        Law(
            "gompertz",
            ("a", "b"),
            _gompertz,
            lambda level, slope: [[level, slope]],
            logs=(True, False),
            lower=(-100, -2),
            upper=(100, 2),
        ),
        Law(
            "makeham",
            ("a", "b", "c"),
            _makeham,
            lambda level, slope: [[level, slope, level - 5], [level, 0.1, level - 2]],
            logs=(True, False, True),
            lower=(-100, -2, np.log(1e-8)),
            upper=(100, 2, 0),
        ),
        Law(
            "weibull",
            ("a", "b"),
            _weibull,
            lambda level, slope: [[level, 70 * slope]],
            logs=(True, False),
            lower=(-100, -50),
            upper=(100, 50),
        ),
        Law(
            "kannisto",
            ("a", "b"),
            _kannisto,
            lambda level, slope: [[level, slope]],
            logs=(True, False),
            lower=(-100, -2),
            upper=(100, 2),
        ),
        Law(
            "heligman_pollard",
            tuple("ABCDEFGH"),
            _heligman_pollard,
            _heligman_pollard_starts,
            logs=(True,) * 8,
            lower=_ln(1e-6, 1e-6, 0.01, 1e-6, 0.1, 12, 1e-4, 1.0),
            upper=_ln(0.5, 2, 1, 0.1, 100, 70, 2, 1.3),
        ),
    )
}

"""Annuities, insurances and commutation columns, from yearly probabilities of death.

`qx` is shaped (..., year of age) and starts at the life's present age. Its last value holds at
every later age, so a table that ends with q = 1 ends there. A `term` of None is for life.
"""

from typing import NamedTuple

import numpy as np

from lifetab.arrays import Array
from lifetab.errors import InputError
from lifetab.tables.within_year import survival


class Commutation(NamedTuple):
    Dx: Array
    Nx: Array
    Cx: Array
    Mx: Array


def with_open_group(qx: Array, mx: Array) -> Array:
    """A life table's q, with the open group's 1 replaced by a yearly q for all its ages.

    q = 2m/(2 + m) keeps the group's life expectancy at the table's 1/m.
    """
    rate = np.asarray(mx)[..., -1:]
    return np.append(np.asarray(qx)[..., :-1], np.minimum(2 * rate / (2 + rate), 1), axis=-1)


def annuity(
    qx: Array,
    interest: float,
    term: int | None = None,
    *,
    deferral: int = 0,
    payments_per_year: int = 1,
    due: bool = True,
    within_year: str = "uniform",
) -> Array:
    """1 a year while the life lasts, in equal parts at the start (`due`) or end of each period."""
    qx = _checked(qx, interest, term, deferral)
    if payments_per_year < 1:
        raise InputError("an annuity needs at least one payment a year.")
    times = (np.arange(payments_per_year) + (not due)) / payments_per_year
    paid = sum(survival(qx, t, within_year) * (1 + interest) ** (1 - t) for t in times)
    return _present_value(np.asarray(paid) / payments_per_year, qx, interest, term, deferral)


def insurance(qx: Array, interest: float, term: int | None = None, *, deferral: int = 0) -> Array:
    """1 at the end of the year of death."""
    qx = _checked(qx, interest, term, deferral)
    return _present_value(qx, qx, interest, term, deferral)


def pure_endowment(qx: Array, interest: float, term: int) -> Array:
    """1 at the end of the term, if the life lasts."""
    qx = _checked(qx, interest, term, 0)
    return np.prod((1 - qx[..., _years(qx, 0, term)]) / (1 + interest), axis=-1)


def endowment(qx: Array, interest: float, term: int, *, deferral: int = 0) -> Array:
    """1 at the end of the year of death within the term, or else at the term's end."""
    on_death = insurance(qx, interest, term, deferral=deferral)
    return on_death + pure_endowment(qx, interest, deferral + term)


def commutation(qx: Array, interest: float, first_age: int = 0, radix: float = 1e5) -> Commutation:
    """The last N and M include every later age, so N/D and M/D are values for life."""
    qx = _checked(qx, interest, None, 0)
    v, start = 1 / (1 + interest), np.ones((*qx.shape[:-1], 1))
    Dx = radix * v**first_age * np.append(start, v * (1 - qx[..., :-1]), axis=-1).cumprod(axis=-1)
    Cx = v * qx * Dx
    years_each = np.append(np.ones(qx[..., 1:].shape), annuity(qx[..., -1:, None], interest), -1)
    Nx, Mx = (np.cumsum((x * years_each)[..., ::-1], axis=-1)[..., ::-1] for x in (Dx, Cx))
    return Commutation(Dx, Nx, Cx, Mx)


def _present_value(
    paid: Array, qx: Array, interest: float, term: int | None, deferral: int
) -> Array:
    """`paid` is what each year is expected to cost at its end, for a life that starts it."""
    if term is not None:
        value, end = np.zeros(qx.shape[:-1]), deferral + term
    elif (qx[..., -1] + interest <= 0).any():
        raise InputError(
            f"at an interest of {interest:g}, the last age's q is too low for a value for life to "
            "be finite. Set a `term`, or close the table."
        )
    else:  # From the last age on, the years form a geometric series.
        value, end = paid[..., -1] / (qx[..., -1] + interest), max(deferral, qx.shape[-1] - 1)
    for year in _years(qx, deferral, end)[::-1]:
        value = (paid[..., year] + (1 - qx[..., year]) * value) / (1 + interest)
    return value * pure_endowment(qx, interest, deferral)


def _years(qx: Array, start: int, end: int) -> np.ndarray:
    return np.arange(start, end).clip(max=qx.shape[-1] - 1)


def _checked(qx: Array, interest: float, term: int | None, deferral: int) -> Array:
    qx = np.asarray(qx, dtype=float)
    if not (qx.ndim and qx.shape[-1]) or ((qx < 0) | (qx > 1)).any():
        raise InputError("qx must list a probability from 0 to 1 for each year of age.")
    if not -1 < interest < 1:
        raise InputError(f"an interest of {interest:g} is not a fraction. Write 5% as 0.05.")
    if min(term or 0, deferral) < 0:
        raise InputError("the term and the deferral cannot be negative.")
    return qx

import numpy as np
import pytest

from benchmarks.exposure import late_errors
from lifetab.exposure.late import registered_share

YEARS = np.arange(2000, 2010)


def triangle(registered_years):
    rows = [
        (year, year + delay, share * 1000 * (year - 1990))
        for year in YEARS
        for delay, share in enumerate([0.90, 0.07, 0.03])
        if year + delay in registered_years
    ]
    return map(np.array, zip(*rows, strict=True))


def test_steady_delays_are_recovered_exactly():
    assert registered_share(*triangle(YEARS), YEARS) == pytest.approx([1] * 8 + [0.97, 0.90])


def test_a_missing_year_of_registration_is_made_up_for():
    share = registered_share(*triangle(set(YEARS) - {2005}), YEARS)
    assert share[2:7] == pytest.approx([1, 0.97, 0.93, 0.10, 1])


def test_the_chain_ladder_foresees_san_luis_potosis_late_registrations(shared):
    errors = late_errors("san_luis_potosi", shared / "data")
    assert errors["completed"] < 0.005 < errors["as registered"] / 4

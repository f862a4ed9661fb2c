import numpy as np
import pandas as pd
import pytest

from lifetab.counts import Ages
from lifetab.exposure.heaping import heaped, myers, smoothed, whipple

AGES = Ages.single(0, 100, open_ended=True)
PYRAMID = 1e5 * np.exp(-((AGES.start / 60) ** 2))


def test_the_indices_span_their_textbook_ranges():
    flat, on_fives, on_tens = (1.0 * (AGES.start % step == 0) for step in (1, 5, 10))
    counts = np.array([flat, on_fives, on_tens])
    assert whipple(counts, AGES) == pytest.approx([100, 500, 500])
    assert myers(counts, AGES) == pytest.approx([0, 80, 90])


def test_age_groups_have_no_index():
    assert np.isnan(whipple(np.ones(18), Ages.from_starts(np.arange(0, 90, 5))))


@pytest.mark.parametrize(("year", "index"), [(2010, 114.0), (2020, 117.1)])
def test_mexicos_censuses_have_their_known_whipple_index(shared, year, index):
    rows = pd.read_csv(shared / "data/inegi/census_national_single_age.csv").dropna()
    people = rows[rows["year"] == year][["N_h", "N_m"]].sum(axis=1).to_numpy(float)
    assert whipple(people, AGES) == pytest.approx(index, abs=0.05)


def test_chance_and_a_pension_age_are_not_heaping():
    few = np.random.default_rng(3).poisson(2, (200, 101)).astype(float)
    assert not heaped(few, AGES, 110).any()
    assert not heaped(PYRAMID * (AGES.start >= 60), AGES, 110)
    assert heaped(PYRAMID * np.where(AGES.start % 5, 1, 1.3), AGES, 110)


def test_smoothing_undoes_heaping_and_keeps_the_total_the_children_and_the_open_group():
    moved = np.where((AGES.start >= 18) & (AGES.start <= 92), PYRAMID / 10, 0)
    rough = PYRAMID - moved + np.bincount((AGES.start + 2) // 5 * 5, moved)
    smooth = smoothed(rough, AGES)
    assert smooth.sum() == pytest.approx(rough.sum(), rel=1e-12)
    assert smooth[[0, 4, 100]].tolist() == rough[[0, 4, 100]].tolist()
    assert smooth[:85] == pytest.approx(PYRAMID[:85], rel=0.01)

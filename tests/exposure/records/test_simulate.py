import numpy as np
import pandas as pd
import pytest
from scipy import stats

from lifetab.exposure.records.experience import experience
from lifetab.exposure.records.simulate import GROUPS, by_month, draw_lives

YEARS = (2012, 2020)
HAZARD = np.broadcast_to(1e-4 * np.exp(0.09 * np.arange(111)), (3, 2, 111))


@pytest.mark.parametrize("seed", range(3))
def test_the_two_layouts_agree_on_the_same_lives(seed):
    lives = draw_lives(HAZARD, 5000, YEARS, seed)
    spells, wide = (experience([rows], YEARS) for rows in (lives, by_month(lives, YEARS)))
    assert spells.deaths.sum() > 300
    np.testing.assert_array_equal(wide.deaths, spells.deaths)
    np.testing.assert_array_equal(wide.exposure, spells.exposure)
    assert len(spells.faults) == len(wide.faults) == 0


def test_lives_drawn_from_the_iess_tables_give_them_back(shared):
    table = pd.read_csv(shared / "published" / "iess_2020" / "life_tables.csv")
    mu = table.pivot(index=["group", "sex"], columns="age", values="graduated_mu")
    hazard = mu.reindex(columns=range(106)).bfill(axis=1).loc[list(GROUPS)].to_numpy()
    hazard = hazard.reshape(3, 2, 106)
    lives = draw_lives(hazard, 600_000, YEARS, 1, shares=(0.6, 0.2, 0.2), basis="nearest")
    found = experience([lives], YEARS, "nearest")
    actual = found.deaths[:, :2, :, :101].sum(axis=2)
    expected = found.exposure[:, :2, :, :101].sum(axis=2) * hazard[..., :101]
    totals = (actual - expected).sum(axis=-1) / np.sqrt(expected.sum(axis=-1))
    cells = (actual - expected)[expected > 5] ** 2 / expected[expected > 5]
    assert np.abs(totals).max() < 3
    assert len(cells) > 300
    assert 0.005 < stats.chi2.sf(cells.sum(), len(cells)) < 0.995

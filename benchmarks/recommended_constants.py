"""What each constant of the recommended forecast is worth, on the tuning half of the countries.

Each is halved and doubled in turn; name some as arguments to try only those. Figures are means over
the trials below. The other half of the countries is never read here.
"""

import os
import sys
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pandas as pd

from lifetab.projection.forecast import Streams
from lifetab.projection.recommended import fit_recommended
from lifetab.projection.recommended.constants import SETTLED, Constants
from lifetab.projection.scores import score
from tests.hmd import ALONSO, hmd_counts

SHARED = Path(os.environ.get("LIFETAB_SHARED", "../shared"))
TUNING = ALONSO[::2]
# The first year fitted, the origin and the years ahead.
TRIALS = (
    (1950, 1969, 48),
    (1950, 1974, 20),
    (1950, 1982, 15),
    (1950, 1989, 20),
    (1975, 1994, 20),
    (1950, 1999, 5),
    (1950, 2004, 13),
    (1990, 2010, 7),
)
PATHS = 100
MEASURES = {
    "mae_log_mx": "ln m",
    "mae_e0": "e(0)",
    "coverage_80_mx": "80% m",
    "coverage_95_mx": "95% m",
    "coverage_80_e0": "80% e(0)",
    "coverage_95_e0": "95% e(0)",
    "coverage_95_e65": "95% e(65)",
    "interval_score_95_mx": "score m",
    "interval_score_95_e0": "score e(0)",
}


def trial(constants: Constants, first: int, origin: int, horizon: int) -> pd.Series:
    rng, rows = np.random.default_rng(origin), []
    for country in TUNING:
        for sex in ("female", "male"):
            past = hmd_counts(SHARED, country, sex, (first, origin), (0, 99))
            later = hmd_counts(SHARED, country, sex, (origin + 1, origin + horizon), (0, 99))
            forecast = fit_recommended(past, constants)
            paths = forecast.paths(later.years, PATHS, Streams(1, country, sex)).log_rates
            scores = score(forecast.central(later.years)[0], paths[:, 0], later, sex, rng)
            rows.append({label: scores[name].mean() for name, label in MEASURES.items()})
    return pd.DataFrame(rows).mean()


def trials(constants: Constants) -> pd.DataFrame:
    return pd.DataFrame({each: trial(constants, *each) for each in TRIALS}).T


def main() -> None:
    def show(label: str, figures: pd.Series) -> None:
        print(f"{label:32}", *(f"{figure:10.4f}" for figure in figures), flush=True)

    print(f"{' '.join(TUNING)}\n{'':32}", *(f"{label:>10}" for label in MEASURES.values()))
    settled = trials(SETTLED)
    for (first, origin, horizon), figures in settled.iterrows():
        show(f"{first}-{origin}, {horizon} ahead", figures)
    show("as settled", settled.mean())
    for name in sys.argv[1:] or [field.name for field in fields(Constants)]:
        for factor in (0.5, 2):
            value = factor * getattr(SETTLED, name)
            show(f"{name} = {value:g}", trials(replace(SETTLED, **{name: value})).mean())


if __name__ == "__main__":
    main()

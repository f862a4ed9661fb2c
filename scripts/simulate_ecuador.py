"""Draws the simulated counts of the study ecuador-simulated: python scripts/simulate_ecuador.py"""

import numpy as np
import pandas as pd

from lifetab.arrays import Array
from lifetab.home import HOME

FOLDER = HOME / "data" / "builtin" / "ecuador-simulated"
SEED = 2014
YEARS, AGES = np.arange(1990, 2012), np.arange(101)
WALKS = {"female": (-2.4109, 1.36), "male": (-1.8864, 0.5329)}
"""The drift and the variance of k, as Huaraca Shagñay (2014) prints them."""
PEOPLE_IN_1990, GROWTH = 10_200_000, 0.019
LAW_FROM = 70


def rates(
    ax: Array, bx: Array, drift: float, variance: float, random: np.random.Generator
) -> Array:
    """Lee-Carter to age 85. Above, Kannisto's law goes on at its slope over the ages 70 to 85."""
    kt = np.cumsum(random.normal(drift, np.sqrt(variance), len(YEARS)))
    mx = np.exp(ax + np.outer(kt - kt.mean(), bx))
    logit = np.log(mx / (1 - mx))
    slope = np.polyfit(AGES[LAW_FROM : len(ax)], logit[:, LAW_FROM:].T, 1)[0]
    oldest = logit[:, -1:] + np.outer(slope, AGES[len(ax) :] - len(ax) + 1)
    return np.hstack([mx, 1 / (1 + np.exp(-oldest))])


def exposure(mx: Array) -> Array:
    """Half of a made-up population, with the ages of a stable one under the mean rates."""
    hazard = mx.mean(axis=0) + GROWTH
    share = np.exp(hazard / 2 - hazard.cumsum())
    size = PEOPLE_IN_1990 / 2 * np.exp(GROWTH * (YEARS - YEARS[0]))
    return np.outer(size, share / share.sum()).round()


def simulate() -> pd.DataFrame:
    random, parts = np.random.default_rng(SEED), []
    for sex, printed in pd.read_csv(FOLDER / "parameters.csv").groupby("sex"):
        mx = rates(printed["ax"].to_numpy(), printed["bx"].to_numpy(), *WALKS[sex], random)
        lived = exposure(mx).astype(int)
        cells = pd.MultiIndex.from_product([[sex], YEARS, AGES], names=["sex", "year", "age"])
        counts = {"deaths": random.poisson(mx * lived).ravel(), "exposure": lived.ravel()}
        parts.append(pd.DataFrame(counts, cells))
    return pd.concat(parts).reset_index()


if __name__ == "__main__":
    simulate().to_csv(FOLDER / "simulated_counts.csv", index=False)

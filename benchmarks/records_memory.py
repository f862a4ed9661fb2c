"""Simulated lives in memory, from spells to cells, beside R's survival::pyears.

Needs Rscript with the package survival (Debian: r-cran-survival).
"""

import argparse
import subprocess
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from lifetab.exposure.records import tally
from lifetab.exposure.records.experience import experience
from lifetab.exposure.records.simulate import draw_lives, makeham
from lifetab.sources.records.clock import YEAR

YEARS = (2012, 2022)
REPEATS = 5


def one_spell_each(people):
    """In decimal years and without identifiers, which is all that pyears can take."""
    spells = draw_lives(makeham(np.arange(111)), int(1.05 * people), YEARS, seed=1)
    starts = np.flatnonzero(np.append(True, np.diff(spells.person) != 0))[: people + 1]
    lives = spells[starts[:-1]]
    exit_ = np.minimum(lives.death, (YEARS[1] + 1) * YEAR)
    return replace(lives, exit=exit_, group=0 * lives.group, person=None, dated=False)


def best(work):
    """The least wall and processor seconds of several runs."""
    runs = []
    for _ in range(REPEATS):
        wall, cpu = time.perf_counter(), time.process_time()
        work()
        runs.append((time.perf_counter() - wall, time.process_time() - cpu))
    return np.min(runs, axis=0)


def pyears(lives):
    times = {name: getattr(lives, name) / YEAR for name in ("birth", "entry", "exit")}
    table = pd.DataFrame({"sex": lives.sex, "died": (lives.exit == lives.death) * 1, **times})
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, name) for name in ("lives.csv", "cells.csv")]
        table.to_csv(files[0], index=False)
        script = Path(__file__).with_name("records_pyears.R")
        command = ["Rscript", script, *files, *map(str, (*YEARS, REPEATS))]
        printed = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
        return np.array(printed.split(), float), pd.read_csv(files[1])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=1_000_000)
    lives = one_spell_each(parser.parse_args().people)
    theirs, cells = pyears(lives)
    ours = best(lambda: experience([lives], YEARS))
    print(f"{len(lives):,} simulated lives; best of {REPEATS}; wall and processor seconds")
    print(f"survival::pyears       {theirs[0]:.3f} {theirs[1]:.3f}")
    print(f"lifetab, with checks   {ours[0]:.3f} {ours[1]:.3f}")
    print(f"times as fast          {theirs[0] / ours[0]:.1f}   {theirs[1] / ours[1]:.1f}")

    found = experience([lives], YEARS)
    shape = (2, -1, tally.AGES)
    exposure, deaths = (cells[name].to_numpy().reshape(shape) for name in ("exposure", "deaths"))
    print(f"largest gap in a cell's exposure: {np.abs(found.exposure[0, :2] - exposure).max():.1e}")
    gap = np.abs(found.deaths[0, :2] - deaths).sum() / 2
    print(f"deaths in another cell: {gap:.0f} of {deaths.sum():,.0f}")


if __name__ == "__main__":
    main()

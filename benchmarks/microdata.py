"""Tallies simulated INEGI microdata, beside the time that pyarrow takes to read the same columns.

python -m benchmarks.microdata [ROWS]
"""

import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from lifetab.sources import read

NEEDED = ["ent_resid", "sexo", "edad", "anio_ocur", "anio_regis"]
COLUMNS = 60
ROWS_A_YEAR = 500_000
REPEATS = 3


def simulate(path: Path, rows: int) -> None:
    rng = np.random.default_rng(1)
    with path.open("wb") as stream:
        for year, done in enumerate(range(0, rows, ROWS_A_YEAR), 2000):
            n = min(ROWS_A_YEAR, rows - done)
            years = 4000 + rng.normal(68, 20, n).clip(1, 120).astype(int)
            fields = {
                f"campo{k}": rng.integers(1, 10 ** (1 + k % 3), n) for k in range(COLUMNS - 5)
            }
            fields |= {
                "ent_resid": rng.integers(1, 33, n),
                "sexo": rng.choice([1, 2, 9], n, p=[0.56, 0.439, 0.001]),
                "edad": np.where(rng.random(n) < 0.04, 2000 + rng.integers(1, 30, n), years),
                "anio_ocur": year + 1 - rng.geometric(0.97, n),
                "anio_regis": np.full(n, year),
            }
            csv.write_csv(pa.table(fields), stream, csv.WriteOptions(include_header=not done))


def floor(path: Path) -> int:
    return csv.read_csv(path, convert_options=csv.ConvertOptions(include_columns=NEEDED)).num_rows


def tally(path: Path) -> int:
    return int(read(path).table["value"].sum())


def measure(job: Callable[[Path], int], path: Path) -> tuple[int, float, float]:
    """Rows, seconds and the process's peak megabytes."""
    start = time.perf_counter()
    rows = job(path)
    seconds = time.perf_counter() - start
    return rows, seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main() -> None:
    rows = int(sys.argv[1]) if len(sys.argv) > 1 else 10_000_000
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh,
    ):
        path = Path(folder, "simulated.csv")
        fresh.submit(simulate, path, rows).result()
        print(f"{rows:,} simulated rows of {COLUMNS} columns, {path.stat().st_size / 1e9:.2f} GB")
        runs = [
            [fresh.submit(measure, job, path).result() for job in (floor, tally)]
            for _ in range(REPEATS)
        ]
    counted, seconds, peak = np.array(runs).T
    assert (counted == rows).all()
    for name, times, peaks in zip(("pyarrow", "lifetab"), seconds, peak, strict=True):
        print(f"{name}: {times.min():.2f} s (best of {REPEATS}), {peaks.max():.0f} MB")
    print(f"ratio: {seconds[1].min() / seconds[0].min():.2f}")


if __name__ == "__main__":
    main()

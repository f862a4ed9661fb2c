"""Whittaker-Henderson on Spain's men, ages 0-100 in 1954-2004, with the lambdas chosen.

The floor is one banded Cholesky factorisation of the same size, which every Newton step needs.
Reads the HMD files in the folder that LIFETAB_SHARED names.
"""

import os
import time
from pathlib import Path

import numpy as np
from scipy.linalg import cholesky_banded

from lifetab.graduation.whittaker import whittaker, whittaker_2d
from tests.hmd import hmd_counts

REPEATS = 5


def median_seconds(work):
    seconds = []
    for _ in range(REPEATS):
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    return np.median(seconds)


def main():
    shared = Path(os.environ.get("LIFETAB_SHARED", "../shared"))
    spain = hmd_counts(shared, "ESP", "male", years=(1954, 2004), ages=(0, 100))
    counts, years = (spain.deaths, spain.exposure, spain.ages), len(spain.years)
    bands = np.ones((2 * years + 1, spain.deaths.size))
    bands[0] = 1000
    works = {
        "two dimensions": lambda: whittaker_2d(*counts, years=spain.years),
        "floor: one factorisation": lambda: cholesky_banded(bands, lower=True),
        "each year apart, all at once": lambda: whittaker(*counts),
        "one year": lambda: whittaker(spain.deaths[-1], spain.exposure[-1], spain.ages),
    }
    print(f"{len(spain.ages)} ages by {years} years; CPU seconds, median of {REPEATS}")
    for name, work in works.items():
        print(f"{name:30} {median_seconds(work):.3f}")


if __name__ == "__main__":
    main()

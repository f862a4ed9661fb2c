"""Array types, and how to print one. Age is always the last axis, and the year comes before it."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating]
IntArray = NDArray[np.integer]
Mask = NDArray[np.bool_]


def spans(values: IntArray) -> str:
    """Such as `1990-1993, 1997`."""
    runs = np.split(values, np.flatnonzero(np.diff(values) > 1) + 1)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)

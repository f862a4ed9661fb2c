"""Names for array types. Age is always the last axis, and the year comes before it."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating]
IntArray = NDArray[np.integer]
Mask = NDArray[np.bool_]

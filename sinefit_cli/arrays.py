"""Names for the array types used throughout, and a quick median."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
BoolArray = NDArray[np.bool_]
FloatArray = NDArray[np.floating[Any]]
IntArray = NDArray[np.integer[Any]]


def median(values: Array) -> float:
    """NaN if there are none. `numpy.median` imports numpy.ma, which is slower than an analysis."""
    if not values.size:
        return float("nan")
    ordered = np.sort(values, axis=None)
    return float(ordered[(values.size - 1) // 2] / 2 + ordered[values.size // 2] / 2)

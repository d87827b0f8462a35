"""Names for the array types used throughout, and quick forms of two NumPy functions."""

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


def sliding(values: Array, size: int, step: int, axis: int) -> Array:
    """A view of a contiguous array, with `axis` split into (windows `step` apart, `size`)."""
    count = (values.shape[axis] - size) // step + 1
    shape = (*values.shape[:axis], count, size, *values.shape[axis + 1 :])
    strides = (*values.strides[:axis], step * values.strides[axis], *values.strides[axis:])
    return np.ndarray(shape, values.dtype, buffer=values, strides=strides)

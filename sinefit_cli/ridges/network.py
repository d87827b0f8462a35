"""Two small U-Nets, in plain NumPy, that weigh each cell's spectrum against its neighbours'.

`survey` is coarse and always runs; `field` is fine. Both were fitted to the generator's prints
alone (see training/ in the repository).
"""

from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np

from sinefit_cli.arrays import FloatArray
from sinefit_cli.ridges.spectra import STRIP_CELLS

Name = Literal["survey", "field"]
Weights = dict[str, FloatArray]  # per layer: (inputs, outputs), with the bias as a last row

STRIDES: dict[Name, int] = {"survey": 16, "field": 8}  # between cells, in pixels at 500 ppi
# Foreground logit, cos 2θ, sin 2θ, log(period/UNIT_PERIOD), and the logs of their two mean errors.
OUTPUTS = 6
UNIT_PERIOD = 9.0
SPREAD_SHIFT = 3  # added to the log mean errors, so that they lie near 0


@cache
def load_weights(name: Name) -> Weights:
    with np.load(Path(__file__).with_name(f"{name}.npz")) as stored:
        return {layer: stored[layer].astype(np.float32) for layer in stored.files}


def run_network(weights: Weights, features: FloatArray) -> FloatArray:
    """(rows, cols, OUTPUTS) from features shaped (FEATURES, rows, cols)."""
    hidden = _dense(features.transpose(1, 2, 0), weights["stem0"])
    np.maximum(hidden, 0, out=hidden)
    return _dense(_level(weights, _dense(hidden, weights["stem1"]), 0), weights["head"])


def _level(weights: Weights, hidden: FloatArray, level: int) -> FloatArray:
    """Look around, add what the level twice as coarse makes of it, and look around again."""
    _add_convolutions(weights, hidden, f"before{level}")
    if f"down{level}" in weights:
        rows, cols, width = hidden.shape
        half = ((rows + 1) // 2, (cols + 1) // 2)
        even = np.zeros((2 * half[0], 2 * half[1], width), dtype=np.float32)
        even[:rows, :cols] = hidden
        quads = even.reshape(half[0], 2, half[1], -1).swapaxes(1, 2)
        coarse = _dense(quads.reshape(*half, -1), weights[f"down{level}"])
        coarse = _level(weights, coarse, level + 1)
        quads += _dense(coarse, weights[f"up{level}"]).reshape(quads.shape)
        hidden = even[:rows, :cols]
    _add_convolutions(weights, hidden, f"after{level}")
    return hidden


def _dense(hidden: FloatArray, layer: FloatArray) -> FloatArray:
    result = hidden.reshape(-1, hidden.shape[-1]) @ layer[:-1]
    result += layer[-1]
    return result.reshape(*hidden.shape[:2], -1)


def _add_convolutions(weights: Weights, hidden: FloatArray, prefix: str) -> None:
    """In place, hidden += relu(3×3 convolution of hidden), for each layer named `prefix`…"""
    rows, cols, width = hidden.shape
    padded = np.zeros((rows + 2, cols + 2, width), dtype=np.float32)
    line, cell, sample = padded.strides
    patches: FloatArray = np.ndarray(
        (rows, cols, 3, 3 * width), np.float32, padded, strides=(line, cell, line, sample)
    )
    strip = max(STRIP_CELLS // cols, 1)
    for layer in [layer for name, layer in weights.items() if name.startswith(prefix)]:
        padded[1:-1, 1:-1] = hidden
        for top in range(0, rows, strip):
            total = _dense(patches[top : top + strip].reshape(-1, cols, 9 * width), layer)
            hidden[top : top + strip] += np.maximum(total, 0, out=total)

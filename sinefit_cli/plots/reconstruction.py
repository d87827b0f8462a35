"""`sinefit reconstruct`: the picture that the fitted sinusoids describe."""

from typing import Literal

import numpy as np

from sinefit_cli.arrays import Array, FloatArray
from sinefit_cli.images.mask import finite_pixels
from sinefit_cli.results.result import Result
from sinefit_cli.sinusoid.model import sinusoids

View = Literal["fit", "residual", "normalized"]


def reconstruct(result: Result, pixels: Array, view: View) -> FloatArray:
    """Overlapping blocks are blended with a sine² taper. A block with no sinusoid gives its mean.

    "normalized" runs from -1 to 1, and is 1 off the print. Where no block reaches, the fit is the
    nearest block's offset and the residual 0.
    """
    tiles = result.record.tiles
    size, step = tiles.block, tiles.step
    fitted = np.isfinite(result.amplitude)
    if view == "normalized":
        on_print = result.foreground == 1
        amplitude, offset = 1.0 * (fitted & on_print), 1.0 * ~on_print
    else:
        means = tiles.view(finite_pixels(pixels)).mean(axis=(2, 3), dtype=float)
        amplitude, offset = np.nan_to_num(result.amplitude), np.where(fitted, result.offset, means)

    taper = np.sin(np.pi * (np.arange(size) + 0.5) / size) ** 2
    taper = np.outer(taper, taper)
    total, weight = np.zeros((2, *pixels.shape))
    wave = np.nan_to_num([result.f0, result.f1, result.phase_rad])
    x = (step * np.arange(tiles.shape[1])[:, None] + np.arange(size))[:, None]
    for row in range(tiles.shape[0]):
        blocks = amplitude[row, :, None, None] * sinusoids(size, *wave[:, row])
        blocks += offset[row, :, None, None]
        at = (row * step + np.arange(size)[:, None], x)
        np.add.at(total, at, blocks * taper)
        np.add.at(weight, at, np.broadcast_to(taper, blocks.shape))

    covered = weight > 0
    np.divide(total, weight, out=total, where=covered)
    if view == "residual":
        return np.where(covered, pixels - total, 0)
    if view == "normalized":
        return np.where(covered, total, 1)
    rows, cols = (
        np.rint((np.arange(length) - (size - 1) / 2) / step).clip(0, count - 1).astype(int)
        for length, count in zip(pixels.shape, tiles.shape, strict=True)
    )
    return np.where(covered, total, offset[np.ix_(rows, cols)])

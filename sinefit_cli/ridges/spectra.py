"""Tapered periodograms on a grid of cells: what the networks see of an image.

Windows and frequencies stretch with the scale, so the image is never resampled.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sinefit_cli.arrays import Array, FloatArray

WINDOW = 32  # Hann window, in pixels at 500 ppi
INSET = 12  # from the image's edge to the first cell's centre, as for default blocks
BINS = 8  # frequencies 0/WINDOW to 7/WINDOW along each axis
FEATURES = 2 * BINS * BINS + 2  # the half-plane of bins, then contrast and brightness
STRIP_CELLS = 1024  # cells worked on at once, to stay in cache
# Of a cell's energy in one bin: where the logarithm is 0, and where it levels off.
TYPICAL_SHARE = math.exp(-5)
LEAST_SHARE = 0.003

_RADIUS = np.tile(np.hypot(*np.indices((BINS, BINS))), 2).ravel()
_IN_BAND = (_RADIUS > 1.5).astype(np.float32)


@dataclass(frozen=True)
class Cells:
    """Square cells `stride` pixels apart, on an image at `scale` times 500 ppi."""

    scale: float
    stride: int

    @property
    def inset(self) -> int:
        return round(INSET * self.scale)

    def count(self, length: int) -> int:
        return max(round((length - 2 * self.inset) / self.stride), 0) + 1

    def position(self, pixel: FloatArray) -> FloatArray:
        """Fractional cell index of pixel coordinates."""
        return (pixel - self.inset + 0.5) / self.stride


def cell_features(pixels: Array, cells: Cells) -> FloatArray:
    """Features as (FEATURES, rows, cols), the same for any gain and offset of finite `pixels`."""
    kernels = _kernels(cells.scale)
    size = kernels.shape[1]
    rows, cols = (cells.count(length) for length in pixels.shape)
    lead = size // 2 - cells.inset
    padded = np.pad(pixels, (lead, lead + cells.stride + 2 * cells.inset), mode="edge")
    padded = padded[:, : (cols - 1) * cells.stride + size]
    low, high = float(pixels.min()), float(pixels.max())

    features = np.empty((FEATURES, rows, cols), dtype=np.float32)
    strip_rows = max(STRIP_CELLS // cols, 4)
    for top in range(0, rows, strip_rows):
        out = features[:, top : top + strip_rows]
        strip = padded[top * cells.stride :][: (out.shape[1] - 1) * cells.stride + size]
        strip = np.subtract(strip, low, dtype=np.result_type(strip, np.float32))
        strip *= 1 / (high - low or 1)
        _periodograms(strip.astype(np.float32, copy=False), kernels, cells.stride, out)
    _normalise(features.reshape(FEATURES, -1))
    return features


@lru_cache(maxsize=8)
def _kernels(scale: float) -> FloatArray:
    """Tapered cosines, then sines, as (2·BINS, window). All but the first ignore a constant."""
    length = WINDOW * scale
    size = 2 * round(length / 2)
    t = (np.arange(size) - (size - 1) / 2) / length
    taper = np.cos(np.pi * t) ** 2 / np.sum(np.cos(np.pi * t) ** 2)
    k = np.arange(BINS)[:, None]
    cos, sin = np.cos(2 * np.pi * k * t), np.sin(2 * np.pi * k * t)
    cos[1:] -= (cos[1:] @ taper)[:, None]
    below_nyquist = k <= length / 2
    return np.concatenate([cos * below_nyquist, sin * below_nyquist]).astype(np.float32) * (
        taper.astype(np.float32)
    )


def _periodograms(strip: FloatArray, kernels: FloatArray, stride: int, out: FloatArray) -> None:
    """Fill `out` with each cell's power per bin (ky, its sign, kx), and last its mean."""
    _, rows, cols = out.shape
    size = kernels.shape[1]
    along_y = np.empty((2 * BINS, rows, strip.shape[1]), dtype=np.float32)
    bands = sliding_window_view(strip, size, axis=0)[::stride]
    np.matmul(kernels, bands.swapaxes(1, 2), out=along_y.swapaxes(0, 1))
    windows = sliding_window_view(along_y, size, axis=2)[:, :, ::stride]
    both = kernels @ windows.reshape(2 * BINS, -1, size).swapaxes(1, 2)
    both = both.reshape(2, BINS, 2, BINS, rows, cols)
    (cc, cs), (sc, ss) = both.swapaxes(1, 2)
    # (cc ∓ ss)² + (cs ± sc)² for the two signs of ky, multiplied out.
    squares = np.einsum("ayixrc,ayixrc->yxrc", both, both)
    cross = 2 * (cs * sc - cc * ss)
    power = out[:-2].reshape(BINS, 2, BINS, rows, cols)
    np.add(squares, cross, out=power[:, 0])
    np.subtract(squares, cross, out=power[:, 1])
    out[-1] = cc[0, 0]
    power[0, :, 0] = 0  # the mean is no part of the spectrum


def _normalise(features: FloatArray) -> None:
    """In place: spectra relative to their own cell, contrast and brightness to the image."""
    power, mean = features[:-2], features[-1]
    energy = _IN_BAND @ power
    amplitude = np.sqrt(energy)
    # Weighted by amplitude, so that the amount of empty background does not matter.
    weight = amplitude / (amplitude.sum() + 1e-20)
    contrast = float(weight @ amplitude) + 1e-6
    energy += (0.003 * contrast) ** 2
    power *= 1 / (TYPICAL_SHARE * energy)
    power += LEAST_SHARE / TYPICAL_SHARE
    np.log(power, out=power)
    features[-2] = np.log(energy / contrast**2)
    features[-1] = np.arcsinh((mean - weight @ mean) / contrast)

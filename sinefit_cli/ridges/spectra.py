"""Tapered periodograms on a grid of cells: what the networks see of an image.

Windows and frequencies stretch with the scale, so the image is never resampled.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import as_strided

from sinefit_cli.arrays import Array, FloatArray
from sinefit_cli.threads import strips

WINDOW = 32  # Hann window, in pixels at 500 ppi
INSET = 12  # from the image's edge to the first cell's centre, as for default blocks
BINS = 8  # frequencies 0/WINDOW to 7/WINDOW along each axis
FEATURES = 2 * BINS * BINS + 2  # the half-plane of bins, then contrast and brightness
CONTRAST, BRIGHTNESS = FEATURES - 2, FEATURES - 1
STRIP_CELLS = 1024  # cells worked on at once, to stay in cache
# Of a cell's energy in one bin: where the logarithm is 0, and where it levels off.
TYPICAL_SHARE = math.exp(-5)
LEAST_SHARE = 0.003
LEAST_CONTRAST = 0.003  # of the image's: anything fainter looks blank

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


@dataclass(frozen=True)
class Levels:
    """The contrast and brightness of an image's busiest parts. Features are relative to them."""

    contrast: float
    brightness: float


class Spectra:
    """The periodograms of one image of finite pixels, made strip by strip."""

    def __init__(self, pixels: Array, cells: Cells) -> None:
        self.pixels = pixels
        self.cells = cells
        self.shape = cells.count(pixels.shape[0]), cells.count(pixels.shape[1])
        self.lowest = float(pixels.min())
        self.gain = 1 / (float(pixels.max()) - self.lowest or 1)

    def power(self, rows: slice) -> FloatArray:
        """As (FEATURES, rows, cols): the power in each bin, its sum in the band, and the mean."""
        kernels = _kernels(self.cells.scale)
        power = np.empty((FEATURES, rows.stop - rows.start, self.shape[1]), dtype=np.float32)
        for part in strips(power.shape[1], max(STRIP_CELLS // self.shape[1], 4)):
            strip = self._strip(rows.start + part.start, rows.start + part.stop, kernels.shape[1])
            _periodograms(strip, kernels, self.cells.stride, power[:, part])
        flat = power.reshape(FEATURES, -1)
        flat[CONTRAST] = _IN_BAND @ flat[:CONTRAST]
        return power

    def _strip(self, first: int, end: int, window: int) -> FloatArray:
        """The pixels under some rows of cells, from 0 to 1. The image's edge is repeated."""
        stride, lead = self.cells.stride, window // 2 - self.cells.inset
        height, width = (end - first - 1) * stride + window, (self.shape[1] - 1) * stride + window
        start = first * stride - lead
        source = self.pixels[max(start, 0) : start + height, : width - lead]
        top = max(-start, 0)
        bottom, right = top + source.shape[0], lead + source.shape[1]
        scaled = source.astype(np.result_type(source, np.float32))
        scaled -= self.lowest
        scaled *= self.gain
        strip = np.empty((height, width), dtype=np.float32)
        strip[top:bottom, lead:right] = scaled
        strip[top:bottom, :lead], strip[top:bottom, right:] = scaled[:, :1], scaled[:, -1:]
        strip[:top], strip[bottom:] = strip[top], strip[bottom - 1]
        return strip


def cell_features(pixels: Array, cells: Cells) -> FloatArray:
    """Features as (FEATURES, rows, cols), the same for any gain and offset of finite `pixels`."""
    spectra = Spectra(pixels, cells)
    power = spectra.power(slice(0, spectra.shape[0]))
    return as_features(power, find_levels(power))


def find_levels(power: FloatArray) -> Levels:
    """Means weighted by amplitude, so that the amount of empty background does not matter."""
    amplitude = np.sqrt(power[CONTRAST]).ravel()
    weight = amplitude / (amplitude.sum() + 1e-20)
    return Levels(float(weight @ amplitude) + 1e-6, float(weight @ power[BRIGHTNESS].ravel()))


def as_features(power: FloatArray, levels: Levels) -> FloatArray:
    """In place: spectra relative to their own cell, contrast and brightness to the image."""
    flat = power.reshape(FEATURES, -1)
    bins = flat[:CONTRAST]
    energy = flat[CONTRAST] + (LEAST_CONTRAST * levels.contrast) ** 2
    bins *= 1 / (TYPICAL_SHARE * energy)
    bins += LEAST_SHARE / TYPICAL_SHARE
    np.log(bins, out=bins)
    flat[CONTRAST] = np.log(energy / levels.contrast**2)
    flat[BRIGHTNESS] = np.arcsinh((flat[BRIGHTNESS] - levels.brightness) / levels.contrast)
    return power


@lru_cache(maxsize=8)
def _kernels(scale: float) -> FloatArray:
    """Tapered cosines, then sines, as (2·BINS, window). All but the first ignore a constant."""
    length = WINDOW * scale
    size = 2 * round(length / 2)
    t = (np.arange(size) - (size - 1) / 2) / length
    taper = np.cos(np.pi * t) ** 2
    taper /= taper.sum()
    k = np.arange(BINS)[:, None]
    cos, sin = np.cos(2 * np.pi * k * t), np.sin(2 * np.pi * k * t)
    cos[1:] -= (cos[1:] @ taper)[:, None]
    below_nyquist = k <= length / 2
    waves = np.concatenate([cos * below_nyquist, sin * below_nyquist])
    return np.asarray(waves * taper, dtype=np.float32)


def _periodograms(strip: FloatArray, kernels: FloatArray, stride: int, out: FloatArray) -> None:
    """Fill `out` with each cell's power per bin (ky, its sign, kx), and its mean."""
    _, rows, cols = out.shape
    size, width = kernels.shape[1], strip.shape[1]
    line, sample = strip.strides
    bands = as_strided(strip, (rows, size, width), (stride * line, line, sample))
    along_y = np.empty((2 * BINS, rows, width), dtype=np.float32)
    np.matmul(kernels, bands, out=along_y.swapaxes(0, 1))
    windows = as_strided(
        along_y, (2 * BINS, rows, cols, size), (rows * line, line, stride * sample, sample)
    )
    both = kernels @ windows.reshape(2 * BINS, -1, size).swapaxes(1, 2)
    both = both.reshape(2, BINS, 2, BINS, rows, cols)
    (cos_cos, cos_sin), (sin_cos, sin_sin) = both.swapaxes(1, 2)
    # (cos_cos ∓ sin_sin)² + (cos_sin ± sin_cos)² for the two signs of ky, multiplied out.
    squares = np.einsum("ayixrc,ayixrc->yxrc", both, both)
    cross = cos_sin * sin_cos
    cross -= cos_cos * sin_sin
    cross *= 2
    power = out[:CONTRAST].reshape(BINS, 2, BINS, rows, cols)
    np.add(squares, cross, out=power[:, 0])
    np.subtract(squares, cross, out=power[:, 1])
    power[0, :, 0] = 0  # the mean is no part of the spectrum
    out[BRIGHTNESS] = cos_cos[0, 0]

"""Fit s(x, y) = A·sin(2π(f0·x + f1·y) + φ) + B to many blocks."""

from dataclasses import dataclass, fields

import numpy as np

from sinefit_cli.arrays import Array, BoolArray, FloatArray, IntArray
from sinefit_cli.sinusoid.band import Band, Method
from sinefit_cli.sinusoid.objective import ROUNDING
from sinefit_cli.sinusoid.refine import Peaks, climb
from sinefit_cli.sinusoid.residual import subtract_waves
from sinefit_cli.sinusoid.search import find_candidates
from sinefit_cli.sinusoid.status import Status, classify, noise_peak, noise_share

CHUNK_PIXELS = 2**20  # bounds the working memory
PARAMETERS = 5


@dataclass(frozen=True)
class Fits:
    """One value per block; NaN where the block carries no sinusoid."""

    status: IntArray
    offset: FloatArray
    amplitude: FloatArray
    noise_sigma: FloatArray
    f0: FloatArray
    f1: FloatArray
    phase_rad: FloatArray
    r_squared: FloatArray
    residual_correlation: FloatArray  # between adjacent pixels: 0 for white noise


def fit_blocks(
    blocks: Array,
    band: Band,
    *,
    method: Method = "exact",
    noise_sigma: float | None = None,
    wanted: BoolArray | None = None,
) -> Fits:
    """Fit blocks shaped (..., N, N), rows before columns; those not `wanted` are masked.

    >>> y, x = np.mgrid[:24, :24]
    >>> block = 50 * np.sin(2 * np.pi * (0.1 * x - 0.05 * y) + 1) + 128
    >>> fits = fit_blocks(block[None], Band(24, 4, 20))
    >>> print(fits.f0.round(5), fits.f1.round(5), fits.phase_rad.round(3))
    [0.1] [-0.05] [1.]
    """
    shape = blocks.shape[:-2]
    todo = np.arange(np.prod(shape)) if wanted is None else np.flatnonzero(wanted)
    status = np.full(shape, Status.MASKED, dtype=np.uint8)
    values = np.full((len(fields(Fits)) - 1, status.size), np.nan)
    chunks = -(-todo.size * band.block**2 // CHUNK_PIXELS)
    for chunk in np.array_split(todo, min(chunks, todo.size)) if todo.size else ():
        centred, mean, unit, energy = _centre(blocks[np.unravel_index(chunk, shape)])
        status.flat[chunk[energy == 0]] = Status.FLAT
        live = energy > 0
        if not live.all():
            chunk, centred = chunk[live], centred[live]
            mean, unit, energy = mean[live], unit[live], energy[live]
        if chunk.size:
            sigma = None if noise_sigma is None else noise_sigma / unit
            codes, found = _fit_centred(centred, energy, band, method, sigma)
            found[:3] *= unit  # offset, amplitude and σ
            found[0] += mean
            status.flat[chunk] = codes
            kept = codes != Status.OUT_OF_BAND
            values[:, chunk[kept]] = found[:, kept]
    return Fits(status, *values.reshape(-1, *shape))


def _centre(blocks: Array) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """Blocks less their mean in float32; the mean, their unit, and their sum of squares.

    Wide samples are centred in float64 and scaled, so that no offset or range is lost to rounding.
    A block with a non-finite pixel gets NaN.
    """
    narrow = blocks.dtype.kind != "f" and blocks.dtype.itemsize <= 2
    pixels: Array = blocks.reshape(len(blocks), -1).astype(np.float32 if narrow else np.float64)
    count = pixels.shape[1]
    if narrow:
        mean, unit = np.zeros(len(pixels)), np.ones(len(pixels))
    else:
        with np.errstate(invalid="ignore", over="ignore"):
            mean = pixels[:, 0].copy()
            pixels -= mean[:, None]
            unit = np.maximum(np.abs(pixels).max(axis=1), np.finfo(float).tiny)
            pixels = (pixels / unit[:, None]).astype(np.float32)
    level = pixels @ np.ones(count, dtype=np.float32) / count
    pixels -= level[:, None]
    energy = np.vecdot(pixels, pixels)
    # A large flat block's mean may be rounded, which leaves a constant and not zero.
    suspect = np.flatnonzero((energy > 0) & (energy < count * (1e-4 * level) ** 2))
    energy[suspect[np.ptp(pixels[suspect], axis=1) == 0]] = 0
    return pixels.reshape(blocks.shape), mean + level * unit, unit, energy


def _fit_centred(
    blocks: FloatArray, energy: FloatArray, band: Band, method: Method, sigma: FloatArray | None
) -> tuple[IntArray, FloatArray]:
    """Each block's status, and the other fields of `Fits` as rows. Overwrites `blocks`."""
    candidates = find_candidates(blocks, band, method)
    peaks = climb(blocks, energy, candidates, band, method)
    residual = subtract_waves(blocks, energy, peaks, method)
    if sigma is None:
        limit = noise_share(band) * energy
        sigma = np.sqrt(residual.sum_of_squares / (band.block**2 - PARAMETERS))
    else:
        limit = 2 * noise_peak(band) * sigma**2
    status = classify(peaks, candidates.below_band, residual, limit, band)
    amplitude, *wave = _paper_form(peaks, band.block)
    return status, np.array(
        [residual.offset, amplitude, sigma, *wave, residual.r_squared, residual.correlation], float
    )


def _paper_form(peaks: Peaks, size: int) -> tuple[FloatArray, ...]:
    """A, f0, f1 and φ of a·cos ψ + b·sin ψ, with f0 > 0, or f0 = 0 and f1 > 0."""
    f0, f1 = peaks.k.astype(float) / size
    f0[np.abs(f0) < ROUNDING] = 0
    a, b = peaks.weights.astype(float)
    # (f0, f1) and (-f0, -f1) are the same wave, with the sine's sign changed.
    sign = np.where(f0 == 0, np.sign(f1), np.sign(f0))
    f0, f1, b = np.abs(f0), sign * f1, sign * b
    phase = np.arctan2(a, b) - np.pi * (size - 1) * (f0 + f1)  # from the centre to the corner
    return np.hypot(a, b), f0, f1, np.pi - (np.pi - phase) % (2 * np.pi)

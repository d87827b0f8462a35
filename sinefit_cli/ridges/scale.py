"""How far apart an image's ridges are, whatever its resolution is said to be."""

from typing import Literal

import numpy as np

from sinefit_cli.arrays import Array, FloatArray
from sinefit_cli.images.picture import Dpi
from sinefit_cli.images.resolution import STANDARD_DPI, Resolution, believable
from sinefit_cli.sinusoid.fit import Fits
from sinefit_cli.sinusoid.status import Status
from sinefit_cli.sinusoid.tiles import Tiles

TYPICAL_PERIOD = 9.0  # px at 500 ppi, which is 0.46 mm
PLAUSIBLE_PERIODS = (5.6, 15.0)  # of a whole print, in px at 500 ppi

TILE = 256
SMALLEST_TILE = 16
MOST_TILES = 16
BINS_PER_OCTAVE = 12
LONGEST_PERIOD = 64
FEWEST_CYCLES = 3.5  # in a tile
FLANK = 9  # bins from a peak to where its surroundings are read: three quarters of an octave
LEAST_PROMINENCE = 1.3  # a peak over its surroundings; noise and edges stay under this
CHANCE_PROMINENCE = 9.0  # over the root of a ring's bins: small rings scatter more


def choose_resolution(
    flag: float | Literal["auto"] | None, tag: Dpi | None, pixels: Array
) -> Resolution:
    """From the flag, else a believable tag, else assumed. "auto" asks the pixels, not the tag."""
    if flag == "auto":
        if period := spectral_period(pixels):
            dpi = round(STANDARD_DPI * period / TYPICAL_PERIOD)
            return Resolution(dpi, dpi, "auto")
    elif flag is not None:
        return Resolution(flag, flag, "flag")
    elif tag := believable(tag):
        return Resolution(*tag, "tag")
    return Resolution(STANDARD_DPI, STANDARD_DPI, "assumed")


def is_plausible(period: float, scale: float) -> bool:
    return PLAUSIBLE_PERIODS[0] <= period / scale <= PLAUSIBLE_PERIODS[1]


def fitted_period(fits: Fits, foreground: Array) -> float | None:
    """The median period of the blocks on the print, if most of them found ridges in the band."""
    good = foreground & (fits.status == Status.OK)
    count = np.count_nonzero(good)
    if 2 * count <= np.count_nonzero(foreground & (fits.status != Status.MASKED)):
        return None
    return float(np.sort(fits.f0[good] ** 2 + fits.f1[good] ** 2)[count // 2] ** -0.5)


def spectral_period(pixels: Array) -> float | None:
    """The period of the ring that stands out of the image's spectrum, if one does."""
    if min(pixels.shape) < SMALLEST_TILE:
        return None
    frequency, energy, bins = _ring_energy(pixels)
    padded = np.pad(energy, FLANK, mode="edge")
    padded[:FLANK] *= 4 ** (np.arange(FLANK, 0, -1) / BINS_PER_OCTAVE)  # as white noise would go on
    # Shading, edges and noise each follow a power law: a straight line on these axes.
    surroundings = np.sqrt(padded[: -2 * FLANK] * padded[2 * FLANK :])
    is_peak = (energy >= np.roll(energy, 1)) & (energy >= np.roll(energy, -1))
    prominence = np.maximum(1 + CHANCE_PROMINENCE / np.sqrt(bins), LEAST_PROMINENCE)
    is_peak &= (energy > prominence * surroundings) & (frequency > 1 / LONGEST_PERIOD)
    is_peak &= frequency * min(TILE, *pixels.shape) > FEWEST_CYCLES
    if not is_peak.any():
        return None
    peak = np.argmax(np.where(is_peak, energy - surroundings, 0))
    near = slice(max(peak - FLANK // 2, 0), peak + FLANK // 2 + 1)
    weight = np.maximum(energy[near] - energy[peak] / 2, 0)
    return float(np.exp(-np.average(np.log(frequency[near]), weights=weight)))


def _ring_energy(pixels: Array) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Rings of frequency, equal in ratio; the busiest tiles' variance and bins in each."""
    size = min(TILE, *pixels.shape)
    tiles = Tiles(pixels.shape[0], pixels.shape[1], size, size // 2).view(pixels)
    low, high = float(pixels.min()), float(pixels.max())
    thinned = tiles[:, :, :: size // 16 + 1, :: size // 16 + 1] / (high - low or 1)
    busiest = np.argsort(thinned.std(axis=(2, 3)), axis=None, kind="stable")[-MOST_TILES:]
    chosen = (tiles[np.unravel_index(busiest, tiles.shape[:2])] - low) / (high - low or 1)
    chosen -= chosen.mean(axis=(1, 2), keepdims=True)
    taper = np.sin(np.pi * (np.arange(size) + 0.5) / size)
    tapered = (chosen * np.outer(taper, taper)).astype(np.float32)
    power = (np.abs(np.fft.rfft2(tapered)) ** 2).sum(axis=0).ravel()[1:]
    radius = np.hypot(np.fft.fftfreq(size)[:, None], np.fft.rfftfreq(size)).ravel()[1:]

    ring = np.rint(-np.log2(2 * radius) * BINS_PER_OCTAVE).astype(int)  # 0 at the Nyquist frequency
    count = int(np.log2(LONGEST_PERIOD) * BINS_PER_OCTAVE)
    kept = ring >= 0
    smoothing = np.exp(-0.5 * (np.arange(-4, 5) / 1.5) ** 2)
    total, members = (
        np.convolve(np.bincount(ring[kept], weights, count)[:count], smoothing, "same")
        for weights in (power[kept], None)
    )
    frequency = 0.5 * 2 ** (-np.arange(count) / BINS_PER_OCTAVE)
    members = np.maximum(members, 1e-9)
    return frequency, total / members * frequency**2, members * max(len(chosen) / 2, 1)

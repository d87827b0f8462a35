"""Straight stripes are background beside a print, but the subject when they fill the image."""

import numpy as np

from sinefit_cli.arrays import Array, median
from sinefit_cli.sinusoid.band import Band
from sinefit_cli.sinusoid.fit import fit_blocks
from sinefit_cli.sinusoid.status import Status

SAMPLE_SIDE = 64
SAMPLES_PER_AXIS = 4
SHORTEST_PERIOD = 2.1  # the pixel grid itself makes patterns of period 2
MOST_DISAGREEMENT = 0.05  # of the frequency, between any sample and the rest
# The wave must explain most of a sample, or a fair part and leave white noise.
MOST_OF_VARIANCE = 0.65
FAIR_PART_OF_VARIANCE = 0.04
WHITE_CORRELATION = 0.06


def plane_wave_period(pixels: Array) -> float | None:
    """The period in pixels, if samples from all over the image hold one and the same wave."""
    side = min(SAMPLE_SIDE, *pixels.shape)
    tops, lefts = (_spread_out(length, side) for length in pixels.shape)
    samples = np.array([pixels[y : y + side, x : x + side] for y in tops for x in lefts])
    fits = fit_blocks(samples, Band(side, SHORTEST_PERIOD, side))
    if (fits.status != Status.OK).any():
        return None

    squares = (fits.f0 + 1j * fits.f1) ** 2  # the same for a wave and its opposite
    if np.abs(squares / squares[0] - 1).max() > 2 * MOST_DISAGREEMENT:
        return None
    is_white = abs(median(fits.residual_correlation)) < WHITE_CORRELATION
    if median(fits.r_squared) < (FAIR_PART_OF_VARIANCE if is_white else MOST_OF_VARIANCE):
        return None
    return median(np.abs(squares) ** -0.5)


def _spread_out(length: int, side: int) -> list[int]:
    count = min(SAMPLES_PER_AXIS, -(-length // side))
    return [round(start) for start in np.linspace(0, length - side, count)]

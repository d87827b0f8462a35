"""Where the print is, and at what scale its ridges really are."""

from dataclasses import dataclass

import numpy as np

from sinefit_cli.arrays import Array, BoolArray
from sinefit_cli.ridges.consensus import Consensus, find_consensus
from sinefit_cli.ridges.scale import TYPICAL_PERIOD, fitted_period, is_plausible, spectral_period
from sinefit_cli.sinusoid.fit import Fits
from sinefit_cli.sinusoid.status import Status
from sinefit_cli.sinusoid.tiles import Tiles


@dataclass(frozen=True)
class Survey:
    consensus: Consensus
    foreground: BoolArray
    scale: float  # at which the networks see ridges of the usual size
    odd_period: float | None  # the ridges' spacing, if it contradicts the stated scale


def survey_print(pixels: Array, tiles: Tiles, fits: Fits, stated_scale: float) -> Survey:
    """Survey at the stated scale, and again at the ridges' own if they turn out far from it."""
    consensus = find_consensus("survey", pixels, tiles, stated_scale)
    if (fits.status >= Status.FLAT).all():
        return Survey(consensus, np.zeros(tiles.shape, dtype=bool), stated_scale, None)
    period = fitted_period(fits, consensus.foreground)
    if period is None or not is_plausible(period, stated_scale):
        period = spectral_period(pixels)  # slower, but not confined to the band
    scale, odd_period = stated_scale, None
    if period is not None and not is_plausible(period, stated_scale):
        scale, odd_period = period / TYPICAL_PERIOD, period
        consensus = find_consensus("survey", pixels, tiles, scale)
    return Survey(
        consensus, consensus.foreground & (fits.status != Status.MASKED), scale, odd_period
    )

"""Where the print is, and at what scale its ridges really are."""

from dataclasses import dataclass

import numpy as np

from sinefit_cli.arrays import Array, BoolArray
from sinefit_cli.ridges.consensus import Consensus, find_consensus
from sinefit_cli.ridges.scale import TYPICAL_PERIOD, fitted_period, is_plausible, spectral_period
from sinefit_cli.sinusoid.fit import Fits
from sinefit_cli.sinusoid.status import Status
from sinefit_cli.sinusoid.tiles import Tiles

CLEAR_SPREAD_DEG = 5.0  # where the network expects less error than this, it sees ridges
ONE_WAVE_SHARE = 0.95  # of the blocks that must find a wave, and how well those must agree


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
        second = find_consensus("survey", pixels, tiles, period / TYPICAL_PERIOD)
        # Blotches make a ring in the spectrum too, but no ridges at its scale.
        if 2 * _clear_blocks(second) > _clear_blocks(consensus):
            consensus, scale, odd_period = second, period / TYPICAL_PERIOD, period
    foreground = (consensus.foreground | _is_one_wave(fits)) & (fits.status != Status.MASKED)
    return Survey(consensus, foreground, scale, odd_period)


def _is_one_wave(fits: Fits) -> bool:
    """Straight stripes are background beside a print, but the subject when they fill the image."""
    ok = fits.status == Status.OK
    if np.count_nonzero(ok) < ONE_WAVE_SHARE * np.count_nonzero(fits.status != Status.MASKED):
        return False
    squares = (fits.f0[ok] + 1j * fits.f1[ok]) ** 2  # the same for a wave and its opposite
    return bool(np.abs(squares.sum()) > ONE_WAVE_SHARE * np.abs(squares).sum())


def _clear_blocks(consensus: Consensus) -> int:
    clear = consensus.foreground & (consensus.orientation_spread_deg < CLEAR_SPREAD_DEG)
    return int(np.count_nonzero(clear))

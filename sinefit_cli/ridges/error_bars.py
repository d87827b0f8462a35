"""Standard errors that hold on real prints, where noise is not white and ridges are not straight.

A block's variance is what its residual would cause as white noise, plus, as far as that residual
is not white, what the neighbourhood says of the fit. docs/accuracy.md has the calibration.
"""

from dataclasses import dataclass

import numpy as np

from sinefit_cli.arrays import FloatArray
from sinefit_cli.ridges.angles import difference_deg, ridge_orientation_deg
from sinefit_cli.ridges.consensus import Consensus
from sinefit_cli.sinusoid.fit import PARAMETERS, Fits
from sinefit_cli.sinusoid.status import Status

# Weights of a block's disagreement with the survey, and of the survey's own spread.
ORIENTATION_WEIGHTS = (0.6, 1.0)
PERIOD_WEIGHTS = (0.6, 1.0)
CHANCE_CORRELATION = 3.0  # standard deviations that white noise is allowed
CLEAR_CORRELATION = 0.05  # this much above chance, the residual is plainly not white
LEAST_REAL_RESIDUAL = 0.02  # of the variance: real blocks leave more, rounding leaves less
UNKNOWN_ORIENTATION_SE = 90 / np.sqrt(3)  # of a blind guess


@dataclass(frozen=True)
class Estimate:
    """Orientation and period per block, with their standard errors."""

    orientation_deg: FloatArray
    period_px: FloatArray
    orientation_se_deg: FloatArray
    period_se_px: FloatArray


def misfit(fits: Fits, block: int) -> FloatArray:
    """0 where a block is one sinusoid in white noise, rising to 1 where it plainly is not."""
    chance = CHANCE_CORRELATION / (np.sqrt(2) * block)
    coloured = ((np.abs(fits.residual_correlation) - chance) / CLEAR_CORRELATION).clip(0, 1)
    sizeable = np.minimum((1 - fits.r_squared) / LEAST_REAL_RESIDUAL, 1) ** 2
    return np.where(fits.status == Status.OK, coloured * sizeable, 1.0)


def block_estimate(fits: Fits, survey: Consensus, block: int) -> Estimate:
    """The blocks' own orientation and period, untouched, with standard errors."""
    orientation = ridge_orientation_deg(fits.f0, fits.f1)
    period = (fits.f0**2 + fits.f1**2) ** -0.5
    # The paper's bound on f0 over f², with σ from the residual even if the user gave one.
    noise_to_signal = (1 - fits.r_squared) / np.maximum(fits.r_squared, 1e-9)
    white = 3 * noise_to_signal * period**2 / (np.pi**2 * (block**2 - PARAMETERS) * (block**2 - 1))
    share = misfit(fits, block)

    def excess(weights: tuple[float, float], gap: FloatArray, spread: FloatArray) -> FloatArray:
        return share * ((weights[0] * gap) ** 2 + (weights[1] * spread) ** 2)

    turn = difference_deg(orientation, survey.orientation_deg)
    turning = excess(ORIENTATION_WEIGHTS, turn, survey.orientation_spread_deg)
    stretch = period - survey.period_px
    stretching = excess(PERIOD_WEIGHTS, stretch, survey.period_spread * survey.period_px)
    return Estimate(
        orientation,
        period,
        np.minimum(np.sqrt(white * np.degrees(1) ** 2 + turning), UNKNOWN_ORIENTATION_SE),
        np.sqrt(white * period**2 + stretching),
    )

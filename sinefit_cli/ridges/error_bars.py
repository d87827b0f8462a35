"""Standard errors that hold on real prints, where noise is not white and ridges are not straight.

A block's variance is what its residual would cause as white noise, plus, as far as that residual
is not white, what the neighbourhood says of the fit. docs/accuracy.md has the calibration.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sinefit_cli.arrays import FloatArray
from sinefit_cli.ridges.angles import difference_deg, ridge_orientation_deg
from sinefit_cli.ridges.cell_maps import CellMaps, NetworkEstimate
from sinefit_cli.sinusoid.fit import PARAMETERS, Fits
from sinefit_cli.sinusoid.status import Status
from sinefit_cli.sinusoid.tiles import Tiles

CHANCE_CORRELATION = 3.0  # standard deviations that white noise is allowed
CLEAR_CORRELATION = 0.05  # this much above chance, the residual is plainly not white
CLEAR_USUAL_CORRELATION = 0.005  # the same for the median of all blocks
LEAST_REAL_RESIDUAL = 0.06  # of the variance: real blocks leave more, rounding leaves less
UNKNOWN_ORIENTATION_SE = 90 / np.sqrt(3)  # of a blind guess


class Weights(NamedTuple):
    """Of an estimate's gap to the wide average around it, and of the network's own spread."""

    gap: float
    spread: float

    def variance(self, gap: FloatArray, spread: FloatArray) -> FloatArray:
        return (self.gap * gap) ** 2 + (self.spread * spread) ** 2


BLOCK_WEIGHTS = Weights(0.85, 0.73), Weights(0.65, 0.77)  # for orientation, for period
FIELD_WEIGHTS = Weights(1.28, 1.31), Weights(0.45, 1.42)


@dataclass(frozen=True)
class Estimate:
    """Orientation and period per block, with their standard errors."""

    orientation_deg: FloatArray
    period_px: FloatArray
    orientation_se_deg: FloatArray
    period_se_px: FloatArray

    def frequency(self) -> tuple[FloatArray, FloatArray]:
        """(f0, f1), with f0 > 0, or f0 = 0 and f1 > 0, as the orientation is under 180°."""
        angle = np.radians(self.orientation_deg)
        return np.sin(angle) / self.period_px, np.cos(angle) / self.period_px


def find_misfit(fits: Fits, tiles: Tiles) -> FloatArray:
    """0 where a block is one sinusoid in white noise, rising to 1 where it plainly is not."""
    ok, correlation = fits.status == Status.OK, fits.residual_correlation
    chance = CHANCE_CORRELATION / (np.sqrt(2) * tiles.block)
    coloured = (np.abs(correlation) - chance) / CLEAR_CORRELATION
    if count := int(np.count_nonzero(ok)):
        # Strong noise hides the misfit of each block, but not that of all of them together.
        usual = np.sort(correlation[ok])[count // 2]
        together = (usual - chance / np.sqrt(tiles.separate(count))) / CLEAR_USUAL_CORRELATION
        coloured = np.maximum(coloured, together * (correlation > usual - chance))
    sizeable = np.minimum((1 - fits.r_squared) / LEAST_REAL_RESIDUAL, 1) ** 2
    return np.where(ok, coloured.clip(0, 1) * sizeable, 1.0)


def block_estimate(fits: Fits, misfit: FloatArray, survey: CellMaps, tiles: Tiles) -> Estimate:
    """The blocks' own orientation and period, untouched, with standard errors."""
    around, block = survey.at(tiles.y_center, tiles.x_center), tiles.block
    orientation = ridge_orientation_deg(fits.f0, fits.f1)
    period = (fits.f0**2 + fits.f1**2) ** -0.5
    # The paper's bound on f0 over f², with σ from the residual even if the user gave one.
    noise_to_signal = (1 - fits.r_squared) / np.maximum(fits.r_squared, 1e-9)
    white = 3 * noise_to_signal * period**2 / (np.pi**2 * (block**2 - PARAMETERS) * (block**2 - 1))
    turning, stretching = misfit * _variances(orientation, period, around, BLOCK_WEIGHTS)
    return _estimate(
        orientation, period, white * np.degrees(1) ** 2 + turning, white * period**2 + stretching
    )


def network_estimate(network: NetworkEstimate) -> Estimate:
    """The field network's orientation and period, with standard errors."""
    found = network.orientation_deg, network.period_px
    return _estimate(*found, *_variances(*found, network, FIELD_WEIGHTS))


def _variances(
    orientation: FloatArray,
    period: FloatArray,
    around: NetworkEstimate,
    weights: tuple[Weights, Weights],
) -> FloatArray:
    """Of orientation and period, from how they stand out and from how sure the network is."""
    turn = difference_deg(orientation, around.wide_orientation_deg)
    turning = weights[0].variance(turn, around.expected_error_deg)
    stretching = weights[1].variance(period - around.wide_period_px, around.expected_error_px)
    return np.array([turning, stretching])


def _estimate(
    orientation: FloatArray, period: FloatArray, turning: FloatArray, stretching: FloatArray
) -> Estimate:
    orientation_se = np.minimum(np.sqrt(turning), UNKNOWN_ORIENTATION_SE)
    return Estimate(orientation, period, orientation_se, np.sqrt(stretching))

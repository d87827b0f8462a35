"""The ridge field: the network's consensus, sharpened by blocks that fit the paper's model."""

import numpy as np

from sinefit_cli.arrays import BoolArray, FloatArray
from sinefit_cli.ridges.angles import difference_deg, wrap_deg
from sinefit_cli.ridges.error_bars import Estimate


def field_estimate(
    network: Estimate, blocks: Estimate, misfit: FloatArray, foreground: BoolArray
) -> Estimate:
    """NaN off the foreground."""
    angle_gap = difference_deg(blocks.orientation_deg, network.orientation_deg)
    turn, orientation_se = _sharpen(
        angle_gap, network.orientation_se_deg, blocks.orientation_se_deg, misfit
    )
    period_gap = blocks.period_px - network.period_px
    stretch, period_se = _sharpen(period_gap, network.period_se_px, blocks.period_se_px, misfit)
    orientation, period = wrap_deg(network.orientation_deg + turn), network.period_px + stretch
    return Estimate(*np.where(foreground, [orientation, period, orientation_se, period_se], np.nan))


def _sharpen(
    gap: FloatArray, se: FloatArray, block_se: FloatArray, misfit: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """How far to move across the `gap` to the block's value, and the standard error there.

    Both saw the same pixels, so their errors are taken to add, not to cancel.
    """
    usable = misfit < 1
    weight = (1 - misfit) * se**4 / (se**4 + block_se**4)
    return np.where(usable, weight * gap, 0), np.where(usable, se + weight * (block_se - se), se)

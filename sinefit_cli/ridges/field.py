"""The ridge field: the network's consensus, sharpened by blocks that fit the paper's model."""

import numpy as np

from sinefit_cli.arrays import BoolArray, FloatArray
from sinefit_cli.ridges.angles import difference_deg, wrap_deg
from sinefit_cli.ridges.consensus import Consensus
from sinefit_cli.ridges.error_bars import UNKNOWN_ORIENTATION_SE, Estimate

# From the network's mean error on synthetic prints to a standard error on real ones.
ORIENTATION_FACTOR = 1.5
PERIOD_FACTOR = 1.5


def field_estimate(
    consensus: Consensus, blocks: Estimate, misfit: FloatArray, foreground: BoolArray
) -> Estimate:
    """NaN off the foreground."""
    turn, orientation_se = _sharpen(
        difference_deg(blocks.orientation_deg, consensus.orientation_deg),
        np.minimum(ORIENTATION_FACTOR * consensus.orientation_spread_deg, UNKNOWN_ORIENTATION_SE),
        blocks.orientation_se_deg,
        misfit,
    )
    stretch, period_se = _sharpen(
        blocks.period_px - consensus.period_px,
        PERIOD_FACTOR * consensus.period_spread * consensus.period_px,
        blocks.period_se_px,
        misfit,
    )
    orientation, period = wrap_deg(consensus.orientation_deg + turn), consensus.period_px + stretch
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

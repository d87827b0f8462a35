"""The layout of Cappelli's fingerprint frequency estimation (FFE) benchmark: three PNGs an image.

`.fg.png` is the mask, `.or.png` the orientation × 255/180°, and `.fr.png` the period × 10.
"""

import numpy as np

from sinefit_cli.arrays import Array, BoolArray, FloatArray

ORIENTATION_UNIT = 180 / 255  # degrees
PERIOD_UNIT = 0.1  # px


def mask_samples(mask: BoolArray) -> Array:
    return mask.astype(np.uint8) * 255


def orientation_samples(orientation_deg: FloatArray) -> Array:
    """0 where it is NaN."""
    return np.rint(np.nan_to_num(orientation_deg) / ORIENTATION_UNIT).astype(np.uint8)


def period_samples(period_px: FloatArray) -> Array:
    """0 where it is NaN. Periods over 25.5 px need 16 bits."""
    samples = np.rint(np.nan_to_num(period_px) / PERIOD_UNIT).clip(0, 65535)
    return samples.astype(np.uint8 if samples.max() <= 255 else np.uint16)

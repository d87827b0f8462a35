"""Split the foreground into separate prints."""

import numpy as np

from sinefit_cli.arrays import BoolArray
from sinefit_cli.ridges.error_bars import Estimate
from sinefit_cli.ridges.grids import label_regions
from sinefit_cli.sinusoid.tiles import Tiles


def separate_fingers(field: Estimate, tiles: Tiles, foreground: BoolArray) -> list[BoolArray]:
    """The blocks of each, from left to right."""
    labels = label_regions(foreground)
    found = [labels == n for n in range(1, labels.max() + 1)]
    return sorted(found, key=lambda region: np.nonzero(region)[1].mean())

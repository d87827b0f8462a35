"""What a network makes of the whole image, read off at the blocks' centres."""

from dataclasses import dataclass

import numpy as np

from sinefit_cli.arrays import Array, BoolArray, FloatArray
from sinefit_cli.ridges.angles import halved_deg
from sinefit_cli.ridges.network import (
    SPREAD_SHIFT,
    STRIDES,
    UNIT_PERIOD,
    Name,
    load_weights,
    run_network,
)
from sinefit_cli.ridges.spectra import Cells, cell_features
from sinefit_cli.sinusoid.tiles import Tiles

SMALLEST_SCALE = 0.25  # ridges would be closer than 2.25 px
WIDE_SPAN = 11.3  # σ of the wide average, in px at 500 ppi


@dataclass(frozen=True)
class Consensus:
    """Per block. The spreads are the mean errors that the network expects on synthetic prints."""

    foreground: BoolArray
    orientation_deg: FloatArray
    period_px: FloatArray
    wide_orientation_deg: FloatArray  # averaged over the ridges on either side
    wide_period_px: FloatArray
    orientation_spread_deg: FloatArray
    period_spread_px: FloatArray


def network_cells(name: Name, scale: float) -> Cells:
    scale = max(scale, SMALLEST_SCALE)
    return Cells(scale, round(STRIDES[name] * scale))


def find_consensus(name: Name, pixels: Array, tiles: Tiles, scale: float) -> Consensus:
    """Run a network on finite `pixels` at `scale` times 500 ppi."""
    cells = network_cells(name, scale)
    outputs = run_network(load_weights(name), cell_features(pixels, cells))
    wide = _blurred(outputs[..., 1:4], WIDE_SPAN / STRIDES[name])
    logit, ridges = outputs[..., :1], np.concatenate([outputs[..., 1:], wide], axis=2)
    for axis, centres in enumerate((tiles.y_center, tiles.x_center)):
        edges = tiles.territories(axis)
        logit = interpolate(logit, cells.position((edges[1:] + edges[:-1]) / 2), axis)
        at = np.minimum(np.maximum(cells.position(centres), 0), outputs.shape[axis] - 1)
        ridges = interpolate(ridges, at, axis)
    cos, sin, log_period, log_turn, log_stretch, wide_cos, wide_sin, log_wide = ridges.transpose(
        2, 0, 1
    ).astype(float)
    unit = UNIT_PERIOD * cells.scale
    return Consensus(
        foreground=logit[..., 0] > 0,
        orientation_deg=halved_deg(cos + 1j * sin),
        period_px=unit * np.exp(log_period),
        wide_orientation_deg=halved_deg(wide_cos + 1j * wide_sin),
        wide_period_px=unit * np.exp(log_wide),
        orientation_spread_deg=np.degrees(np.exp(log_turn - SPREAD_SHIFT)),
        period_spread_px=unit * np.exp(log_period + log_stretch - SPREAD_SHIFT),
    )


def _blurred(values: FloatArray, sigma: float) -> FloatArray:
    """Nearly Gaussian over the first two axes: each pass of (1, 2, 1)/4 adds a variance of ½."""
    for _ in range(2 * round(2 * sigma**2)):  # the axes take turns
        padded = np.concatenate([values[:1], values, values[-1:]])
        values = ((padded[:-2] + padded[2:]) / 4 + padded[1:-1] / 2).swapaxes(0, 1)
    return values


def interpolate(values: FloatArray, position: FloatArray, axis: int) -> FloatArray:
    """Linear along `axis` of a 3D array, and straight on beyond its ends."""
    whole = np.maximum(np.minimum(position.astype(int), values.shape[axis] - 2), 0)
    before, after = (values.take(whole + i, axis, mode="clip") for i in (0, 1))
    part = (position - whole).astype(np.float32).reshape(-1, *[1] * (2 - axis))
    return before + (after - before) * part

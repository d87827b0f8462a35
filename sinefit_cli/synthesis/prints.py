"""Whole synthetic images with their truth: fingerprints and plain sinusoids."""

from dataclasses import dataclass

import numpy as np

from sinefit_cli.arrays import BoolArray, FloatArray
from sinefit_cli.sinusoid.model import noise_sigma_for
from sinefit_cli.synthesis import Background, Pattern
from sinefit_cli.synthesis.growth import grow_ridges
from sinefit_cli.synthesis.outlines import fingertip
from sinefit_cli.synthesis.sensor import capture
from sinefit_cli.synthesis.skin import print_ink
from sinefit_cli.synthesis.texture import Shape, coordinates, resize


@dataclass(frozen=True)
class Synthetic:
    """An image with brightness from 0 to 1, and the truth at each of its pixels."""

    brightness: FloatArray
    orientation_deg: FloatArray
    period_px: FloatArray
    mask: BoolArray


def synthetic_print(
    seed: int,
    shape: Shape = (480, 400),
    *,
    pattern: Pattern = "loop",
    period: float = 9.0,
    damage: float = 0.2,
    background: Background = "white",
    scale: float = 1.0,
) -> Synthetic:
    """A fingerprint of (rows, cols) pixels whose ridges are about `period` pixels apart.

    `damage` runs from 0 (a crisp print) to 1. `scale` is the resolution over 500 ppi: it sizes
    pores, creases and noise.
    """
    rng = np.random.default_rng(seed)
    rows, cols = (max(round(length / scale), 8) for length in shape)
    ridges = grow_ridges(rng, shape, pattern, period)
    depth = fingertip(rng, (rows, cols), stray=0)
    ink = print_ink(rng, resize(ridges.wave, (rows, cols)), depth, damage)
    brightness = resize(capture(rng, ink, depth, background, damage), shape)
    return Synthetic(
        np.clip(brightness, 0, 1),
        ridges.orientation_deg,
        ridges.period_px,
        resize(depth, shape) > 0,
    )


def synthetic_sinusoid(
    seed: int,
    shape: Shape = (480, 400),
    *,
    period: float = 9.0,
    orientation_deg: float = 30.0,
    snr_db: float | None = None,
) -> Synthetic:
    """Straight ridges about mid-grey in white Gaussian noise, scaled so that little clips."""
    rng = np.random.default_rng(seed)
    x, y = (axis.astype(np.float64) for axis in coordinates(shape))
    angle = np.radians(orientation_deg)
    phase = 2 * np.pi * (x * np.sin(angle) + y * np.cos(angle)) / period + rng.uniform(0, 2 * np.pi)
    sigma = 0.0 if snr_db is None else noise_sigma_for(1, snr_db)
    signal = np.sin(phase) + sigma * rng.standard_normal(shape)
    return Synthetic(
        np.clip(0.5 + 0.4 * signal / (1 + 4 * sigma), 0, 1),
        np.full(shape, orientation_deg % 180),
        np.full(shape, period),
        np.ones(shape, dtype=bool),
    )

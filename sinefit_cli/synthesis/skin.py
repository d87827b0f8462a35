"""Where a finger touches the sensor, and how its ridges print there. Sizes are for 500 ppi."""

import numpy as np
from scipy import ndimage

from sinefit_cli.arrays import FloatArray
from sinefit_cli.synthesis.texture import (
    Shape,
    clouds,
    coordinates,
    log_uniform,
    soft_step,
    strokes,
)


def contact_depth(rng: np.random.Generator, shape: Shape, *, stray: float = 0.0) -> FloatArray:
    """Pixels inwards from the outline of a fingertip; negative outside it.

    With `stray` 0 the finger is centred, upright and in view; with 1 it may be anywhere.
    """
    x, y = coordinates(shape)
    centre = np.array(shape) * rng.normal(0.5, 0.015 + 0.16 * stray, 2)
    half_height = shape[0] * rng.uniform(0.43 - 0.14 * stray, 0.47 + 0.3 * stray)
    half_width = shape[1] * rng.uniform(0.38 - 0.18 * stray, 0.43 + 0.13 * stray)
    z = (x - centre[1] + 1j * (y - centre[0])) * np.exp(1j * rng.normal(0, 0.05 + 0.2 * stray))
    half_widths = half_width * (1 + rng.uniform(0, 0.15) * np.tanh(z.imag / half_height))
    power = rng.uniform(2, 3)
    radius = (np.abs(z.real / half_widths) ** power + np.abs(z.imag / half_height) ** power) ** (
        1 / power
    )
    depth = (1 - radius) * np.sqrt(half_width * half_height)
    return np.asarray(depth + rng.uniform(1, 4 + 4 * stray) * clouds(rng, shape, 90), np.float32)


def print_ink(
    rng: np.random.Generator, wave: FloatArray, depth: FloatArray, damage: float
) -> FloatArray:
    """Ink from 0 to 1 that the ridges leave, by pressure, dryness, pores and creases."""
    shape = (wave.shape[0], wave.shape[1])
    rim = np.exp(-np.maximum(depth, 0) / log_uniform(rng, 8, 100))
    pressure = rng.normal(0.2, 0.15 + 0.3 * damage) - rng.uniform(-0.1, 1.2) * rim
    pressure += rng.uniform(0.05, 0.2 + 0.5 * damage) * clouds(rng, shape, rng.uniform(30, 120))
    # Dry skin breaks ridges into dots; it is drier in some places than in others.
    dryness = rng.uniform(0.1, 0.3 + 0.5 * damage) * np.exp(0.35 * clouds(rng, shape, 70))
    height = wave + pressure + dryness * clouds(rng, shape, rng.uniform(2.5, 6))
    height += rng.uniform(0, 0.25) * clouds(rng, shape, rng.uniform(6, 14))
    if rng.random() < 0.15 + 0.4 * damage:
        height -= _cracks(rng, shape)
    if rng.random() < 0.5:
        pores = np.maximum(clouds(rng, shape, rng.uniform(2, 3.5)) - 1, 0)
        height -= rng.uniform(0.5, 2.5) * pores * np.maximum(wave, 0)
    if rng.random() < 0.15:  # incipient ridges, in the middle of the valleys
        height += np.maximum(-wave, 0) ** 6 * np.clip(0.5 + clouds(rng, shape, 12), 0, 1.6)
    height -= rng.uniform(1.5, 4) * _creases(rng, shape, damage)
    if rng.random() < 0.5 * damage:  # scars and wet spots
        spots = soft_step(4 * (clouds(rng, shape, log_uniform(rng, 12, 70)) - rng.uniform(1, 2)))
        height += spots * (rng.normal(0.7, 2) + clouds(rng, shape, 5) - wave)
    return soft_step(height / log_uniform(rng, 0.15, 1.0))


def _creases(rng: np.random.Generator, shape: Shape, damage: float) -> FloatArray:
    """Stray cuts, and now and then a sheaf of near-parallel wrinkles."""
    area = shape[0] * shape[1] / 400**2
    angles = list(rng.uniform(0, np.pi, rng.poisson(area * rng.exponential(1 + 8 * damage))))
    if rng.random() < 0.5 * damage:
        count = rng.poisson(area * rng.uniform(10, 70))
        angles += list(rng.normal(rng.normal(0, 0.7), 0.15, count))
    return np.asarray(ndimage.gaussian_filter(strokes(rng, shape, angles), rng.uniform(0.3, 1.2)))


def _cracks(rng: np.random.Generator, shape: Shape) -> FloatArray:
    """Patches of fine cracks along or across the finger, most of all near its joint."""
    width, length = rng.uniform(2, 5), rng.uniform(2, 8)
    upright = rng.random() < 0.65
    lines = clouds(rng, shape, *((width, length) if upright else (width * length, 1 / length)))
    base = coordinates(shape)[1] / shape[0] - rng.uniform(0.6, 1)
    patches = soft_step(clouds(rng, shape, 90) + rng.uniform(0, 8) * base)
    return rng.uniform(1, 3) * patches * np.maximum(lines, 0)

"""The course of the ridges of an arch, a loop or a whorl (the zero-pole model).

Places are complex numbers x + iy in units of one ridge, from the pattern's centre, with y upwards.
"""

import cmath

import numpy as np

from sinefit_cli.arrays import Array, FloatArray
from sinefit_cli.synthesis import Pattern
from sinefit_cli.synthesis.texture import Shape, clouds, coordinates, log_uniform, soft_step


def ridge_flow_rad(
    rng: np.random.Generator, shape: Shape, pattern: Pattern, period: float, stray: float
) -> FloatArray:
    """Direction along the ridges at each pixel, counter-clockwise on screen.

    With `stray` 0 the pattern is upright and near the middle; with 1 it may be anywhere.
    """
    x, y = coordinates(shape)
    centre_x = shape[1] * rng.normal(0.5, 0.02 + 0.06 * stray)
    centre_y = shape[0] * rng.normal(0.45, 0.02 + 0.13 * stray)
    tilt = rng.normal(0, 0.1 + 0.15 * stray)
    if rng.random() < 0.1 * stray:
        tilt = rng.uniform(-np.pi, np.pi)
    z = (x - centre_x - 1j * (y - centre_y)) * np.exp(-1j * tilt) / period
    drift = clouds(rng, shape, 16 * period) + 1j * clouds(rng, shape, 16 * period)
    z += rng.uniform(0.1, 1.0) * drift
    flow = _arch(rng, z) if pattern == "arch" else _zero_pole(rng, z, pattern)
    # Towards the finger's joint every pattern levels out.
    level = soft_step((-z.imag - rng.uniform(14, 28)) / rng.uniform(3, 7))
    flow = np.angle((1 - level) * np.exp(2j * flow) + level) / 2
    flow += rng.uniform(0.0, 0.06) * clouds(rng, shape, 12 * period)
    flow += rng.uniform(0.0, 0.02) * clouds(rng, shape, 5 * period)
    return np.asarray(flow + tilt, dtype=np.float32)


def _arch(rng: np.random.Generator, z: Array) -> FloatArray:
    """Level at the base, rising over a crest that broadens towards the tip."""
    rise = rng.uniform(0.7, 1.6) * (0.5 + 0.5 * np.tanh((z.imag + 5) / rng.uniform(4, 9)))
    crest = log_uniform(rng, 1, 8) + 0.6 * np.maximum(z.imag, 0)
    fading = 1 + (z.real / rng.uniform(18, 50)) ** 2
    return np.arctan(-rise * np.tanh(z.real / crest) / fading)


def _zero_pole(rng: np.random.Generator, z: Array, pattern: Pattern) -> FloatArray:
    """Half a turn around each core, and half a turn back around each delta."""
    if pattern == "loop":
        slant = rng.choice([-1, 1]) * rng.uniform(0.05, 1.0)
        cores = [0j]
        deltas = [rng.uniform(2.5, 24) * -1j * np.exp(1j * slant)]
    else:
        half_gap = rng.uniform(0.3, 6) * 1j * np.exp(1j * rng.normal(0, 0.5))
        cores = [half_gap, -half_gap]
        deltas = [complex(side * rng.uniform(9, 20), -rng.uniform(8, 20)) for side in (-1, 1)]
    around_cores = sum(np.angle(z - core) for core in cores)
    around_deltas = sum(np.angle(z - delta) for delta in deltas)
    flow = np.asarray(around_cores - around_deltas) / 2
    for core in cores:
        others = [other for other in cores if other != core]
        flow = flow + _rounding(rng, z, core, others, deltas)
    # The bare model flattens out above the core, where a finger's ridges follow its tip.
    dome = -rng.uniform(0, 0.5) * np.tanh(z.real / 14) * (0.5 + 0.5 * np.tanh(z.imag / 10))
    twist = rng.normal(0, 0.18) * np.exp(-(np.abs(z) ** 2) / rng.uniform(15, 80))
    return flow + dome + twist


def _rounding(
    rng: np.random.Generator, z: Array, core: complex, others: list[complex], deltas: list[complex]
) -> FloatArray:
    """The turn that makes the bare model's parabolas half circles over parallel lines."""
    opening = sum(cmath.phase(core - other) for other in others)
    opening -= sum(cmath.phase(core - delta) for delta in deltas)
    nearest = min(abs(core - point) for point in others + deltas)
    reach = rng.uniform(0.3, 0.9) * nearest
    strength = rng.uniform(0.15, 0.5) * np.exp(-np.abs(z - core) / reach)
    return -strength * np.sin(np.angle(z - core) - opening)

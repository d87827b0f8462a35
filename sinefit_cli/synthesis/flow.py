"""The course of the ridges of an arch, a loop or a whorl (the zero-pole model)."""

import numpy as np

from sinefit_cli.arrays import FloatArray
from sinefit_cli.synthesis import Pattern
from sinefit_cli.synthesis.texture import Shape, clouds, coordinates, soft_step


def ridge_flow_rad(
    rng: np.random.Generator, shape: Shape, pattern: Pattern, period: float
) -> FloatArray:
    """Direction along the ridges at each pixel, counter-clockwise on screen."""
    x, y = coordinates(shape)
    centre = complex(shape[1] * rng.normal(0.5, 0.07), -shape[0] * rng.normal(0.47, 0.14))
    tilt = rng.normal(0, 0.2)
    # In units of one ridge, with y upwards.
    z = (x - 1j * y - centre) * np.exp(-1j * tilt) / period
    z += rng.uniform(0.1, 1.0) * (
        clouds(rng, shape, 16 * period) + 1j * clouds(rng, shape, 16 * period)
    )
    flow = _arch(rng, z) if pattern == "arch" else _zero_pole(rng, z, pattern)
    # Towards the finger's joint every pattern levels out.
    level = soft_step((-z.imag - rng.uniform(14, 28)) / rng.uniform(3, 7))
    flow = np.angle((1 - level) * np.exp(2j * flow) + level) / 2
    flow += rng.uniform(0.0, 0.06) * clouds(rng, shape, 12 * period)
    flow += rng.uniform(0.0, 0.02) * clouds(rng, shape, 5 * period)
    return np.asarray(flow + tilt, dtype=np.float32)


def _arch(rng: np.random.Generator, z: np.ndarray) -> FloatArray:
    """Level at the base, rising over a crest that broadens towards the tip."""
    rise = rng.uniform(0.7, 1.6) * (0.5 + 0.5 * np.tanh((z.imag + 5) / rng.uniform(4, 9)))
    crest = rng.uniform(2, 8) + 0.6 * np.maximum(z.imag, 0)
    fading = 1 + (z.real / rng.uniform(18, 50)) ** 2
    return np.arctan(-rise * np.tanh(z.real / crest) / fading)


def _zero_pole(rng: np.random.Generator, z: np.ndarray, pattern: Pattern) -> FloatArray:
    """Half a turn around each core, and half a turn back around each delta."""
    side = rng.choice([-1, 1])
    if pattern == "loop":
        cores = [0j]
        deltas = [rng.uniform(4, 24) * -1j * np.exp(1j * side * rng.uniform(0.15, 1.0))]
    else:
        half_gap = rng.uniform(0.3, 6) * 1j * np.exp(1j * rng.normal(0, 0.5))
        cores = [half_gap, -half_gap]
        deltas = [complex(s * rng.uniform(9, 20), -rng.uniform(8, 20)) for s in (-1, 1)]
    flow = sum(np.angle(z - core) - np.angle(z - d) for core, d in zip(cores, deltas, strict=True))
    # The bare model flattens out above the core, where a finger's ridges follow its tip.
    dome = -rng.uniform(0, 0.5) * np.tanh(z.real / 14) * (0.5 + 0.5 * np.tanh(z.imag / 10))
    twist = rng.normal(0, 0.18) * np.exp(-(np.abs(z) ** 2) / rng.uniform(15, 80))
    return flow / 2 + dome + twist

"""Random textures and strokes from which prints are made."""

from collections.abc import Iterable

import numpy as np
from PIL import Image, ImageDraw

from sinefit_cli.arrays import FloatArray

Shape = tuple[int, int]


def resize(values: FloatArray, shape: Shape) -> FloatArray:
    """`values` interpolated onto (rows, cols)."""
    image = Image.fromarray(values.astype(np.float32))
    return np.asarray(image.resize(shape[::-1], Image.Resampling.LANCZOS))


def clouds(rng: np.random.Generator, shape: Shape, size: float, tall: float = 1.0) -> FloatArray:
    """Smooth noise of about unit variance. Features are `size` wide and `tall` times as high."""
    coarse = int(shape[0] / (size * tall)) + 2, int(shape[1] / size) + 2
    return resize(rng.standard_normal(coarse, dtype=np.float32), shape)


def coordinates(shape: Shape) -> tuple[FloatArray, FloatArray]:
    """Pixel coordinates (x, y), as a row and a column that broadcast to `shape`."""
    return np.arange(shape[1], dtype=np.float32), np.arange(shape[0], dtype=np.float32)[:, None]


def soft_step(values: FloatArray) -> FloatArray:
    """From 0 to 1 as `values` go from about -2 to 2."""
    return 0.5 + 0.5 * np.tanh(values)


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    """A number between `low` and `high`, every ratio as likely as any other."""
    return float(low * (high / low) ** rng.random())


def strokes(rng: np.random.Generator, shape: Shape, angles: Iterable[float]) -> FloatArray:
    """Gently bent lines of value up to 1 on 0, one for each direction (radians) in `angles`."""
    canvas = Image.new("L", (2 * shape[1], 2 * shape[0]))  # doubled, for smooth edges
    pen = ImageDraw.Draw(canvas)
    for angle in angles:
        heading = angle + np.cumsum(rng.normal(0, rng.uniform(0, 0.12), 8))
        path = np.cumsum(np.exp(1j * heading)) * log_uniform(rng, 30, 350) / 4
        path += complex(*rng.uniform(0, canvas.size)) - path.mean()
        points = [(point.real, point.imag) for point in path]
        pen.line(points, int(rng.uniform(140, 256)), round(log_uniform(rng, 3, 14)), "curve")
    return np.asarray(canvas.reduce(2), dtype=np.float32) / 255

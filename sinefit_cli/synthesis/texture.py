"""Random textures and strokes from which prints are made."""

import math
from collections.abc import Iterable
from io import BytesIO

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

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


def blurred(values: FloatArray, sigma: float) -> FloatArray:
    """A Gaussian blur of `sigma` pixels."""
    return np.asarray(ndimage.gaussian_filter(values, sigma), dtype=np.float32)


def patches(rng: np.random.Generator, shape: Shape, size: float, threshold: float) -> FloatArray:
    """Soft patches of 1 on 0, about `size` wide. At `threshold` 0 they cover half."""
    return soft_step((clouds(rng, shape, size) - threshold) * log_uniform(rng, 1, 4))


def mottling(rng: np.random.Generator, shape: Shape) -> FloatArray:
    """Noise of about unit variance with features of every size, as natural surfaces have."""
    slope = rng.uniform(0, 1)
    sizes = [size * rng.uniform(0.7, 1.4) for size in (2, 5, 12, 30)]
    total = sum(size**slope * clouds(rng, shape, size) for size in sizes)
    return np.asarray(total / np.linalg.norm(np.power(sizes, slope)), dtype=np.float32)


def turned_axes(shape: Shape, angle: float) -> tuple[FloatArray, FloatArray]:
    """Pixel coordinates from the middle of the image, along axes turned by `angle` radians."""
    x, y = coordinates(shape)
    x, y = x - shape[1] / 2, y - shape[0] / 2
    cos, sin = math.cos(angle), math.sin(angle)
    return x * cos + y * sin, y * cos - x * sin


def any_angle(rng: np.random.Generator) -> float:
    """In radians. Things are more often laid square to the image than not."""
    square = rng.integers(4) * np.pi / 2
    return float(rng.choice([square, square + rng.normal(0, 0.08), rng.uniform(0, 2 * np.pi)]))


def with_jpeg_loss(brightness: FloatArray, quality: int) -> FloatArray:
    buffer = BytesIO()
    samples = np.rint(brightness.clip(0, 1) * 255).astype(np.uint8)
    Image.fromarray(samples).save(buffer, "JPEG", quality=quality)
    return np.asarray(Image.open(buffer), dtype=np.float32) / 255

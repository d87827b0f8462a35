"""Batches for training: random crops of the scenes, ruled, flipped and stretched."""

import numpy as np
import torch

from sinefit_cli.ridges.consensus import interpolate
from sinefit_cli.ridges.network import STRIDES
from sinefit_cli.ridges.spectra import INSET, Cells, cell_features
from sinefit_cli.synthesis.texture import coordinates, log_uniform, soft_step
from training.scenes import IMPRESSIONS, SHAPE, TRUTH_STEP

BATCH = 8
CROPS = {"survey": (260, 385), "field": (200, 300)}
STRETCH_CHANCE = {"survey": 0.0, "field": 0.6}
RULED_CHANCE = {"survey": 0.1, "field": 0.0}


def ruled(rng, image, depth):
    """Stripes around the finger that may be as strong as its ridges."""
    depth = depth.repeat(TRUTH_STEP, 0).repeat(TRUTH_STEP, 1)
    if not 0.15 < np.mean(depth > 0) < 0.85:
        return image
    (x, y), angle = coordinates(SHAPE), rng.choice([0, np.pi / 2, rng.uniform(0, np.pi)])
    wave = np.sin((x * np.cos(angle) + y * np.sin(angle)) * 2 * np.pi / log_uniform(rng, 3, 30))
    stripes = np.tanh(log_uniform(rng, 0.3, 8) * (wave - rng.choice([0, rng.uniform(-0.8, 0.8)])))
    stripes *= log_uniform(rng, 0.15, 1.2) * image[depth > 0].std() / stripes.std()
    ground = rng.choice([0, rng.uniform(-50, 50)]) + stripes
    return image + ground * soft_step(-depth / log_uniform(rng, 0.5, 4))


def flipped(rng, image, maps):
    """`maps` has depth, cos 2θ, sin 2θ and log period along its last axis."""
    for axis, chance in ((1, 0.5), (0, 0.2)):
        if rng.random() < chance:
            image, maps = np.flip(image, axis), np.flip(maps, axis) * np.float32([1, 1, -1, 1])
    if rng.random() < 0.2:
        image, maps = image.T, maps.swapaxes(0, 1) * np.float32([1, -1, 1, 1])
    return image, maps


def crop_axis(rng, length, stretch):
    """Where each pixel of a crop lies in the scene. Skin drags, and a swipe's speed varies."""
    drift = np.sin(np.arange(length) / rng.uniform(25, 90) + rng.uniform(0, 2 * np.pi))
    rate = np.exp(stretch * (rng.normal(0, 0.13) + rng.normal(0, 0.12) * drift))
    span = np.cumsum(rate) - rate[0]
    span *= min((SHAPE[0] - 2) / span[-1], 1)
    return span + rng.integers(SHAPE[0] - 1 - int(span[-1]))


def sampled(values, y, x):
    return interpolate(interpolate(values, y, 0), x, 1)


def truth_at(maps, axes, points):
    """The truth at `points` along both `axes` of a crop, as the stretching has changed it."""
    place, rate = [], []
    for axis, at in zip(axes, points, strict=True):
        place.append((np.interp(at, np.arange(len(axis)), axis) + 0.5) / TRUTH_STEP - 0.5)
        rate.append(np.interp(at, np.arange(len(axis)), np.gradient(axis)))
    depth, cos, sin, log_period = sampled(maps, *place).transpose(2, 0, 1)
    angle = np.arctan2(sin, cos) / 2
    wave = np.cos(angle) * rate[0][:, None] + 1j * np.sin(angle) * rate[1]
    vector = np.hypot(cos, sin) * wave / wave.conj()
    return np.stack([depth, vector.real, vector.imag, log_period - np.log(np.abs(wave))], -1)


def example(rng, finger, cells, size, name):
    """Features and truth at the cells of one crop, and its depth at the `mask_points`."""
    view = rng.integers(IMPRESSIONS)
    maps = np.stack([finger["depths"][view], *finger["truth"]], -1, dtype=np.float32)
    image = finger["images"][view]
    if rng.random() < RULED_CHANCE[name]:
        image = ruled(rng, image, maps[..., 0])
    image, maps = flipped(rng, image, maps)
    stretch = rng.random() < STRETCH_CHANCE[name]
    axes = [crop_axis(rng, length, stretch) for length in size]
    image = sampled(image.astype(np.float32)[..., None], *axes)[..., 0]
    features = cell_features(255 - image if rng.random() < 0.12 else image, cells)
    # Other things in view, such as a darker finger, move these two for the whole print.
    features[-2] += rng.normal(0, 0.5)
    features[-1] += rng.normal(0, 0.2)
    centres = [INSET - 0.5 + cells.stride * np.arange(cells.count(length)) for length in size]
    depth = truth_at(maps, axes, map(mask_points, size))[..., :1]
    return features.transpose(1, 2, 0), truth_at(maps, axes, centres), depth


def mask_points(length):
    """The mask is judged between the cells and out to the image's edge, as it will be read."""
    return np.arange(3.5, length, 8)


def interpolation(cells, length):
    identity = np.eye(cells.count(length), dtype=np.float32)[..., None]
    return torch.from_numpy(interpolate(identity, cells.position(mask_points(length)), 0)[..., 0])


def batch(rng, fingers, name):
    low, high = CROPS[name] if rng.random() < 0.93 else (40, 200)
    size = rng.integers(low, high - 2, 2)
    cells = Cells(1.0, STRIDES[name])
    examples = [
        example(rng, fingers[i], cells, size, name) for i in rng.integers(len(fingers), size=BATCH)
    ]
    parts = zip(*examples, strict=True)
    tensors = [torch.from_numpy(np.stack(part)).float().permute(0, 3, 1, 2) for part in parts]
    return *tensors, [interpolation(cells, length) for length in size]

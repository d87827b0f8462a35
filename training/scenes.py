"""Make the training set from the project's generator: python -m training.scenes DIR FIRST LAST"""

import sys
from pathlib import Path
from typing import get_args

import numpy as np
from scipy import ndimage

from sinefit_cli.ridges.angles import doubled
from sinefit_cli.synthesis import Background
from sinefit_cli.synthesis.growth import Ridges, grow_ridges
from sinefit_cli.synthesis.prints import synthetic_sinusoid
from sinefit_cli.synthesis.sensor import capture
from sinefit_cli.synthesis.skin import contact_depth, print_ink
from sinefit_cli.synthesis.texture import clouds, coordinates, log_uniform, soft_step

SHAPE = (384, 384)
IMPRESSIONS = 5  # of each finger
TRUTH_STEP = 2  # the truth is smooth, so it is stored at every second pixel


def outline(rng):
    """Mostly one finger; sometimes two, none, or one that fills the frame."""
    depth = contact_depth(rng, SHAPE, stray=1.0)
    draw = rng.random()
    if draw < 0.03:
        return np.full(SHAPE, -100, np.float32)
    if draw < 0.13:
        return depth + 150
    if draw < 0.23:
        gap = rng.uniform(4, 50)
        other = np.roll(contact_depth(rng, SHAPE), SHAPE[1] // 2, axis=rng.integers(2))
        return np.maximum(depth, np.minimum(other, -gap - depth))
    return depth


def framed(rng, image, depth):
    """Cut the view with straight edges, as a sensor's frame or a card's ruling does."""
    x, y = (axis - SHAPE[0] / 2 for axis in coordinates(SHAPE))
    level = rng.choice([1.0, rng.random()])
    for _ in range(rng.integers(1, 4)):
        angle = rng.integers(4) * np.pi / 2 + rng.choice([0, rng.normal(0, 0.15)])
        inside = rng.uniform(110, 200) - x * np.cos(angle) - y * np.sin(angle)
        image = level + soft_step(inside / log_uniform(rng, 0.5, 4)) * (image - level)
        depth = np.minimum(depth, inside)
    return image, depth


def with_joint(rng, wave, depth):
    """Carry the finger on below its tip, over the coarse, broken lines of the joint."""
    x, y = coordinates(SHAPE)
    middle = np.unravel_index(depth.argmax(), SHAPE)
    crease = rng.uniform(0.65, 0.95) * SHAPE[0] + rng.normal(0, 0.1) * (x - middle[1])
    shaft = rng.uniform(50, 150) - np.abs(x - middle[1]) + 6 * clouds(rng, SHAPE, 60)
    depth = np.maximum(depth, np.minimum(shaft, y - middle[0]))
    coarse = clouds(rng, SHAPE, rng.uniform(25, 60), rng.uniform(0.12, 0.3))
    below = soft_step((y - crease) / 10)
    gap = rng.uniform(0, 3) * np.exp(-(((y - crease) / rng.uniform(3, 14)) ** 2))
    return wave + below * (rng.uniform(0, 1) * coarse + rng.normal(-0.3, 0.4)) - gap, depth


def dry_or_wet(rng, ink, depth):
    """Wide zones where only dots of the ridges print, or where they run together."""
    if rng.random() < 0.35:
        zone = clouds(rng, SHAPE, 200) + 1.5 - depth / log_uniform(rng, 20, 90)
        dots = clouds(rng, SHAPE, rng.uniform(2.5, 5), log_uniform(rng, 0.8, 3))
        ink = ink * soft_step(2 * (dots + 2.5 - rng.uniform(2, 3.3) * soft_step(zone)))
    if rng.random() < 0.15:
        ink = np.maximum(ink, soft_step(3 * (clouds(rng, SHAPE, 110) - 1.1)))
    return ink


def smears(rng, depth):
    """Grease wiped into arcs around where fingers are put."""
    around = contact_depth(rng, SHAPE, stray=0.3)
    arcs = clouds(rng, (1, 1024), rng.uniform(3, 10))[0, around.astype(int) % 1024]
    grain = 0.5 * arcs + 0.5 * clouds(rng, SHAPE, rng.uniform(2, 5)) - rng.uniform(0, 4)
    return grain * soft_step(clouds(rng, SHAPE, 130) - depth / rng.uniform(8, 30) - 2.5)


def impression(rng, ridges):
    damage = rng.random() ** 1.3
    wave, depth = ridges.wave, outline(rng)
    if rng.random() < 0.2 and depth.max() > 0:
        wave, depth = with_joint(rng, wave, depth)
    ink = dry_or_wet(rng, print_ink(rng, wave, depth, damage), depth)
    background = rng.choice(get_args(Background), p=[0.3, 0.3, 0.14, 0.1, 0.16])
    image = capture(rng, ink, depth, background, damage)
    if rng.random() < 0.15 and depth.max() > 0:  # the trace of an earlier finger
        trace = np.rot90(ridges.wave, 2) * soft_step(
            clouds(rng, SHAPE, 120) - depth.clip(-9, 9) / 3 - 3
        )
        image = image + trace * image[depth > 0].std() * log_uniform(rng, 0.02, 0.2)
    if rng.random() < 0.2:
        image = image + smears(rng, depth) * image.std() * rng.uniform(0.1, 0.5)
    if rng.random() < 0.15:  # overexposed
        image = image / max(np.quantile(image, rng.uniform(0.55, 0.9)), 0.05)
    if rng.random() < 0.25:
        image, depth = framed(rng, image, depth)
    if rng.random() < 0.15:
        image = image + ndimage.gaussian_filter(rng.normal(0, image.std(), SHAPE), 0.7) * (
            rng.uniform(0.1, 1.2)
        )
    return image.clip(0, 1) ** log_uniform(rng, 0.7, 1.4), depth


def straight_ridges(rng):
    """The paper's own model counts as a print when it is all that there is."""
    period, angle = log_uniform(rng, 4, 20), rng.uniform(0, 180)
    angle = rng.choice([angle, angle, 0, 90])
    waves = [
        synthetic_sinusoid(
            rng.integers(2**31), SHAPE, period=period, orientation_deg=angle, snr_db=snr_db
        )
        for snr_db in rng.uniform(-8, 45, IMPRESSIONS)
    ]
    ridges = Ridges(waves[0].brightness, waves[0].orientation_deg, waves[0].period_px)
    return ridges, [(wave.brightness, np.full(SHAPE, 100.0)) for wave in waves]


def finger(seed):
    """Impressions of one finger, their depth maps, and its doubled angle and log period."""
    rng = np.random.default_rng([seed, 0x7EA1])  # never a seed that `sinefit synth` uses
    if rng.random() < 0.04:
        ridges, views = straight_ridges(rng)
    else:
        pattern = rng.choice(["arch", "loop", "whorl"], p=[0.12, 0.53, 0.35])
        period = float(np.clip(9.5 * np.exp(rng.normal(0, 0.19)), 5.8, 15))
        ridges = grow_ridges(rng, SHAPE, pattern, period)
        views = [impression(rng, ridges) for _ in range(IMPRESSIONS)]
    images, depths = (np.array(part) for part in zip(*views, strict=True))
    vector = doubled(ridges.orientation_deg)
    truth = np.stack([vector.real, vector.imag, np.log(ridges.period_px.clip(3, 30))])

    def thinned(maps):
        squares = maps.reshape(len(maps), -1, TRUTH_STEP, SHAPE[1] // TRUTH_STEP, TRUTH_STEP)
        return squares.mean(axis=(2, 4))

    return {
        "images": np.rint(images * 255).astype(np.uint8),
        "depths": np.rint(thinned(depths).clip(-100, 100)).astype(np.int8),
        "truth": thinned(truth).astype(np.float16),
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for number in range(int(sys.argv[2]), int(sys.argv[3])):
        np.savez(folder / f"{number:05}.npz", **finger(number))

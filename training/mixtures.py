"""Two scenes laid over each other, which teaches the survey what is not the print."""

from dataclasses import replace

import numpy as np

from sinefit_cli.arrays import Array, FloatArray
from sinefit_cli.synthesis.texture import log_uniform, resize, soft_step
from training.scenes import DEPTH, SHAPE, Stored

ON_A_SENSOR = ("plain", "worn", "swipe")
CLUTTER = ("no-print", "look-alike")
RESIDUE_CHANCE = 0.25
RESIDUE_CONTRAST = (0.015, 0.25)  # as a share of the print's
MORE_CLUTTER_CHANCE = 0.4
MOST_DRAWS = 200


def mixed(rng: np.random.Generator, scene: Stored, scenes: list[Stored]) -> Stored:
    """The scene, now and then with something from another one. Its truth stays the same."""
    if scene.kind in ON_A_SENSOR and rng.random() < RESIDUE_CHANCE:
        return _with_residue(rng, scene, _any_of(rng, scenes, ("plain",)))
    if scene.kind in CLUTTER and rng.random() < MORE_CLUTTER_CHANCE:
        return _with_more_clutter(rng, scene, _any_of(rng, scenes, CLUTTER))
    return scene


def _any_of(rng: np.random.Generator, scenes: list[Stored], kinds: tuple[str, ...]) -> Stored:
    """Or of another kind, in a set so small that it has none."""
    for _ in range(MOST_DRAWS):
        scene = scenes[rng.integers(len(scenes))]
        if scene.kind in kinds:
            break
    return scene


def _with_residue(rng: np.random.Generator, scene: Stored, earlier: Stored) -> Stored:
    """The faint ridges that an earlier finger left on the sensor, right up to the print."""
    depth, earlier_depth = _depth(scene), _depth(earlier)
    if min(depth.max(), earlier_depth.max()) <= 0:
        return scene
    earlier_print = earlier.image[earlier_depth > 0]
    ridges = (earlier.image - np.float32(earlier_print.mean())) / (earlier_print.std() + 1)
    where = soft_step(earlier_depth / 6 - 2) * soft_step(-depth / 2)
    contrast = log_uniform(rng, *RESIDUE_CONTRAST) * scene.image[depth > 0].std()
    return replace(scene, image=_as_bytes(scene.image + contrast * where * ridges))


def _with_more_clutter(rng: np.random.Generator, scene: Stored, other: Stored) -> Stored:
    """As text under dust, or a form on wood."""
    if other.truth[..., DEPTH].max() > 0:
        return scene
    darkening = 1 - other.image / np.float32(max(other.image.max(), 1))
    return replace(scene, image=_as_bytes(scene.image * (1 - rng.uniform(0.4, 1) * darkening)))


def _depth(scene: Stored) -> FloatArray:
    return resize(scene.truth[..., DEPTH].astype(np.float32), SHAPE)


def _as_bytes(image: FloatArray) -> Array:
    return np.rint(image).clip(0, 255).astype(np.uint8)

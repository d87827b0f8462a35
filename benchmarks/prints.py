"""The prints to measure on: a folder, or the generator's."""

from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from typing import get_args

import numpy as np
from PIL import Image

from benchmarks import QUICK
from sinefit_cli.analysis.options import Options
from sinefit_cli.batch.inputs import find_inputs
from sinefit_cli.images.read import open_images
from sinefit_cli.synthesis import Background, Pattern
from sinefit_cli.synthesis.prints import synthetic_print

REFERENCE_ENDINGS = (".fg.png", ".or.png", ".fr.png")


@dataclass
class Print:
    name: str
    pixels: np.ndarray
    mask: np.ndarray | None = None
    orientation_deg: np.ndarray | None = None
    period_px: np.ndarray | None = None
    path: Path | None = None

    @property
    def group(self):
        """The name less its finger and impression: in the FVC sets, the sensor."""
        return self.name.rsplit("_", 2)[0]


def generated(damages=(0.1, 0.5, 0.9), each=1 if QUICK else 15):
    found = []
    for damage in damages:
        kinds = zip(range(each), cycle(get_args(Pattern)), cycle(get_args(Background)))
        for number, pattern, background in kinds:
            made = synthetic_print(
                len(found),
                (420, 360),
                pattern=pattern,
                period=7.5 + number % 4,
                damage=damage,
                background=background,
            )
            pixels = np.rint(255 * made.brightness).astype(np.uint8)
            name = f"damage-{damage}_{number}_1"
            found.append(Print(name, pixels, made.mask, made.orientation_deg, made.period_px))
    return found


def in_folder(folder, reference=None):
    """With `reference`, only the prints that have maps there in the FFE layout."""
    found = []
    for file in find_inputs([str(folder)], Options(), []).files:
        path = Path(file.path)
        name = path.name.split(".")[0]
        maps = [Path(reference or folder, name + ending) for ending in REFERENCE_ENDINGS]
        if path.name.endswith(REFERENCE_ENDINGS) or (reference and not maps[0].exists()):
            continue
        with open_images(path, Options.max_pixels) as images:
            found.append(Print(name, images.load(1).pixels, path=path))
        if reference:
            mask, angle, period = (np.array(Image.open(map_path)) for map_path in maps)
            found[-1].mask, found[-1].period_px = mask > 0, period / 10
            found[-1].orientation_deg = angle * (180 / 255)
    return found

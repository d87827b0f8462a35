"""A synthetic image's truth, in the layout of the FFE benchmark and unrounded."""

from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np

from sinefit_cli.files import write_whole
from sinefit_cli.images import ffe
from sinefit_cli.images.write import png_bytes
from sinefit_cli.synthesis.prints import Synthetic


def write_truth(stem: Path, made: Synthetic, white: float) -> None:
    """STEM plus .fg.png, .or.png, .fr.png and .truth.npz. `white` is the image's largest sample."""
    for suffix, samples in (
        (ffe.MASK_SUFFIX, ffe.mask_samples(made.mask)),
        (ffe.ORIENTATION_SUFFIX, ffe.orientation_samples(made.orientation_deg * made.mask)),
        (ffe.PERIOD_SUFFIX, ffe.period_samples(made.period_px * made.mask)),
    ):
        write_whole(Path(f"{stem}{suffix}"), png_bytes(samples))
    maps: dict[str, Any] = {
        "mask": made.mask,
        "orientation_deg": made.orientation_deg,
        "period_px": made.period_px,
    }
    if made.wave:
        maps["amplitude"] = white * made.wave.amplitude
        maps["offset"] = white * made.wave.offset
        maps["phase_rad"] = made.wave.phase_rad
    buffer = BytesIO()
    np.savez_compressed(buffer, **maps)
    write_whole(Path(f"{stem}.truth.npz"), buffer.getvalue())

"""A synthetic image's truth, in the layout of the FFE benchmark and unrounded."""

from io import BytesIO
from pathlib import Path

import numpy as np

from sinefit_cli.files import write_whole
from sinefit_cli.images.write import Levels, write_image
from sinefit_cli.synthesis.prints import Synthetic


def write_truth(stem: Path, made: Synthetic) -> None:
    """STEM plus .fg.png, .or.png (orientation × 255/180°), .fr.png (period × 10), .truth.npz."""
    maps = {
        "fg": 255 * made.mask,
        "or": made.orientation_deg * 255 / 180,
        "fr": made.period_px * 10,
    }
    for name, values in maps.items():
        inside = values * made.mask
        levels = Levels(0, 255 if inside.max() < 255.5 else 65535, whole=True)
        write_image(Path(f"{stem}.{name}.png"), inside, levels, None)
    buffer = BytesIO()
    np.savez_compressed(
        buffer, mask=made.mask, orientation_deg=made.orientation_deg, period_px=made.period_px
    )
    write_whole(Path(f"{stem}.truth.npz"), buffer.getvalue())

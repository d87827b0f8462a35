"""Saving grey pixels, in the format that the file's name asks for."""

from dataclasses import dataclass
from io import BytesIO
from pathlib import Path

import numpy as np

from sinefit_cli.arrays import Array
from sinefit_cli.errors import UsageError
from sinefit_cli.files import write_whole
from sinefit_cli.images.grey import full_scale
from sinefit_cli.images.picture import Dpi, Picture

TIFF_SUFFIXES = (".tif", ".tiff")
# The largest sample that each format holds, besides TIFF, which holds any.
LARGEST_SAMPLE = {".png": 65535, ".pgm": 65535, ".bmp": 255, ".jpg": 255, ".jpeg": 255}


def check_suffix(path: Path, suffixes: tuple[str, ...] = (*LARGEST_SAMPLE, *TIFF_SUFFIXES)) -> str:
    suffix = path.suffix.lower()
    if suffix not in suffixes:
        raise UsageError(
            f"cannot write {path} in that format; end the name in {', '.join(suffixes)}"
        )
    return suffix


@dataclass(frozen=True)
class Levels:
    """The range of an image's sample values, and whether they are whole numbers."""

    black: float
    white: float
    whole: bool

    @classmethod
    def of(cls, picture: Picture) -> "Levels":
        pixels = picture.pixels
        white = picture.white or full_scale(pixels)
        black = float(np.min(pixels, initial=0, where=np.isfinite(pixels)))
        if pixels.dtype.kind != "f" and white > 65535:  # wide integers rarely use their range
            white = max(float(pixels.max()), 255)
        return cls(black, white, whole=white >= 255 and float(white).is_integer() and not black)

    @property
    def middle(self) -> float:
        return (self.black + self.white + self.whole) / 2


def write_image(path: Path, values: Array, levels: Levels, dpi: Dpi | None) -> None:
    """Values stay as they are where the format can hold them, and are scaled to fit it if not."""
    suffix = check_suffix(path)
    largest = LARGEST_SAMPLE.get(suffix, 65535)
    fits = levels.whole and levels.white <= largest
    if not fits and suffix in TIFF_SUFFIXES:
        samples = values.astype(np.float32)
    else:
        white = levels.white if fits else largest
        scaled = (values - levels.black) * (white / (levels.white - levels.black))
        samples = np.rint(np.nan_to_num(scaled).clip(0, white))
        samples = samples.astype(np.uint8 if white <= 255 else np.uint16)
    buffer = BytesIO()
    if suffix in TIFF_SUFFIXES:
        import tifffile

        unit = "inch" if dpi else None
        tifffile.imwrite(buffer, samples, resolution=dpi, resolutionunit=unit, compression="zlib")
    else:
        from PIL import Image

        kind = Image.registered_extensions()[suffix]
        Image.fromarray(samples).save(buffer, kind, quality=95, **({"dpi": dpi} if dpi else {}))
    write_whole(path, buffer.getvalue())


def png_bytes(samples: Array, dpi: Dpi | None = None) -> bytes:
    """8 or 16-bit grey samples. They are compressed lightly, as batches write many."""
    from PIL import Image

    buffer = BytesIO()
    Image.fromarray(samples).save(buffer, "PNG", compress_level=1, dpi=dpi)
    return buffer.getvalue()

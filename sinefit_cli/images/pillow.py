"""PNG, BMP, JPEG, PGM, JPEG 2000 and whatever else Pillow decodes, at the file's own depth."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import BinaryIO

import numpy as np
from PIL import Image, ImageFile, UnidentifiedImageError

from sinefit_cli.arrays import Array
from sinefit_cli.images.grey import to_grey, upright
from sinefit_cli.images.picture import Dpi, Loader, Picture, check_size

ORIENTATION_TAG = 274
# Pillow recognises these, but decodes them by running another program or not at all.
NOT_IMAGES = {"EPS", "WMF", "BUFR", "GRIB", "HDF5", "MPEG"}
FIRST_FRAME_ONLY = {"MPO", "PSD"}  # their other frames are previews and layers


@contextmanager
def opened(stream: BinaryIO, frame: int = 0) -> Iterator[ImageFile.ImageFile]:
    """One frame, undecoded, without Pillow's warnings or its size limit: --max-pixels is ours."""
    limit, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            stream.seek(0)
            image = Image.open(stream)
            if image.format in NOT_IMAGES:
                raise UnidentifiedImageError
            if frame:
                image.seek(frame)
            yield image
    finally:
        Image.MAX_IMAGE_PIXELS = limit


def list_images(stream: BinaryIO, max_pixels: int) -> list[Loader]:
    """No images, if Pillow does not know the format."""
    try:
        with opened(stream) as image:
            check_size(*image.size, max_pixels)
            frames = 1 if image.format in FIRST_FRAME_ONLY else getattr(image, "n_frames", 1)
    except UnidentifiedImageError:
        return []
    return [partial(_load, stream, frame, max_pixels) for frame in range(frames)]


def _load(stream: BinaryIO, frame: int, max_pixels: int) -> Picture:
    with opened(stream, frame) as image:
        check_size(*image.size, max_pixels)
        pixels, white = decode(image, stream, frame)
        return upright(pixels, _dpi(image), image.getexif().get(ORIENTATION_TAG, 1), white)


def decode(image: ImageFile.ImageFile, stream: BinaryIO, frame: int) -> tuple[Array, float | None]:
    """Grey pixels of an `opened` frame, and their white where it is not their type's."""
    layout = _layout(image)
    white = _narrow_white(image, layout)
    if re.match(r"(RGB[AX]?|LA);16", layout):
        return to_grey(_sixteen_bit_colour(image, stream, frame, layout)), 65535
    if image.mode in ("1", "F") or image.mode.startswith("I"):
        samples = np.asarray(image)
        if image.mode.startswith("I;16") and "transparency" in image.info:
            samples = np.where(samples == image.info["transparency"], 65535, samples)
    elif image.mode == "LAB":
        samples = np.asarray(image.getchannel("L"))
    else:
        mode = "RGBA" if image.has_transparency_data else "L" if image.mode == "L" else "RGB"
        samples = np.asarray(image if image.mode == mode else image.convert(mode))
    grey = to_grey(samples)
    if white is None:
        return grey, 1 if image.mode == "1" else None
    stretched = 255 if samples.dtype == np.uint8 else 65535
    return np.rint(grey * (white / stretched)).astype(np.uint16), white


def _layout(image: ImageFile.ImageFile) -> str:
    """Pillow's name for how the samples lie in the file, such as RGB;16B."""
    args = image.tile[0].args if image.tile else None
    first = args[0] if isinstance(args, tuple) and args else args
    return first if isinstance(first, str) else ""


def _narrow_white(image: ImageFile.ImageFile, layout: str) -> int | None:
    """The file's own white, where Pillow stretches samples to 8 or 16 bits."""
    if layout.startswith(("L;2", "L;4")):
        return (1 << int(layout[2])) - 1
    args = image.tile[0].args if image.format == "PPM" else None
    is_maximum = isinstance(args, tuple) and image.tile[0].codec_name.startswith("ppm")
    return args[-1] if is_maximum and isinstance(args, tuple) and args[-1] != 255 else None


def _sixteen_bit_colour(
    image: ImageFile.ImageFile, stream: BinaryIO, frame: int, layout: str
) -> Array:
    """Pillow keeps the high byte alone; told the other byte order, it keeps the low one."""

    def decoded_as(other: str) -> Array:
        with opened(stream, frame) as again:
            again.tile = [
                tile._replace(
                    args=(other, *tile.args[1:]) if isinstance(tile.args, tuple) else other
                )
                for tile in again.tile
            ]
            return np.asarray(again)

    if layout.startswith("LA"):
        return decoded_as("RGBA").view(">u2")
    big_endian = layout.endswith("B") or (layout.endswith("N") and not np.little_endian)
    high = np.asarray(image).astype(np.uint16)
    return high << 8 | decoded_as(layout[:-1] + ("L" if big_endian else "B"))


def _dpi(image: Image.Image) -> Dpi | None:
    try:
        x, y = image.info["dpi"]
        return float(x), float(y)
    except (KeyError, TypeError, ValueError):
        return None

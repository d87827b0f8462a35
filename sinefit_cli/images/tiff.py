"""TIFF: tifffile reads the structure and most samples, Pillow the codecs that it lacks."""

import logging
import math
import struct
from functools import partial
from typing import BinaryIO

import numpy as np
import tifffile

from sinefit_cli.arrays import Array
from sinefit_cli.errors import SinefitError, missing_extra
from sinefit_cli.images.grey import full_scale, to_grey, upright
from sinefit_cli.images.picture import Dpi, Loader, Picture, check_size, damaged, failing

MIN_IS_WHITE, MIN_IS_BLACK, RGB, PALETTE = range(4)  # photometric interpretations
PREMULTIPLIED, STRAIGHT = 1, 2  # kinds of alpha
PER_INCH = {2: 1.0, 3: 2.54}  # by resolution unit; 1 is no unit at all
MOST_SAMPLES = 16

# Damage is reported as an error here; tifffile would also print it.
logging.getLogger("tifffile").addHandler(logging.NullHandler())


def list_images(stream: BinaryIO, max_pixels: int) -> list[Loader]:
    """Every page but thumbnails and masks."""
    stream.seek(0)
    tiff = tifffile.TiffFile(stream, name="image")
    pages = [tiff.pages[index].aspage() for index in range(len(tiff.pages))]
    if not pages:
        raise damaged("the TIFF directory is missing")
    wanted = [page for page in pages if not (page.is_reduced or page.is_mask)] or pages
    loaders: list[Loader] = [partial(_load, stream, page, max_pixels) for page in wanted]
    stream.seek(tiff.pages.next_page_offset or 0)
    link = stream.read(tiff.tiff.offsetsize)
    if len(link) == tiff.tiff.offsetsize:
        (following,) = struct.unpack(tiff.tiff.offsetformat, link)
        if following >= tiff.filehandle.size:
            loaders.append(failing(damaged("the TIFF's further pages are missing")))
    return loaders


def _load(stream: BinaryIO, page: tifffile.TiffPage, max_pixels: int) -> Picture:
    check_size(page.imagewidth, page.imagelength, max_pixels)
    if page.is_tiled:
        check_size(page.tilewidth, page.tilelength, max(max_pixels, 2**20))
    if page.imagedepth > 1 or page.samplesperpixel > MOST_SAMPLES:
        raise SinefitError("the TIFF holds a volume; save its slices as pages or files")
    ends = (at + count for at, count in zip(page.dataoffsets, page.databytecounts, strict=False))
    if max(ends, default=math.inf) > page.parent.filehandle.size:
        raise damaged("the TIFF's pixels end early")
    if page.photometric in (MIN_IS_WHITE, MIN_IS_BLACK, RGB, PALETTE):
        try:
            samples = page.asarray(squeeze=False, maxworkers=1)
        except (ValueError, NotImplementedError, ImportError) as error:
            if "imagecodecs" not in str(error) and "not supported" not in str(error):
                raise
        else:
            pixels, white = _grey(page, samples)
            return upright(pixels, _dpi(page), page.tags.valueof("Orientation", 1), white)
    return _load_with_pillow(stream, page)


def _grey(page: tifffile.TiffPage, samples: Array) -> tuple[Array, float | None]:
    """From samples shaped (planes, 1, rows, cols, interleaved)."""
    samples = np.moveaxis(samples[:, 0], 0, -1).reshape(page.imagelength, page.imagewidth, -1)
    if samples.dtype == bool:
        samples = samples.astype(np.uint8)
    if page.photometric == PALETTE and page.colormap is not None:
        # The map is 16-bit by definition, but nearly always made from 8-bit colours.
        colours: Array = page.colormap.T
        if colours.max() > 255 and np.all((colours % 257 == 0) | (colours % 256 == 0)):
            colours = colours >> 8
        return to_grey(colours[None])[0][samples[..., 0]], 255 if colours.max() < 256 else 65535
    white = _white(page, samples)
    count = 3 if page.photometric == RGB else 1
    alpha = page.extrasamples[0] if page.extrasamples else None
    samples = samples[..., : count + (alpha in (PREMULTIPLIED, STRAIGHT))]
    if page.photometric == MIN_IS_WHITE:
        samples[..., 0] = _inverted(samples[..., 0], white)
    return to_grey(samples, white, premultiplied=alpha == PREMULTIPLIED), white


def _white(page: tifffile.TiffPage, samples: Array) -> float:
    bits = page.bitspersample
    return (
        2**bits - 1 if samples.dtype.kind == "u" and isinstance(bits, int) else full_scale(samples)
    )


def _inverted(samples: Array, white: float) -> Array:
    return ~samples if samples.dtype.kind == "i" else samples.dtype.type(white) - samples


def _load_with_pillow(stream: BinaryIO, page: tifffile.TiffPage) -> Picture:
    from PIL import UnidentifiedImageError  # most TIFFs never need Pillow

    from sinefit_cli.images import pillow

    try:
        with pillow.opened(stream, page.index) as image:
            pixels, white = pillow.decode(image, stream, page.index)
    except (UnidentifiedImageError, SyntaxError):
        codec = getattr(page.compression, "name", page.compression)
        raise missing_extra("formats", f"this TIFF ({codec}, {page.bitspersample}-bit)") from None
    if pixels.dtype.itemsize > 1 and image.mode != "L" and page.samplesperpixel == 1:
        white = _white(page, pixels)
        if page.photometric == MIN_IS_WHITE:  # Pillow does this up to 8 bits only
            pixels = _inverted(pixels, white)
    # Pillow has turned the pixels already, but not the resolution.
    turned = upright(pixels[:1, :1], _dpi(page), page.tags.valueof("Orientation", 1), None)
    return Picture(pixels, turned.dpi, white=white)


def _dpi(page: tifffile.TiffPage) -> Dpi | None:
    try:
        factor = PER_INCH[page.tags.valueof("ResolutionUnit", 2)]
        (x, x_per), (y, y_per) = (page.tags.valueof(f"{axis}Resolution") for axis in "XY")
        return factor * x / x_per, factor * y / y_per
    except (KeyError, TypeError, ValueError, ZeroDivisionError):
        return None

"""An image inside an ANSI/NIST or ISO record. The record's resolution outranks its payload's."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from io import BytesIO

from sinefit_cli.errors import SinefitError, require
from sinefit_cli.images import pillow, raw, wsq
from sinefit_cli.images.grey import to_grey
from sinefit_cli.images.picture import Dpi, Loader, Picture, check_size, damaged, failing

LOSSLESS_JPEG_FRAME = b"\xff\xc3"


@dataclass(frozen=True)
class Record:
    payload: bytes
    width: int
    height: int
    bits: int
    compressed: bool
    dpi: Dpi | None
    finger_position: int | None
    packed: bool = False

    def load(self, max_pixels: int) -> Picture:
        check_size(self.width, self.height, max_pixels)
        if self.compressed:
            picture = _decompress(self.payload, max_pixels)
        else:
            picture = raw.unpack(
                self.payload, self.width, self.height, self.bits, packed=self.packed
            )
        dpi = self.dpi if self.dpi and min(self.dpi) > 0 else picture.dpi
        return replace(picture, dpi=dpi, finger_position=self.finger_position)


def record_loaders(records: Iterator[Record], max_pixels: int) -> list[Loader]:
    """Damage part-way through a file costs only the images from there on."""
    loaders: list[Loader] = []
    try:
        for record in records:
            loaders.append(partial(record.load, max_pixels))
    except SinefitError as error:
        loaders.append(failing(error))
    if not loaders:
        raise SinefitError("the file holds no fingerprint image; export it again with its images")
    return loaders


def _decompress(payload: bytes, max_pixels: int) -> Picture:
    """Writers often mislabel the codec, so it is told by content."""
    reader = wsq if payload.startswith(b"\xff\xa0") else pillow
    loaders = reader.list_images(BytesIO(payload), max_pixels)
    if not loaders:
        raise damaged("an image in it is in no known compression")
    try:
        return loaders[0]()
    except OSError:
        if not (payload.startswith(b"\xff\xd8") and LOSSLESS_JPEG_FRAME in payload[:1024]):
            raise
    codecs = require("imagecodecs", "formats", "lossless JPEG")
    return Picture(to_grey(codecs.ljpeg_decode(payload)))

"""ISO/IEC 19794-4 finger image records, of 2005 (version 010) and 2011 (version 020)."""

import struct
from collections.abc import Iterator
from typing import Any, BinaryIO

from sinefit_cli.errors import SinefitError
from sinefit_cli.images.picture import Dpi, Loader, damaged, record_dpi
from sinefit_cli.images.record import Record, record_loaders

PACKED = 1  # compression codes: 0 is raw samples in whole bytes, and those above this are codecs


class _Cursor:
    """Big-endian fields in order; `x` skips a byte."""

    def __init__(self, data: bytes, at: int = 0) -> None:
        self.data, self.at = data, at

    def take(self, count: int) -> bytes:
        if not 0 <= count <= len(self.data) - self.at:
            raise damaged("a finger image record does not fit its length")
        self.at += count
        return self.data[self.at - count : self.at]

    def read(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(f">{layout}", self.take(struct.calcsize(f">{layout}")))

    def sized_part(self) -> "_Cursor":
        """The next part, whose first four bytes give its whole length."""
        return _Cursor(self.take(self.read("I")[0] - 4))


def list_images(stream: BinaryIO, max_pixels: int) -> list[Loader]:
    stream.seek(0)
    data = stream.read()
    parse = {b"010\0": _records_2005, b"020\0": _records_2011}.get(data[4:8])
    if parse is None:
        raise SinefitError("this version of ISO/IEC 19794-4 is unknown; export as 2005 or 2011")
    return record_loaders(parse(_Cursor(data, 8)), max_pixels)


def _records_2005(file: _Cursor) -> Iterator[Record]:
    # Skipped: the length's top bytes, device, acquisition level, finger count, scan resolution.
    length, unit, x, y, bits, compression = file.read("2xI5xB4xHHBB2x")
    while file.at < length:  # the count is of fingers, and each may have several views
        view = file.sized_part()
        position, width, height = view.read("B4xHHx")
        payload, dpi = view.data[view.at :], record_dpi(unit, x, y)
        yield _record(payload, (width, height), bits, compression, dpi, position)


def _records_2011(file: _Cursor) -> Iterator[Record]:
    count, certified = file.read("4xHBx")
    for _ in range(count):
        view = file.sized_part()
        view.take(5 * view.read("14xB")[0])  # capture time and device, then quality blocks
        if certified:
            view.take(3 * view.read("B")[0])
        position, unit, x, y, bits, compression, width, height, size = view.read("BxB4xHHBBxHHI")
        payload, dpi = view.take(size), record_dpi(unit, x, y)
        yield _record(payload, (width, height), bits, compression, dpi, position)


def _record(
    payload: bytes, size: tuple[int, int], bits: int, code: int, dpi: Dpi | None, position: int
) -> Record:
    return Record(payload, *size, bits, code > PACKED, dpi, position, packed=code == PACKED)

"""ANSI/NIST-ITL transactions in the traditional encoding: the images of Types 4, 13, 14 and 15."""

import re
import struct
from collections.abc import Iterator
from typing import BinaryIO

from sinefit_cli.images.picture import Loader, damaged, record_dpi
from sinefit_cli.images.record import Record, record_loaders

FIELD_END, SUBFIELD_END, ITEM_END = b"\x1d", b"\x1e", b"\x1f"
BINARY_TYPES = range(3, 9)
TAGGED_IMAGE_TYPES = (13, 14, 15)
TAG = re.compile(rb"\d{1,3}\.(\d{1,9}):")
NUMBER = re.compile(rb"\s*(\d{1,12}(?:\.\d{1,9})?)")
# Field numbers: of every tagged record, of Type 1, and of an image record.
LENGTH, DATA = 1, 999
CONTENTS, NATIVE_RESOLUTION, NOMINAL_RESOLUTION = 3, 11, 12
WIDTH, HEIGHT, UNIT, X_DENSITY, Y_DENSITY, COMPRESSION, BITS, POSITION = range(6, 14)
# Length, (IDC, impression), first finger position, (five more), native flag, size, compression.
TYPE_4_HEADER = struct.Struct(">I2xB5xBHHB")

Fields = dict[int, bytes]


def list_images(stream: BinaryIO, max_pixels: int) -> list[Loader]:
    stream.seek(0)
    return record_loaders(_records(stream.read()), max_pixels)


def _records(data: bytes) -> Iterator[Record]:
    at = _length(data, 0, 1)
    header = _fields(data[:at])
    if CONTENTS not in header:
        raise damaged("the Type-1 record has no list of contents")
    for entry in header[CONTENTS].split(SUBFIELD_END)[1:]:
        kind = int(_number(entry.split(ITEM_END)[0]))
        end = at + _length(data, at, kind)
        if kind == 4:
            yield _type_4(data[at:end], header)
        elif kind in TAGGED_IMAGE_TYPES and DATA in (fields := _fields(data[at:end])):
            yield _tagged_image(fields)  # the record of a missing finger has no data
        at = end


def _length(data: bytes, at: int, kind: int) -> int:
    if kind in BINARY_TYPES:
        length = int.from_bytes(data[at : at + 4])
    else:
        tag = TAG.match(data, at)
        is_length = tag and int(tag[1]) == LENGTH
        length = int(_number(data[tag.end() : tag.end() + 16])) if tag and is_length else 0
    if length < (TYPE_4_HEADER.size if kind == 4 else 4) or at + length > len(data):
        raise damaged(f"a Type-{kind} record at byte {at:,} does not fit its length")
    return length


def _fields(record: bytes) -> Fields:
    """By number. Image data come last, and may hold separators."""
    fields: Fields = {}
    at, last = 0, len(record) - 1
    while tag := TAG.match(record, at):
        end = -1 if int(tag[1]) == DATA else record.find(FIELD_END, tag.end())
        at = (last if end < 0 else end) + 1
        fields.setdefault(int(tag[1]), record[tag.end() : at - 1])
    return fields


def _number(text: bytes) -> float:
    """The number that a field begins with, or 0."""
    found = NUMBER.match(text)
    return float(found[1]) if found else 0.0


def _type_4(record: bytes, header: Fields) -> Record:
    _, position, native, width, height, compression = TYPE_4_HEADER.unpack_from(record)
    per_mm = _number(header.get(NOMINAL_RESOLUTION, b""))
    if not per_mm and native:
        per_mm = _number(header.get(NATIVE_RESOLUTION, b""))
    ppi = float(round(per_mm * 25.4)) or 500.0  # the resolution that defines Type 4
    payload = record[TYPE_4_HEADER.size :]
    return Record(payload, width, height, 8, compression != 0, (ppi, ppi), position)


def _tagged_image(fields: Fields) -> Record:
    def whole(field: int) -> int:
        return int(_number(fields.get(field, b"")))

    return Record(
        fields[DATA],
        whole(WIDTH),
        whole(HEIGHT),
        whole(BITS),
        compressed=fields.get(COMPRESSION, b"NONE").strip().upper() not in (b"NONE", b"0"),
        dpi=record_dpi(whole(UNIT), whole(X_DENSITY), whole(Y_DENSITY)),
        finger_position=whole(POSITION) if POSITION in fields else None,
    )

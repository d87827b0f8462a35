"""Files built from the standards, so that the readers are not checked against themselves."""

import struct
import zlib
from io import BytesIO

import numpy as np
import tifffile
from PIL import Image

from sinefit_cli.images.read import open_images


def pictures(data, max_pixels=10**7, raw_size=None):
    with open_images(data, max_pixels, raw_size) as file:
        return [file.load(page + 1) for page in range(len(file))]


def pillow_bytes(image, kind, **options):
    buffer = BytesIO()
    (Image.fromarray(image) if isinstance(image, np.ndarray) else image).save(
        buffer, kind, **options
    )
    return buffer.getvalue()


def tiff_bytes(samples, **options):
    buffer = BytesIO()
    tifffile.imwrite(buffer, samples, **options)
    return buffer.getvalue()


def npy_bytes(array):
    buffer = BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


def png_bytes(width, height, bits, colour_type, rows):
    def chunk(name, body):
        return (
            struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))
        )

    header = struct.pack(">IIBBBBB", width, height, bits, colour_type, 0, 0, 0)
    data = zlib.compress(b"".join(b"\0" + row.tobytes() for row in rows))
    return (
        b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", data) + chunk(b"IEND", b"")
    )


def exif_block(main=(), camera=()):
    """From the tags of the main directory and of the camera's."""
    exif = Image.Exif()
    exif.update(main)
    if camera:
        exif[34665] = dict(camera)
    return exif.tobytes()


def heic_bytes(*frames, bits=8, **options):
    """Grey frames, coded without loss."""
    import pillow_heif

    file, buffer = pillow_heif.HeifFile(), BytesIO()
    for frame in frames:
        file.add_frombytes("L" if bits == 8 else f"I;{bits}", frame.shape[::-1], frame.tobytes())
    file.save(buffer, quality=-1, **options)
    return buffer.getvalue()


def box(name, body):
    return (8 + len(body)).to_bytes(4) + name + body


def jp2_with_resolution(data, name, x_per_metre, y_per_metre):
    """A JP2 file with a `resc` or `resd` box added to its header."""
    start = data.index(b"jp2h") - 4
    end = start + int.from_bytes(data[start : start + 4])
    density = box(name, struct.pack(">HHHHbb", y_per_metre, 1, x_per_metre, 1, 0, 0))
    return data[:start] + box(b"jp2h", data[start + 8 : end] + box(b"res ", density)) + data[end:]


def tiff_pages(*pages):
    """From (samples, options) pairs."""
    buffer = BytesIO()
    with tifffile.TiffWriter(buffer) as file:
        for samples, options in pages:
            file.write(samples, **options)
    return buffer.getvalue()


def tagged_record(kind, fields):
    body = b"".join(b"\x1d%d.%03d:%s" % (kind, n, value) for n, value in fields) + b"\x1c"
    return b"%d.001:%08d" % (kind, len(body) + len(b"%d.001:" % kind) + 8) + body


def nist_image(kind, pixels, payload=None, compression=b"NONE", unit=1, density=500, bits=8):
    height, width = pixels.shape
    numbers = {6: width, 7: height, 8: unit, 9: density, 10: density, 12: bits, 13: 7}
    fields = [(n, b"%d" % value) for n, value in numbers.items()]
    return tagged_record(kind, [*fields, (11, compression), (999, payload or pixels.tobytes())])


def nist_type_4(pixels, payload=None, compression=0):
    """Types 3, 5 and 6 have the same layout, and so do most of Type 7."""
    payload = payload or pixels.tobytes()
    fields = (18 + len(payload), 1, 0, bytes([3] + [255] * 5), 0, *pixels.shape[::-1], compression)
    return struct.pack(">IBB6sBHHB", *fields) + payload


def nist_file(*records):
    """From (type, bytes) pairs."""
    contents = b"\x1e".join([b"1\x1f%d" % len(records), *(b"%d\x1f01" % k for k, _ in records)])
    header = tagged_record(1, [(2, b"0400"), (3, contents), (11, b"19.69"), (12, b"19.69")])
    return header + b"".join(record for _, record in records)


def iso_2005(shape, payloads, bits=8, compression=0):
    views = b"".join(
        struct.pack(">IBBBBBHHB", 14 + len(p), 2, len(payloads), i + 1, 60, 0, *shape[::-1], 0) + p
        for i, p in enumerate(payloads)
    )
    header = struct.pack(">HHBBHHHHBBH", 0, 31, 1, 2, 394, 394, 197, 197, bits, compression, 0)
    return b"FIR\x00010\x00" + (32 + len(views)).to_bytes(6) + header + views


def incits_381(shape, payloads):
    """As ISO's of 2005, with a product code after the length."""
    iso = iso_2005(shape, payloads)
    return iso[:8] + (len(iso) + 4).to_bytes(6) + b"\0\x33\x05\x02" + iso[14:]


def iso_2011(shape, payloads, compression=0):
    views = b""
    for p in payloads:
        body = bytes(14) + b"\x02" + bytes(10) + b"\x01" + bytes(3)
        body += struct.pack(
            ">BBBHHHHBBBHHI", 9, 0, 1, 1000, 1000, 500, 500, 8, compression, 0, *shape[::-1], len(p)
        )
        views += struct.pack(">I", 4 + len(body) + len(p) + 3) + body + p + b"ext"
    return b"FIR\x00020\x00" + struct.pack(">IHBB", 16 + len(views), len(payloads), 1, 1) + views

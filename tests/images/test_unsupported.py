"""A valid file that is not read is named, with a way to convert it, and never called damaged."""

import struct

import numpy as np
import pytest

from sinefit_cli import SinefitError
from tests.helpers import grey_ridges
from tests.images import builders
from tests.images.builders import pictures, pillow_bytes, tiff_bytes, tiff_pages

GREY = grey_ridges(shape=(32, 48))
JPEG = pillow_bytes(GREY, "JPEG")
BMP = pillow_bytes(GREY, "BMP")
PREVIEW = (GREY[::4, ::4], {"subfiletype": 1, "subifds": 1})
XML = """<?xml version="1.0"?>
<!-- made up -->
<itl:NISTBiometricInformationExchangePackage></itl:NISTBiometricInformationExchangePackage>"""


def jpeg_with_late_height():
    height_at = JPEG.index(b"\xff\xc0") + 5
    return JPEG[:height_at] + b"\0\0" + JPEG[height_at + 2 : -2] + b"\xff\xdc\0\x04\0\x20\xff\xd9"


FILES = {
    "scan.dcm": (bytes(128) + b"DICM\x02\0\0\0UL\x04\0" + bytes(99), "DICOM", "dcm2pnm"),
    "IM000001": (b"\x08\0\x05\0\x0a\0\0\0ISO_IR 100" + bytes(200), "DICOM", "dcm2pnm"),
    "card.pdf": (pillow_bytes(GREY, "PDF"), "PDF", "pdfimages"),
    "record.xml": (XML.encode(), "ANSI/NIST XML", ".an2"),
    "windows.xml": (XML.encode("utf-16"), "ANSI/NIST XML", ".an2"),
    "a.dng": (tiff_bytes(GREY, extratags=[(50706, "B", 4, (1, 4, 0, 0))]), "camera raw", "LibRaw"),
    "a.NEF": (tiff_pages(PREVIEW, (GREY, {"photometric": "cfa"})), "camera raw", "LibRaw"),
    "a.cr2": (b"II*\0\x10\0\0\0CR\x02\0" + bytes(99), "camera raw", "LibRaw"),
    "a.cr3": (builders.box(b"ftyp", b"crx \0\0\0\x01crx isom"), "camera raw", "LibRaw"),
    "a.raf": (b"FUJIFILMCCD-RAW 0201" + bytes(99), "camera raw", "LibRaw"),
    "a.iiq": (b"II*\0\x40\0\0\0IIIICwaR" + bytes(99), "camera raw", "LibRaw"),
    "a.jxl": (b"\xff\x0a" + bytes(99), "JPEG XL", "magick"),
    "a.eps": (pillow_bytes(GREY, "EPS"), "PostScript", "magick"),
    "a.sgi": (pillow_bytes(GREY, "SGI", bpc=2), "16-bit SGI", "magick"),
    "a.fmr": (b"FMR\0 20\0" + bytes(99), "minutiae templates", "give the image"),
}
VARIANTS = {
    "JPEG-LS": JPEG.replace(b"\xff\xc0", b"\xff\xf7"),
    "hierarchical JPEG": JPEG.replace(b"\xff\xc0", b"\xff\xc5"),
    "height after its pixels": jpeg_with_late_height(),
    "BMP compression": BMP[:30] + struct.pack("<I", 5) + BMP[34:],
    "this version of the finger image record": b"FIR\x00030\0" + bytes(99),
    "JPEG XL": builders.iso_2011(GREY.shape, [FILES["a.jxl"][0]], compression=7),
    "32-bit records": builders.iso_2005(GREY.shape, [GREY.astype(">u4").tobytes()], bits=32),
}


def refusal(data):
    with pytest.raises(SinefitError, match=r"^sinefit does not read [^\n]+; [^\n]+$") as error:
        pictures(data)
    return str(error.value)


@pytest.mark.parametrize("name", FILES)
def test_the_format_is_named_with_a_way_to_convert_it(name):
    data, kind, remedy = FILES[name]
    assert kind in refusal(data)
    assert remedy in refusal(data)


@pytest.mark.parametrize("kind", VARIANTS)
def test_a_rare_variant_of_a_known_format_is_named(kind):
    assert kind in refusal(VARIANTS[kind])


def test_raw_pixels_may_begin_like_any_of_them():
    pixels = GREY.copy()
    pixels[0, :2] = 0xFF, 0x0A
    np.testing.assert_array_equal(pictures(pixels.tobytes(), raw_size=(48, 32))[0].pixels, pixels)

from io import BytesIO

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sinefit_cli import SinefitError
from sinefit_cli.images import iso, nist, wsq
from sinefit_cli.images.read import open_images
from tests.helpers import grey_ridges
from tests.images import builders
from tests.images.builders import pictures

GREY = grey_ridges(shape=(10, 12))
GREY[0, :4] = [0x1C, 0x1D, 0x1E, 0x1F]  # the separators of a NIST file
PNG = builders.pillow_bytes(GREY, "PNG", dpi=(300, 300))

NIST = builders.nist_file(
    (2, builders.tagged_record(2, [(34, b"once"), (34, b"twice")])),
    (4, builders.nist_type_4(GREY)),
    (7, (9).to_bytes(4) + b"other"),
    (10, builders.nist_image(10, GREY)),
    (13, builders.nist_image(13, GREY, unit=2, density=197)),
    (14, builders.tagged_record(14, [(18, b"3\x1fXX")])),
    (14, builders.nist_image(14, GREY, PNG, b"PNG", density=1000)),
    (15, builders.nist_image(15, GREY, unit=0)),
)
RAW_NIST = builders.nist_file((4, builders.nist_type_4(GREY)), (14, builders.nist_image(14, GREY)))
ISO_2005 = builders.iso_2005(GREY.shape, [GREY.tobytes()] * 2)
ISO_2011 = builders.iso_2011(GREY.shape, [PNG] * 2, compression=6)


@pytest.mark.parametrize(
    ("data", "dpis", "positions"),
    [
        (NIST, [500, 500.38, 1000, None], [3, 7, 7, 7]),
        (ISO_2005, [500.38] * 2, [2, 2]),
        (ISO_2011, [500] * 2, [9, 9]),
    ],
    ids=["nist", "iso 2005", "iso 2011"],
)
def test_every_image_comes_with_its_resolution_and_finger(data, dpis, positions):
    found = pictures(data)
    np.testing.assert_array_equal([p.pixels for p in found], [GREY] * len(dpis))
    assert [p.dpi and round(p.dpi[0], 2) for p in found] == dpis
    assert [p.finger_position for p in found] == positions


def test_packed_and_wide_samples():
    nibbles = (GREY[:, ::2] & 240 | GREY[:, 1::2] >> 4).tobytes()
    (packed,) = pictures(builders.iso_2005(GREY.shape, [nibbles], bits=4, compression=1))
    np.testing.assert_array_equal(packed.pixels, GREY >> 4)
    deep = GREY * np.uint16(13)
    (wide,) = pictures(builders.iso_2005(GREY.shape, [deep.astype(">u2").tobytes()], bits=12))
    np.testing.assert_array_equal(wide.pixels, deep)


def test_lossless_jpeg():
    payload = bytes(pytest.importorskip("imagecodecs").jpeg8_encode(GREY, lossless=True))
    (found,) = pictures(builders.nist_file((14, builders.nist_image(14, GREY, payload, b"JPEGL"))))
    np.testing.assert_array_equal(found.pixels, GREY)


@pytest.mark.parametrize("data", [NIST, ISO_2005, ISO_2011], ids=["nist", "iso 2005", "iso 2011"])
def test_a_cut_costs_only_the_last_image(data):
    with open_images(data[:-20], 10**6) as file:
        np.testing.assert_array_equal(file.load(1).pixels, GREY)
        with pytest.raises(SinefitError, match="cut short"):
            file.load(len(file))


def test_a_transaction_with_no_image_says_so():
    with pytest.raises(SinefitError, match="no fingerprint image"):
        pictures(builders.nist_file((2, builders.tagged_record(2, [(3, b"text")]))))


EDITS = st.lists(
    st.tuples(st.integers(0, 2000), st.sampled_from(b"\x00\xff\x1d\x1e09:.\x01")), max_size=4
)


def altered(data, edits, cut):
    changed = bytearray(data)
    for place, value in edits:
        changed[place % len(data)] = value
    return bytes(changed[: len(data) - cut % len(data)])


@settings(max_examples=600)
@given(
    st.sampled_from(
        [(nist, RAW_NIST), (iso, ISO_2005), (iso, builders.iso_2011(GREY.shape, [GREY.tobytes()]))]
    ),
    EDITS,
    st.one_of(st.just(0), st.integers(0, 2000)),
)
def test_the_parsers_answer_any_damage_with_pixels_or_a_clear_error(case, edits, cut):
    """Called directly, so that the catch-all for other people's decoders cannot hide a slip."""
    reader, data = case
    try:
        found = [load() for load in reader.list_images(BytesIO(altered(data, edits, cut)), 10**6)]
    except SinefitError as error:
        assert "; " in str(error)  # noqa: PT017 (either outcome is right)
        return
    assert all(picture.pixels.ndim == 2 and picture.pixels.size for picture in found)


@pytest.fixture(scope="module")
def wsq_file():
    pixels = grey_ridges(shape=(200, 240))
    return pixels, pytest.importorskip("_wsq").compress(pixels.tobytes(), 200, 240, 5)


def test_wsq_decodes_quietly_with_its_comment(wsq_file, capfd):
    pixels, data = wsq_file
    comment = b"NIST_COM 2\nPPI 1000"
    data = (
        data[:2]
        + b"\xff\xa8"
        + (2 + len(comment)).to_bytes(2)
        + comment
        + data[2:].replace(b"PPI", b"XXX")
    )
    (picture,) = pictures(data)
    assert np.abs(picture.pixels - pixels.astype(int)).mean() < 2
    assert picture.dpi == (1000, 1000)
    assert capfd.readouterr() == ("", "")


@given(EDITS, st.one_of(st.just(0), st.integers(0, 9000)))
def test_damaged_wsq_cannot_crash_the_process(wsq_file, edits, cut):
    damaged = altered(wsq_file[1], edits, cut)
    try:
        (picture,) = pictures(damaged)
    except SinefitError:
        assert damaged != wsq_file[1]
    else:
        assert picture.pixels.shape[::-1] == wsq.read_header(damaged)[:2]


def test_wsq_without_the_extra_names_it(wsq_file, monkeypatch):
    monkeypatch.setattr(wsq, "find_spec", lambda name: None)
    with pytest.raises(SinefitError, match=r"pip install 'sinefit-cli\[formats\]'"):
        pictures(wsq_file[1])

import json
from dataclasses import replace
from io import BytesIO

import numpy as np
import pytest
import tifffile

from sinefit_cli import SinefitError, analyze, load
from sinefit_cli.results import block_csv
from sinefit_cli.results.channels import tiff_bytes
from sinefit_cli.results.npz import npz_bytes
from tests.helpers import ROOT, print_pixels, read_csv

CONTRACT = """image row col x_center y_center status f0 f1 frequency period_px period_mm
orientation_deg amplitude offset noise_sigma phase_rad snr_db r_squared crlb_amplitude crlb_offset
crlb_phase_rad crlb_f0 crlb_f1 crlb_frequency crlb_orientation_deg orientation_se_deg period_se_px
foreground field_orientation_deg field_period_px field_orientation_se_deg field_period_se_px"""


@pytest.fixture(scope="module")
def result():
    pixels = print_pixels()
    pixels[:40, :40] = 255
    return analyze(pixels, field=True, step=16, dpi=500)


def assert_csv_holds(path, result):
    rows = read_csv(path)
    assert {row["image"] for row in rows} == {result.image}
    for name, values in result.columns().items():
        cells = [row[name] for row in rows]
        if name == "status":
            assert cells == values.ravel().tolist()
        else:
            assert "nan" not in cells
            np.testing.assert_allclose(
                [float(c or "nan") for c in cells], values.ravel(), rtol=1e-8
            )


@pytest.mark.parametrize("name", ["plain.png", 'a,b "%s" 100%.png', "banana ü.png"])
def test_the_csv_holds_every_value(result, tmp_path, monkeypatch, name):
    monkeypatch.setattr(block_csv, "CHUNK_ROWS", 100)
    result = replace(result, metadata=result.metadata | {"image": name})
    (tmp_path / "a.csv").write_bytes(block_csv.csv_bytes(result))
    assert list(read_csv(tmp_path / "a.csv")[0]) == CONTRACT.split()
    assert_csv_holds(tmp_path / "a.csv", result)


def test_the_npz_opens_without_pickle_and_loads_back(result, tmp_path):
    (tmp_path / "a.npz").write_bytes(npz_bytes(result))
    with np.load(tmp_path / "a.npz", allow_pickle=False) as stored:
        assert stored.files == [*CONTRACT.split()[1:], "metadata"]
        assert json.loads(str(stored["metadata"]))["format_version"] == 1
    loaded = load(tmp_path / "a.npz")
    assert loaded.metadata == result.metadata
    for name, values in result.columns().items():
        np.testing.assert_array_equal(getattr(loaded, name), values, strict=True)


def test_files_of_format_1_open_whole():
    """These two were written by the first release. Never regenerate them."""
    stem = ROOT / "tests/results/format-1"
    stored = load(stem.with_suffix(".npz"))
    assert list(stored.columns())[: len(CONTRACT.split()) - 1] == CONTRACT.split()[1:]
    assert_csv_holds(stem.with_suffix(".csv"), stored)


def test_other_files_are_refused(result, tmp_path):
    newer = replace(result, metadata=result.metadata | {"format_version": 99})
    foreign = BytesIO()
    np.savez(foreign, a=[1])
    for data, words in (
        (npz_bytes(newer), "upgrade"),
        (npz_bytes(result)[:-200], "not a whole"),
        (foreign.getvalue(), "not a whole"),
        (b"", "not a whole"),
    ):
        (tmp_path / "a.npz").write_bytes(data)
        with pytest.raises(SinefitError, match=words):
            load(tmp_path / "a.npz")


def test_the_tiff_has_a_named_channel_per_map(result):
    with tifffile.TiffFile(BytesIO(tiff_bytes(result))) as file:
        channels = dict(zip(file.imagej_metadata["Labels"], file.asarray(), strict=True))
        assert file.series[0].axes == "CYX"
    assert list(channels) == CONTRACT.split()[1:]
    np.testing.assert_array_equal(
        channels["period_px"], result.period_px.astype(np.float32), strict=True
    )
    np.testing.assert_array_equal(channels["status"] == 3, result.status == "flat")

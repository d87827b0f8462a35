import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from sinefit_cli import analyze, load
from tests.helpers import made_print, print_pixels, ridges, turn


@pytest.mark.parametrize(("field", "most_turn"), [(False, 12), (True, 4)])
def test_the_maps_fill_the_mask_and_follow_the_truth(field, most_turn):
    made = made_print(damage=0.5)
    maps = analyze(made.brightness, field=field).pixel_maps()
    assert list(maps) == ["mask", "orientation_deg", "period_px", "ridges"][: 3 + field]
    assert maps["mask"] is maps.mask
    assert np.mean(maps.mask != made.mask) < 0.07
    np.testing.assert_array_equal(np.isfinite(maps.orientation_deg), maps.mask)
    np.testing.assert_array_equal(np.isfinite(maps.period_px), maps.mask)
    inner = ndimage.binary_erosion(made.mask & maps.mask, iterations=8)
    assert (
        np.sqrt(np.mean(turn(maps.orientation_deg, made.orientation_deg)[inner] ** 2)) < most_turn
    )
    assert np.median(np.abs(maps.period_px / made.period_px - 1)[inner]) < 0.05


def test_orientations_on_both_sides_of_zero_do_not_average_to_ninety():
    noisy = ridges(0, 9, (120, 120)) + np.random.default_rng(0).normal(0, 30, (120, 120))
    assert turn(analyze(noisy).pixel_maps().orientation_deg, 0).max() < 2


@pytest.mark.parametrize(("dpi", "sample_type"), [(500, np.uint8), (1500, np.uint16)])
def test_the_files_hold_the_maps_of_the_stored_result(sinefit, tmp_path, dpi, sample_type):
    zoom = dpi // 500
    Image.fromarray(print_pixels()).resize((300 * zoom, 360 * zoom)).save(tmp_path / "a.png")
    assert sinefit("analyze", "a.png", "--dpi", dpi, "--format", "npz,ridges,ffe").status == 0
    stem = tmp_path / "sinefit-out/a.png"
    maps = load(f"{stem}.npz").pixel_maps()
    with Image.open(f"{stem}.ridges.png") as picture:
        assert picture.info["dpi"] == pytest.approx((dpi, dpi), abs=0.1)
        np.testing.assert_array_equal(picture, maps.ridges)
    mask, angle, period = (np.array(Image.open(f"{stem}.{s}.png")) for s in ("fg", "or", "fr"))
    np.testing.assert_array_equal(mask, 255 * maps.mask)
    assert turn(angle * (180 / 255), maps.orientation_deg)[maps.mask].max() < 0.36
    assert np.abs(period / 10 - maps.period_px)[maps.mask].max() < 0.051
    assert period.dtype == sample_type
    assert not period[~maps.mask].any()

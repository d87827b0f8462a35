import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from sinefit_cli import analyze
from sinefit_cli.ridges.scale import spectral_period
from tests.helpers import print_pixels, ridges, turn


@pytest.mark.parametrize("period", [2.5, 3, 6, 9, 21, 45])
def test_the_spectrum_gives_the_period(period):
    noise = np.random.default_rng(0).normal(0, 40, (400, 400))
    assert spectral_period(ridges(25, period, (400, 400)) + noise) == pytest.approx(
        period, rel=0.05
    )


@pytest.mark.parametrize("side", [48, 100, 300, 600])
def test_noise_and_edges_have_no_period(side):
    y, x = np.indices((side, side))
    edges = [1 * (x + slope * y > 0.57 * side) for slope in (0, 0.3, 1)]
    for image in (*np.random.default_rng(0).random((10, side, side)), *edges, 0 * x):
        assert spectral_period(image) is None


def orientation_change(pixels, zoom):
    """Median turn of the field between a print and its resized copy, both with --dpi auto."""
    size = [round(zoom * length) for length in pixels.shape[::-1]]
    resized = np.array(Image.fromarray(pixels).resize(size, Image.Resampling.LANCZOS))
    first, second = (analyze(image, dpi="auto", field=True) for image in (pixels, resized))
    assert second.metadata["dpi"] / first.metadata["dpi"] == pytest.approx(zoom, rel=0.1)
    assert second.metadata["dpi_source"] == "auto"
    assert np.isnan(second.period_mm).all()
    step = second.metadata["options"]["step"]
    at = [
        ((centres + 0.5) * zoom - 0.5 - theirs[0, 0]) / step
        for centres, theirs in (
            (first.y_center, second.y_center),
            (first.x_center, second.x_center),
        )
    ]
    changes = []
    for name in ("orientation_deg", "field_orientation_deg"):
        vectors = ndimage.map_coordinates(
            np.exp(2j * np.radians(getattr(second, name))), at, order=1, mode="nearest"
        )
        change = turn(np.angle(vectors, deg=True) / 2, getattr(first, name))
        changes.append(np.nanmedian(change[first.foreground == 1]))
    return max(changes)


@pytest.mark.parametrize("zoom", [0.4, 0.7, 1.4, 2])
def test_auto_gives_the_same_orientations_at_any_size(zoom):
    assert orientation_change(print_pixels(), zoom) < 1.5


@pytest.mark.parametrize("zoom", [0.4, 2])
def test_auto_on_a_real_print_of_each_sensor(shared, zoom):
    for path in sorted(shared.glob("prints/clean/*"))[::10]:
        assert orientation_change(np.array(Image.open(path)), zoom) < 2, path.name


@pytest.mark.parametrize(
    ("period", "dpi", "words"),
    [(3, None, "--min-period"), (24, None, "--max-period"), (9, 1000, "suggests 500 ppi")],
)
def test_a_contradiction_is_warned_of_once(period, dpi, words):
    (warning,) = analyze(ridges(period=period, shape=(200, 200)), dpi=dpi).warnings
    assert words in warning
    assert "--dpi auto" in warning

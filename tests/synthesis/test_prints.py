import numpy as np
import pytest
from scipy import ndimage

from sinefit_cli.synthesis.growth import grow_ridges
from sinefit_cli.synthesis.prints import synthetic_print, synthetic_sinusoid
from tests.helpers import made_print, turn


def test_a_seed_fixes_the_print():
    first, again, other = (synthetic_print(s, (90, 80)).brightness for s in (1, 1, 2))
    np.testing.assert_array_equal(first, again)
    assert np.abs(first - other).mean() > 0.05


@pytest.mark.parametrize("pattern", ["arch", "loop", "whorl"])
def test_the_truth_matches_gradients_and_ridge_counts(pattern):
    grown = grow_ridges(np.random.default_rng(3), (300, 300), pattern, 10)
    down, right = (ndimage.gaussian_filter(grown.wave, 1, order) for order in ((1, 0), (0, 1)))
    tensor = ndimage.gaussian_filter((right - 1j * down) ** 2, 10)
    assert np.median(turn(np.angle(tensor, deg=True) / 2 + 90, grown.orientation_deg)) < 0.7
    # A step along a row or column crosses zero twice per period, less for a slanted ridge.
    crossings = sum(np.count_nonzero(np.diff(grown.wave > 0, axis=axis)) for axis in (0, 1))
    angle = np.radians(grown.orientation_deg)
    expected = np.sum(2 * (np.abs(np.sin(angle)) + np.abs(np.cos(angle))) / grown.period_px)
    assert crossings == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(("pattern", "cores"), [("arch", 0), ("loop", 1), ("whorl", 2)])
def test_patterns_have_their_cores(pattern, cores):
    field = np.exp(2j * np.radians(made_print(1, (480, 400), pattern=pattern).orientation_deg))
    corners = [field[:-1, :-1], field[1:, :-1], field[1:, 1:], field[:-1, 1:]]
    winding = sum(np.angle(b / a) for a, b in zip(corners, corners[1:] + corners[:1], strict=True))
    assert np.sum(winding[40:-40, 40:-40] > np.pi) == cores


def test_a_sinusoid_has_the_noise_asked_for():
    clean, noisy = (synthetic_sinusoid(1, (200, 200), snr_db=snr).brightness for snr in (None, 6))
    explained = np.corrcoef(clean.ravel(), noisy.ravel())[0, 1] ** 2
    assert 10 * np.log10(explained / (1 - explained)) == pytest.approx(6, abs=0.1)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sinefit_cli.sinusoid.tapered import fit_tapered


@given(st.integers(0, 1000), st.integers(15, 30), st.floats(0.3, 2), st.floats(0, np.pi))
def test_the_fit_is_weighted_least_squares(seed, size, rate, angle):
    window = np.random.default_rng(seed).normal(size=(size, size)).astype(np.float32)
    k = rate * np.array([np.cos(angle), np.sin(angle)])
    v, u = np.indices((size, size)).reshape(2, -1) - (size - 1) / 2
    phase, root_weight = k[0] * u + k[1] * v, np.exp(-(u**2 + v**2) / (4 * 4.0**2))
    terms = np.array([np.cos(phase), np.sin(phase), u * 0 + 1, u, v]) * root_weight
    a, b, offset, _, _ = np.linalg.lstsq(terms.T, window.ravel() * root_weight)[0]
    fits = fit_tapered(window[None], k[:, None], 4.0)
    assert (fits.phasor[0], fits.offset[0]) == pytest.approx((b + 1j * a, offset), abs=1e-4)


def test_the_wave_at_right_angles_measures_the_noise_and_not_the_signal():
    rng = np.random.default_rng(0)
    v, u = np.indices((22, 22)) - 10.5
    clean = 8 * np.sin(0.6 * u - 0.35 * v + 1) + 50 + 2 * u
    windows = (clean + rng.normal(size=(3000, 22, 22))).astype(np.float32)
    fits = fit_tapered(windows, np.tile([[0.6], [-0.35]], 3000), 3.6)
    assert fits.phasor.mean() == pytest.approx(8 * np.exp(1j), abs=0.01)
    assert fits.noise_variance.mean() == pytest.approx(fits.phasor.var() / 2, rel=0.08)

import numpy as np
import pytest

from sinefit_cli.sinusoid.band import Band
from sinefit_cli.sinusoid.fit import fit_blocks
from sinefit_cli.sinusoid.status import FALSE_ALARM, Status
from tests.helpers import ridges


@pytest.mark.parametrize(
    ("band", "sigma"),
    [
        (Band(24, 4, 20), None),
        (Band(24, 4, 20), 3.0),
        (Band(12, 2, 12), None),
        (Band(32, 8, 10), None),
    ],
)
def test_noise_passes_for_a_wave_at_the_stated_rate(band, sigma):
    count = 40_000
    noise = 3 * np.random.default_rng(1).standard_normal(
        (count, band.block, band.block), np.float32
    )
    status = fit_blocks(noise, band, noise_sigma=sigma).status
    expected = count * FALSE_ALARM
    assert np.sum(status == Status.OK) < expected + 3 * np.sqrt(expected)
    assert 0.4 * expected < np.sum(status != Status.WEAK) < 2 * expected


@pytest.mark.parametrize("method", ["exact", "periodogram"])
@pytest.mark.parametrize("size", [12, 16, 24, 32, 48])
@pytest.mark.parametrize("noise", [0, 5])
def test_step_edges_and_ramps_are_never_ok(method, size, noise):
    y, x = np.indices((size, size)) - (size - 1) / 2
    ramps = [x * np.cos(a) + y * np.sin(a) for a in np.radians(np.arange(0, 180, 7.5))]
    steps = [ramp > shift * size for ramp in ramps for shift in np.linspace(0, 0.4, 9)]
    blocks = 255 * np.array([*steps, *(ramp / size for ramp in ramps)])
    blocks += np.random.default_rng(0).normal(0, noise, blocks.shape)
    assert (fit_blocks(blocks, Band(size, 4, 20), method=method).status == Status.OUT_OF_BAND).all()


@pytest.mark.parametrize("period", [2.1, 2.5, 3, 3.5, 3.9, 20.5, 24, 40, 100])
def test_periods_outside_the_band_are_named_so(period):
    blocks = np.array([ridges(a, period, (24, 24), phase=a) for a in range(0, 180, 5)])
    fits = fit_blocks(blocks, Band(24, 4, 20))
    assert (fits.status == Status.OUT_OF_BAND).all()
    assert np.isnan(fits.amplitude).all()


def test_a_lone_blot_is_no_wave_but_a_long_wave_in_noise_is():
    y, x = np.indices((24, 24))
    blot = np.exp(-(((x - 12) / 3) ** 2) - ((y - 12) / 6) ** 2) - 0.5 * np.exp(
        -(((x - 3) / 3) ** 2)
    )
    faint = ridges(20, 17, (24, 24), amplitude=1) + np.random.default_rng(0).normal(
        0, 1.2, (24, 24)
    )
    assert list(fit_blocks(np.array([blot, faint]), Band(24, 4, 20)).status) == [
        Status.OUT_OF_BAND,
        Status.OK,
    ]


@pytest.mark.parametrize("value", [np.uint8(255), np.uint16(65533), np.float32(0.1), 1e-200, 0.0])
@pytest.mark.parametrize("size", [7, 24, 301])
def test_equal_pixels_are_flat(value, size):
    assert (
        fit_blocks(np.full((3, size, size), value), Band(size, 4, 20)).status == Status.FLAT
    ).all()


def test_non_finite_and_unwanted_blocks_are_masked():
    blocks = np.array([ridges(shape=(24, 24))] * 4)
    blocks[0, 0, 0], blocks[1, 5, 5] = np.nan, np.inf
    fits = fit_blocks(blocks, Band(24, 4, 20), wanted=np.array([1, 1, 0, 1], bool))
    assert list(fits.status) == [Status.MASKED] * 3 + [Status.OK]

"""Checking the paper: both estimators against the bound, and the sums that it neglects."""

import math
from typing import Any, get_args

import numpy as np

from sinefit_cli.arrays import FloatArray
from sinefit_cli.sinusoid import bounds
from sinefit_cli.sinusoid.band import Band, Method
from sinefit_cli.sinusoid.fit import CHUNK_PIXELS, Fits, fit_blocks
from sinefit_cli.sinusoid.model import noise_sigma_for, sinusoids
from sinefit_cli.sinusoid.status import Status

APPROXIMATION_PHASES = {"0": 0.0, "π/4": np.pi / 4}
POINTS_PER_SAMPLE = 25  # of f from 0 to 1, for each of the N samples


def monte_carlo(
    band: Band, snr_db: float, periods: tuple[float, float], trials: int, seed: int
) -> list[dict[str, Any]]:
    """A row per method, for waves of amplitude 1 at random periods, angles and phases.

    Both methods see the same blocks. A trial that comes out `out_of_band` has no error to count.
    """
    size, sigma = band.block, noise_sigma_for(1, snr_db)
    rng = np.random.default_rng([seed, size, round(1000 * snr_db) % 2**32])
    frequency = np.exp(1j * rng.uniform(0, 2 * np.pi, trials)) / rng.uniform(*periods, trials)
    truth = frequency.real, frequency.imag, rng.uniform(-np.pi, np.pi, trials)

    errors: dict[Method, list[FloatArray]] = {method: [] for method in get_args(Method)}
    ok_counts = dict.fromkeys(errors, 0)
    chunk_count = math.ceil(trials * size**2 / CHUNK_PIXELS)
    for f0, f1, phase in np.array_split(np.array(truth), chunk_count, axis=1):
        blocks = sinusoids(size, f0, f1, phase) + rng.normal(0, sigma, (len(f0), size, size))
        for method in errors:
            fits = fit_blocks(blocks, band, method=method)
            errors[method].append(_errors(fits, f0, f1, phase))
            ok_counts[method] += int(np.count_nonzero(fits.status == Status.OK))

    amplitude = np.ones(trials)
    variances = bounds.variances(size, amplitude, sigma * amplitude, truth, "exact")
    rows = []
    for method, parts in errors.items():
        found = np.concatenate(parts, axis=1)
        counted = found[:, np.isfinite(found[0])]
        row: dict[str, Any] = {
            "block": size,
            "snr_db": snr_db,
            "method": method,
            "trials": counted.shape[1],
            "share_ok": ok_counts[method] / trials,
        }
        for name, error in zip(bounds.PARAMETER_NAMES, counted, strict=True):
            bound = float(variances[name].mean())
            mean_square = float(np.mean(error**2)) if error.size else None
            row[f"mse_{name}"] = mean_square
            row[f"crlb_{name}"] = bound
            row[f"ratio_{name}"] = None if mean_square is None else mean_square / bound
        rows.append(row)
    return rows


def _errors(fits: Fits, f0: FloatArray, f1: FloatArray, phase: FloatArray) -> FloatArray:
    """Of A, B, φ, f0 and f1, against whichever of the truth's two forms is nearer."""
    sign = np.where(fits.f0 * f0 + fits.f1 * f1 < 0, -1, 1)
    phase_error = fits.phase_rad - np.where(sign < 0, np.pi - phase, phase)
    phase_error = (phase_error + np.pi) % (2 * np.pi) - np.pi
    f0_error, f1_error = fits.f0 - sign * f0, fits.f1 - sign * f1
    return np.array([fits.amplitude - 1, fits.offset, phase_error, f0_error, f1_error])


def neglected_sums(size: int) -> list[dict[str, Any]]:
    """(1/N)·Σ sin(4πfx + φ) and (1/N)·Σ sin(2πfx + φ) for f from 0 to 1."""
    half_turns = np.pi * np.arange(size)
    rows = []
    for phase in APPROXIMATION_PHASES.values():
        for f in np.linspace(0, 1, POINTS_PER_SAMPLE * size + 1).tolist():
            row = {"block": size, "phase_rad": phase, "f": f}
            for multiple in (4, 2):
                row[f"sum_{multiple}pi"] = float(np.sin(multiple * f * half_turns + phase).mean())
            rows.append(row)
    return rows

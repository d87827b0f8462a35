"""Checking the paper: both estimators against the bound, and the sums that it neglects."""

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
    truth = np.array([frequency.real, frequency.imag, rng.uniform(-np.pi, np.pi, trials)])
    found: dict[Method, list[FloatArray]] = {method: [] for method in get_args(Method)}
    for part in np.array_split(truth, -(-trials * size**2 // CHUNK_PIXELS), axis=1):
        blocks = sinusoids(size, *part) + rng.normal(0, sigma, (part.shape[1], size, size))
        for method, parts in found.items():
            fits = fit_blocks(blocks, band, method=method)
            parts.append(np.array([*_errors(fits, *part), fits.status == Status.OK]))

    ones = np.ones(trials)
    variances = bounds.variances(size, ones, sigma * ones, (truth[0], truth[1], truth[2]), "exact")
    rows = []
    for method, parts in found.items():
        *errors, ok = np.concatenate(parts, axis=1)
        kept = np.isfinite(errors[0])
        row: dict[str, Any] = {
            "block": size,
            "snr_db": snr_db,
            "method": method,
            "trials": int(kept.sum()),
        }
        row["share_ok"] = float(ok.mean())
        for name, error in zip(bounds.PARAMETER_NAMES, errors, strict=True):
            bound = float(variances[name].mean())
            mse = float(np.mean(error[kept] ** 2)) if kept.any() else None
            row |= {f"mse_{name}": mse, f"crlb_{name}": bound, f"ratio_{name}": mse and mse / bound}
        rows.append(row)
    return rows


def _errors(fits: Fits, f0: FloatArray, f1: FloatArray, phase: FloatArray) -> list[FloatArray]:
    """Of A, B, φ, f0 and f1, against whichever of the truth's two forms is nearer."""
    sign = np.where(fits.f0 * f0 + fits.f1 * f1 < 0, -1, 1)
    turn = fits.phase_rad - np.where(sign < 0, np.pi - phase, phase)
    turn = (turn + np.pi) % (2 * np.pi) - np.pi
    return [fits.amplitude - 1, fits.offset, turn, fits.f0 - sign * f0, fits.f1 - sign * f1]


def neglected_sums(size: int) -> list[dict[str, Any]]:
    """(1/N)·Σ sin(4πfx + φ) and (1/N)·Σ sin(2πfx + φ) for f from 0 to 1."""
    turn = np.pi * np.arange(size)
    return [
        {"block": size, "phase_rad": phase, "f": f}
        | {f"sum_{m}pi": float(np.sin(m * f * turn + phase).mean()) for m in (4, 2)}
        for phase in APPROXIMATION_PHASES.values()
        for f in np.linspace(0, 1, POINTS_PER_SAMPLE * size + 1).tolist()
    ]

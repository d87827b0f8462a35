"""The model's waves, drawn from their parameters."""

import numpy as np

from sinefit_cli.arrays import FloatArray


def sinusoids(size: int, f0: FloatArray, f1: FloatArray, phase_rad: FloatArray) -> FloatArray:
    """sin(2π(f0·x + f1·y) + φ) as (..., size, size), rows before columns."""
    f0, f1, phase_rad = (np.asarray(value)[..., None, None] for value in (f0, f1, phase_rad))
    x = np.arange(size)
    return np.sin(2 * np.pi * (f0 * x + f1 * x[:, None]) + phase_rad)


def noise_sigma_for(amplitude: float, snr_db: float) -> float:
    """The σ at which 10·log10(A²/2σ²) is `snr_db`."""
    return float(amplitude * 10 ** (-snr_db / 20) / np.sqrt(2))

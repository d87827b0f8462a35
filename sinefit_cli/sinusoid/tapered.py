"""The paper's model at a given frequency, with a sloping offset, under a Gaussian taper.

    s = a·cos φ + b·sin φ + B + Bx·u + By·v,    φ = kx·u + ky·v

Pixel coordinates u, v count from the window's centre. The taper is symmetric, so the even terms
(cos φ, 1) and the odd terms (sin φ, u, v) are two separate least-squares problems.
"""

from dataclasses import dataclass

import numpy as np

from sinefit_cli.arrays import Array, FloatArray

LEAST_NORM = 1e-3  # at the Nyquist frequency the cosine or the sine vanishes

# The functions of one coordinate that a window is multiplied by, along each of its axes.
COS_X, COS_Y, SIN_X, SIN_Y, ONE, SLOPE = range(6)


@dataclass(frozen=True)
class TaperedFits:
    phasor: Array  # A·exp(iψ) of A·sin ψ + B, at the window's centre
    offset: FloatArray
    # The variance of a or b, told by a wave of the same length at right angles, which is all noise.
    noise_variance: FloatArray


def gaussian_taper(size: int, sigma: float) -> tuple[FloatArray, FloatArray]:
    """Coordinates from the centre, and their weights, which sum to 1."""
    u = np.arange(size, dtype=np.float32) - (size - 1) / 2
    taper = np.exp(-0.5 * (u / np.float32(sigma)) ** 2)
    return u, taper / taper.sum()


def fit_tapered(windows: FloatArray, k: FloatArray, sigma: float) -> TaperedFits:
    """Fit windows shaped (n, N, N) at frequencies `k`, shaped (2, n), in radians per pixel."""
    count, size, _ = windows.shape
    u, taper = gaussian_taper(size, sigma)
    angle = k.astype(np.float32)[..., None] * u
    basis = np.empty((6, count, size), dtype=np.float32)
    cos, sin = np.cos(angle, out=basis[COS_X:SIN_X]), np.sin(angle, out=basis[SIN_X:ONE])
    basis[ONE], basis[SLOPE] = 1, u
    # The weighted means of products of the terms follow from these, each shaped (2, n).
    mean_cos = cos @ taper
    mean_slope = sin @ (taper * u)
    mean_double = 2 * (cos * cos) @ taper - 1
    basis *= taper
    sums = (basis.swapaxes(0, 1) @ windows) @ basis.transpose(1, 2, 0)
    sums = sums.transpose(1, 2, 0)  # (along y, along x, n)

    with_one = mean_cos[0] * mean_cos[1]
    with_u, with_v = mean_slope[0] * mean_cos[1], mean_cos[0] * mean_slope[1]
    double = mean_double[0] * mean_double[1]
    u_squared = taper @ (u * u)
    cos_norm = np.maximum((1 + double) / 2 - with_one**2, LEAST_NORM)
    sin_norm = np.maximum((1 - double) / 2 - (with_u**2 + with_v**2) / u_squared, LEAST_NORM)
    mean = sums[ONE, ONE]
    slope_x, slope_y = sums[ONE, SLOPE] / u_squared, sums[SLOPE, ONE] / u_squared

    a = (sums[COS_Y, COS_X] - sums[SIN_Y, SIN_X] - with_one * mean) / cos_norm
    b = (sums[COS_Y, SIN_X] + sums[SIN_Y, COS_X] - with_u * slope_x - with_v * slope_y) / sin_norm
    # The same for the frequency (-ky, kx).
    noise_a = sums[COS_X, COS_Y] + sums[SIN_X, SIN_Y] - with_one * mean
    noise_b = sums[SIN_X, COS_Y] - sums[COS_X, SIN_Y] + with_v * slope_x - with_u * slope_y
    noise_variance = ((noise_a / cos_norm) ** 2 + (noise_b / sin_norm) ** 2) / 2
    return TaperedFits(b + 1j * a, mean - a * with_one, noise_variance)

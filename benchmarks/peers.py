"""What sinefit is compared with. Each takes 8-bit pixels and returns its maps."""

from functools import partial
from importlib.util import find_spec

import numpy as np
from scipy import fft, optimize

from sinefit_cli.sinusoid.tiles import Tiles

PYFING_METHODS = {
    "pyfing classical": ("GMFS", "GBFOE", "XSFFE"),
    "pyfing networks": ("SUFS", "SNFOE", "SNFFE"),
}


def pyfing_peers():
    """By name; none where pyfing is not installed."""
    if find_spec("pyfing") is None:
        print("pyfing is not installed; `make peer` adds it.")
        return {}
    import cv2
    import pyfing

    cv2.setNumThreads(1)

    def maps(methods, pixels):
        mask = pyfing.fingerprint_segmentation(pixels, method=methods[0])
        angle = pyfing.orientation_field_estimation(pixels, mask, method=methods[1])
        period = pyfing.frequency_estimation(pixels, angle, mask, method=methods[2])
        return mask > 0, np.degrees(angle), period

    return {name: partial(maps, methods) for name, methods in PYFING_METHODS.items()}


def plain_baseline(pixels, size=24):
    """Block by block: the peak of a padded FFT, then least squares with scipy.optimize."""
    y, x = np.indices((size, size)).reshape(2, -1)
    f1, f0 = np.meshgrid(fft.fftfreq(2 * size), fft.rfftfreq(2 * size), indexing="ij")
    in_band = (np.hypot(f0, f1) >= 1 / 20) & (np.hypot(f0, f1) <= 1 / 4)

    def residual(p, samples):
        return p[0] * np.sin(2 * np.pi * (p[1] * x + p[2] * y) + p[3]) + p[4] - samples

    fits = []
    for block in Tiles(*pixels.shape, size, size).view(pixels).reshape(-1, size, size):
        if np.ptp(block):
            spectrum = fft.rfft2(block - block.mean(), (2 * size, 2 * size)) * in_band
            at = np.abs(spectrum).argmax()
            peak = spectrum.flat[at]
            start = [
                2 * abs(peak) / size**2,
                f0.flat[at],
                f1.flat[at],
                np.angle(1j * peak),
                block.mean(),
            ]
            fits.append(
                optimize.least_squares(residual, start, args=(block.ravel(),), method="lm").x
            )
    return fits

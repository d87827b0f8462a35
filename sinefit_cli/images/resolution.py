"""An image's resolution, and how much to believe it."""

import math
from dataclasses import dataclass
from typing import Literal

from sinefit_cli.arrays import Array
from sinefit_cli.images.picture import Dpi
from sinefit_cli.ridges.scale import STANDARD_DPI, TYPICAL_PERIOD, spectral_period

# Programs write 1, 72 or 96 when they know nothing, and no fingerprint device is that coarse.
BELIEVABLE_DPI = (100, 20_000)
MM_PER_INCH = 25.4
SQUARE_TOLERANCE = 0.01

Origin = Literal["flag", "tag", "assumed", "auto"]
KNOWN_ORIGINS = ("flag", "tag")  # those that turn pixels into millimetres


@dataclass(frozen=True)
class Resolution:
    x: float
    y: float
    origin: Origin

    @property
    def dpi(self) -> float:
        return math.sqrt(self.x * self.y)

    @property
    def scale(self) -> float:
        """Relative to 500 ppi; rounded, so that 197 px/cm counts as 500 ppi."""
        return round(self.dpi / STANDARD_DPI, 2)

    @property
    def square(self) -> bool:
        return math.isclose(self.x, self.y, rel_tol=SQUARE_TOLERANCE)


def believable(tag: Dpi | None) -> Dpi | None:
    """The tag without its format's rounding error, or None for a placeholder."""
    if tag is None or not all(BELIEVABLE_DPI[0] <= value <= BELIEVABLE_DPI[1] for value in tag):
        return None
    return round(tag[0], 1), round(tag[1], 1)


def choose_resolution(
    flag: float | Literal["auto"] | None, tag: Dpi | None, pixels: Array
) -> Resolution:
    """From the flag, else a believable tag, else assumed. "auto" asks the pixels, not the tag."""
    if flag == "auto":
        if period := spectral_period(pixels):
            dpi = round(STANDARD_DPI * period / TYPICAL_PERIOD)
            return Resolution(dpi, dpi, "auto")
    elif flag is not None:
        return Resolution(flag, flag, "flag")
    elif tag := believable(tag):
        return Resolution(*tag, "tag")
    return Resolution(STANDARD_DPI, STANDARD_DPI, "assumed")

"""Warnings about one image, each with its remedy."""

from sinefit_cli.analysis.options import Options
from sinefit_cli.images.resolution import STANDARD_DPI, Resolution
from sinefit_cli.ridges.scale import TYPICAL_PERIOD
from sinefit_cli.sinusoid.band import Band
from sinefit_cli.sinusoid.fit import Fits
from sinefit_cli.sinusoid.status import Status

ORIGINS = {"flag": "given", "tag": "tagged", "assumed": "assumed", "auto": "estimated"}


def warnings_for(
    options: Options, resolution: Resolution, band: Band, fits: Fits, odd_period: float | None
) -> list[str]:
    """`odd_period` is the ridges' spacing, where that contradicts the resolution."""
    notes = []
    if (fits.status == Status.FLAT).all():
        notes.append("the image is blank: every block is flat")
    elif (fits.status == Status.MASKED).all():
        notes.append(
            "every block is masked; a mask is non-zero on the print, and pixels are finite"
        )
    elif options.dpi == "auto" and resolution.origin != "auto":
        notes.append("--dpi auto found no ridges, so 500 ppi is assumed; give --dpi N")
    if not resolution.square:
        notes.append(
            f"the tag says {resolution.x:g} ppi across and {resolution.y:g} down, so angles are "
            "those of the pixel grid; resample to square pixels, or give --dpi if the tag is wrong"
        )
    if odd_period is not None:
        notes.append(_contradiction(odd_period, resolution, band))
    if options.max_period is not None and options.max_period > band.block:
        notes.append(f"periods over the block's {band.block} px are not searched; raise --block")
    return notes


def _contradiction(period: float, resolution: Resolution, band: Band) -> str:
    likely = float(f"{STANDARD_DPI * period / TYPICAL_PERIOD:.2g}")
    note = (
        f"ridges are about {period:.1f} px apart, which suggests {likely:g} ppi, not the "
        f"{ORIGINS[resolution.origin]} {resolution.dpi:g}; give --dpi N or --dpi auto"
    )
    if period < band.min_period:
        return f"{note}, or lower --min-period: they are below the band"
    if period > min(band.max_period, band.block):
        return f"{note}, or raise --max-period and --block: they are above the band"
    return note

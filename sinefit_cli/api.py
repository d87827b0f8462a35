"""`sinefit_cli.analyze`: the analysis from Python."""

import os
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from sinefit_cli.analysis.options import Options
from sinefit_cli.analysis.pipeline import analyze_picture
from sinefit_cli.errors import SinefitError
from sinefit_cli.images.grey import to_grey
from sinefit_cli.images.mask import Mask, read_mask
from sinefit_cli.images.picture import Picture
from sinefit_cli.images.read import open_images
from sinefit_cli.results.metadata import Source
from sinefit_cli.results.result import Result
from sinefit_cli.sinusoid.band import Bound, Method

PathOrArray = str | os.PathLike[str] | ArrayLike


def analyze(
    image: PathOrArray,
    *,
    block: int | None = None,
    step: int | None = None,
    method: Method = Options.method,
    crlb: Bound = Options.crlb,
    noise_sigma: float | None = None,
    dpi: float | Literal["auto"] | None = None,
    min_period: float | None = None,
    max_period: float | None = None,
    mask: PathOrArray | None = None,
    field: bool = False,
    page: int | None = None,
    raw_size: tuple[int, int] | None = None,
    max_pixels: int = Options.max_pixels,
) -> Result:
    """Fit A·sin(2π(f0·x + f1·y) + φ) + B to every block of a file or a (rows, cols) array.

    The options are those of `sinefit analyze`. `page` picks one image, from 1, of a file with
    several, and `raw_size` is (width, height). Bad input raises `SinefitError`, a `ValueError`.

    >>> y, x = np.mgrid[:48, :72]
    >>> result = analyze(np.sin(2 * np.pi * x / 9))
    >>> print(result.period_px[0].round(3), result.orientation_deg[0].round(3))
    [9. 9. 9.] [90. 90. 90.]
    """
    options = Options.chosen_from(locals())
    kept = None
    if isinstance(mask, str | os.PathLike):
        kept = read_mask(os.fspath(mask), max_pixels)
    elif mask is not None:
        kept = Mask(to_grey(np.asarray(mask)), "array")
    if isinstance(image, str | os.PathLike):
        return analyze_file(os.fspath(image), options, page, kept)[1]
    samples = np.asarray(image)
    if isinstance(image, np.ndarray) and hasattr(image, "mask"):  # a masked array
        samples = np.where(image.mask, np.nan, samples)
    return analyze_picture(Picture(to_grey(samples)), options, Source("array"), kept)


def analyze_file(
    name: str, options: Options, page: int | None = None, mask: Mask | None = None
) -> tuple[Picture, Result]:
    """One image of a file and its analysis. An error names the file."""
    try:
        with open_images(Path(name), options.max_pixels, options.raw_size) as file:
            picture = file.load(page)
            source = Source(name, file.sha256, page if len(file) > 1 else None)
        return picture, analyze_picture(picture, options, source, mask)
    except SinefitError as error:
        raise type(error)(f"{name}: {error}") from None

"""`sinefit reconstruct`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from sinefit_cli.analysis.options import Options
from sinefit_cli.commands import flags
from sinefit_cli.commands.console import say
from sinefit_cli.errors import UsageError
from sinefit_cli.files import refuse_if_input


def reconstruct(
    image: flags.Image,
    output: Annotated[
        Path, Option("-o", "--output", help="A .png, .tif, .bmp, .pgm or .jpg.", metavar="FILE")
    ],
    residual: Annotated[
        bool, Option("--residual", help="Write the image minus the fit; zero is mid-grey.")
    ] = False,
    normalize: Annotated[
        bool, Option("--normalize", help="Write ridges at even contrast, on white.")
    ] = False,
    block: flags.Block = None,
    step: Annotated[
        int | None, Option(help="Pixels between blocks; a third of the block.", metavar="S")
    ] = None,
    method: flags.Method = Options.method,
    dpi: flags.Dpi = None,
    min_period: flags.MinPeriod = None,
    max_period: flags.MaxPeriod = None,
    field: Annotated[
        bool, Option("--field", help="Draw the field's one continuous wave, which has no holes.")
    ] = False,
    page: flags.Page = None,
    raw_size: flags.RawSize = None,
    max_pixels: flags.MaxPixels = Options.max_pixels,
) -> None:
    """Write the picture that the fitted sinusoids describe, blended across overlapping blocks.

    \b
    Example:
      sinefit reconstruct print.png -o ridges.png --field --normalize
    """
    options = flags.analysis_options(locals())
    if residual and normalize:
        raise UsageError("--residual and --normalize are different pictures; give one")
    refuse_if_input(output)

    from sinefit_cli.api import analyze_file
    from sinefit_cli.images.resolution import believable
    from sinefit_cli.images.write import Levels, check_suffix, write_image
    from sinefit_cli.plots import reconstruction

    check_suffix(output)
    picture, result = analyze_file(image, options, page, overlapping=True)
    for warning in result.warnings:
        say(f"warning: {warning}")
    levels = Levels.of(picture)
    if normalize:
        values = 127.5 * (1 + reconstruction.reconstruct(result, picture.pixels, "normalized"))
        levels = Levels(0, 255, whole=True)
    elif residual:
        values = reconstruction.reconstruct(result, picture.pixels, "residual") + levels.middle
    else:
        values = reconstruction.reconstruct(result, picture.pixels, "fit")
    given = (options.dpi, options.dpi) if isinstance(options.dpi, float) else None
    write_image(output, values, levels, given or believable(picture.dpi))
    say(f"Written  {output}")

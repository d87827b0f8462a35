"""`sinefit inspect`."""

import math
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from sinefit_cli.analysis.options import Options
from sinefit_cli.batch.cores import usable_cores
from sinefit_cli.commands import flags
from sinefit_cli.commands.console import emit_json, emit_table, say
from sinefit_cli.errors import UsageError
from sinefit_cli.files import refuse_if_input
from sinefit_cli.threads import using_threads

REASONS = {
    "ok": "the highest peak in the band stands clear of noise",
    "weak": "noise alone could give a peak this high",
    "out_of_band": "a ramp, an edge, or a period outside the band outweighs any wave in it",
    "flat": "all its pixels are equal",
    "masked": "some of its pixels are not finite",
}


def inspect(
    image: flags.Image,
    at: Annotated[
        str, Option(help="A pixel, as column,row; the nearest block is shown.", metavar="X,Y")
    ],
    output: Annotated[
        Path | None,
        Option(
            "-o",
            "--output",
            help="Draw the block to a .png, .svg or .pdf (plot extra).",
            metavar="FILE",
        ),
    ] = None,
    block: flags.Block = None,
    step: flags.Step = None,
    method: flags.Method = Options.method,
    crlb: flags.Crlb = Options.crlb,
    noise_sigma: flags.NoiseSigma = None,
    dpi: flags.Dpi = None,
    min_period: flags.MinPeriod = None,
    max_period: flags.MaxPeriod = None,
    field: flags.Field = False,
    page: flags.Page = None,
    raw_size: flags.RawSize = None,
    max_pixels: flags.MaxPixels = Options.max_pixels,
    jobs: flags.Jobs = None,
    json: flags.Json = False,
) -> None:
    """Show the numbers of one block, and why it got them.

    \b
    Example:
      sinefit inspect print.png --at 200,240 -o block.png
    """
    options = Options(
        block=block,
        step=step,
        method=method,
        crlb=crlb,
        noise_sigma=noise_sigma,
        dpi=flags.dpi(dpi),
        min_period=min_period,
        max_period=max_period,
        field=field,
        raw_size=flags.raw_size(raw_size),
        max_pixels=max_pixels,
    )
    x, y = flags.numbers("--at", at, float, "column,row such as 200,240", count=2)

    from sinefit_cli.api import analyze_file
    from sinefit_cli.plots.block import draw_block
    from sinefit_cli.plots.figure import check_figure_path, save_figure

    if output:
        refuse_if_input(output)
        check_figure_path(output)
    with using_threads(jobs or usable_cores()):
        picture, result = analyze_file(image, options, page)
    height, width = picture.pixels.shape
    if not (0 <= x < width and 0 <= y < height):
        raise UsageError(f"--at {at} is outside the image; give 0,0 to {width - 1},{height - 1}")
    for warning in result.warnings:
        say(f"warning: {warning}")
    place = int(abs(result.y_center[:, 0] - y).argmin()), int(abs(result.x_center[0] - x).argmin())
    values = {name: _plain(column[place].item()) for name, column in result.columns().items()}
    reason = REASONS[values["status"]]
    if json:
        emit_json([{"image": result.image, **values, "reason": reason}])
    else:
        rows = (
            (name, value, values.get(f"crlb_{name}"))
            for name, value in values.items()
            if value is not None and not name.startswith("crlb_")
        )
        caption = f"This block of {result.image} is {values['status']}: {reason}."
        emit_table(("column", "value", "bound on its variance"), rows, caption)
    if output:
        save_figure(draw_block(result, picture.pixels, place), output)
        say(f"Written  {output}")
    elif not json:
        say("Add -o block.png to see its pixels, periodogram, fit and residual.")


def _plain(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value

"""`sinefit plot`."""

import hashlib
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from sinefit_cli.commands.console import say
from sinefit_cli.errors import SinefitError
from sinefit_cli.files import protect, refuse_if_input

if TYPE_CHECKING:
    from sinefit_cli.arrays import Array
    from sinefit_cli.results.result import Result


def plot(
    result: Annotated[Path, Argument(help="An NPZ from `sinefit analyze`.", metavar="RESULT.npz")],
    output: Annotated[
        Path | None,
        Option(
            "-o",
            "--output",
            help="A .png, .svg or .pdf; else a PNG beside the result.",
            metavar="FILE",
        ),
    ] = None,
    only: Annotated[
        str | None,
        Option(
            "--map",
            help="One map: overlay, orientation, period, amplitude, offset, phase, status, snr, "
            "error, period-error, or any column.",
            metavar="NAME",
        ),
    ] = None,
    image: Annotated[
        Path | None, Option(help="Where the source image is now, if it has moved.", metavar="FILE")
    ] = None,
) -> None:
    """Draw the maps of one result on a sheet.

    This needs the plot extra: pip install 'sinefit-cli[plot]'.

    \b
    Examples:
      sinefit plot sinefit-out/print.png.npz
      sinefit plot sinefit-out/print.png.npz --map period -o period.pdf
    """
    from sinefit_cli.plots.figure import check_figure_path, save_figure
    from sinefit_cli.plots.sheet import draw_sheet
    from sinefit_cli.results.npz import load

    if output is None:
        stem = f"{result.stem}.{only}" if only else result.stem
        output = result.parent / f"{stem}.plot.png"
    check_figure_path(output)
    maps = load(result)
    source, mask = maps.record.source, maps.record.mask_name
    recorded = _possible_places(source.name, result)
    places = [image] if image else recorded
    protect([result, *recorded, *places])
    if mask:
        protect(_possible_places(mask, result))
    if source.sha256 and _checksum(output) == source.sha256:  # the source, after a move
        protect([output])
    refuse_if_input(output)
    pixels = None
    if only in (None, "overlay"):
        pixels = _source_pixels(maps, places)
        if pixels is None:
            say(f"warning: {places[0]} has moved or changed, so it is not shown; give --image")
    save_figure(draw_sheet(maps, pixels, only), output)
    say(f"Written  {output}")


def _possible_places(name: str, result: Path) -> list[Path]:
    """A relative name starts from the folder that the analysis ran in, which is not recorded."""
    folders = (Path(), *result.absolute().parents)
    return [folder / name for folder in folders]


def _checksum(path: Path) -> str | None:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return None


def _source_pixels(result: "Result", places: list[Path]) -> "Array | None":
    from sinefit_cli.images.read import open_images

    record = result.record
    for place in filter(Path.is_file, places):
        try:
            with open_images(place, record.max_pixels, record.raw_size) as file:
                if file.sha256 == record.source.sha256:
                    return file.load(record.source.page).pixels
        except SinefitError:
            continue
    return None

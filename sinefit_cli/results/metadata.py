"""What is stored beside the maps, so that a result explains itself."""

from dataclasses import dataclass
from typing import Any

from sinefit_cli import __version__
from sinefit_cli.images.mask import Mask
from sinefit_cli.images.picture import Picture
from sinefit_cli.images.resolution import Resolution
from sinefit_cli.options import Options
from sinefit_cli.sinusoid.band import Band
from sinefit_cli.sinusoid.status import FALSE_ALARM
from sinefit_cli.sinusoid.tiles import Tiles
from sinefit_cli.text import path_label

FORMAT_VERSION = 1

CONVENTIONS = {
    "model": "s(x, y) = amplitude*sin(2*pi*(f0*x + f1*y) + phase_rad) + offset + noise",
    "axes": "x is the column and y the row (downwards), from 0 at the block's top-left pixel",
    "signs": "f0 > 0, or f0 = 0 and f1 > 0; amplitude >= 0; phase_rad in (-pi, pi]",
    "orientation": "degrees along the ridges, counter-clockwise from +x on screen, in [0, 180)",
    "samples": "the file's own values, larger meaning lighter",
    "crlb": "lower bounds on variance in white Gaussian noise, in the column's unit squared",
    "false_alarm_probability": FALSE_ALARM,
}


@dataclass(frozen=True)
class Source:
    """Where a picture came from. An array has a name and nothing else."""

    name: str
    sha256: str | None = None
    page: int | None = None  # from 1, in a file with several images

    @property
    def label(self) -> str:
        return path_label(self.name) + ("" if self.page is None else f"#{self.page}")


def describe(
    source: Source,
    mask: Mask | None,
    picture: Picture,
    options: Options,
    resolution: Resolution,
    band: Band,
    tiles: Tiles,
    warnings: list[str],
) -> dict[str, Any]:
    """Plain JSON values. The options are those in force, with defaults filled in."""
    in_force = {"step": tiles.step, "mask": mask and mask.name, **vars(band)}
    in_force["raw_size"] = options.raw_size and [int(length) for length in options.raw_size]
    return {
        "format_version": FORMAT_VERSION,
        "program_version": __version__,
        "image": source.label,
        "source": source.name,
        "source_sha256": source.sha256,
        "page": source.page,
        "finger_position": picture.finger_position,
        "width": tiles.width,
        "height": tiles.height,
        "margin": dict(zip(("bottom", "right"), tiles.margin, strict=True)),
        "dpi": resolution.dpi,
        "dpi_x": resolution.x,
        "dpi_y": resolution.y,
        "dpi_source": resolution.origin,
        "options": vars(options) | in_force,
        "warnings": warnings,
        "conventions": dict(CONVENTIONS),
    }


def tiles_of(metadata: dict[str, Any]) -> Tiles:
    options = metadata["options"]
    return Tiles(metadata["height"], metadata["width"], options["block"], options["step"])

"""`sinefit plot`: a result's maps on one sheet."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from sinefit_cli.arrays import Array
from sinefit_cli.errors import UsageError
from sinefit_cli.plots import strokes
from sinefit_cli.plots.figure import DPI, new_figure
from sinefit_cli.results.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LEAST_SPACING = 8  # px of the figure between strokes


@dataclass(frozen=True)
class Panel:
    column: str
    title: str
    unit: str
    colours: str = "viridis"
    limits: tuple[float, float] | None = None


PANELS = {
    "orientation": Panel("orientation_deg", "Orientation", "degrees", "twilight", (0, 180)),
    "period": Panel("period_px", "Period", "px"),
    "amplitude": Panel("amplitude", "Amplitude", "sample values"),
    "offset": Panel("offset", "Offset", "sample values", "cividis"),
    "phase": Panel("phase_rad", "Phase", "radians", "twilight", (-np.pi, np.pi)),
    "snr": Panel("snr_db", "Signal-to-noise ratio", "dB"),
    "error": Panel("orientation_se_deg", "Orientation standard error", "degrees", "plasma"),
    "period-error": Panel("period_se_px", "Period standard error", "px", "plasma"),
}
MAP_NAMES = ("overlay", *PANELS)


def draw_sheet(result: Result, pixels: Array | None, only: str | None) -> "Figure":
    """Every map, or `only` one: by its name here, or any numeric column's."""
    numeric = [name for name in result.columns() if name != "status"]
    if only not in (None, *MAP_NAMES, *numeric):
        raise UsageError(f"--map is {only!r}; give {', '.join(MAP_NAMES)} or a column's name")
    names, side, size = ([only], 1, 6.5) if only else (MAP_NAMES, 3, 3.6)
    width, height = result.record.tiles.width, result.record.tiles.height
    across, down = (size * max(length / max(width, height), 0.5) for length in (width, height))
    figure = new_figure(side * (across + 1.5), side * (down + 0.6) + 0.5, result.image)
    for name, axes in zip(names, figure.subplots(side, side, squeeze=False).flat, strict=True):
        if name == "overlay":
            _draw_flow(axes, result, pixels, zoom=size * DPI / max(width, height))
        else:
            _draw_map(axes, result, name)
        axes.set(xlim=(-0.5, width - 0.5), ylim=(height - 0.5, -0.5), aspect="equal")
    figure.supxlabel("x, px")
    figure.supylabel("y, px")
    return figure


def _draw_map(axes: "Axes", result: Result, name: str) -> None:
    columns = result.columns()
    if name in PANELS:
        panel = PANELS[name]
        from_field = f"field_{panel.column}" in columns
        values, title = (
            columns["field_" * from_field + panel.column],
            panel.title + " (field)" * from_field,
        )
    else:
        alike = (p for p in PANELS.values() if p.column == name.removeprefix("field_"))
        panel, values, title = next(alike, Panel(name, name, name)), columns[name], name
    # The background's wild values would flatten the print's.
    known = np.isfinite(values)
    scaled_by = values[known & (result.foreground == 1)] if name != "foreground" else np.arange(2)
    scaled_by = scaled_by if scaled_by.size else values[known]
    low, high = panel.limits or (np.percentile(scaled_by, [2, 98]) if known.any() else (0, 1))
    half = result.record.tiles.step / 2
    x, y = result.x_center[0], result.y_center[:, 0]
    extent = (x[0] - half, x[-1] + half, y[-1] + half, y[0] - half)
    image = axes.imshow(
        values, panel.colours, vmin=low, vmax=high, extent=extent, interpolation="nearest"
    )
    extend = "neither" if panel.limits else "both"
    axes.figure.colorbar(image, ax=axes, label=panel.unit, extend=extend, shrink=0.85)
    axes.set_title(title, size="medium")
    if not known.any():
        axes.text(0.5, 0.5, "no values", ha="center", transform=axes.transAxes)


def _draw_flow(axes: "Axes", result: Result, pixels: Array | None, zoom: float) -> None:
    from matplotlib.collections import LineCollection
    from matplotlib.colors import ListedColormap

    if pixels is not None:
        axes.imshow(strokes.backdrop(pixels), "gray", vmin=0, vmax=255)
    flow = strokes.ridge_strokes(result, LEAST_SPACING / zoom)
    lines = LineCollection(
        list(flow.ends),
        array=flow.error_class + 0.5,
        cmap=ListedColormap(strokes.ERROR_COLOURS),
        clim=(0, len(strokes.ERROR_COLOURS)),
        linewidths=0.6 + flow.spacing * zoom / 16,
    )
    axes.add_collection(lines)
    bar = axes.figure.colorbar(lines, ax=axes, label="standard error, degrees", shrink=0.85)
    limits = strokes.ERROR_LIMITS_DEG
    bar.set_ticks(range(1, len(limits) + 1), labels=[f"{limit:g}" for limit in limits])
    axes.set_title("Ridge flow", size="medium")

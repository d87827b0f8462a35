"""`sinefit simulate`: errors against the bound, and the paper's two figures."""

from typing import TYPE_CHECKING, Any

from sinefit_cli.plots.figure import new_figure
from sinefit_cli.sinusoid.simulation import APPROXIMATION_PHASES

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Rows = list[dict[str, Any]]

UNITS = {"f0": "(cycles/px)²", "phase_rad": "rad²", "amplitude": "A²", "offset": "A²"}
STYLES = {"exact": ("o-", "#0b3fd4"), "periodogram": ("s-", "#f26a00")}


def draw_errors(rows: Rows) -> "Figure":
    """A row of panels per block size, a column per parameter."""
    blocks = _block_sizes(rows)
    height = 2.7 * len(blocks) + 1
    figure = new_figure(13, height, "Mean squared error against the Cramér-Rao bound")
    panels = figure.subplots(len(blocks), len(UNITS), sharex=True, sharey="col", squeeze=False)
    for block, panel_row in zip(blocks, panels, strict=True):
        for parameter, axes in zip(UNITS, panel_row, strict=True):
            _draw_error_curves(axes, _select(rows, block=block), parameter)
            axes.set(title=f"{parameter}, N = {block}", ylabel=UNITS[parameter])
    for axes in panels[-1]:
        axes.set_xlabel("SNR, dB")
    panels[0, 0].legend(fontsize="small")
    return figure


def _draw_error_curves(axes: "Axes", rows: Rows, parameter: str) -> None:
    for method, (style, colour) in STYLES.items():
        of_method = _select(rows, method=method)
        errors = _column(of_method, f"mse_{parameter}")
        axes.semilogy(_column(of_method, "snr_db"), errors, style, c=colour, ms=4, label=method)
    of_exact = _select(rows, method="exact")  # the bound is the same for both
    bounds = _column(of_exact, f"crlb_{parameter}")
    axes.semilogy(_column(of_exact, "snr_db"), bounds, "k--", lw=1, label="finite-N bound")
    axes.grid(alpha=0.3)


def draw_approximation(rows: Rows) -> "Figure":
    """The paper's Fig. 1 above its Fig. 2."""
    figure = new_figure(10, 6.5, "Sums that the closed forms take to be zero")
    panels = figure.subplots(2, 2, sharex=True, sharey=True)
    for multiple, panel_row in zip((4, 2), panels, strict=True):
        for (name, phase), axes in zip(APPROXIMATION_PHASES.items(), panel_row, strict=True):
            _draw_sums(axes, _select(rows, phase_rad=phase), f"sum_{multiple}pi")
            axes.set_title(f"(1/N) Σ sin({multiple}πfx + φ), φ = {name}")
    figure.supxlabel("f, cycles/px")
    panels[0, 0].legend()
    return figure


def _draw_sums(axes: "Axes", rows: Rows, name: str) -> None:
    for block in _block_sizes(rows):
        of_block = _select(rows, block=block)
        axes.plot(_column(of_block, "f"), _column(of_block, name), lw=1.2, label=f"N = {block}")
    axes.grid(alpha=0.3)


def _block_sizes(rows: Rows) -> list[int]:
    """Each once, in the order of the rows."""
    return list(dict.fromkeys(_column(rows, "block")))


def _select(rows: Rows, **wanted: object) -> Rows:
    return [row for row in rows if all(row[name] == value for name, value in wanted.items())]


def _column(rows: Rows, name: str) -> list[Any]:
    return [row[name] for row in rows]

"""`sinefit simulate`: errors against the bound, and the paper's two figures."""

from typing import TYPE_CHECKING, Any

from sinefit_cli.plots.figure import new_figure
from sinefit_cli.sinusoid.simulation import APPROXIMATION_PHASES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Rows = list[dict[str, Any]]

UNITS = {"f0": "(cycles/px)²", "phase_rad": "rad²", "amplitude": "A²", "offset": "A²"}
STYLES = {"exact": ("o-", "#0b3fd4"), "periodogram": ("s-", "#f26a00")}


def draw_errors(rows: Rows) -> "Figure":
    """A row of panels per block size, a column per parameter."""
    blocks = list(dict.fromkeys(row["block"] for row in rows))
    figure = new_figure(
        13, 2.7 * len(blocks) + 1, "Mean squared error against the Cramér-Rao bound"
    )
    grid = figure.subplots(len(blocks), len(UNITS), sharex=True, sharey="col", squeeze=False)
    for block, line in zip(blocks, grid, strict=True):
        for (name, unit), axes in zip(UNITS.items(), line, strict=True):
            for method, (style, colour) in STYLES.items():
                mine = [row for row in rows if (row["block"], row["method"]) == (block, method)]
                snr = [row["snr_db"] for row in mine]
                errors = [row[f"mse_{name}"] for row in mine]
                axes.semilogy(snr, errors, style, c=colour, ms=4, label=method)
            axes.semilogy(
                snr, [row[f"crlb_{name}"] for row in mine], "k--", lw=1, label="finite-N bound"
            )
            axes.set(title=f"{name}, N = {block}", ylabel=unit)
            axes.grid(alpha=0.3)
    for axes in grid[-1]:
        axes.set_xlabel("SNR, dB")
    grid[0, 0].legend(fontsize="small")
    return figure


def draw_approximation(rows: Rows) -> "Figure":
    """The paper's Fig. 1 above its Fig. 2."""
    figure = new_figure(10, 6.5, "Sums that the closed forms take to be zero")
    grid = figure.subplots(2, 2, sharex=True, sharey=True)
    for multiple, line in zip((4, 2), grid, strict=True):
        for (name, phase), axes in zip(APPROXIMATION_PHASES.items(), line, strict=True):
            for block in dict.fromkeys(row["block"] for row in rows):
                mine = [row for row in rows if (row["block"], row["phase_rad"]) == (block, phase)]
                sums = [row[f"sum_{multiple}pi"] for row in mine]
                axes.plot([row["f"] for row in mine], sums, lw=1.2, label=f"N = {block}")
            axes.set_title(f"(1/N) Σ sin({multiple}πfx + φ), φ = {name}")
            axes.grid(alpha=0.3)
    figure.supxlabel("f, cycles/px")
    grid[0, 0].legend()
    return figure

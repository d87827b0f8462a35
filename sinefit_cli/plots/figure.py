"""Making and saving matplotlib figures, with no window and no global state."""

import warnings
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING

from sinefit_cli.errors import require
from sinefit_cli.files import write_whole
from sinefit_cli.images.write import check_suffix

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIGURE_SUFFIXES = (".png", ".svg", ".pdf")
DPI = 110
TITLE_LETTERS_PER_INCH = 9


def check_figure_path(path: Path) -> None:
    """Fail before the work, not after it."""
    check_suffix(path, FIGURE_SUFFIXES)
    require("matplotlib.figure", "plot", "drawing this")


def new_figure(width: float, height: float, title: str) -> "Figure":
    """Sizes are in inches. The title stays text, and loses its start if it is too long."""
    from matplotlib.figure import Figure

    figure = Figure((width, height), layout="constrained")
    room = int(width * TITLE_LETTERS_PER_INCH)
    figure.suptitle(title if len(title) <= room else "…" + title[-room:], parse_math=False)
    return figure


def save_figure(figure: "Figure", path: Path) -> None:
    buffer = BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a file name in another script
        figure.savefig(buffer, format=path.suffix[1:].lower(), dpi=DPI)
    write_whole(path, buffer.getvalue())

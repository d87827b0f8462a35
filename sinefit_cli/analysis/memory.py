"""Memory: refusing work that would not fit, and keeping what the next image will need."""

import os
from functools import cache
from pathlib import Path

import numpy as np

from sinefit_cli.errors import SinefitError
from sinefit_cli.sinusoid.band import Band
from sinefit_cli.sinusoid.tiles import Tiles

# Peak bytes, rounded up from measurements.
PER_BLOCK = 1500  # the maps, and their CSV and NPZ
PER_BLOCK_PIXEL = 40
PER_BLOCK_SIDE = 250_000  # the table of norms
PER_SQUARED_BIN = 2000  # the search grid and its neighbours
PER_CELL = 1400  # a network's features and layers
USUAL_MEMORY = 8 * 2**30  # where the system does not tell
KEPT_HEAP = 2**24


@cache
def memory_limit() -> int:
    """Half the memory of the machine, or of the container if that is less."""
    try:
        total = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        total = USUAL_MEMORY
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        path = Path("/sys/fs/cgroup", name)
        if os.access(path, os.R_OK) and (text := path.read_text().strip()).isdigit():
            total = min(total, int(text))
    return total // 2


@cache
def keep_heap() -> None:
    """Stop glibc from returning each image's working memory, only to fault it in again.

    It keeps up to twice the largest block that was ever freed, so one untouched block is enough.
    """
    np.empty(KEPT_HEAP, dtype=np.uint8)


def check_memory(tiles: Tiles, band: Band, cell_stride: int) -> None:
    rows, cols = tiles.shape
    needs = {
        "raise --step": rows * cols * PER_BLOCK,
        "lower --block": band.block * (band.block * PER_BLOCK_PIXEL + PER_BLOCK_SIDE),
        "raise --min-period or lower --block": band.high**2 * PER_SQUARED_BIN,
        "crop the image or check --dpi": tiles.height * tiles.width / cell_stride**2 * PER_CELL,
    }
    if (total := sum(needs.values())) > memory_limit():
        remedy = max(needs, key=needs.__getitem__)
        raise SinefitError(
            f"{rows * cols:,} blocks of {band.block} px would take about {total / 1e9:,.1f} GB, "
            f"and the limit here is {memory_limit() / 1e9:.1f} GB; {remedy}"
        )

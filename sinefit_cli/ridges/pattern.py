"""The pattern class of a print, from its cores and deltas and the flow around them."""

from typing import Literal

import numpy as np

from sinefit_cli.arrays import BoolArray, median
from sinefit_cli.ridges.angles import doubled
from sinefit_cli.ridges.error_bars import Estimate
from sinefit_cli.ridges.points import SingularPoint
from sinefit_cli.sinusoid.tiles import Tiles

Pattern = Literal["arch", "tented_arch", "left_loop", "right_loop", "whorl"]


def classify_pattern(
    points: list[SingularPoint], field: Estimate, tiles: Tiles, on_print: BoolArray
) -> Pattern | None:
    """None where too little is in view."""
    cores = [point for point in points if point.kind == "core"]
    deltas = [point for point in points if point.kind == "delta"]
    if len(cores) > 1 or len(deltas) > 1:
        return "whorl"
    if not cores:
        return None if deltas else "arch"
    period = median(field.period_px[on_print])
    away = (tiles.x_center + 1j * tiles.y_center[:, None] - cores[0].place).conj()[
        on_print
    ] / period
    weight = np.exp(-0.5 * (np.abs(away) / 4) ** 2)
    opening = np.sum(
        weight * doubled(field.orientation_deg[on_print]) * np.exp(-1j * np.angle(away))
    )
    return "left_loop" if opening.real < 0 else "right_loop"


def counting_lines(points: list[SingularPoint]) -> list[tuple[SingularPoint, SingularPoint]]:
    """Each delta with the core that is nearest to it."""
    cores = [point for point in points if point.kind == "core"]
    deltas = [point for point in points if point.kind == "delta" and cores]
    return [(min(cores, key=lambda core: abs(core.place - delta.place)), delta) for delta in deltas]

"""The pattern class of a print, from its cores and deltas and the flow around them."""

from typing import Literal

from sinefit_cli.ridges.fingers import FingerField
from sinefit_cli.ridges.points import SingularPoint

Pattern = Literal["arch", "tented_arch", "left_loop", "right_loop", "whorl"]


def classify_pattern(finger: FingerField, points: list[SingularPoint]) -> Pattern | None:
    return None


def counting_lines(points: list[SingularPoint]) -> list[tuple[SingularPoint, SingularPoint]]:
    """Each delta with the core that is nearest to it."""
    cores = [point for point in points if point.kind == "core"]
    deltas = [point for point in points if point.kind == "delta" and cores]
    return [(min(cores, key=lambda core: abs(core.place - delta.place)), delta) for delta in deltas]

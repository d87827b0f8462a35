"""Cores and deltas: the places around which the field's orientation turns by half a turn."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sinefit_cli.arrays import Array, FloatArray, median
from sinefit_cli.ridges.fingers import FingerField

Kind = Literal["core", "delta"]

# In ridge periods.
RING = (1.5, 3.5)  # where the orientation around a point must be known
SAME_PLACE = 1.3  # a core and a delta nearer than this cancel
LEAST_RING_ON_PRINT = 0.6
MOST_RING_SE_DEG = 9.0
# The standard error of a position, in periods: at best, and per radian of the ring's.
LEAST_POSITION_SE = 0.4
POSITION_SE_PER_RADIAN = 5.0


@dataclass(frozen=True)
class SingularPoint:
    kind: Kind
    x: float
    y: float
    position_se_px: float  # along each axis

    @property
    def place(self) -> complex:
        return complex(self.x, self.y)


def find_points(finger: FingerField) -> list[SingularPoint]:
    """Cores first, and then from top to bottom."""
    turns = _turns(finger.vectors)
    points = []
    for row, col in np.argwhere(turns != 0):
        square = finger.vectors[row : row + 2, col : col + 2]
        place = complex(finger.places[row, col] + finger.step * _zero_within(square))
        ring_se_deg = _ring_se_deg(finger, place)
        if ring_se_deg < MOST_RING_SE_DEG:
            se = math.hypot(LEAST_POSITION_SE, POSITION_SE_PER_RADIAN * math.radians(ring_se_deg))
            kind: Kind = "core" if turns[row, col] > 0 else "delta"
            points.append(SingularPoint(kind, place.real, place.imag, se * finger.period_px))
    points = _without_close_pairs(points, SAME_PLACE * finger.period_px)
    return sorted(points, key=lambda point: (point.kind, point.y))


def _ring_se_deg(finger: FingerField, place: complex) -> float:
    """The orientation's median standard error around a place; infinite at the print's edge."""
    inner, outer = RING[0] * finger.period_px, max(RING[1] * finger.period_px, 2 * finger.step)
    distance = np.abs(finger.places - place)
    errors = finger.orientation_se_deg[finger.on_print & (distance > inner) & (distance < outer)]
    whole_ring = np.pi * (outer**2 - inner**2) / finger.step**2
    return median(errors) if errors.size >= LEAST_RING_ON_PRINT * whole_ring else math.inf


def _turns(vectors: Array) -> FloatArray:
    """For each square of four blocks, 1 if it holds a core, -1 for a delta, and else 0."""
    corners = [vectors[:-1, :-1], vectors[1:, :-1], vectors[1:, 1:], vectors[:-1, 1:]]
    total = sum(np.angle(corners[i] * corners[i - 1].conj()) for i in range(4))
    return np.rint(np.nan_to_num(total) / (2 * np.pi))


def _zero_within(square: Array) -> complex:
    """Where the bilinear blend of four vectors vanishes, from 0 to 1 along x + iy."""
    share = np.linspace(0, 1, 41)
    weights = np.stack([1 - share, share], axis=1)
    row, col = np.divmod(np.abs(weights @ square @ weights.T).argmin(), len(share))
    return complex(share[col], share[row])


def _without_close_pairs(points: list[SingularPoint], distance: float) -> list[SingularPoint]:
    """A kink in the field makes a core and a delta side by side. The closest pairs go first."""
    cores = [point for point in points if point.kind == "core"]
    deltas = [point for point in points if point.kind == "delta"]
    pairs = [(core, delta) for core in cores for delta in deltas]
    kept = list(points)
    for core, delta in sorted(pairs, key=lambda pair: abs(pair[0].place - pair[1].place)):
        if abs(core.place - delta.place) < distance and core in kept and delta in kept:
            kept.remove(core)
            kept.remove(delta)
    return kept

"""One row about an image, for summary.csv and --json."""

from dataclasses import dataclass, fields
from typing import Any, Literal

import numpy as np

from sinefit_cli.arrays import BoolArray, FloatArray, median
from sinefit_cli.images.resolution import MM_PER_INCH
from sinefit_cli.results.result import Result
from sinefit_cli.ridges.scale import is_plausible
from sinefit_cli.sinusoid.status import STATUS_NAMES

WARNING_SEPARATOR = " | "
Z_95 = 1.96
KNOWN_WITHIN_DEG = 5.0
# The part of its standard error that a block's period shares with the whole print, so that it does
# not average out. Fitted to the medians of real prints.
SHARED_ERROR = 0.36
CONTRADICTION = 0.15  # a period this far from the one in a warning is left out


@dataclass(frozen=True, kw_only=True)
class Summary:
    """None is an empty cell. docs/output.md defines the columns."""

    image: str
    status: Literal["ok", "failed"]
    error: str | None = None
    warning: str | None = None
    output: str | None = None
    finger_position: int | None = None
    width: int | None = None
    height: int | None = None
    dpi: float | None = None
    dpi_source: str | None = None
    block: int | None = None
    step: int | None = None
    blocks: int | None = None
    blocks_ok: int | None = None
    blocks_weak: int | None = None
    blocks_out_of_band: int | None = None
    blocks_flat: int | None = None
    blocks_masked: int | None = None
    median_period_px: float | None = None
    median_snr_db: float | None = None
    foreground_area_px: int | None = None
    foreground_area_mm2: float | None = None
    foreground_period_px: float | None = None
    foreground_period_low_px: float | None = None
    foreground_period_high_px: float | None = None
    quality: float | None = None


SUMMARY_COLUMNS = [column.name for column in fields(Summary)]


def summarise(result: Result, output: str | None = None) -> Summary:
    tiles, resolution = result.record.tiles, result.record.resolution
    ok, on_print = result.status == "ok", result.foreground == 1
    heights, widths = (np.diff(tiles.territories(axis)) for axis in (0, 1))
    area = round(float(heights @ on_print @ widths))
    area_mm2 = _rounded(area * (MM_PER_INCH / resolution.dpi) ** 2)
    period, low, high = _period_with_interval(result, on_print)
    known = Z_95 * result.best("orientation_se_deg")[on_print] <= KNOWN_WITHIN_DEG
    counts: dict[str, Any] = {f"blocks_{s}": int(np.sum(result.status == s)) for s in STATUS_NAMES}
    return Summary(
        image=result.image,
        status="ok",
        warning=WARNING_SEPARATOR.join(result.warnings) or None,
        output=output,
        finger_position=result.record.finger_position,
        width=tiles.width,
        height=tiles.height,
        dpi_source=resolution.origin,
        dpi=_rounded(resolution.dpi),
        block=tiles.block,
        step=tiles.step,
        blocks=ok.size,
        **counts,
        median_period_px=_median_period(result, result.period_px[ok]),
        median_snr_db=_median(result.snr_db[ok]),
        foreground_area_px=area,
        foreground_area_mm2=area_mm2 if resolution.known else None,
        foreground_period_px=period,
        foreground_period_low_px=low,
        foreground_period_high_px=high,
        quality=_rounded(known.mean()) if known.size else 0.0,
    )


def _rounded(value: float) -> float:
    return float(f"{value:.7g}")


def _median(values: FloatArray) -> float | None:
    return _rounded(median(values)) if values.size else None


def _median_period(result: Result, periods: FloatArray) -> float | None:
    """None with no print, and where the blocks' band misses the ridges that were located."""
    period, located = _median(periods), result.record.located_period_px
    if period is None or not result.foreground.any():
        return None
    if located is None or is_plausible(located, result.record.resolution.scale):
        return period
    return period if abs(period / located - 1) < CONTRADICTION else None


def _period_with_interval(result: Result, on_print: BoolArray) -> tuple[float | None, ...]:
    """The print's median period, and the two ends of its 95% interval."""
    used = on_print & np.isfinite(result.best("period_px"))
    period = _median_period(result, result.best("period_px")[used])
    if period is None:
        return None, None, None
    separate = result.record.tiles.separate(int(used.sum()))
    share = np.sqrt(SHARED_ERROR**2 + (1 - SHARED_ERROR**2) / separate)
    reach = Z_95 * share * result.best("period_se_px")[used].mean()
    return period, _rounded(max(period - reach, 0)), _rounded(period + reach)

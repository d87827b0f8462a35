"""One row about an image, for summary.csv and --json."""

from dataclasses import dataclass, fields
from typing import Any, Literal

import numpy as np

from sinefit_cli.arrays import FloatArray
from sinefit_cli.images.resolution import KNOWN_ORIGINS, MM_PER_INCH
from sinefit_cli.results.result import Result
from sinefit_cli.sinusoid.status import STATUS_NAMES

WARNING_SEPARATOR = " | "
Z_95 = 1.96
KNOWN_WITHIN_DEG = 5.0
# Periods stay alike for several ridges: a print has one independent value per square of this side.
CORRELATION_RIDGES = 8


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
    metadata = result.metadata
    ok, on_print = result.status == "ok", result.foreground == 1
    area = round(metadata["width"] * metadata["height"] * float(on_print.mean()))
    area_mm2 = _rounded(area * (MM_PER_INCH / metadata["dpi"]) ** 2)
    period, low, high = _median_with_interval(result.best("period_px")[on_print], area)
    known = Z_95 * result.best("orientation_se_deg")[on_print] <= KNOWN_WITHIN_DEG
    counts: dict[str, Any] = {f"blocks_{s}": int(np.sum(result.status == s)) for s in STATUS_NAMES}
    return Summary(
        image=result.image,
        status="ok",
        warning=WARNING_SEPARATOR.join(result.warnings) or None,
        output=output,
        **{key: metadata[key] for key in ("finger_position", "width", "height", "dpi_source")},
        dpi=_rounded(metadata["dpi"]),
        block=metadata["options"]["block"],
        step=metadata["options"]["step"],
        blocks=ok.size,
        **counts,
        median_period_px=_median(result.period_px[ok]),
        median_snr_db=_median(result.snr_db[ok]),
        foreground_area_px=area,
        foreground_area_mm2=area_mm2 if metadata["dpi_source"] in KNOWN_ORIGINS else None,
        foreground_period_px=period,
        foreground_period_low_px=low,
        foreground_period_high_px=high,
        quality=_rounded(known.mean()) if known.size else 0.0,
    )


def _rounded(value: float) -> float:
    return float(f"{value:.7g}")


def _quantile(ordered: FloatArray, share: float) -> float:
    """np.quantile imports numpy.ma and takes longer than all the rest of a summary."""
    return _rounded(np.interp(share * (ordered.size - 1), np.arange(ordered.size), ordered))


def _median(values: FloatArray) -> float | None:
    return _quantile(np.sort(values), 0.5) if values.size else None


def _median_with_interval(periods: FloatArray, area: int) -> tuple[float | None, ...]:
    """The median, and its 95% interval from the ranks of the independent values."""
    ordered = np.sort(periods[~np.isnan(periods)])
    if not ordered.size:
        return None, None, None
    median = _quantile(ordered, 0.5)
    independent = min(max(area / (CORRELATION_RIDGES * median) ** 2, 1), ordered.size)
    reach = Z_95 * 0.5 / independent**0.5
    return median, _quantile(ordered, 0.5 - reach), _quantile(ordered, 0.5 + reach)

"""Why a block has its status and why a print has its verdict, in plain words."""

from sinefit_cli.results.result import Result
from sinefit_cli.results.summary import Summary, utility_of

STATUS_REASONS = {
    "ok": "the highest peak in the band stands clear of noise",
    "weak": "noise alone could give a peak this high",
    "out_of_band": "a ramp, an edge, or a period outside the band outweighs any wave in it",
    "flat": "all its pixels are equal",
    "masked": "it lies outside the mask, or some of its pixels are not finite",
}


def weaknesses_of(result: Result, summary: Summary) -> list[str]:
    """The main one first. A good print has none."""
    if summary.verdict not in ("fair", "poor"):
        return []
    return utility_of(result, result.on_print).weaknesses

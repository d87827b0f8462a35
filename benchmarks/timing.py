"""Timing calls and processes, and printing their ratios."""

import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from subprocess import check_output

from benchmarks import QUICK

# Run from a small process, as a child's peak memory starts at its parent's.
MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stderr=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


@dataclass(frozen=True, order=True)
class Usage:
    seconds: float
    peak_mb: float  # of the largest of its processes


def rounds(count: int) -> range:
    return range(1 if QUICK else count)


def fastest(calls: Mapping[str, Callable[[], object]], count: int) -> dict[str, float]:
    """The best seconds of each call. They take turns, so that all meet the same machine."""
    best = dict.fromkeys(calls, float("inf"))
    for _ in rounds(count):
        for name, call in calls.items():
            start = time.perf_counter()
            call()
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def run_process(*command: str | Path) -> Usage:
    seconds, peak = check_output([sys.executable, "-S", "-c", MEASURE, *command]).split()
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return Usage(float(seconds), float(peak) * bytes_per_unit / 1e6)


def show(what: str, over: float, under: float, unit: str) -> None:
    print(f"{what:56}{over / under:7.2f}   {over:,.1f} and {under:,.1f} {unit}", flush=True)

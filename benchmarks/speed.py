"""Speed and memory, as ratios in one run: python -m benchmarks.speed [FOLDER]"""

import compileall
import os
import platform
import re
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from itertools import cycle
from pathlib import Path
from subprocess import check_output

import numpy as np
import tifffile
from scipy import fft

import sinefit_cli
from benchmarks import QUICK, peers, prints
from sinefit_cli.sinusoid.band import Band
from sinefit_cli.sinusoid.fit import fit_blocks
from sinefit_cli.sinusoid.tiles import Tiles

SINEFIT = [sys.executable, "-m", "sinefit_cli", "analyze"]
PACKAGES = ("sinefit-cli", "numpy", "scipy", "pillow", "typer", "pyfing", "tensorflow-cpu")
BATCHES = (2, 4) if QUICK else (200, 2000)  # prints
SIDES = (253, 800) if QUICK else (2530, 8000)  # of two images, one with ten times the pixels
# Run from a small process, as a child's peak memory starts at its parent's.
MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stderr=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def rounds(count):
    return range(1 if QUICK else count)


def fastest(calls, count):
    """The best time of each call. They take turns, so that all meet the same machine."""
    best = dict.fromkeys(calls, np.inf)
    for _ in rounds(count):
        for name, call in calls.items():
            start = time.perf_counter()
            call()
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def process(*command):
    """Seconds, and the peak memory in MB of the largest of its processes."""
    seconds, peak = check_output([sys.executable, "-S", "-c", MEASURE, *command]).split()
    return float(seconds), float(peak) * (1 if sys.platform == "darwin" else 1024) / 1e6


def show(what, over, under, unit):
    print(f"{what:56}{over / under:7.2f}   {over:,.1f} and {under:,.1f} {unit}", flush=True)


def describe_machine(images):
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    print(named[1] if named else platform.machine(), end=", ")
    print(f"{os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}")
    for package in PACKAGES:
        with suppress(PackageNotFoundError):
            print(package, version(package), end="; ")
    print(f"\n{len(images)} prints of {np.mean([image.size for image in images]):,.0f} pixels\n")


def against_the_fft(images):
    blocks = np.concatenate([Tiles(*i.shape, 32, 32).view(i).reshape(-1, 32, 32) for i in images])
    blocks = blocks[np.ptp(blocks, axis=(1, 2)) > 0][:8192]  # flat ones would flatter the fit
    floats = blocks.astype(np.float32)

    def in_cache():
        for first in range(0, len(floats), 64):
            fft.rfft2(floats[first : first + 64], (64, 64))

    calls = {
        "fit": lambda: fit_blocks(blocks, Band(32, 4, 20)),
        "one rfft2 padded 2×": lambda: fft.rfft2(floats, (64, 64)),
        "rfft2 in chunks of 64 blocks": in_cache,
    }
    each = {name: 1e6 * time / len(blocks) for name, time in fastest(calls, 9).items()}
    for name in list(calls)[1:]:
        show(f"exact fit ÷ {name} (N = 32)", each["fit"], each[name], "µs a block")


def against_the_peers(images):
    """Returns the milliseconds that a default analysis takes per print."""
    tools = {
        "default": sinefit_cli.analyze,
        "--field": lambda image: sinefit_cli.analyze(image, field=True),
        "plain baseline": peers.plain_baseline,
        **peers.pyfing_peers(),
    }

    def over_all(tool):
        return lambda: [tool(image) is None for image in images]

    for tool in tools.values():  # to warm up
        tool(images[0])
    slow = [name for name in tools if name in ("plain baseline", "pyfing networks")]
    times = fastest({name: over_all(tool) for name, tool in tools.items() if name not in slow}, 7)
    times |= fastest({name: over_all(tools[name]) for name in slow}, 1)
    ms = {name: 1e3 * time / len(images) for name, time in times.items()}
    for peer, ours in (
        ("plain baseline", "default"),
        ("pyfing classical", "default"),
        ("pyfing classical", "--field"),
        ("pyfing networks", "--field"),
    ):
        if peer in ms:
            show(f"{peer} ÷ {ours}", ms[peer], ms[ours], "ms a print")
    return ms["default"]


def start_up(path, scratch):
    compileall.compile_dir(Path(sinefit_cli.__file__).parent, quiet=1)  # as installing does
    commands = [[*SINEFIT, path, "-o", scratch / "one"], [sys.executable, "-c", "import numpy"]]
    times = [[1e3 * process(*command)[0] for command in commands] for _ in rounds(15)]
    show("one print, whole process ÷ importing NumPy", *np.min(times, axis=0), "ms")


def batches(paths, in_memory_ms, scratch):
    few, many = BATCHES
    for count in BATCHES:
        (folder := scratch / str(count)).mkdir()
        for number, path in zip(range(count), cycle(paths)):
            (folder / f"{number}{path.suffix}").symlink_to(path.resolve())

    def run(count, jobs):
        shutil.rmtree(out := scratch / "out", ignore_errors=True)
        return process(*SINEFIT, scratch / str(count), "-o", out, "--jobs", str(jobs))

    runs = [[run(many, 1), run(many, 2), run(few, 2)] for _ in rounds(2)]
    (one, _), (two, peak), (_, small) = np.min(runs, axis=0)
    show(
        "batch with CSV and NPZ ÷ analysis in memory", 1e3 * one / many, in_memory_ms, "ms a print"
    )
    show(f"one job ÷ two jobs, {many:,} prints", one, two, "s")
    show(f"peak memory, {many:,} prints ÷ {few}", peak, small, "MB")


def large_images(image, scratch):
    def run(side):
        padding = [(0, max(side - length, 0)) for length in image.shape]
        tifffile.imwrite(scratch / "large.tif", np.pad(image, padding, "symmetric")[:side, :side])
        return min(process(*SINEFIT, scratch / "large.tif", "-o", scratch) for _ in rounds(2))

    (small, small_peak), (large, peak) = map(run, SIDES)
    show(f"time, {SIDES[1]}² pixels ÷ {SIDES[0]}²", large, small, "s")
    show("peak memory, the same", peak, small_peak, "MB")


def main(found):
    images = [item.pixels for item in found]
    describe_machine(images)
    against_the_fft(images)
    in_memory = against_the_peers(images)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        for item in (item for item in found if item.path is None):
            item.path = scratch / f"{item.name}.tif"
            tifffile.imwrite(item.path, item.pixels)
        typical = sorted(found, key=lambda item: item.pixels.size)[len(found) // 2]
        start_up(typical.path, scratch)
        batches([item.path for item in found], in_memory, scratch)
        large_images(typical.pixels, scratch)


if __name__ == "__main__":
    main(prints.in_folder(sys.argv[1]) if sys.argv[1:] else prints.generated())

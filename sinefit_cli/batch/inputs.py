"""From the paths on the command line to the files to analyse, and their outputs' names."""

import glob
import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from sinefit_cli.analysis.options import Options
from sinefit_cli.batch.outputs import RECEIPTS, SUMMARY
from sinefit_cli.batch.sniff import is_clutter, is_image
from sinefit_cli.errors import SinefitError, UsageError
from sinefit_cli.images.read import open_images

STDIN = "-"


@dataclass(frozen=True, slots=True)
class Input:
    path: str  # as the user gave it, or would
    name: str  # of its outputs, relative to the output folder and without their suffixes

    @property
    def shown(self) -> str:
        return self.name if self.path == STDIN else self.path


@dataclass
class Inputs:
    files: list[Input] = field(default_factory=list)
    skipped: int = 0


def find_inputs(paths: list[str], options: Options, avoid: list[Path]) -> Inputs:
    """Files in the order given, folders and patterns sorted. Nothing in `avoid` is found."""
    inputs, seen = Inputs(), set()
    avoided = {os.path.realpath(path) for path in avoid}
    for given in paths:
        is_pattern = not os.path.lexists(given) and glob.has_magic(given)
        matches = sorted(glob.glob(given, recursive=True)) if is_pattern else []
        for path, name in _expand(given, matches, avoided):
            if path == given:
                wanted = len(paths) == 1 or not (os.path.isfile(path) and is_clutter(path))
            else:
                wanted = os.path.isdir(path) or is_image(path, options.raw_size)
            if (place := os.path.abspath(path)) not in seen:
                seen.add(place)
                inputs.skipped += not wanted
                inputs.files += [Input(path, name)] * wanted
    if not inputs.files:
        raise SinefitError(
            f"found no images, and {inputs.skipped} other files; check the paths, "
            "or give --raw-size for headerless files"
        )
    return inputs


def _expand(given: str, matches: list[str], avoided: set[str]) -> Iterator[tuple[str, str]]:
    if given == STDIN:
        yield given, "stdin"
        return
    for path in matches or [given]:
        real = Path(os.path.realpath(path))
        if matches and avoided.intersection(map(str, (real, *real.parents))) - {os.getcwd()}:
            continue
        if os.path.isdir(path):
            yield from _walk(path, "", avoided | set(map(str, real.parents)))
        else:
            yield path, os.path.basename(path) or "unnamed"


def _walk(folder: str, prefix: str, visited: set[str]) -> Iterator[tuple[str, str]]:
    """Links are followed, but no folder is entered twice."""
    visited.add(os.path.realpath(folder))
    try:
        entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
    except OSError:
        yield folder, prefix.rstrip("/") or "unnamed"  # to fail with its cause in the summary
        return
    for entry in entries:
        if os.path.isdir(entry):
            if entry.name != RECEIPTS and os.path.realpath(entry) not in visited:
                yield from _walk(entry.path, f"{prefix}{entry.name}/", visited)
        elif os.path.realpath(entry) not in visited:
            yield entry.path, prefix + entry.name


def check_names(files: list[Input], options: Options) -> None:
    """Refuse two inputs whose outputs would overwrite each other."""
    fold = str if sys.platform == "linux" else str.casefold
    owners = {fold(Path(SUMMARY).stem): "the run's summary"}

    def refuse(file: Input, other: str) -> UsageError:
        return UsageError(
            f"{other} and {file.path} would both be written as {file.name}.csv; "
            "give a folder that holds both, rename one, or run them with different -o"
        )

    for file in files:
        if (other := owners.setdefault(fold(file.name), file.path)) is not file.path:
            raise refuse(file, other)
    for file in files:  # b.tif.2 against the second image of b.tif
        stem, _, page = file.name.rpartition(".")
        other = owners.get(fold(stem), "") if page.isdecimal() else ""
        if other and _page_count(other, options) >= max(int(page), 2):
            raise refuse(file, other)


def _page_count(path: str, options: Options) -> int:
    try:
        with open_images(Path(path), options.max_pixels, options.raw_size) as file:
            return len(file)
    except SinefitError:
        return 0

"""From the paths on the command line to the files to analyse."""

import glob
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from sinefit_cli.analysis.options import Options
from sinefit_cli.batch.outputs import OWN_FOLDERS
from sinefit_cli.batch.sniff import is_clutter, is_image, skip_warning, unsupported_kind
from sinefit_cli.errors import SinefitError
from sinefit_cli.images.unsupported import Unsupported

STDIN = "-"


@dataclass(frozen=True, slots=True)
class Input:
    path: str  # as the user gave it, or would
    name: str  # its path below the input folder, with slashes; outputs and masks are named after it

    @property
    def shown(self) -> str:
        return self.name if self.path == STDIN else self.path


@dataclass
class Inputs:
    files: list[Input] = field(default_factory=list)
    skipped: int = 0
    unsupported: dict[Unsupported, list[str]] = field(default_factory=dict)  # paths, by format

    @property
    def warnings(self) -> list[str]:
        return [skip_warning(kind, paths) for kind, paths in self.unsupported.items()]


def find_inputs(paths: list[str], options: Options, avoid: list[Path]) -> Inputs:
    """Files in the order given, folders and patterns sorted. Nothing in `avoid` is found."""
    inputs, seen = Inputs(), set()
    avoided = {os.path.realpath(path) for path in avoid}
    for given in paths:
        is_pattern = not os.path.lexists(given) and glob.has_magic(given)
        matches = sorted(glob.glob(given, recursive=True)) if is_pattern else []
        for path, name in _expand(given, matches, avoided):
            place = os.path.abspath(path)
            if place in seen:
                continue
            seen.add(place)
            if path == given:
                wanted = len(paths) == 1 or not (os.path.isfile(path) and is_clutter(path))
            else:
                wanted = os.path.isdir(path) or is_image(path, options.raw_size)
            is_named = wanted and path == given  # it then fails with the same advice
            if not is_named and (kind := unsupported_kind(path, options.raw_size)):
                inputs.unsupported.setdefault(kind, []).append(path)
            elif wanted:
                inputs.files.append(Input(path, name))
            else:
                inputs.skipped += 1
    if inputs.unsupported and not inputs.files:
        raise SinefitError(f"found no images to read, and {'; '.join(inputs.warnings)}")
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
            if entry.name not in OWN_FOLDERS and os.path.realpath(entry) not in visited:
                yield from _walk(entry.path, f"{prefix}{entry.name}/", visited)
        elif os.path.realpath(entry) not in visited:
            yield entry.path, prefix + entry.name

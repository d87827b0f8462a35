"""The work for one input file. It runs anywhere that sees the same storage."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from sinefit_cli import __version__
from sinefit_cli.analysis.options import Options
from sinefit_cli.analysis.pipeline import analyze_picture
from sinefit_cli.batch.inputs import Input
from sinefit_cli.batch.names import output_name
from sinefit_cli.batch.outputs import OutputFolder
from sinefit_cli.batch.sniff import IMAGE_SUFFIXES
from sinefit_cli.errors import SinefitError, UsageError
from sinefit_cli.files import DiskFullError
from sinefit_cli.images.mask import Mask, read_mask
from sinefit_cli.images.picture import Picture
from sinefit_cli.images.read import ImageFile, open_images
from sinefit_cli.results.block_csv import csv_bytes, csv_rows
from sinefit_cli.results.channels import tiff_bytes
from sinefit_cli.results.metadata import Source
from sinefit_cli.results.npz import npz_bytes
from sinefit_cli.results.result import Result
from sinefit_cli.results.summary import Summary, summarise
from sinefit_cli.text import path_label, printable

ENCODERS = {"csv": csv_bytes, "npz": npz_bytes, "tiff": tiff_bytes}


@dataclass(frozen=True)
class Job:
    """What is the same for every file of a batch."""

    options: Options
    output: OutputFolder | None  # None streams the CSV
    kinds: tuple[str, ...]  # of file to write
    mask: str | None
    resume: bool
    home: Path  # what relative paths start from


@dataclass(frozen=True)
class Task:
    job: Job
    input: Input
    content: bytes | None = None  # of standard input or a pipe, which a worker cannot open


@dataclass
class Outcome:
    summaries: list[Summary] = field(default_factory=list)
    csv: list[bytes] = field(default_factory=list)
    resumed: int = 0
    misused: int = 0  # failures due to options that do not suit the image's resolution
    disk_full: bool = False

    def fail(self, source: Source, error: Exception) -> None:
        if isinstance(error, MemoryError):
            cause = "ran out of memory; lower --jobs or raise --step"
        elif isinstance(error, SinefitError):
            cause = str(error)
        else:
            cause = f"internal error ({error!r}); please report it with this file"
        self.summaries.append(Summary(image=source.label, status="failed", error=printable(cause)))
        self.misused += isinstance(error, UsageError)
        self.disk_full |= isinstance(error, DiskFullError)


def run_task(task: Task) -> Outcome:
    """Never raises: a failure costs one image, and becomes its row of the summary."""
    job, outcome = task.job, Outcome()
    data = job.home / task.input.path if task.content is None else task.content
    try:
        with open_images(data, job.options.max_pixels, job.options.raw_size) as file:
            mask = _find_mask(job, task.input.name)
            for page in [None] if len(file) == 1 else range(1, len(file) + 1):
                try:
                    _run_image(task, file, page, mask, outcome)
                except Exception as error:
                    outcome.fail(Source(task.input.shown, page=page), error)
    except Exception as error:
        outcome.fail(Source(task.input.shown), error)
    return outcome


def lost(task: Task) -> Outcome:
    """What stands for a task whose worker died."""
    outcome = Outcome()
    cause = (
        "the worker died on it, in a decoder or out of memory; convert it to PNG, or lower --jobs"
    )
    outcome.fail(Source(task.input.shown), SinefitError(cause))
    return outcome


def _run_image(
    task: Task, file: ImageFile, page: int | None, mask: Mask | None, outcome: Outcome
) -> None:
    job, path = task.job, task.input.shown
    name = output_name(task.input.name) + ("" if page is None else f".{page}")

    def recipe() -> str:
        return repr(
            (__version__, job.options, path, file.sha256, mask and (mask.name, mask.sha256))
        )

    if job.resume and job.output and (done := job.output.stored(name, recipe(), job.kinds)):
        outcome.summaries.append(done)
        outcome.resumed += 1
        return
    picture = file.load(page)  # before the hash, so that too large an image is refused at once
    result = analyze_picture(picture, job.options, Source(path, file.sha256, page), mask)
    summary = summarise(result, path_label(name) if job.output else None)
    if job.output:
        files = {kind: _encode(kind, result, picture) for kind in job.kinds}
        job.output.store(name, recipe(), files, summary)
    else:
        outcome.csv.append(csv_rows(result))
    outcome.summaries.append(summary)


def _encode(kind: str, result: Result, picture: Picture) -> bytes:
    if kind == "overlay":
        from sinefit_cli.plots.overlay import overlay_png

        return overlay_png(result, picture.pixels)
    return ENCODERS[kind](result)


def _find_mask(job: Job, name: str) -> Mask | None:
    """The --mask file, or in a folder the file of the image's name, with any image suffix."""
    if job.mask is None:
        return None
    found: str | None = job.mask
    if (job.home / job.mask).is_dir():
        stem = os.path.splitext(name)[0]
        endings = [".fg.png", *sorted(IMAGE_SUFFIXES)]
        names = [name, *(base + ending for ending in endings for base in (stem, name))]
        paths = (os.path.join(job.mask, name) for name in names)
        found = next((path for path in paths if (job.home / path).is_file()), None)
        if found is None:
            raise SinefitError(f"{job.mask} has no mask for it; add {stem}.png there")
    return read_mask(found or job.mask, job.options.max_pixels, job.home)

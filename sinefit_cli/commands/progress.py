"""What `sinefit analyze` prints: streamed results, progress, problems and a closing summary."""

import os
import re
import sys
from collections import Counter
from types import TracebackType
from typing import TYPE_CHECKING, Self

from sinefit_cli.analysis.warnings import ORIGINS
from sinefit_cli.batch.inputs import Inputs
from sinefit_cli.batch.kinds import wanted_tables
from sinefit_cli.batch.outcome import Outcome, Row
from sinefit_cli.batch.outputs import SUFFIXES, SUMMARY
from sinefit_cli.batch.task import Job
from sinefit_cli.commands.console import emit, emit_json, say
from sinefit_cli.results.block_csv import csv_header
from sinefit_cli.results.summary import KNOWN_WITHIN_DEG, WARNING_SEPARATOR, Summary
from sinefit_cli.sinusoid.status import STATUS_NAMES
from sinefit_cli.text import counted, printable

if TYPE_CHECKING:
    from rich.progress import Progress

FILE_WARNINGS_SHOWN = 20  # the summary has them all


class Report:
    def __init__(self, job: Job, inputs: Inputs, folder: str, *, json: bool, quiet: bool) -> None:
        self.job = job
        self.inputs = inputs
        self.folder = folder
        self.json = json
        self.quiet = quiet
        self.done = self.failed = self.resumed = 0
        self.last: Summary | None = None
        self.blocks: Counter[str] = Counter()
        self.warning_kinds: set[str] = set()
        self.file_warnings = self.hidden_warnings = 0
        self.progress: Progress | None = None

    def __enter__(self) -> Self:
        for warning in self.inputs.warnings:
            self.tell(f"warning: {warning}")
        if self.job.output is None:
            emit(csv_header(self.job.options.field))
        shares_screen = (self.json or self.job.output is None) and sys.stdout.isatty()
        if len(self.inputs.files) > 1 and sys.stderr.isatty() and not (self.quiet or shares_screen):
            self.progress = _progress_bar(len(self.inputs.files))
        return self

    def add(self, outcome: Outcome) -> None:
        for rows in outcome.csv:
            emit(rows)
        if self.json:
            emit_json(vars(row.with_all_warnings()) for row in outcome.rows)
        self.resumed += outcome.resumed
        for row in outcome.rows:
            self._count(row.summary)
            self._show_warnings(row)
        if self.progress:
            self.progress.advance(self.progress.task_ids[0])

    def tell(self, line: str) -> None:
        """A line that is no error."""
        if not self.quiet:
            say(line)

    def _count(self, summary: Summary) -> None:
        if summary.error:
            self.failed += 1
            say(f"error: {summary.image}: {summary.error}")
            return
        self.done += 1
        self.last = summary
        self.blocks.update({name: getattr(summary, f"blocks_{name}") for name in STATUS_NAMES})

    def _show_warnings(self, row: Row) -> None:
        """One of each kind about the images, and the first few about files."""
        summary = row.summary
        about_image = summary.warning.split(WARNING_SEPARATOR) if summary.warning else []
        shown = []
        for warning in about_image:
            kind = re.sub(r"[\d.]+", "", warning)
            if kind not in self.warning_kinds:
                self.warning_kinds.add(kind)
                shown.append(warning)
        for warning in row.file_warnings:
            self.file_warnings += 1
            if self.file_warnings <= FILE_WARNINGS_SHOWN:
                shown.append(warning)
        self.hidden_warnings += len(about_image) + len(row.file_warnings) - len(shown)
        for warning in shown:
            self.tell(f"warning: {summary.image}: {warning}")

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        if self.progress:
            self.progress.stop()
        if kind is KeyboardInterrupt:
            advice = "; run again with --resume to finish" if self.job.output else ""
            say(f"interrupted after {counted(self.done, 'image')}{advice}")
        elif kind is None and self.last and not self.quiet:
            _print_lines(self._lines(self.last))

    def _lines(self, last: Summary) -> dict[str, str]:
        by_status = ", ".join(f"{count:,} {name}" for name, count in self.blocks.items() if count)
        alone = self.done + self.failed == 1
        batch = {"Images": f"{self.done:,} done, {self.failed:,} failed", "Blocks": by_status}
        lines = _image_lines(last, by_status) if alone else batch
        if self.resumed:
            lines["Resumed"] = f"{counted(self.resumed, 'image')} already there"
        if self.inputs.skipped:
            lines["Skipped"] = f"{counted(self.inputs.skipped, 'file')}, plainly not images"
        if self.hidden_warnings:
            where = f", in {SUMMARY}" if self.job.output else ""
            lines["Warnings"] = f"{self.hidden_warnings:,} more like those above{where}"
        if self.job.output:
            name = last.output if alone and last.output else "*"
            stem = os.path.join(self.folder, name)
            written = [stem + SUFFIXES[kind] for kind in self.job.kinds]
            tables = [SUMMARY, *(table.name for table in wanted_tables(self.job.options))]
            written += [os.path.join(self.folder, table) for table in tables]
            lines["Written"] = ", ".join(written)
        return lines


def _image_lines(summary: Summary, by_status: str) -> dict[str, str]:
    s = summary
    resolution = f"{s.dpi:.0f} ppi ({ORIGINS[s.dpi_source or 'assumed']})"
    lines = {
        "Image": f"{s.image}, {s.width}×{s.height} px, {resolution}",
        "Blocks": f"{s.blocks:,} of {s.block} px, step {s.step}: {by_status}",
        "Print": "none found",
    }
    if s.foreground_area_px and s.width and s.height:
        area = f" ({s.foreground_area_mm2:.0f} mm²)" if s.foreground_area_mm2 else ""
        lines["Print"] = f"{s.foreground_area_px / (s.width * s.height):.0%} of the image{area}"
        lines["Quality"] = (
            f"orientation known to {KNOWN_WITHIN_DEG:g}° on {s.quality:.0%} of the print"
        )
    if s.foreground_period_px:
        interval = f"{s.foreground_period_low_px:.2f} to {s.foreground_period_high_px:.2f}"
        lines["Period"] = f"median {s.foreground_period_px:.2f} px (95%: {interval})"
    if s.median_snr_db is not None:
        lines["SNR"] = f"median {s.median_snr_db:.1f} dB"
    return lines


def _print_lines(lines: dict[str, str]) -> None:
    if not sys.stderr.isatty():  # Rich would print the same, and takes a while to import
        for label, value in lines.items():
            say(f"{label:9}{value}")
        return
    from rich.console import Console
    from rich.text import Text

    console = Console(stderr=True, soft_wrap=True)
    for label, value in lines.items():
        console.print(Text.assemble((f"{label:9}", "bold"), printable(value)))


def _progress_bar(total: int) -> "Progress":
    from rich import console, progress

    bar = progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        "left",
        console=console.Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    bar.add_task("", total=total)
    bar.start()
    return bar

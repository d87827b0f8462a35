"""What `sinefit analyze` prints: streamed results, progress, problems and a closing summary."""

import os
import re
import sys
from collections import Counter
from types import TracebackType
from typing import TYPE_CHECKING, Self

from sinefit_cli.analysis.warnings import ORIGINS
from sinefit_cli.batch.inputs import Inputs
from sinefit_cli.batch.outputs import SUFFIXES, SUMMARY
from sinefit_cli.batch.task import Job, Outcome
from sinefit_cli.commands.console import emit, emit_json, say
from sinefit_cli.results.block_csv import csv_header
from sinefit_cli.results.summary import KNOWN_WITHIN_DEG, WARNING_SEPARATOR, Summary
from sinefit_cli.sinusoid.status import STATUS_NAMES
from sinefit_cli.text import counted, printable

if TYPE_CHECKING:
    from rich.progress import Progress


class Report:
    def __init__(self, job: Job, inputs: Inputs, folder: str, *, json: bool, quiet: bool) -> None:
        self.job, self.inputs, self.folder, self.json, self.quiet = job, inputs, folder, json, quiet
        self.done = self.failed = self.resumed = 0
        self.last: Summary | None = None
        self.blocks: Counter[str] = Counter()
        self.warnings: Counter[str] = Counter()
        self.progress: Progress | None = None

    def __enter__(self) -> Self:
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
            emit_json(map(vars, outcome.summaries))
        self.resumed += outcome.resumed
        for summary in outcome.summaries:
            if summary.error:
                self.failed += 1
                say(f"error: {summary.image}: {summary.error}")
                continue
            self.done += 1
            self.last = summary
            self.blocks.update({name: getattr(summary, f"blocks_{name}") for name in STATUS_NAMES})
            for warning in summary.warning.split(WARNING_SEPARATOR) if summary.warning else ():
                kind = re.sub(r"[\d.]+", "", warning)
                if not self.warnings[kind] and not self.quiet:
                    say(f"warning: {summary.image}: {warning}")
                self.warnings[kind] += 1
        if self.progress:
            self.progress.advance(self.progress.task_ids[0])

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
        if repeats := self.warnings.total() - len(self.warnings):
            where = f", in {SUMMARY}" if self.job.output else ""
            lines["Warnings"] = f"{repeats:,} more like those above{where}"
        if self.job.output:
            stem = os.path.join(self.folder, last.output or "" if alone else "*")
            written = [stem + SUFFIXES[kind] for kind in self.job.kinds]
            lines["Written"] = ", ".join([*written, os.path.join(self.folder, SUMMARY)])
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

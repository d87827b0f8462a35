"""One batch: every input through an executor, and summary.csv."""

import csv
import io
import os
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from itertools import chain

from sinefit_cli.batch.executors import Executor, in_this_process
from sinefit_cli.batch.inputs import STDIN, Input
from sinefit_cli.batch.outputs import SUMMARY, OutputFolder
from sinefit_cli.batch.task import Job, Outcome, Task, lost, run_task
from sinefit_cli.errors import UsageError
from sinefit_cli.files import DiskFullError, whole_file, write_errors
from sinefit_cli.results.summary import SUMMARY_COLUMNS, Summary


def choose_executor(count: int, jobs: int | None, scheduler: str | None) -> Executor:
    """Even one job gets a process of its own, so that a decoder's crash costs one file."""
    if scheduler is not None:
        from sinefit_cli.batch.cluster import Cluster

        return Cluster(scheduler)
    if count == 1:
        return in_this_process
    from sinefit_cli.batch.processes import Processes

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return Processes(jobs or cores or 1)


def run_batch(
    job: Job, files: list[Input], executor: Executor, report: Callable[[Outcome], None]
) -> None:
    """Call `report` for each file, in order. A run that is cut short still leaves its summary."""
    tasks = (Task(job, file, _piped_content(file.path)) for file in files)
    with _summary_writer(job.output) as add, closing(executor(run_task, tasks, lost)) as outcomes:
        for outcome in _unless_all_misused(outcomes):
            if outcome.disk_full:
                raise DiskFullError(f"{outcome.summaries[-1].error} with --resume")
            add(outcome.summaries)
            report(outcome)


def _unless_all_misused(outcomes: Iterator[Outcome]) -> Iterator[Outcome]:
    """Options that suit no image's resolution are one usage error, not a batch of failures."""
    held = []
    for outcome in outcomes:
        held.append(outcome)
        if outcome.misused < len(outcome.summaries):
            return chain(held, outcomes)
    first = held[0].summaries[0]
    raise UsageError(f"{first.image}: {first.error}")


def _piped_content(path: str) -> bytes | None:
    if path == STDIN:
        if sys.stdin is None or sys.stdin.isatty():
            raise UsageError("nothing is piped to standard input; pipe an image or name a file")
        return sys.stdin.buffer.read()
    with suppress(OSError):
        if stat.S_ISFIFO(os.stat(path).st_mode):
            with open(path, "rb") as pipe:
                return pipe.read()
    return None


@contextmanager
def _summary_writer(output: OutputFolder | None) -> Iterator[Callable[[list[Summary]], None]]:
    """Rows go straight to disk, so memory does not grow with the batch."""
    if output is None:
        yield lambda summaries: None
        return
    with write_errors(output.path):
        output.scratch.mkdir(parents=True, exist_ok=True)
        for leftover in output.leftovers():
            leftover.unlink(missing_ok=True)
    with whole_file(output.path / SUMMARY, output.scratch) as file:
        header = file.write(",".join(SUMMARY_COLUMNS).encode() + b"\n")

        def add(summaries: list[Summary]) -> None:
            text = io.StringIO()
            csv.writer(text, lineterminator="\n").writerows(vars(s).values() for s in summaries)
            file.write(text.getvalue().encode())

        try:
            yield add
            return
        except (KeyboardInterrupt, Exception) as error:
            if file.tell() == header:
                raise  # an earlier run's summary is worth more than an empty one
            stopped_by = error
    raise stopped_by

"""An executor of local processes.

The standard pools do not fit: one dead worker fails every task in them, and their workers outlive
a killed parent. Here each has its own pipe and one task at a time, so a death names its cause.
"""

import multiprocessing
import signal
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from multiprocessing.connection import Connection, wait
from typing import Any, Generic

from sinefit_cli.batch.executors import READ_AHEAD, In, Out

# Windows waits for at most 64 handles at once, and Python keeps some for itself.
MOST_JOBS_ON_WINDOWS = 61


class _Worker:
    def __init__(self, work: Callable[[Any], Any]) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(work, theirs), daemon=True)
        # Ctrl-C is for the parent alone, and a child inherits being deaf to it.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            self.process.start()
        finally:
            signal.signal(signal.SIGINT, handler)
        theirs.close()

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def _serve(work: Callable[[Any], Any], pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(EOFError, OSError):  # the parent is gone
        while True:
            pipe.send(work(pipe.recv()))


@dataclass(frozen=True)
class _Assignment(Generic[In]):
    worker: _Worker
    number: int  # of the task, from 0
    task: In
    is_second_try: bool


class _Pool(Generic[In, Out]):
    """Workers, started as they are needed, and the results that have come in."""

    def __init__(self, work: Callable[[In], Out], lost: Callable[[In], Out]) -> None:
        self._work = work
        self._lost = lost
        self._idle: list[_Worker] = []
        self.busy: dict[Any, _Assignment[In]] = {}  # by the worker's pipe
        self.finished: dict[int, Out] = {}  # by the task's number

    def start(self, number: int, task: In) -> None:
        worker = self._idle.pop() if self._idle else _Worker(self._work)
        self._send(_Assignment(worker, number, task, is_second_try=False))

    def wait_for_any(self) -> None:
        for pipe in wait(list(self.busy)):
            self._collect(self.busy[pipe])
            del self.busy[pipe]

    def stop(self) -> None:
        for worker in {*self._idle, *(each.worker for each in self.busy.values())}:
            worker.stop()

    def _send(self, assignment: _Assignment[In]) -> None:
        pipe = assignment.worker.pipe
        self.busy[pipe] = assignment
        with suppress(OSError):  # a dead worker shows when its pipe is read
            pipe.send(assignment.task)

    def _collect(self, assignment: _Assignment[In]) -> None:
        worker = assignment.worker
        try:
            self.finished[assignment.number] = worker.pipe.recv()
            self._idle.append(worker)
        except (EOFError, OSError):
            worker.stop()
            if assignment.is_second_try:
                self.finished[assignment.number] = self._lost(assignment.task)
            else:  # with a new worker, as an idle one may have been killed too
                self._send(replace(assignment, worker=_Worker(self._work), is_second_try=True))


@dataclass(frozen=True)
class Processes:
    jobs: int

    def __call__(
        self, work: Callable[[In], Out], tasks: Iterable[In], lost: Callable[[In], Out]
    ) -> Generator[Out, None, None]:
        waiting = enumerate(tasks)
        pool = _Pool(work, lost)
        try:
            for due in count():
                self._hand_out(waiting, pool)
                while pool.busy and due not in pool.finished:
                    pool.wait_for_any()
                    self._hand_out(waiting, pool)
                if due not in pool.finished:
                    return
                yield pool.finished.pop(due)
        finally:
            pool.stop()

    def _hand_out(self, waiting: Iterator[tuple[int, In]], pool: _Pool[In, Out]) -> None:
        while len(pool.busy) < self.jobs and len(pool.finished) < READ_AHEAD * self.jobs:
            numbered = next(waiting, None)
            if numbered is None:
                return
            pool.start(*numbered)

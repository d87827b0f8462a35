"""An executor of local processes.

The standard pools do not fit: one dead worker fails every task in them, and their workers outlive
a killed parent. Here each has its own pipe and one task at a time, so a death names its cause.
"""

import multiprocessing
import signal
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from multiprocessing.connection import Connection, wait
from typing import Any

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
class Processes:
    jobs: int

    def __call__(
        self, work: Callable[[In], Out], tasks: Iterable[In], lost: Callable[[In], Out]
    ) -> Generator[Out, None, None]:
        waiting = enumerate(tasks)
        idle: list[_Worker] = []
        busy: dict[Any, tuple[_Worker, int, In]] = {}
        finished: dict[int, Out] = {}
        retried: set[int] = set()

        def start(worker: _Worker, number: int, task: In) -> None:
            busy[worker.pipe] = (worker, number, task)
            with suppress(OSError):  # a dead worker shows when its pipe is read
                worker.pipe.send(task)

        def collect(pipe: Any) -> None:
            worker, number, task = busy[pipe]
            try:
                finished[number] = worker.pipe.recv()
                idle.append(worker)
            except (EOFError, OSError):
                worker.stop()
                if number in retried:
                    finished[number] = lost(task)
                else:
                    retried.add(number)
                    start(_Worker(work), number, task)  # an idle one may have been killed too
            del busy[pipe]

        def hand_out() -> None:
            while len(busy) < self.jobs and len(finished) < READ_AHEAD * self.jobs:
                if (numbered := next(waiting, None)) is None:
                    return
                start(idle.pop() if idle else _Worker(work), *numbered)

        try:
            for due in count():
                hand_out()
                while busy and due not in finished:
                    for pipe in wait(list(busy)):
                        collect(pipe)
                    hand_out()
                if due not in finished:
                    return
                yield finished.pop(due)
        finally:
            for worker in {*idle, *(worker for worker, _, _ in busy.values())}:
                worker.stop()

"""An executor on a Dask cluster. Dask itself moves the tasks of a worker that dies."""

import logging
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError
from dataclasses import dataclass
from typing import Any

from sinefit_cli.batch.executors import READ_AHEAD, In, Out
from sinefit_cli.errors import SinefitError, require

CONNECT_SECONDS = 10
FIRST_WORKER_SECONDS = 60


@dataclass(frozen=True)
class Cluster:
    address: str

    def __call__(
        self, work: Callable[[In], Out], tasks: Iterable[In], lost: Callable[[In], Out]
    ) -> Generator[Out, None, None]:
        distributed = require("distributed", "cluster", "--scheduler")
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            client = distributed.Client(self.address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError):
            raise SinefitError(
                f"no Dask scheduler answers at {self.address}; start one, and give tcp://HOST:PORT"
            ) from None

        def result(task: In, future: Any) -> Out:
            try:
                done: Out = future.result()
            except distributed.KilledWorker:
                return lost(task)
            return done

        try:
            client.wait_for_workers(1, timeout=FIRST_WORKER_SECONDS)
            window = READ_AHEAD * sum(client.nthreads().values())
            pending: deque[tuple[In, Any]] = deque()
            for task in tasks:
                pending.append((task, client.submit(work, task, pure=False)))
                if len(pending) > window:
                    yield result(*pending.popleft())
            while pending:
                yield result(*pending.popleft())
        except (Exception, CancelledError) as error:
            raise SinefitError(
                f"the cluster at {self.address} failed ({str(error)[:100]}); check that it has "
                "workers with this version of sinefit, then run again with --resume"
            ) from None
        finally:
            client.close()

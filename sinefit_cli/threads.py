"""Work on the strips of one large image in several threads.

Callers cut their work the same way for any number of threads, so the result is the same too.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Part = TypeVar("Part")

_THREADS = ContextVar("threads", default=1)


@contextmanager
def using_threads(count: int) -> Iterator[None]:
    token = _THREADS.set(count)
    try:
        yield
    finally:
        _THREADS.reset(token)


def for_each(work: Callable[[Part], object], parts: Sequence[Part]) -> None:
    """Call `work` on every part, in any order. NumPy lets other threads run while it computes."""
    threads = min(_THREADS.get(), len(parts))
    if threads < 2:
        for part in parts:
            work(part)
        return
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(threads)
    try:
        list(pool.map(work, parts))
    finally:
        pool.shutdown(cancel_futures=True)


def strips(length: int, most: int) -> list[slice]:
    """`length` rows in as few equal strips as have no more than `most` rows, or one row, each."""
    count = -(-length // max(most, 1))
    return [slice(length * i // count, length * (i + 1) // count) for i in range(count)]

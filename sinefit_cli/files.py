"""Writing a file whole or not at all."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from sinefit_cli.errors import SinefitError

PARTIAL_SUFFIX = ".part"


class DiskFullError(SinefitError):
    """Nothing more can be written, so a batch stops."""


@contextmanager
def whole_file(path: Path, scratch: Path | None = None) -> Iterator[BinaryIO]:
    """A file that replaces `path` only once it is complete. Until then it lies in `scratch`."""
    partial = (scratch or path.parent) / f".{os.urandom(8).hex()}{PARTIAL_SUFFIX}"
    try:
        with write_errors(path):
            if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
                with path.open("wb") as file:
                    yield file
                return
            if not path.parent.is_dir():
                path.parent.mkdir(parents=True, exist_ok=True)
            with partial.open("wb") as file:
                yield file
            partial.replace(path)
    except BaseException:
        with suppress(OSError):
            partial.unlink()
        raise


def write_whole(path: Path, data: bytes, scratch: Path | None = None) -> None:
    with whole_file(path, scratch) as file:
        file.write(data)


@contextmanager
def write_errors(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write `path` into one line."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = f"cannot write {path} ({error.strerror})"
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise DiskFullError(f"{cause}; free some space and run again") from None
        raise SinefitError(f"{cause}; choose another place with -o") from None

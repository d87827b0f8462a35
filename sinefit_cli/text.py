"""File names and messages as text that is safe to print and to store."""

import os
import re

# Control characters, line and direction overrides, and the stand-ins for bytes that are not UTF-8.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_BYTES = re.compile("[\udc80-\udcff]+")  # in an ASCII locale these may be UTF-8 after all


def printable(text: str) -> str:
    r"""One line of valid Unicode: anything else is written as \xNN or \uNNNN."""
    return _UNPRINTABLE.sub(_escape, _BYTES.sub(_as_utf8, text))


def _as_utf8(match: re.Match[str]) -> str:
    return match[0].encode("utf-8", "surrogateescape").decode("utf-8", "surrogateescape")


def _escape(match: re.Match[str]) -> str:
    code = ord(match[0])
    return f"\\x{code & 0xFF:02x}" if code < 0x100 or 0xDC80 <= code <= 0xDCFF else f"\\u{code:04x}"


def path_label(path: str) -> str:
    """A path that no spreadsheet takes for a formula: =x.png becomes ./=x.png."""
    label = printable(path)
    return f"./{label}" if label.lstrip().startswith(("=", "+", "-", "@")) else label


def in_locale(name: str) -> str:
    """A name that the locale cannot spell is taken to be UTF-8 on disk."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        return os.fsdecode(name.encode("utf-8", "surrogateescape"))
    return name


def some_of(names: list[str], most: int = 3) -> str:
    """The first few, for a message."""
    return ", ".join(names[:most]) + (", ..." if len(names) > most else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"

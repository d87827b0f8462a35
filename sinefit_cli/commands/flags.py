"""The flags that several commands share, each declared once, and parsers for compound values."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, TypeVar

from typer import Argument, Option

from sinefit_cli.analysis import options
from sinefit_cli.errors import UsageError, check_range
from sinefit_cli.files import protect
from sinefit_cli.sinusoid import band

Number = TypeVar("Number", int, float)


def _flag(help: str, metavar: str | None = None) -> Any:
    return Option(help=help, metavar=metavar)


def _protected(path: str) -> str:
    """No command that takes an IMAGE can write over it."""
    protect([path])
    return path


Block = Annotated[int | None, _flag(f"Block side in px; {options.BLOCK} at 500 ppi.", "N")]
Step = Annotated[
    int | None,
    _flag("Pixels between blocks; the block size, or a third of it with --field.", "S"),
]
Method = Annotated[band.Method, _flag("The full likelihood, or the paper's closed forms.")]
Crlb = Annotated[band.Bound, _flag("The paper's bounds, or those for this block size.")]
NoiseSigma = Annotated[
    float | None, _flag("Known noise, in sample values; else each block's residual.", "X")
]
MinPeriod = Annotated[
    float | None, _flag(f"Shortest period, from 2; {options.MIN_PERIOD:g} at 500 ppi.", "PX")
]
MaxPeriod = Annotated[
    float | None, _flag(f"Longest period; {options.MAX_PERIOD:g} at 500 ppi.", "PX")
]
Field = Annotated[
    bool,
    Option("--field", help="Add the ridge field, which has values on every block of the print."),
]
Dpi = Annotated[
    str | None,
    _flag("Resolution; else a believable tag, else 500. auto asks the ridges.", "N|auto"),
]
RawSize = Annotated[str | None, _flag("Size of headerless 8-bit files.", "WxH")]
MaxPixels = Annotated[int, _flag("Refuse larger images.", "N")]
Page = Annotated[int | None, _flag("Which image of a file with several, from 1.", "K")]
Image = Annotated[str, Argument(help="An image file.", metavar="IMAGE", callback=_protected)]
Json = Annotated[bool, Option("--json", help="Print JSON Lines on standard output.")]
Seed = Annotated[int, Option(min=0, help="The same seed gives the same result.", metavar="N")]


def analysis_options(arguments: Mapping[str, Any]) -> options.Options:
    """The options among a command's `locals()`."""
    dpi, raw_size = arguments["dpi"], arguments["raw_size"]
    if dpi not in (None, "auto"):
        (dpi,) = numbers("--dpi", dpi, float, "a number or auto", count=1)
    if raw_size is not None:
        raw_size = size("--raw-size", raw_size)
    return options.Options.chosen_from({**arguments, "dpi": dpi, "raw_size": raw_size})


def numbers(
    flag: str, text: str, kind: Callable[[str], Number], form: str, count: int | None = None
) -> list[Number]:
    """Numbers separated by commas. `form` says what was expected."""
    try:
        values = [kind(part) for part in text.split(",")]
    except ValueError:
        values = []
    if not values or len(values) != (count or len(values)):
        raise UsageError(f"{flag} is {text!r}; give {form}")
    return values


def place(flag: str, text: str) -> tuple[float, float]:
    x, y = numbers(flag, text, float, "column,row such as 200,240", count=2)
    return x, y


def size(flag: str, text: str) -> tuple[int, int]:
    parts = text.lower().replace("×", "x").split("x")
    if len(parts) != 2 or not all(part.isdecimal() and int(part) for part in parts):
        raise UsageError(f"{flag} is {text!r}; give width x height, such as 400x480")
    return int(parts[0]), int(parts[1])


def block_sizes(text: str, largest: int) -> list[int]:
    sizes = numbers("--block", text, int, "whole numbers such as 16,24,32")
    for block in sizes:
        check_range("--block", block, options.SMALLEST_BLOCK, largest)
    return list(dict.fromkeys(sizes))

"""Errors whose message is one line for the user: the cause, then the remedy."""

import importlib
from types import ModuleType


class SinefitError(ValueError):
    """A file or an option that sinefit cannot work with."""

    exit_status = 1


class UsageError(SinefitError):
    """A wrong option, or options that contradict each other."""

    exit_status = 2


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import a module that comes with an optional extra."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise missing_extra(extra, purpose) from None


def missing_extra(extra: str, purpose: str) -> SinefitError:
    return SinefitError(f"{purpose} needs the {extra} extra: pip install 'sinefit-cli[{extra}]'")


def check_range(flag: str, value: float | None, low: float, high: float) -> None:
    """Refuse a number outside [low, high], and NaN."""
    if value is not None and not low <= value <= high:
        raise UsageError(f"{flag} is {value}; give a number from {low:g} to {high:g}")

"""Synthetic prints: flow → growth → skin → sensor, put together in `prints`."""

from typing import Literal

Pattern = Literal["arch", "loop", "whorl"]
Background = Literal["white", "grey", "dark", "noisy", "striped"]

"""The result of analysing one image."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sinefit_cli.arrays import FloatArray
from sinefit_cli.results.columns import Maps
from sinefit_cli.results.metadata import Metadata
from sinefit_cli.sinusoid import bounds


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(Maps):
    """The maps of one image, named as the CSV's columns, and how they were made."""

    metadata: dict[str, Any]

    @cached_property
    def record(self) -> Metadata:
        """`metadata` with types, for use inside the package."""
        return Metadata.from_dict(self.metadata)

    @property
    def image(self) -> str:
        """The CSV's `image` column."""
        return str(self.metadata["image"])

    @property
    def warnings(self) -> list[str]:
        """What the command would have warned of."""
        return list(self.metadata["warnings"])

    def covariance(self) -> FloatArray:
        """The Cramér-Rao matrix of (amplitude, offset, phase_rad, f0, f1): (rows, cols, 5, 5)."""
        fitted = np.isfinite(self.amplitude)
        matrices = np.full((*fitted.shape, 5, 5), np.nan)
        matrices[fitted] = bounds.covariance(
            self.record.band.block,
            self.amplitude[fitted],
            self.noise_sigma[fitted],
            (self.f0[fitted], self.f1[fitted], self.phase_rad[fitted]),
            self.record.crlb,
        )
        return matrices

    def __repr__(self) -> str:
        return f"<Result of {self.image}: {self.row.shape[0]}×{self.row.shape[1]} blocks>"

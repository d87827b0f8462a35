"""An output folder's files, and the receipts that let a batch resume.

An image's receipt is written before its outputs and holds their checksums. So the image is done
exactly when the outputs match, wherever a run was cut off, and workers need not coordinate.
"""

import hashlib
import json
import os
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from sinefit_cli.files import PARTIAL_SUFFIX, write_errors, write_whole
from sinefit_cli.results.summary import Summary

SUMMARY = "summary.csv"
RECEIPTS = ".sinefit"  # also holds files while they are written
SUFFIXES = {"csv": ".csv", "npz": ".npz", "tiff": ".maps.tif", "overlay": ".overlay.png"}


@dataclass(frozen=True)
class OutputFolder:
    path: Path

    @property
    def scratch(self) -> Path:
        return self.path / RECEIPTS

    def store(self, name: str, recipe: str, files: dict[str, bytes], summary: Summary) -> None:
        """Write one image's `files` by kind. `recipe` stands for all that they depend on."""
        checksums = {kind: zlib.crc32(data) for kind, data in files.items()}
        receipt = {"recipe": recipe, "checksums": checksums, "summary": vars(summary)}
        with write_errors(self.scratch):  # half a receipt is no JSON, so it counts as none
            self._receipt(name).write_bytes(json.dumps(receipt).encode())
        for kind, data in files.items():
            write_whole(self.path / (name + SUFFIXES[kind]), data, self.scratch)

    def stored(self, name: str, recipe: str, kinds: Iterable[str]) -> Summary | None:
        """The image's summary, if its files are all there, unchanged, and from this recipe."""
        try:
            receipt = json.loads(self._receipt(name).read_bytes())
            if receipt["recipe"] == recipe and all(
                receipt["checksums"][kind]
                == zlib.crc32((self.path / (name + SUFFIXES[kind])).read_bytes())
                for kind in kinds
            ):
                return Summary(**receipt["summary"])
        except (OSError, ValueError, KeyError, TypeError):
            pass
        return None

    def leftovers(self) -> list[Path]:
        """Files that a killed run was writing."""
        return list(self.scratch.glob(f".*{PARTIAL_SUFFIX}"))

    def _receipt(self, name: str) -> Path:
        return self.scratch / f"{hashlib.sha256(os.fsencode(name)).hexdigest()[:32]}.json"

"""The block CSV."""

import numpy as np

from sinefit_cli.results.columns import column_names
from sinefit_cli.results.result import Result

CHUNK_ROWS = 4096


def csv_header(field: bool) -> bytes:
    return _header(column_names(field))


def _header(names: list[str]) -> bytes:
    return ",".join(["image", *names]).encode() + b"\n"


def csv_rows(result: Result) -> bytes:
    """A line per block, in row-major order. One `%` formats thousands of rows at a time."""
    columns = {name: values.ravel() for name, values in result.columns().items()}
    status = columns.pop("status")
    before = column_names(False).index("status")
    image = result.image
    if "," in image or '"' in image:
        image = '"' + image.replace('"', '""') + '"'
    chunks = []
    for first in range(0, status.size, CHUNK_ROWS):
        rows = slice(first, first + CHUNK_ROWS)
        numbers = np.stack([values[rows] for values in columns.values()], axis=1)
        present = ~np.isnan(numbers)
        # Rows with the same status and the same gaps share a template.
        kinds = list(zip(status[rows].tolist(), map(bytes, present), strict=True))
        templates = {}
        for name, gaps in set(kinds):
            cells = ["%.9g" if there else "" for there in gaps]
            line = [image.replace("%", "%%"), *cells[:before], name, *cells[before:]]
            templates[name, gaps] = ",".join(line).encode() + b"\n"
        chunks.append(
            b"".join(map(templates.__getitem__, kinds)) % tuple(numbers[present].tolist())
        )
    return b"".join(chunks)


def csv_bytes(result: Result) -> bytes:
    return _header(list(result.columns())) + csv_rows(result)

"""Samples with no header, on their own or inside a record."""

import numpy as np

from sinefit_cli.images.grey import to_grey
from sinefit_cli.images.picture import Picture, damaged


def unpack(data: bytes, width: int, height: int, bits: int = 8, *, packed: bool = False) -> Picture:
    """Rows from the top. A sample takes whole bytes, high byte first, unless it is `packed`."""
    if not (1 <= bits <= 16 or bits == 24):
        raise damaged(f"its depth is given as {bits} bits")
    stored = bits if packed else -(-bits // 8) * 8
    needed = -(-width * height * stored // 8)
    if len(data) < needed:
        raise damaged(f"{len(data):,} of {needed:,} bytes of pixels")
    octets = np.frombuffer(data, np.uint8, needed)
    if stored == 24:
        return Picture(to_grey(octets.reshape(height, width, 3)), white=255)
    if stored in (8, 16):
        samples = octets.view(f">u{stored // 8}")
    else:
        digits = np.unpackbits(octets, count=width * height * bits).reshape(-1, bits)
        samples = digits @ (1 << np.arange(bits, dtype=np.uint16)[::-1])
    return Picture(samples.reshape(height, width), white=2**bits - 1)

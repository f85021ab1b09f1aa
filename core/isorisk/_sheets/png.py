"""Pixels as a PNG file. Pillow takes three times as long, on filters that gain nothing here."""

from __future__ import annotations

import struct
import zlib
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from isorisk._common.cores import on_all_cores

_BANDS, _LEVEL = 8, 2
_SIGNATURE, _ZLIB_HEADER, _EMPTY_LAST_BLOCK = b"\x89PNG\r\n\x1a\n", b"\x78\x5e", b"\x03\x00"
_INCH_M = 0.0254


def write_png(path: Path, rgba: NDArray[np.uint8], dpi: float) -> None:
    path.write_bytes(png_bytes(rgba, dpi))


def png_bytes(rgba: NDArray[np.uint8], dpi: float) -> bytes:
    height, width, _ = rgba.shape
    rows = np.pad(rgba.reshape(height, -1), ((0, 0), (1, 0)))  # each starts with its filter, none
    blocks = b"".join(on_all_cores(_deflated, np.array_split(rows, _BANDS)))
    checksum = struct.pack(">I", zlib.adler32(rows.data))
    a_metre = round(dpi / _INCH_M)
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0),  # 8 bits, RGBA
        b"pHYs" + struct.pack(">IIB", a_metre, a_metre, 1),
        b"IDAT" + _ZLIB_HEADER + blocks + _EMPTY_LAST_BLOCK + checksum,
        b"IEND",
    )
    return _SIGNATURE + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )


def _deflated(band: NDArray[np.uint8]) -> bytes:
    """Bare blocks that end on a whole byte, so that the next band's can follow."""
    packer = zlib.compressobj(_LEVEL, wbits=-zlib.MAX_WBITS)
    return packer.compress(band.data) + packer.flush(zlib.Z_SYNC_FLUSH)

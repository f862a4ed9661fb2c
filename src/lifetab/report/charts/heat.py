"""A heat map, as a PNG of one pixel a cell: a tenth the size of as many rectangles."""

import base64
import struct
import zlib
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from lifetab.arrays import Array
from lifetab.report.charts.marks import Place, Style

SHADES = ("#2166ac", "#67a9cf", "#d1e5f0", "#f7f7f7", "#fddbc7", "#ef8a62", "#b2182b")
"""ColorBrewer's blue to red, by Cynthia Brewer."""
EMPTY = "#b8bec5"


@dataclass(frozen=True, eq=False)
class Heat:
    x: float
    y: float
    """Where the first cell begins. Each cell is one unit square."""
    values: Array
    """Shaped (y, x)."""
    edges: Array
    """The values at which one shade gives way to the next."""
    style: ClassVar[Style] = Style()

    @property
    def extent(self) -> tuple[ArrayLike, ArrayLike]:
        rows, columns = self.values.shape
        return (self.x, self.x + columns), (self.y, self.y + rows)

    def draw(self, across: Place, up: Place) -> str:
        (left, right), (bottom, top) = across(self.extent[0]), up(self.extent[1])
        shades = np.where(np.isnan(self.values), len(SHADES), np.digitize(self.values, self.edges))
        picture = base64.b64encode(png(shades[::-1], (*SHADES, EMPTY))).decode()
        return (
            f'<image x="{left:.0f}" y="{top:.0f}" width="{right - left:.0f}" '
            f'height="{bottom - top:.0f}" preserveAspectRatio="none" '
            f'style="image-rendering:pixelated" href="data:image/png;base64,{picture}"/>'
        )

    def swatch(self) -> str:
        return ""


def png(pixels: np.ndarray, palette: tuple[str, ...]) -> bytes:
    """Stored without compression, whose bytes would depend on the build of zlib."""
    height, width = pixels.shape
    rows = np.pad(pixels.astype(np.uint8), ((0, 0), (1, 0)))  # A row opens with its filter: none.
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", width, height, 8, 3, 0, 0, 0),
        b"PLTE": bytes.fromhex("".join(colour[1:] for colour in palette)),
        b"IDAT": zlib.compress(rows.tobytes(), level=0),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in chunks.items()
    )

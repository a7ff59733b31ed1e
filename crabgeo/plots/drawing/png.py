"""PNG files, at a fraction of the cost of ``savefig``.

That draws a figure twice, measures the same words afresh for each figure, and tries five filters
on every row of pixels, where flat colours pack as well with none.
"""

import struct
import zlib
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_BITS, _RGB, _METRE = 8, 2, 1
_INCHES_PER_METRE = 39.3701
_COMPRESSION = 3  # the last of zlib's quick levels


def png_of(figure: Figure, dpi: int) -> bytes:
    """Draw a figure, and leave it as it was."""
    own_canvas, own_dpi = figure.canvas, figure.dpi
    try:
        canvas: Any = _Canvas(figure)
        figure.set_dpi(dpi)
        canvas.draw()
        return _encoded(np.asarray(canvas.buffer_rgba()), dpi)
    finally:
        figure.set_dpi(own_dpi)
        figure.set_canvas(own_canvas)


class _Renderer(RendererAgg):
    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> Any:
        return _size_of(s, prop.copy(), ismath, self.dpi)


@lru_cache(maxsize=4096)
def _size_of(text: str, font: FontProperties, is_math: Any, dpi: float) -> Any:
    ruler: Any = RendererAgg(1, 1, dpi)  # type: ignore[no-untyped-call]
    return ruler.get_text_width_height_descent(text, font, is_math)


class _Canvas(FigureCanvasAgg):
    _made: _Renderer | None = None

    def get_renderer(self) -> RendererAgg:
        if self._made is None:
            width, height = self.get_width_height(physical=True)
            self._made = _Renderer(width, height, self.figure.dpi)  # type: ignore[no-untyped-call]
        return self._made


def _encoded(rgba: np.ndarray, dpi: int) -> bytes:
    height, width, _ = rgba.shape
    rows = np.zeros((height, 1 + 3 * width), np.uint8)  # a row starts with its filter, 0 for none
    for channel in range(3):
        rows[:, 1 + channel :: 3] = rgba[:, :, channel]
    dots_per_metre = round(dpi * _INCHES_PER_METRE)
    chunks = [
        _chunk(b"IHDR", struct.pack(">IIBBxxx", width, height, _BITS, _RGB)),
        _chunk(b"pHYs", struct.pack(">IIB", dots_per_metre, dots_per_metre, _METRE)),
        _chunk(b"IDAT", zlib.compress(rows.data, _COMPRESSION)),
        _chunk(b"IEND", b""),
    ]
    return b"".join([_SIGNATURE, *chunks])


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

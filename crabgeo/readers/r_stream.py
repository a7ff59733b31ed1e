"""The numbers and strings of an R file, in its binary and its ASCII spelling."""

import codecs
import re
import struct

import numpy as np
import pyarrow as pa

_WINDOW_BYTES = 1 << 20
_FEW_STRINGS = 100
_STRING_TYPE = 9
_STRING_HEADER_BYTES = 8  # a word of flags, then the length, which is −1 for NA
NA_INTEGER = -(2**31)


class BinaryStream:
    """R's usual spelling: big-endian words."""

    def __init__(self, data: bytes, start: int) -> None:
        self._data, self._at = data, start

    def integer(self) -> int:
        """Read one integer."""
        self._at += 4
        return int(struct.unpack_from(">i", self._data, self._at - 4)[0])

    def integers(self, size: int) -> np.ndarray:
        """Read a vector of integers."""
        return self._array(">i4", size)

    def doubles(self, size: int) -> np.ndarray:
        """Read a vector of doubles."""
        return self._array(">f8", size)

    def skip_raw(self, size: int) -> None:
        """Pass over a vector of bytes."""
        self._array("u1", size)

    def text(self) -> bytes | None:
        """Read a string's length and then its bytes, or None for NA."""
        size = self.integer()
        return None if size == -1 else self._array("u1", size).tobytes()

    def strings(self, size: int) -> pa.ChunkedArray:
        """Read a vector of strings, as bytes."""
        chunks = []
        while size > _FEW_STRINGS:
            window = np.frombuffer(self._data, np.uint8, offset=self._at)[:_WINDOW_BYTES]
            chunk, used_bytes = _run_of_strings(window, size)
            if len(chunk) < _FEW_STRINGS:
                break
            chunks.append(chunk)
            self._at += used_bytes
            size -= len(chunk)
        return pa.chunked_array([*chunks, _one_by_one(self, size)])

    def _array(self, dtype: str, size: int) -> np.ndarray:
        if size < 0:
            raise ValueError("A length is negative.")
        found = np.frombuffer(self._data, dtype, size, self._at)
        self._at += found.nbytes
        return found


class AsciiStream:
    """The spelling of ``save(ascii = TRUE)``: one value to a line."""

    def __init__(self, data: bytes, start: int) -> None:
        self._lines = iter(data[start:].splitlines())

    def integer(self) -> int:
        """Read one integer."""
        word = next(self._lines)
        return NA_INTEGER if word == b"NA" else int(word)

    def integers(self, size: int) -> np.ndarray:
        """Read a vector of integers."""
        return np.array([self.integer() for _ in range(size)], np.int32)

    def doubles(self, size: int) -> np.ndarray:
        """Read a vector of doubles."""
        words = (next(self._lines).decode().replace("NA", "nan") for _ in range(size))
        return np.array([float.fromhex(word) if "x" in word else float(word) for word in words])

    def skip_raw(self, size: int) -> None:
        """Pass over a vector of bytes."""
        for _ in range(size):
            next(self._lines)

    def text(self) -> bytes | None:
        """Read a string's length and then its bytes, or None for NA."""
        if self.integer() == -1:
            return None
        escaped = re.sub(rb"\\(.)", _without_needless_escape, next(self._lines))
        return codecs.decode(escaped, "unicode_escape").encode("latin-1")

    def strings(self, size: int) -> pa.ChunkedArray:
        """Read a vector of strings, as bytes."""
        return pa.chunked_array([_one_by_one(self, size)])


Stream = BinaryStream | AsciiStream


def _without_needless_escape(escape: re.Match[bytes]) -> bytes:
    """R escapes a question mark, as C may, and Python does not."""
    return b"?" if escape[1] == b"?" else escape[0]


def _one_by_one(stream: Stream, size: int) -> pa.Array:
    texts = []
    for _ in range(size):
        if stream.integer() & 0xFF != _STRING_TYPE:
            raise ValueError("A vector of strings holds something else.")
        texts.append(stream.text())
    return pa.array(texts, pa.large_binary())


def _run_of_strings(window: np.ndarray, most: int) -> tuple[pa.Array, int]:
    """Read the strings that ``window`` starts with, all at once, and give the bytes they took.

    Only a string's length tells where the next begins, and a loop over millions is slow. So find
    all that looks like a header, and keep as many as begin just where the one before ends.
    """
    starts = np.flatnonzero(window[3:-4] == _STRING_TYPE)
    first_of_length = window[starts + 4]
    starts = starts[(window[starts] == 0) & ((first_of_length == 0) | (first_of_length == 255))]
    starts = starts[:most]
    lengths = window[starts[:, None] + np.arange(4, 8)].view(">i4").ravel()
    ends = starts + _STRING_HEADER_BYTES + np.maximum(lengths, 0)
    in_step = (starts == np.append(0, ends[:-1])) & (ends <= len(window)) & (lengths >= -1)
    size = len(starts) if in_step.all() else int(in_step.argmin())
    if not size:
        return pa.array([], pa.large_binary()), 0
    # Seen as an Arrow array, the window is headers and texts by turns.
    edges = np.zeros(2 * size + 1, np.int64)
    edges[1::2], edges[2::2] = starts[:size] + _STRING_HEADER_BYTES, ends[:size]
    buffers = [None, pa.py_buffer(edges), pa.py_buffer(window)]
    by_turns = pa.Array.from_buffers(pa.large_binary(), 2 * size, buffers)
    texts = pa.array(np.arange(1, 2 * size, 2), mask=lengths[:size] == -1)
    return by_turns.take(texts), int(edges[-1])

"""R's serialisation, versions 2 and 3, as "R Internals" describes it under Serialization Formats.

Vectors and lists are kept. Functions, environments and other code are passed over, and never run.
"""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crabgeo.base import caps
from crabgeo.readers.r_stream import NA_INTEGER, AsciiStream, BinaryStream, Stream

WORKSPACE_MARKS = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"RDA2\r\n", b"RDA3\r\n")
MARKS = (*WORKSPACE_MARKS, b"X\n\0", b"A\n2\n", b"A\n3\n", b"A\r\n2\r\n", b"A\r\n3\r\n")
_HAS_ATTRIBUTES, _HAS_TAG = 1 << 9, 1 << 10


class Type(IntEnum):
    """The codes of R's types, and of the stand-ins that only its files have."""

    SYMBOL = 1
    PAIRS = 2
    FUNCTION = 3
    ENVIRONMENT = 4
    PROMISE = 5
    CALL = 6
    SPECIAL = 7
    BUILTIN = 8
    STRING = 9
    LOGICAL = 10
    INTEGER = 13
    DOUBLE = 14
    COMPLEX = 15
    CHARACTER = 16
    DOTS = 17
    LIST = 19
    EXPRESSION = 20
    BYTECODE = 21
    POINTER = 22
    WEAK_REFERENCE = 23
    RAW = 24
    S4 = 25
    COMPACT = 238
    PAIRS_WITH_ATTRIBUTES = 239
    CALL_WITH_ATTRIBUTES = 240
    BASE_ENVIRONMENT = 241
    EMPTY_ENVIRONMENT = 242
    SHARED_CODE_AGAIN = 243
    SHARED_CODE = 244
    PERSISTENT = 247
    PACKAGE = 248
    NAMESPACE = 249
    BASE_NAMESPACE = 250
    MISSING_ARGUMENT = 251
    UNBOUND = 252
    GLOBAL_ENVIRONMENT = 253
    NULL = 254
    REFERENCE = 255


_LINKED = {Type.PAIRS, Type.FUNCTION, Type.PROMISE, Type.CALL, Type.DOTS}
_WITHOUT_CONTENT = {
    Type.NULL, Type.BASE_ENVIRONMENT, Type.EMPTY_ENVIRONMENT, Type.GLOBAL_ENVIRONMENT,
    Type.BASE_NAMESPACE, Type.MISSING_ARGUMENT, Type.UNBOUND,
}  # fmt: skip
_CODE_WITH_ATTRIBUTES = {Type.PAIRS_WITH_ATTRIBUTES, Type.CALL_WITH_ATTRIBUTES}
_CODE = {Type.PAIRS, Type.CALL, Type.SHARED_CODE, Type.SHARED_CODE_AGAIN, *_CODE_WITH_ATTRIBUTES}


@dataclass
class RObject:
    """A value: an array of numbers or of strings, a list of objects, or None for code."""

    type: Type
    value: Any = None
    attributes: dict[str, "RObject"] = field(default_factory=dict)
    tags: list[str] = field(default_factory=list)  # the names in a list of pairs

    def words(self, attribute: str) -> list[str]:
        """Give an attribute that is text, or nothing."""
        found = self.attributes.get(attribute)
        if found is None or found.type != Type.CHARACTER:
            return []
        return [word or "" for word in found.value.to_pylist()]

    def named_items(self) -> list[tuple[str, "RObject"]]:
        """Give a list's items, each with its name or else its number."""
        if self.type not in (Type.LIST, Type.PAIRS):
            return []
        names = self.tags or self.words("names") or [""] * len(self.value)
        items = enumerate(zip(names, self.value, strict=True), 1)
        return [(name or str(number), item) for number, (name, item) in items]


def read_r_object(data: bytes) -> RObject:
    """Read an unpacked ``.rds``, or an ``.RData`` as the list of its objects."""
    start = data.index(b"\n") + 1 if data.startswith(WORKSPACE_MARKS) else 0
    spelling = AsciiStream if data.startswith(b"A", start) else BinaryStream
    stream = spelling(data, data.index(b"\n", start) + 1)
    version, _written_by, _needs = stream.integers(3)
    if version == 3:
        stream.text()  # the writer's own encoding
    return _Reader(stream).item()


class _Reader:
    """Reads objects one after another, and remembers those that may be named again."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self._remembered: list[RObject] = []

    def item(self) -> RObject:
        return self._item_after(self._stream.integer())

    def _item_after(self, flags: int) -> RObject:
        kind = Type(flags & 0xFF)
        if kind in _WITHOUT_CONTENT:
            return RObject(kind)
        if kind in _LINKED:
            return self._pairs(flags)
        match kind:
            case Type.REFERENCE:
                return self._remembered[((flags >> 8) or self._stream.integer()) - 1]
            case Type.SYMBOL:
                return self._remember(RObject(kind, self.item().value))
            case Type.PERSISTENT | Type.PACKAGE | Type.NAMESPACE:
                self._stream.integer()
                self._stream.strings(self._stream.integer())
                return self._remember(RObject(kind))
            case Type.ENVIRONMENT:
                environment = self._remember(RObject(kind))
                self._stream.integer()  # whether it is locked
                self._skip(4)  # its parent, frame, hash table and attributes
                return environment
            case Type.COMPACT:
                found = _expanded(form=self.item(), state=self.item())
                found.attributes = dict(self.item().named_items())
                return found
        found = RObject(kind, self._content(kind))
        if flags & _HAS_ATTRIBUTES:
            found.attributes = dict(self.item().named_items())
        return found

    def _content(self, kind: Type) -> Any:
        match kind:
            case Type.LOGICAL | Type.INTEGER:
                return self._stream.integers(self._length())
            case Type.DOUBLE:
                return self._stream.doubles(self._length())
            case Type.CHARACTER:
                return _decoded(self._stream.strings(self._length()))
            case Type.LIST | Type.EXPRESSION:
                return [self.item() for _ in range(self._length())]
            case Type.STRING | Type.SPECIAL | Type.BUILTIN:
                return _decode(self._stream.text() or b"")
            case Type.COMPLEX:
                self._stream.doubles(2 * self._length())
            case Type.RAW:
                self._stream.skip_raw(self._length())
            case Type.BYTECODE:
                self._stream.integer()  # how much of its code is shared
                self._skip_bytecode()
            case Type.POINTER:
                self._remember(RObject(kind))
                self._skip(2)
            case Type.WEAK_REFERENCE:
                self._remember(RObject(kind))
        return None

    def _pairs(self, flags: int) -> RObject:
        """Read a linked list, in a loop because a workspace may have thousands of links."""
        pairs = RObject(Type(flags & 0xFF), [])
        while flags & 0xFF in _LINKED:
            if flags & _HAS_ATTRIBUTES:
                self._skip(1)
            tag = self.item().value if flags & _HAS_TAG else None
            pairs.tags.append(tag if isinstance(tag, str) else "")
            pairs.value.append(self.item())
            flags = self._stream.integer()
        end = self._item_after(flags)
        if end.type != Type.NULL:
            pairs.tags.append("")
            pairs.value.append(end)
        return pairs

    def _length(self) -> int:
        length = self._stream.integer()
        if length < 0:
            raise ValueError("A vector is longer than any table.")
        return length

    def _remember(self, found: RObject) -> RObject:
        self._remembered.append(found)
        return found

    def _skip(self, items: int) -> None:
        for _ in range(items):
            self.item()

    def _skip_bytecode(self) -> None:
        self._skip(1)  # the instructions; their constants follow
        for _ in range(self._stream.integer()):
            kind = self._stream.integer()
            if kind == Type.BYTECODE:
                self._skip_bytecode()
            else:
                self._skip_code(kind)

    def _skip_code(self, kind: int) -> None:
        """Pass over a constant of bytecode, in which calls have a spelling of their own."""
        while kind in _CODE:
            if kind == Type.SHARED_CODE_AGAIN:
                self._stream.integer()
                return
            if kind == Type.SHARED_CODE:
                _place, kind = self._stream.integers(2).tolist()
            self._skip(2 if kind in _CODE_WITH_ATTRIBUTES else 1)  # any attributes, and the tag
            self._skip_code(self._stream.integer())
            kind = self._stream.integer()
        self._skip(1)


def _expanded(form: RObject, state: RObject) -> RObject:
    """Write out a vector that R keeps in a compact form (ALTREP), such as ``1:n``."""
    name = form.value[0].value
    if name in ("compact_intseq", "compact_realseq"):
        size, first, step = state.value
        caps.ROWS.check(size, "A vector in an R file")
        numbers = first + step * np.arange(int(size))
        if name == "compact_realseq":
            return RObject(Type.DOUBLE, numbers)
        return RObject(Type.INTEGER, numbers.astype(np.int32))
    if name.startswith("wrap_"):
        return RObject(state.value[0].type, state.value[0].value)
    if name == "deferred_string":  # as.character() of numbers
        source = state.value[0]
        missing = source.value == NA_INTEGER if source.type == Type.INTEGER else None
        numbers = pa.array(source.value.astype(float), mask=missing, from_pandas=True)
        return RObject(Type.CHARACTER, _as_characters(numbers))
    return RObject(Type.COMPACT)


def _as_characters(numbers: pa.Array) -> pa.ChunkedArray:
    distinct = pc.dictionary_encode(numbers)
    texts = [f"{number:.15g}" for number in distinct.dictionary.to_pylist()]
    return pa.chunked_array([pa.array(texts, pa.large_string()).take(distinct.indices)])


def _decoded(texts: pa.ChunkedArray) -> pa.ChunkedArray:
    try:
        return texts.cast(pa.large_string())
    except pa.ArrowInvalid:
        words = [None if text is None else _decode(text) for text in texts.to_pylist()]
        return pa.chunked_array([words], pa.large_string())


def _decode(text: bytes) -> str:
    """Decode UTF-8, or else the code page that R used on Windows before version 4.2."""
    try:
        return text.decode()
    except UnicodeError:
        return text.decode("cp1252", errors="replace")

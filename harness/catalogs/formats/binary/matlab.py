"""ZMAP's matrix of events in a MATLAB file, of versions 5 to 7.

SciPy's reader is not used, because a damaged file can crash the interpreter in it.
"""

import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness.catalogs.catalog import Catalog, catalog_of
from harness.catalogs.columns.dialect import ZMAP
from harness.catalogs.columns.sources import events_of_columns
from harness.catalogs.reading import Reading
from harness.errors import InputError
from harness.files import most_unpacked

_HEADER_BYTES = 128
_MATRIX, _PACKED = 14, 15
_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8"}
_REAL_CLASSES = (6, 7)  # double and single
_FEWEST_COLUMNS = 7  # down to the depth
_USUAL_NAME = "a"


def recognises(content: bytes) -> bool:
    return content.startswith(b"MATLAB 5.0 MAT-file")


def parse(content: bytes, source: str, reading: Reading) -> Catalog:
    """The matrix `a`, or else the only one that has ZMAP's columns."""
    order = ">" if content[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"MI" else "<"
    room = most_unpacked(len(content))
    try:
        found = dict(_matrices(memoryview(content)[_HEADER_BYTES:], order, room))
    except (ValueError, KeyError, struct.error, zlib.error) as error:
        raise InputError(
            f"{source}: the MATLAB file is damaged or cut off ({error}). Save it again."
        ) from None
    fitting = {name: values for name, values in found.items() if _is_zmap(values, reading)}
    if _USUAL_NAME not in fitting and len(fitting) != 1:
        held = f"the matrices {', '.join(map(repr, fitting))}" if fitting else "no matrix"
        raise InputError(
            f"{source}: it holds {held} with ZMAP's columns ({', '.join(ZMAP)}). Save one such "
            f"matrix as {_USUAL_NAME!r}; from ZMAP 7, export the catalog as text."
        )
    matrix = fitting[_USUAL_NAME if _USUAL_NAME in fitting else next(iter(fitting))]
    names = (ZMAP + [""] * matrix.shape[1])[: matrix.shape[1]]

    def values_at(at: int, rows: slice) -> list[object]:
        return matrix[rows, at].astype(str).tolist()

    return catalog_of(events_of_columns(names, values_at, source, reading, "row"))


def _is_zmap(matrix: NDArray[Any], reading: Reading) -> bool:
    if not len(matrix) or matrix.shape[1] < (4 if reading.columns else _FEWEST_COLUMNS):
        return False
    year, month = matrix[:, 2], matrix[:, 3]
    dated = (year >= 0) & (year < 2200) & np.isin(month, range(13))
    dated &= (year >= 100) | (year > month)  # years of two digits are then refused as such
    return bool(reading.columns or dated.mean() > 0.5)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Each element's type and content. Four bytes or fewer are packed into the tag."""
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:
            yield kind & 0xFFFF, data[at + 4 : at + 4 + min(kind >> 16, 4)]
            at += 8
            continue
        if at + 8 + size > len(data):
            raise ValueError("a variable runs past the end")
        yield kind, data[at + 8 : at + 8 + size]
        at += 8 + size + (0 if kind == _PACKED else -size % 8)


def _matrices(data: memoryview, order: str, room: int) -> Iterator[tuple[str, NDArray[Any]]]:
    """The real matrices of two dimensions, by name."""
    for kind, content in _elements(data, order):
        if kind == _PACKED:
            stream = zlib.decompressobj()
            unpacked = stream.decompress(content, room + 1)
            if (room := room - len(unpacked)) < 0 or not stream.eof:
                raise ValueError("a variable is not whole, or unpacks past the limit on size")
            kind, content = next(_elements(memoryview(unpacked), order), (0, content))
        if kind != _MATRIX or not content:
            continue
        parts = _elements(content, order)
        _, flags = next(parts)
        if struct.unpack_from(f"{order}I", flags)[0] & 0x8FF not in _REAL_CLASSES:  # 0x800: complex
            continue
        (_, sizes), (_, name), (stored, values) = parts
        if len(shape := np.frombuffer(sizes, f"{order}u4").tolist()) == 2:
            numbers = np.frombuffer(values, order + _NUMBER_TYPES[stored])
            yield bytes(name).decode("latin-1"), numbers.reshape(shape, order="F")

"""Many maps of rates in little room, each rate to within a stated share of itself.

A rate is kept as its level: its logarithm, rounded to a step. A map is kept as the changes of
level since the map before, which are mostly none; the first as the changes from tile to tile. A
change takes a byte, and the bytes are deflated. reports/templates/explorer.js reads the same.
"""

import math
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from harness.arrays import Bools, Floats

# Level 0 is a rate of zero. Level 1 lies below the logarithm of the least float.
LOWEST_LOG = -750.0
_ESCAPE = 255
_TOLERANCES = (0.01, 0.025, 0.05, 0.1)
_COARSER = (2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128, 256, 1024)

Bytes = NDArray[np.uint8]


@dataclass(frozen=True, eq=False)
class Tiling:
    """The pixels of a raster, `merged` a side into tiles. Only tiles with a live pixel count."""

    live: Bools
    """By row and column: whether a pixel is part of the region."""
    merged: int = 1

    @cached_property
    def _of_pixel(self) -> NDArray[np.intp]:
        row, column = np.nonzero(self.live)
        return row // self.merged * self.live.shape[1] + column // self.merged

    @cached_property
    def _numbered(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The first live pixel of each tile, and the tile of each live pixel."""
        _, first, tile = np.unique(self._of_pixel, return_index=True, return_inverse=True)
        return first, tile

    def __len__(self) -> int:
        return len(self._numbered[0])

    def sums(self, pixels: Floats) -> Floats:
        """By tile, from south-west to north-east, a row at a time."""
        values = pixels[self.live]
        return values if self.merged == 1 else np.bincount(self._numbered[1], values).astype(float)

    def sums_of(self, finer: "Tiling") -> Callable[[Floats], Floats]:
        """The same, from values by the tiles of `finer`, whose side divides this one's."""
        if finer.merged == self.merged:
            return lambda values: values
        tile = self._numbered[1][finer._numbered[0]]
        return lambda values: np.bincount(tile, values).astype(float)


@dataclass(frozen=True, eq=False)
class MapSeries:
    count: int
    merged: int
    step: float
    """Of the logarithm, from one level to the next."""
    error: float
    """The most by which the logarithm of a rate is off."""
    changes: bytes
    escaped: bytes
    """The changes too large for a byte, as 32 bits each."""

    @property
    def size(self) -> int:
        return len(self.changes) + len(self.escaped)

    def maps(self, tiles: int) -> Iterator[Floats]:
        stream, levels = zlib.decompressobj(), np.zeros(tiles, dtype=np.int32)
        large, taken = np.frombuffer(zlib.decompress(self.escaped), "<i4"), 0
        pieces = (self.changes[at : at + 4096] for at in range(0, len(self.changes), 4096))
        waiting = bytearray()
        for number in range(self.count):
            while len(waiting) < tiles:
                waiting += stream.decompress(next(pieces))
            codes = np.frombuffer(waiting[:tiles], np.uint8).astype(np.int32)
            del waiting[:tiles]
            escapes = np.flatnonzero(codes == _ESCAPE)
            codes[escapes], taken = large[taken : taken + len(escapes)], taken + len(escapes)
            change = (codes >> 1) ^ -(codes & 1)
            levels += change if number else np.cumsum(change, dtype=np.int32)
            yield np.exp(levels * self.step + LOWEST_LOG)  # level 0 underflows to zero

    def as_array(self) -> Bytes:
        """For a .npz file."""
        head = np.array([self.count, self.merged, self.step, self.error, len(self.changes)], "<f8")
        return np.frombuffer(head.tobytes() + self.changes + self.escaped, np.uint8)

    @classmethod
    def of_array(cls, array: NDArray[np.generic]) -> "MapSeries":
        whole = array.tobytes()
        count, merged, step, error, length = np.frombuffer(whole[:40], "<f8").tolist()
        cut = 40 + int(length)
        return cls(int(count), int(merged), step, error, whole[40:cut], whole[cut:])


class SeriesWriter:
    """Takes maps one at a time, and holds only the last of them whole."""

    def __init__(self, merged: int, tolerance: float, error: float = 0.0) -> None:
        """`error` is that of the logarithms of the rates as they come."""
        self._merged, self._step = merged, 2 * math.log1p(tolerance)
        self._error = error + self._step / 2
        # Looking only for runs is five times as quick as deflate's own search, and no larger.
        self._stream = zlib.compressobj(memLevel=6, strategy=zlib.Z_RLE)
        self._changes, self._escaped = bytearray(), bytearray()
        self._last: NDArray[np.int32] | None = None
        self._count = 0

    @property
    def size(self) -> int:
        """So far, but for what deflate holds back."""
        return len(self._changes) + len(self._escaped) // 4

    def add(self, rates: Floats) -> None:
        logs = np.log(rates, out=np.full(len(rates), LOWEST_LOG), where=rates > 0)
        levels = np.rint((logs - LOWEST_LOG) / self._step).astype(np.int32)
        change = np.diff(levels, prepend=0) if self._last is None else levels - self._last
        codes = (change << 1) ^ (change >> 31)  # 0, -1, 1, -2 as 0, 1, 2, 3
        self._escaped += codes[codes >= _ESCAPE].astype("<i4").tobytes()
        self._changes += self._stream.compress(np.minimum(codes, _ESCAPE).astype(np.uint8).data)
        self._last, self._count = levels, self._count + 1

    def finished(self) -> MapSeries:
        changes, escaped = bytes(self._changes) + self._stream.flush(), zlib.compress(self._escaped)
        return MapSeries(self._count, self._merged, self._step, self._error, changes, escaped)


@dataclass(frozen=True)
class Source:
    """Maps that can be gone through again and again."""

    maps: Callable[[], Iterable[Floats]]
    """By tile."""
    merged: int = 1
    error: float = 0.0


def fitted(sources: Mapping[str, Source], live: Bools, room: int) -> dict[str, MapSeries]:
    """All on one tiling and to one tolerance, the finest that fit `room` bytes; else nothing.

    Precision gives way first, as far as a tenth. Then tiles grow.
    """
    least = max((source.merged for source in sources.values()), default=1)
    qualities = [(least, tolerance) for tolerance in _TOLERANCES]
    qualities += [(least * times, _TOLERANCES[-1]) for times in _COARSER]
    for merged, tolerance in qualities:
        tiling, left = Tiling(live, merged), room
        found: dict[str, MapSeries] = {}
        for name, source in sources.items():
            # One that takes most of what is left will hardly leave enough for the next.
            limit = left if len(found) == len(sources) - 1 else left * 3 // 4
            if (series := _within(source, tiling, tolerance, limit)) is None:
                break
            found[name], left = series, left - series.size
        else:
            return found
    return {}


def _within(source: Source, tiling: Tiling, tolerance: float, room: int) -> MapSeries | None:
    writer = SeriesWriter(tiling.merged, tolerance, source.error)
    summed = tiling.sums_of(Tiling(tiling.live, source.merged))
    for rates in source.maps():
        writer.add(summed(rates))
        if writer.size > room:
            return None
    series = writer.finished()
    return series if series.size <= room else None

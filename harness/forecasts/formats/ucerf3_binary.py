"""The binary catalogs of UCERF3-ETAS: a count, then each catalog's version, heading and events.

Numbers are big-endian, and times are milliseconds since 1970. A file of one catalog has no count.
"""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from harness.catalogs.catalog import Catalog
from harness.errors import InputError
from harness.files import PathLike
from harness.forecasts.simulated import MAX_SIMULATIONS
from harness.times import Window

_NEWEST_VERSION = 3
_VERSION = rb"\0[\x01-\x08]"  # below the tab, so that no text in UTF-16 begins so
_EVENT = np.dtype(
    [("time", ">i8"), *((name, ">f8") for name in ("latitude", "longitude", "depth", "magnitude"))]
)
_EVENT_AT = 10  # after its id, its parent's and its generation
_EVENT_BYTES = {1: 70, 2: 78, 3: 78}
_HEADING_BYTES = {1: 6, 2: 6, 3: 78}
"""Each begins with its version and ends with its number of events."""
_PERIOD_AT = 34
_YEARS_1_TO_9999_MS = -62_135_596_800_000, 253_402_300_799_999
_RANGES = {
    "time": _YEARS_1_TO_9999_MS,
    "latitude": (-90, 90),
    "longitude": (-360, 360),
    "depth": (-10, 1000),
    "magnitude": (-5, 12),
}


@dataclass(frozen=True)
class Contents:
    events: Catalog
    """Each one's id is the place of its catalog in the file."""
    count: int
    period: Window | None
    """What every catalog simulated, which only version 3 states."""


def recognises(opening: bytes) -> bool:
    return re.match(rb"(\0...)?" + _VERSION, opening[:6], re.DOTALL) is not None


def parse(data: bytes, source: PathLike) -> Contents:
    count, at = (1, 0) if _is_one_catalog(data) else (_whole(data, 0, 4), 4)
    if not 1 <= count <= MAX_SIMULATIONS:
        raise _damaged(source, f"it declares {count:,} catalogs")
    pieces, sizes, periods, newest = [], [], set(), 0
    for number in range(count):
        which = f"catalog {number + 1:,} of {count:,}"
        if at + 2 <= len(data) and not re.fullmatch(_VERSION, data[at : at + 2]):
            raise _damaged(source, f"{which} has the version {_whole(data, at, 2)}")
        if (extent := _extent(data, at)) is None or extent[2] > len(data):
            raise _damaged(source, f"it ends within {which}")
        version, first, stop = extent
        sizes.append((stop - first) // _EVENT_BYTES[version])
        if sizes[-1]:
            start = first + _EVENT_AT
            view = np.ndarray(sizes[-1], _EVENT, data, start, (_EVENT_BYTES[version],))
            pieces.append(view.tobytes())
        if version == _NEWEST_VERSION:
            periods.add((_whole(data, at + _PERIOD_AT, 8), _whole(data, at + _PERIOD_AT + 8, 8)))
        newest, at = max(newest, _whole(data, at, 2)), stop
    if at != len(data):
        raise _damaged(source, f"{len(data) - at:,} bytes follow its last catalog")
    notice = f"{Path(source).name}: its version is {newest}, and it was read as version 3."
    events = _events(b"".join(pieces), sizes, source, [notice] * (newest > _NEWEST_VERSION))
    return Contents(events, count, _shared_period(periods))


def _whole(data: bytes, at: int, size: int) -> int:
    return int.from_bytes(data[at : at + size], "big", signed=True)


def _extent(data: bytes, at: int) -> tuple[int, int, int] | None:
    """The layout of the catalog that starts here, and where its events begin and end."""
    version = min(_whole(data, at, 2), _NEWEST_VERSION)
    if version < 1 or (first := at + _HEADING_BYTES[version]) > len(data):
        return None
    size = _whole(data, first - 4, 4)
    return (version, first, first + size * _EVENT_BYTES[version]) if size >= 0 else None


def _is_one_catalog(data: bytes) -> bool:
    """A count of 65,536 or more begins as a version does, so the length decides."""
    if not re.match(_VERSION, data):
        return False
    extent = _extent(data, 0)
    return not re.match(_VERSION, data[4:6]) or (extent is not None and extent[2] == len(data))


def _events(packed: bytes, sizes: list[int], source: PathLike, warnings: list[str]) -> Catalog:
    events, numbers = np.frombuffer(packed, _EVENT), np.repeat(np.arange(len(sizes)), sizes)
    for name, (low, high) in _RANGES.items():
        if (bad := ~((low <= events[name]) & (events[name] <= high))).any():
            value, number = events[name][bad][0], numbers[bad][0]
            raise _damaged(source, f"an event of catalog {number + 1:,} has the {name} {value:g}")
    return Catalog.from_arrays(
        (events["time"].astype(np.int64) * 1000).astype("datetime64[us]"),
        events["longitude"],
        events["latitude"],
        events["magnitude"],
        events["depth"],
        event_id=numbers.astype(f"U{len(str(len(sizes)))}"),
        name=str(source),
        warnings=warnings,
    )


def _shared_period(periods: set[tuple[int, int]]) -> Window | None:
    start = max((first for first, _ in periods), default=0)
    end = min((last for _, last in periods), default=0)
    if not _YEARS_1_TO_9999_MS[0] <= start < end <= _YEARS_1_TO_9999_MS[1]:
        return None
    return Window(np.datetime64(start * 1000, "us"), np.datetime64(end * 1000, "us"))


def _damaged(source: PathLike, problem: str) -> InputError:
    return InputError(
        f"{source}: this file of UCERF3-ETAS catalogs is damaged or cut off: {problem}. Fetch or "
        "merge it again."
    )

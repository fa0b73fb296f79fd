"""Every event of a query to ComCat or another FDSN event service."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from harness.datasets.fdsn_paging import Pages, check_size
from harness.datasets.fdsn_replies import Row, csv_lines
from harness.datasets.fdsn_service import SECOND, Event, Filters, Service, period
from harness.datasets.registry import COMCAT_ADDRESS
from harness.datasets.transfer import Client, DownloadError
from harness.errors import InputError
from harness.files import write_chunks
from harness.geometry.region import Region
from harness.progress import announce
from harness.times import Window

_PASSES = 3
_CACHED_S = 61  # ComCat repeats a reply for a minute
# Some services, as GeoNet, leave out an event that is at a limit. So they are asked for a margin.
_MARGINS = {"minmagnitude": ("mag", -0.001), "maxdepth": ("depth", 0.001)}


@dataclass(frozen=True)
class EventQuery:
    window: Window
    box: tuple[float, float, float, float] | None = None
    """West, east, south, north."""
    min_magnitude: float | None = None
    max_depth_km: float | None = None

    def __post_init__(self) -> None:
        if self.box is not None:
            Region.box(*self.box, cell=360)
        for limit in (self.min_magnitude, self.max_depth_km):
            if limit is not None and not math.isfinite(limit):
                raise InputError(f"a limit of magnitude or depth must be a number, not {limit}.")

    def parts(self) -> list[Filters]:
        """The service's filters: two sets across the dateline, which few services can span."""
        limits = {"minmagnitude": self.min_magnitude, "maxdepth": self.max_depth_km}
        shared = {
            **period(self.window.start, self.window.end),
            **{name: limit for name, limit in limits.items() if limit is not None},
        }
        if self.box is None:
            return [shared]
        west, east, south, north = self.box
        shared |= {"minlatitude": south, "maxlatitude": north}
        width = east - west if east >= west else east - west + 360
        west = (west + 180) % 360 - 180
        east = west + width
        spans = [(west, east)] if round(east, 9) <= 180 else [(west, 180), (-180, east - 360)]
        return [
            {**shared, "minlongitude": round(low, 9), "maxlongitude": round(high, 9)}
            for low, high in spans
        ]


def save_events(
    client: Client, query: EventQuery, path: Path, service: str = COMCAT_ADDRESS
) -> dict[str, Any]:
    """Write the events as ComCat CSV, oldest first, and return the facts for the record."""
    parts, window = query.parts(), query.window
    start, end = (time.astype("datetime64[s]") for time in (window.start, window.end))
    seconds = period(start, end if end == window.end else end + SECOND)
    server = Service(client, service, parts[0] | seconds)
    found: dict[str, Event] = {}
    doubts = []
    for filters in parts:
        margins = {} if server.address == COMCAT_ADDRESS else _widened(filters)
        pages = _read_whole(server, filters | seconds | margins)
        found |= pages.found
        doubts += [] if server.counts else pages.warnings
    # A service includes the end of the period, and our windows do not.
    kept = [event for event in found.values() if window.start <= event[0] < window.end]
    in_order = np.argsort([time for time, _ in kept], kind="stable")
    rows = [kept[at][1] for at in in_order if not _in_a_margin(kept[at][1], parts[0])]
    write_chunks(path, csv_lines(rows))
    cautions = {
        "no event matches the query.": not rows,
        "the service gives no count to check the number of events against.": not server.counts,
        "the service gives no event types, so blasts may be among the events.": (
            bool(rows) and "type" not in rows[0]
        ),
    }
    return {
        "service": server.shown,
        "query": parts,
        "events": len(rows),
        "count_checked": server.counts,
        "warnings": [caution for caution, applies in cautions.items() if applies] + doubts,
    }


def _widened(filters: Filters) -> Filters:
    given = {name: margin for name, (_, margin) in _MARGINS.items() if name in filters}
    return {name: round(filters[name] + margin, 9) for name, margin in given.items()}


def _in_a_margin(row: Row, filters: Filters) -> bool:
    """A value further out stays: the service judged another magnitude, or one not yet rounded."""
    for name, (column, margin) in _MARGINS.items():
        try:
            if name in filters and 0 < round((float(row[column]) - filters[name]) / margin, 3) <= 1:
                return True
        except ValueError:
            continue
    return False


def _read_whole(service: Service, filters: Filters) -> Pages:
    """A catalog that changed under the pages is read again, if a count shows it."""
    expected = service.count(filters) if service.counts else 0
    for done in range(_PASSES):
        check_size(expected)
        if done:
            announce("The catalog changed meanwhile: reading it again in a minute")
            service.client.wait(_CACHED_S)
        pages = Pages(service, filters, expected)
        sent = len(pages.read())
        if not service.counts or sent == (expected := service.count(filters)):
            return pages
    raise DownloadError(
        f"{service.shown} counts {expected:,} events but sent {sent:,}, on the last of "
        f"{_PASSES} tries. Try later, or end the period before the events under revision."
    )

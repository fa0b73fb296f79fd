"""All the events of a period, from a service that sends only so many at once.

Services count `offset` from 0 or from 1, or refuse it, and cut a reply short with or without a
word. So the period itself is divided: in halves if it is refused, and otherwise around the events
that came, until each part gives nothing new. Parts overlap, and an event is kept once by its id.
"""

from contextlib import suppress
from itertools import pairwise

import numpy as np

from harness.datasets.fdsn_service import SECOND, Event, Filters, Service, TooManyError, period
from harness.datasets.transfer import DownloadError, RefusalError
from harness.progress import announce
from harness.times import parse_time, short_time

MAX_EVENTS = 2_000_000
_SMALLEST_CAP = 5
# Some services round their times, so no period is cut finer than this, or within a second.
_INSTANT = 4 * SECOND
_AXES = {"latitude": 90.0, "longitude": 180.0}
_FINEST_DEGREES = 1e-4
_OFF_CENTRE = 0.4871  # so that no event lies on the cut, where a strict limit would lose it

_Span = tuple[np.datetime64, np.datetime64]


def check_size(events: int) -> None:
    if events > MAX_EVENTS:
        raise DownloadError(
            f"the query matches {events:,} events or more, and the limit is {MAX_EVENTS:,}. "
            "Raise the magnitude, or split the period over several files."
        )


class Pages:
    """One reading of one query."""

    def __init__(self, service: Service, filters: Filters, expected: int = 0) -> None:
        self.service, self.filters, self.expected = service, filters, expected
        self.found: dict[str, Event] = {}
        self.warnings: list[str] = []
        self._longest = 0
        self._keeps_order = True
        self._has_cut = False
        self._refusal = ""
        self._instants: list[tuple[Filters, list[Event]]] = []

    def read(self) -> dict[str, Event]:
        """The events by id."""
        whole = parse_time(self.filters["starttime"]), parse_time(self.filters["endtime"])
        left = [(whole, False)]
        while left:
            (start, end), was_answered = left.pop()
            have = len(self.found)
            announce(f"Downloading events: {have:,} so far", have, max(self.expected, have + 1))
            parts, answered = self._visit(start, end)
            self._has_cut |= was_answered and len(self.found) > have
            inside = [(max(first, start), min(last, end)) for first, last in reversed(parts)]
            left += [(part, answered) for part in inside if part[0] < part[1]]
        # Only now is it known how long a reply can be.
        for filters, page in self._instants:
            self._settle(filters, page)
        return self.found

    def _visit(self, start: np.datetime64, end: np.datetime64) -> tuple[list[_Span], bool]:
        """Ask for a period. Returns the parts still in doubt, and whether it was answered."""
        filters, have = self.filters | period(start, end), len(self.found)
        page = self._page(filters)
        if end - start <= _INSTANT:
            if page is None:
                self._settle(filters, None)
            else:
                self._instants.append((filters, page))
            return [], True
        if page is None:
            return _halves(start, end), False
        if not page or (len(self.found) == have and len(page) < self._longest):
            return [], True
        times = np.array([time for time, _ in page])
        steps = np.diff(times)
        self._keeps_order &= bool((steps >= -SECOND).all() or (steps <= SECOND).all())
        if not self._keeps_order:
            return _halves(start, end) if self._may_be_cut(page) else [], True
        first, last = _whole_second(times.min()), _whole_second(times.max())
        if last - first > _INSTANT:
            return [(start, first + 2 * SECOND), (last - SECOND, end)], True
        edges = np.arange(first - 2 * SECOND, last + 3 * SECOND, 3 * SECOND)
        around = [(edge, edge + _INSTANT) for edge in edges]
        return [(start, first - SECOND), *around, (last + 2 * SECOND, end)], True

    def _page(self, filters: Filters) -> list[Event] | None:
        """A reply, whose events are now kept. None if there are too many to send."""
        try:
            page = self.service.page(filters)
        except TooManyError as refusal:
            self._refusal = str(refusal)
            return None
        start, end = parse_time(filters["starttime"]), parse_time(filters["endtime"])
        for event in page:
            if not start - SECOND <= event[0] <= end + SECOND:
                raise DownloadError(
                    f"{self.service.shown} sends an event of {short_time(event[0])} when asked for "
                    f"{short_time(start)} to {short_time(end)}, so it cannot be read by periods."
                )
            # Of two copies, the shorter may be the end of a reply that was cut off.
            if _length(event) >= _length(self.found.get(key := _key(event), event)):
                self.found[key] = event
        self._longest = max(self._longest, len(page))
        check_size(len(self.found))
        return page

    def _may_be_cut(self, page: list[Event]) -> bool:
        return len(page) >= max(self._longest, 1 if self._has_cut else _SMALLEST_CAP)

    def _settle(self, filters: Filters, page: list[Event] | None) -> None:
        """An instant with as many events as a reply holds is divided by place."""
        if page is not None and not self._may_be_cut(page):
            return
        if sides := _sides(filters, page or self._sample(filters)):
            for side in sides:
                self._settle(side, self._page(side))
        elif not self._read_by_offsets(filters):
            crowd = f"at one place at about {filters['starttime']}"
            if page is None or self._has_cut:
                raise DownloadError(
                    f"{self.service.shown} has more events {crowd} than it sends at once. Leave "
                    f"that time out of the period.{f' {self._refusal}' if page is None else ''}"
                )
            self.warnings.append(f"{len(page)} events are {crowd}, and there may be more.")

    def _sample(self, filters: Filters) -> list[Event] | None:
        """Some of the events of a query that was refused, to show where they lie."""
        with suppress(RefusalError):
            return self._page({**filters, "limit": max(self._longest, _SMALLEST_CAP)}) or None
        return None

    def _read_by_offsets(self, filters: Filters) -> bool:
        """The last resort. An offset counts only if its page repeats the end of the one before."""
        keys: list[str] = []
        limit = max(self._longest, _SMALLEST_CAP)
        with suppress(RefusalError):
            while True:
                offset = {"offset": len(keys) - 2} if keys else {}
                page = list(map(_key, self._page({**filters, "limit": limit, **offset}) or []))
                repeated = len(set(page) & set(keys))
                joins = 2 <= repeated <= 3 and page[:repeated] == keys[-repeated:]
                if (keys and not joins) or not (keys or len(page) > 3):
                    break
                if repeated == len(page):
                    return True
                keys += page[repeated:]
        return False


def _halves(start: np.datetime64, end: np.datetime64) -> list[_Span]:
    middle = _whole_second(start + (end - start) // 2)
    return [(start, middle + SECOND), (middle, end)]


def _sides(filters: Filters, page: list[Event] | None) -> list[Filters]:
    """The box in two parts, between the events if they are known. No parts if it is a point."""
    for axis, most in _AXES.items():
        low, high = filters.get(f"min{axis}", -most), filters.get(f"max{axis}", most)
        places = [low, high] if page is None else sorted(_numbers(page, axis, low, high))
        gaps = [(a, b) for a, b in pairwise(places) if b - a > _FINEST_DEGREES]
        if gaps:
            below, above = gaps[len(gaps) // 2]
            cut = round(below + _OFF_CENTRE * (above - below), 7)
            return [
                {**filters, f"min{axis}": first, f"max{axis}": last}
                for first, last in ((low, cut), (cut, high))
            ]
    return []


def _numbers(page: list[Event], column: str, low: float, high: float) -> list[float]:
    numbers = []
    for _, row in page:
        with suppress(ValueError):
            numbers.append(float(row[column]))
    return [number for number in numbers if low <= number <= high]


def _whole_second(time: np.datetime64) -> np.datetime64:
    return time.astype("datetime64[s]").astype("datetime64[us]")


def _key(event: Event) -> str:
    return event[1]["id"] or str(event[1])


def _length(event: Event) -> int:
    return sum(map(len, event[1].values()))

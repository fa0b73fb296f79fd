"""Events grouped by place and month, so that a sequence counts about as much as a lone event.

Unlike windows that grow with a mainshock's size, these groups hold an event of a given magnitude
whether or not smaller ones were recorded. So their counts compare times of unlike completeness.
"""

from dataclasses import dataclass

import numpy as np

from harness.arrays import Floats, Ints, Times
from harness.times import DAY

_CELL_DEGREES = 0.5
_LONGEST_DAYS = 30.0
_LEAST_SLOTS = 100


@dataclass(frozen=True, eq=False)
class Sample:
    """The columns that the estimate needs, in order of time."""

    time: Times
    longitude: Floats
    latitude: Floats
    magnitude: Floats

    def __len__(self) -> int:
        return len(self.time)

    def take(self, index: np.ndarray | slice) -> "Sample":
        return Sample(
            self.time[index], self.longitude[index], self.latitude[index], self.magnitude[index]
        )

    def between(self, start: np.datetime64, end: np.datetime64) -> "Sample":
        return self.take(slice(*np.searchsorted(self.time, [start, end])))


def episodes(events: Sample) -> tuple[Ints, Floats]:
    """Each group's first event, in order of time, and its largest magnitude."""
    if not len(events):
        return np.zeros(0, np.int64), np.zeros(0)
    days = (events.time - events.time[0]) / DAY
    slot = min(_LONGEST_DAYS, float(days[-1]) / _LEAST_SLOTS) or 1.0
    row = np.floor((events.latitude + 90) / _CELL_DEGREES).astype(np.int64)
    cell = row * 1000 + np.floor((events.longitude + 180) / _CELL_DEGREES).astype(np.int64)
    # Each cell's months start on a day of their own, or busy cells would all open together.
    month = np.floor(days / slot + cell * 0.618034 % 1).astype(np.int64)
    key = month * 1_000_000 + cell
    order = np.argsort(key, kind="stable")
    opens = np.flatnonzero(np.diff(key[order], prepend=-1))
    first, largest = order[opens], np.maximum.reduceat(events.magnitude[order], opens)
    by_time = np.argsort(first)
    return first[by_time], largest[by_time]

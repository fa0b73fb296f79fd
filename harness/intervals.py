"""Cutting windows into intervals, and choosing windows that do not overlap."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from harness.arrays import Ints, Times
from harness.errors import InputError
from harness.times import Duration, Window

MAX_INTERVALS = 500_000
MAX_BLOCKS = 5_000
_HOURS_A_MONTH = 730.5


def check_interval_count(windows: Sequence[Window], length: str, limit: int) -> None:
    """Refuse, without making them, more than `limit` pieces of `length` in all the windows."""
    step = Duration.parse(length)
    hours = (step.microseconds / 3.6e9) or step.months * _HOURS_A_MONTH
    total = sum((window.end - window.start) / np.timedelta64(1, "h") for window in windows)
    if total / hours > limit:
        raise InputError(
            f"{total / hours:,.0f} pieces of {length} are more than the limit of {limit:,}. "
            f"Pieces of {math.ceil(total / limit)}h would fit."
        )


def intervals_of(window: Window, length: str | None) -> list[Window]:
    """A window cut into pieces of `length` from its start; the last may be shorter."""
    if length is None:
        return [window]
    step, edges = Duration.parse(length), [window.start]
    while edges[-1] < window.end:
        edges.append(min((step * len(edges)).after(window.start), window.end))
    return [Window(*pair) for pair in pairwise(edges)]


def without_overlap(windows: Sequence[Window]) -> list[Window]:
    """The windows that overall scores pool, so that no event counts twice.

    From the start, it takes the longest window that opens first, then goes on from its end.
    """
    chosen: list[Window] = []
    for window in sorted(windows, key=lambda window: (window.start, window.start - window.end)):
        if not chosen or window.start >= chosen[-1].end:
            chosen.append(window)
    return chosen


def interval_of(intervals: Sequence[Window], times: Times) -> Ints:
    """The interval that holds each time."""
    return np.searchsorted(np.array([interval.start for interval in intervals]), times, "right") - 1

"""The windows of an experiment: single, consecutive, rolling or cumulative."""

import math
from collections.abc import Sequence
from itertools import count, pairwise
from typing import Self

import numpy as np
from pydantic import model_validator

from harness.errors import InputError
from harness.times import Duration, Window
from harness.workspace.settings import Instant, Settings

MAX_WINDOWS = 20_000
MAX_INTERVALS = 500_000
MAX_BLOCKS = 5_000
_HOURS_A_MONTH = 730.5


class WindowSettings(Settings):
    start: Instant
    end: Instant
    length: str | None = None
    step: str | None = None
    cumulative: bool = False

    @model_validator(mode="after")
    def _gives_windows(self) -> Self:
        if self.length is None and (self.step or self.cumulative):
            raise InputError("step and cumulative need a length.")
        if self.step and self.cumulative:
            raise InputError("cumulative windows grow by their length. Remove step.")
        if not self.windows():
            raise InputError(f"no rolling window of {self.length} fits between start and end.")
        return self

    def windows(self) -> list[Window]:
        """Windows count from `start` exactly. A last one is cut at `end`, unless they roll."""
        whole = Window(self.start, self.end)
        if self.length is None:
            return [whole]
        length = Duration.parse(self.length)
        step = Duration.parse(self.step) if self.step else length
        windows: list[Window] = []
        for number in count():
            opens = (step * number).after(self.start)
            # Months are added to the start in one go, so a 31st does not wear down to a 28th.
            closes = (step * number + length).after(self.start)
            if opens >= self.end or (closes > self.end and step != length):
                break
            if number == MAX_WINDOWS:
                raise InputError(
                    f"more than {MAX_WINDOWS:,} windows. Use a longer length or step, or end by "
                    f"{str(opens)[:10]}."
                )
            windows.append(Window(self.start if self.cumulative else opens, min(closes, self.end)))
        return windows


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

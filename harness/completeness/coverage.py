"""The description of what a catalog saw, and the parts of it that a user may state."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from harness.arrays import Bools, Floats, Times
from harness.geometry.bins import EDGE_TOLERANCE
from harness.magnitudes.rounding import Rounding
from harness.times import Window, years_between

_BRIDGED_SHARE = 0.02  # of a steady stretch, the most that a break in it may take


@dataclass(frozen=True)
class Period:
    """A time in which every event reported at or above `magnitude` is in the catalog."""

    start: np.datetime64
    end: np.datetime64
    magnitude: float
    rounding: Rounding = field(default_factory=Rounding)

    @property
    def window(self) -> Window:
        return Window(self.start, self.end)

    @property
    def years(self) -> float:
        return years_between(self.start, self.end)

    @property
    def threshold(self) -> float:
        """The continuous magnitude from which it is complete: 3.95 for 4.0 on tenths."""
        return float(self.rounding.threshold(self.magnitude))


@dataclass(frozen=True)
class Level:
    """A stated completeness. Without a start or an end it runs to the catalog's."""

    magnitude: float
    start: np.datetime64 | None = None
    end: np.datetime64 | None = None


@dataclass(frozen=True)
class Stated:
    """What a user says that a catalog saw. Whatever is left out is estimated."""

    start: np.datetime64 | None = None
    end: np.datetime64 | None = None
    gaps: tuple[Window, ...] | None = None
    completeness: tuple[Level, ...] = ()
    magnitude_step: float | None = None

    def level_at(self, time: np.datetime64) -> float | None:
        for level in self.completeness:
            begun = level.start is None or level.start <= time
            if begun and (level.end is None or time < level.end):
                return level.magnitude
        return None

    def cut(
        self, start: np.datetime64 | None, end: np.datetime64 | None, magnitude: float | None
    ) -> "Stated":
        """What still holds once earlier, later or smaller events are taken away."""
        lowest = -math.inf if magnitude is None else magnitude
        levels = (
            replace(each, magnitude=max(each.magnitude, lowest)) for each in self.completeness
        )
        return replace(
            self,
            start=self.start if start is None or self.start is None else max(self.start, start),
            end=self.end if end is None or self.end is None else min(self.end, end),
            completeness=tuple(levels),
        )


@dataclass(frozen=True)
class Coverage:
    """Periods in order of time. Between them the catalog has a gap, or is too poor to use."""

    periods: tuple[Period, ...]
    asked: Window
    """The time that was described, covered or not."""
    rounding: Rounding = field(default_factory=Rounding)
    """Of the latest events, and so of those to come."""
    notes: tuple[str, ...] = ()

    @property
    def span(self) -> Window:
        return Window(self.periods[0].start, self.periods[-1].end)

    @property
    def step(self) -> float:
        return self.rounding.step

    @property
    def lowest(self) -> float:
        return min(period.magnitude for period in self.periods)

    def magnitude_at(self, times: Times) -> Floats:
        """The completeness at each time; infinite outside the periods."""
        edges = np.array([[period.start, period.end] for period in self.periods]).ravel()
        levels = np.full(len(edges) + 1, np.inf)
        levels[1::2] = [period.magnitude for period in self.periods]
        return levels[np.searchsorted(edges, times, "right")]

    def sees(self, times: Times, magnitudes: ArrayLike) -> Bools:
        """Whether events of these sizes were all recorded at these times."""
        return np.asarray(magnitudes, dtype=float) >= self.magnitude_at(times) - EDGE_TOLERANCE

    def years_seen(self, magnitudes: ArrayLike) -> Floats:
        """The time in which each size was complete."""
        sizes = np.asarray(magnitudes, dtype=float) + EDGE_TOLERANCE
        years = np.zeros(sizes.shape)
        for period in self.periods:
            years += period.years * (sizes >= period.magnitude)
        return years

    def windows(self, magnitude: float = math.inf) -> list[Window]:
        """The unbroken stretches that are complete at `magnitude`."""
        fit = (p.window for p in self.periods if p.magnitude <= magnitude + EDGE_TOLERANCE)
        return joined(fit)

    def steady(self, magnitude: float | None = None) -> tuple[float, Window]:
        """One threshold and one stretch, for a fit that can take no more.

        Without `magnitude` they are the pair that holds most events if b is 1.
        """
        if magnitude is None:
            pairs = map(self.steady, sorted({period.magnitude for period in self.periods}))
            return max(pairs, key=lambda pair: math.log10(pair[1].years) - pair[0])
        stretches: list[Window] = []
        for window in self.windows(max(magnitude, self.lowest)):
            if stretches:
                last = stretches[-1]
                if (window.start - last.end) / (window.end - last.start) <= _BRIDGED_SHARE:
                    window = Window(stretches.pop().start, window.end)
            stretches.append(window)
        return magnitude, max(reversed(stretches), key=lambda window: window.years)

    def at_least(self, magnitude: float) -> "Coverage":
        """With no period complete below `magnitude`."""
        raised = (replace(p, magnitude=max(p.magnitude, magnitude)) for p in self.periods)
        return replace(self, periods=tuple(raised))

    def complete_from(self, magnitude: float) -> "Coverage":
        """With every period complete from `magnitude`."""
        return replace(self, periods=tuple(replace(p, magnitude=magnitude) for p in self.periods))


def within(periods: Iterable[Period], windows: Sequence[Window]) -> list[Period]:
    """The parts of the periods that lie in the windows."""
    cut = (
        replace(period, start=max(period.start, window.start), end=min(period.end, window.end))
        for period in periods
        for window in windows
    )
    return [period for period in cut if period.start < period.end]


def joined(windows: Iterable[Window]) -> list[Window]:
    """The same time, in order, with windows that touch or overlap made one."""
    result: list[Window] = []
    for window in sorted(windows):
        if result and window.start <= result[-1].end:
            result[-1] = Window(result[-1].start, max(result[-1].end, window.end))
        else:
            result.append(window)
    return result


def without(window: Window, holes: Iterable[Window]) -> list[Window]:
    """What is left of `window`."""
    left, start = [], window.start
    for hole in joined(holes):
        if start < min(hole.start, window.end):
            left.append(Window(start, min(hole.start, window.end)))
        start = max(start, hole.end)
    return left + ([Window(start, window.end)] if start < window.end else [])

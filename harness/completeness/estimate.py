"""What a catalog saw, from its own events and whatever its user has stated."""

import math
from bisect import insort
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from harness.arrays import Floats, Times
from harness.completeness.coverage import Coverage, Period, Stated, within, without
from harness.completeness.doubts import on_completeness, on_step
from harness.completeness.episodes import Sample, episodes
from harness.completeness.eras import changes, step_changes
from harness.completeness.levels import Era, settle
from harness.completeness.silences import covered, gaps, opens_with_a_sequence
from harness.errors import InputError
from harness.magnitudes.rounding import Rounding
from harness.times import DAY, Window, short_date
from harness.wording import counted

ENOUGH_IN_REGION = 50
_REGIONAL_CAUTION = 3.0
_LATEST_EVENTS, _LATEST_SHARE = 200, 0.1
_LOWEST_MAGNITUDE = -4.0  # below it lie only codes for "unknown", as -9.9
_SAME_CUT = 0.005  # of the whole time
_YEARS_FOR_DATES = 5
_YEAR = 365.25 * DAY


def covered_span(whole: Sample, asked: Window, stated: Stated) -> Window:
    """`asked`, less the time before the catalog starts and after it ends."""
    start = asked.start if stated.start is None else max(asked.start, stated.start)
    end = asked.end if stated.end is None else min(asked.end, stated.end)
    if start >= end:
        raise InputError(
            f"the catalog's description says that it covers nothing of {asked}. Check its start, "
            "end and completeness."
        )
    seen = covered(whole, Window(start, end))
    return Window(
        seen.start if stated.start is None else start, seen.end if stated.end is None else end
    )


def estimate(local: Sample, whole: Sample, asked: Window, stated: Stated) -> Coverage:
    """The coverage of a region's events, `local`, among all those of a catalog.

    Only a silence of the whole catalog is a gap or an end: a region may just be quiet. A region
    with few events also takes its completeness from the whole.
    """
    span = covered_span(whole, asked, stated)
    whole, local = whole.between(span.start, span.end), local.between(span.start, span.end)
    if stated.start is None and 0 < len(local) < len(whole) and not opens_with_a_sequence(local):
        span = Window(covered(local, span, _REGIONAL_CAUTION).start, span.end)
    holes = gaps(whole.between(span.start, span.end)) if stated.gaps is None else stated.gaps
    stretches = without(span, holes)
    if stated.gaps is None:  # stray events between two gaps are no record
        stretches = [w for w in stretches if len(whole.between(w.start, w.end)) > 2] or stretches
    events = _with_magnitudes(local if len(local) >= ENOUGH_IN_REGION else whole)
    periods = _periods(events, stretches, stated)
    if not periods:
        raise InputError(
            f"the catalog has no event in the time that it covers of {asked}. Check its start, "
            "end and gaps."
        )
    periods = [
        replace(p, rounding=_rounding(events.between(p.start, p.end), p.magnitude, stated))
        for p in periods
    ]
    found = Coverage(tuple(periods), asked)
    sizes = events.magnitude[found.sees(events.time, events.magnitude)]
    latest = sizes[-max(_LATEST_EVENTS, int(_LATEST_SHARE * len(sizes))) :]
    rounding = Rounding.of(latest, stated.magnitude_step)
    notes = _notes(found, stretches, stated) + on_step(latest, stated.magnitude_step)
    if stated.completeness:
        notes += on_completeness(events, periods, _estimated(events, stretches, stated))
    return replace(found, rounding=rounding, notes=notes)


def _with_magnitudes(events: Sample) -> Sample:
    """Without the events whose magnitude is a code for "unknown", such as a heap at 0."""
    sizes = events.magnitude
    zeros, near = np.count_nonzero(sizes == 0), np.count_nonzero((sizes > 0) & (sizes <= 0.5))
    known = (sizes > _LOWEST_MAGNITUDE) & ((sizes != 0) | (zeros <= 2 * near))
    return events.take(known) if known.any() else events


def _rounding(events: Sample, magnitude: float, stated: Stated) -> Rounding:
    near = events.magnitude[events.magnitude >= magnitude - 0.2]
    return Rounding.of(near, stated.magnitude_step)


def _periods(events: Sample, stretches: Sequence[Window], stated: Stated) -> list[Period]:
    if not stretches:
        return []
    first, last = stretches[0].start, stretches[-1].end
    told = [
        Period(first if s.start is None else s.start, last if s.end is None else s.end, s.magnitude)
        for s in stated.completeness
    ]
    told = [period for period in told if period.start < period.end]
    untold = [left for w in stretches for left in without(w, [p.window for p in told])]
    estimated = within(_estimated(events, stretches, stated), untold) if untold else []
    return sorted(within(told, stretches) + estimated, key=lambda period: period.start)


class _Clock:
    """Years of covered time, which stand still in a gap."""

    def __init__(self, stretches: Sequence[Window]) -> None:
        self.starts = np.array([window.start for window in stretches])
        self.ends = np.array([window.end for window in stretches])
        self.before = np.append(0, np.cumsum((self.ends - self.starts) / _YEAR))

    def read(self, times: Times) -> Floats:
        """NaN in a gap."""
        stretch = np.searchsorted(self.starts, times, "right") - 1
        years = self.before[stretch] + (times - self.starts[stretch]) / _YEAR
        return np.where((stretch >= 0) & (times < self.ends[stretch]), years, np.nan)

    def time_at(self, years: float) -> np.datetime64:
        stretch = min(int(np.searchsorted(self.before, years, "right")), len(self.starts)) - 1
        time: np.datetime64 = self.starts[stretch] + (years - self.before[stretch]) * _YEAR
        opens: np.datetime64 = self.starts[stretch]
        if self.before[-1] >= _YEARS_FOR_DATES and time - opens < DAY:
            return opens  # or the day after a gap would be a period of its own
        # A date reads better than a time, and is as true.
        day = time.astype("datetime64[D]") + DAY
        return time if self.before[-1] < _YEARS_FOR_DATES else min(day, self.ends[-1])


def _estimated(events: Sample, stretches: Sequence[Window], stated: Stated) -> list[Period]:
    clock = _Clock(stretches)
    events = events.take(~np.isnan(clock.read(events.time)))
    if not len(events):
        return []
    years, length = clock.read(events.time), float(clock.before[-1])
    first, largest = episodes(events)
    # An episode's first event has a size like any other, and no larger one has yet masked it.
    sizes = Rounding.of(events.magnitude, stated.magnitude_step).spread(events.magnitude[first])
    cuts = changes(years[first], sizes, length)
    for cut in step_changes(years, events.magnitude):
        if all(abs(cut - other) > _SAME_CUT * length for other in [0, *cuts, length]):
            insort(cuts, cut)
    eras = []
    for start, end in pairwise([0.0, *cuts, math.inf]):
        magnitudes = events.magnitude[slice(*np.searchsorted(years, [start, end]))]
        own = largest[slice(*np.searchsorted(years[first], [start, end]))]
        rounding = Rounding.of(magnitudes, stated.magnitude_step)
        eras.append(Era(max(min(end, length) - start, 1e-9), magnitudes, own, rounding))
    settle(eras)
    edges = [stretches[0].start, *map(clock.time_at, cuts), stretches[-1].end]
    periods = []
    kinds = [(era.level, max(era.rounding.step, 0.01)) for era in eras]
    for (level, _), run in groupby(range(len(eras)), kinds.__getitem__):
        numbers = list(run)
        if math.isfinite(level):
            periods.append(Period(edges[numbers[0]], edges[numbers[-1] + 1], level))
    return periods


def _notes(found: Coverage, stretches: Sequence[Window], stated: Stated) -> tuple[str, ...]:
    """What was taken for an end or a gap. The words do not depend on the window asked for."""
    notes, end = [], stretches[-1].end
    if stated.end is None and end < found.asked.end:
        notes.append(
            f"The catalog seems to end on {short_date(end)}, so the time after it is not counted. "
            "If that time was just quiet, set end in the catalog's TOML file."
        )
    holes = [Window(one.end, other.start) for one, other in pairwise(stretches)]
    holes = [hole for hole in holes if hole.start > found.span.start]
    if stated.gaps is None and holes:
        longest = max(holes, key=lambda hole: hole.years)
        notes.append(
            f"The catalog seems to have {counted(len(holes), 'gap')}"
            f"{', the longest' if len(holes) > 1 else ''} from {short_date(longest.start)} to "
            f"{short_date(longest.end)}, which is not counted. If that time was just quiet, set "
            "gaps = [] in the catalog's TOML file."
        )
    return tuple(notes)

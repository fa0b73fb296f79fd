"""Several files made one history, each counting where it is the better record."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np

from harness.arrays import Bools, Floats, Ints, Times
from harness.catalogs.catalog import Catalog, without_duplicates
from harness.completeness.coverage import Level, Stated, joined, without
from harness.geometry.sphere import EARTH_RADIUS_KM, distance_km, unit_vectors
from harness.times import Window, short_date
from harness.wording import counted

_SAME_KM, _SAME_MAGNITUDE = 100, 1.0
# Two solutions agree in time to 16 s, or to about the unit at which either is cut short.
_SECONDS = 16.0
_SECONDS_IF_CUT_TO = {"m": 90.0, "h": 3600.0, "D": 86_400.0}
_CANDIDATES = 200
_TIMES_CHANCE = 3
_RIVAL_EVENTS, _RIVAL_SHARE = 10, 0.3
_WATCHED_KM, _SURE_MARGIN, _CLEARLY_BETTER = 50, 0.3, 0.05
_ENOUGH_TO_PLACE, _MOST_OF_THE_TIME = 50, 0.8
_SECOND = np.timedelta64(1, "s")


def merged(parts: Sequence[Catalog], name: str) -> Catalog:
    """One catalog of several. An event that they share is counted once."""
    if len(parts) == 1:
        return without_duplicates(replace(parts[0], name=name))
    parts, stated, notices = list(parts), _stated(parts), []
    for first, second in combinations(range(len(parts)), 2):
        if _overlap(parts[first], parts[second]):
            notices += _on_other_places(parts[first], parts[second])
            notices += _on_other_places(parts[second], parts[first])
            parts[first], parts[second], notice = _reconciled(parts[first], parts[second])
            notices += [notice] * bool(notice)
    whole = replace(Catalog.merge(parts, name), stated=stated)
    return without_duplicates(whole).warned(*notices)


def _overlap(one: Catalog, other: Catalog) -> bool:
    if not (len(one) and len(other)):
        return False
    apart = max(one.time[0], other.time[0]) - min(one.time[-1], other.time[-1])
    return bool(apart / _SECOND <= _SECONDS)


def _on_other_places(one: Catalog, other: Catalog) -> list[str]:
    """A warning if `one` adds places for only a part of the time of `other`."""
    own, theirs = one.extent, other.extent
    common = (min(own.end, theirs.end) - max(own.start, theirs.start)) / (theirs.end - theirs.start)
    if min(len(one), len(other)) < _ENOUGH_TO_PLACE or common > _MOST_OF_THE_TIME:
        return []
    if np.median(_nearest_km(one, other)) <= _SAME_KM:
        return []
    return [
        f"{one.name} covers places that {other.name} does not, but only from "
        f"{short_date(own.start)} to {short_date(own.end)}. In a region that needs both, its "
        "places are taken as quiet in the other years, and their rates are too low. Keep to the "
        "common years with history_start, or with start and end in a TOML file that names both."
    ]


def _reconciled(one: Catalog, other: Catalog) -> tuple[Catalog, Catalog, str]:
    """Each without the events that the other records better, and what to tell the user."""
    rows, other_rows = _shared(one, other)
    # Files that split one sequence by size or by place have near pairs too, at any lag.
    if len(rows) <= _TIMES_CHANCE * len(_shared(one, other, lag=5)[0]):
        return one, other, ""
    unlike = (one.time[rows] != other.time[other_rows]) | (
        one.magnitude[rows] != other.magnitude[other_rows]
    )
    if not unlike.any() and (one.event_id[rows] == other.event_id[other_rows]).all():
        return one, other, ""  # pieces of one catalog, whose repeats are plain duplicates
    own, theirs = one.coverage(), other.coverage()

    def first_wins(times: Times) -> Bools:
        return theirs.magnitude_at(times) >= own.magnitude_at(times) - _CLEARLY_BETTER

    wins, kept, doubtful = first_wins(one.time[rows]), [], 0
    in_common = min(_count_within(one, other), _count_within(other, one))
    rivals = unlike.sum() >= max(_RIVAL_EVENTS, _RIVAL_SHARE * in_common)
    for events, matched, lost, rival, coverage, loses in (
        (one, rows, ~wins, other, theirs, ~first_wins(one.time)),
        (other, other_rows, wins, one, own, first_wins(other.time)),
    ):
        repeated, unmatched = np.zeros(len(events), bool), np.ones(len(events), bool)
        repeated[matched[lost]], unmatched[matched] = True, False
        # The better record would have it too, so its time or place is probably wrong here.
        outdone = unmatched & loses & coverage.sees(events.time, events.magnitude - _SURE_MARGIN)
        outdone[outdone] = rivals and _watched(events.take(outdone), rival)
        doubtful += int(outdone.sum())
        events = events.where(~repeated, "duplicate")
        kept.append(events.where(~outdone[~repeated], "absent from a better record"))
    notice = (
        f"{one.name} and {other.name} share {counted(len(rows))}, each kept once, from the file "
        "that is the more complete at the time."
    )
    if doubtful:
        notice += f" Of the other's events, {doubtful:,} that it should have had were left out."
    return kept[0], kept[1], notice


def _count_within(events: Catalog, other: Catalog) -> int:
    return int(((events.time >= other.time[0]) & (events.time <= other.time[-1])).sum())


def _tolerance_seconds(events: Catalog) -> Floats:
    seconds = np.full(len(events), _SECONDS)
    for unit, tolerance in _SECONDS_IF_CUT_TO.items():
        cut = events.time == events.time.astype(f"datetime64[{unit}]")
        seconds[cut] = tolerance
    return seconds


def _shared(one: Catalog, other: Catalog, lag: float = 0) -> tuple[Ints, Ints]:
    """The rows that seem to be one event, the closest pairs first and none used twice.

    With `lag`, times are first moved apart by that many tolerances, so every pair is chance.
    """
    rows, other_rows, misfit = _candidates(one, other, lag, coarse_only=False)
    back = _candidates(other, one, lag, coarse_only=True)
    rows, other_rows = np.append(rows, back[1]), np.append(other_rows, back[0])
    order = np.argsort(np.append(misfit, back[2]), kind="stable")
    pairs: dict[int, int] = {}
    taken = set()
    for row, other_row in zip(rows[order].tolist(), other_rows[order].tolist(), strict=True):
        if row not in pairs and other_row not in taken:
            pairs[row] = other_row
            taken.add(other_row)
    return np.array(list(pairs), np.int64), np.array(list(pairs.values()), np.int64)


def _candidates(
    one: Catalog, other: Catalog, lag: float, coarse_only: bool
) -> tuple[Ints, Ints, Floats]:
    seconds = _tolerance_seconds(one)
    reach = (seconds * 1e6).astype("timedelta64[us]")
    times = one.time + lag * reach
    opens = np.searchsorted(other.time, times - reach)
    counts = np.searchsorted(other.time, times + reach, "right") - opens
    counts = np.where(coarse_only & (seconds == _SECONDS), 0, counts)
    counts = np.where(seconds == _SECONDS, counts.clip(max=_CANDIDATES), counts)
    rows = np.repeat(np.arange(len(one)), counts)
    others = np.arange(len(rows)) + np.repeat(opens - (np.cumsum(counts) - counts), counts)
    km = distance_km(_points(one)[rows], _points(other)[others])
    misfits = np.array(
        [
            np.abs(times[rows] - other.time[others]) / reach[rows],
            km / _SAME_KM,
            np.abs(one.magnitude[rows] - other.magnitude[others]) / _SAME_MAGNITUDE,
        ]
    )
    near = (misfits <= 1).all(axis=0)
    misfits[0] *= seconds[rows] == _SECONDS  # a time that is cut short favours no candidate
    return rows[near], others[near], misfits.sum(axis=0)[near]


def _points(events: Catalog) -> Floats:
    return unit_vectors(events.longitude, events.latitude)


def _nearest_km(events: Catalog, others: Catalog) -> Floats:
    from scipy.spatial import KDTree

    km: Floats = KDTree(_points(others)).query(_points(events))[0] * EARTH_RADIUS_KM
    return km


def _watched(events: Catalog, rival: Catalog) -> Bools:
    """Whether `rival` reaches to where each event is, in place and in depth."""
    deeper = events.depth_km > np.nan_to_num(rival.depth_km, nan=np.inf).max()
    watched: Bools = (_nearest_km(events, rival) <= _WATCHED_KM) & ~deeper
    return watched


def _stated(parts: Sequence[Catalog]) -> Stated:
    """What is stated of the whole: at each time, of its best file, if all files there say."""
    parts = [part for part in parts if len(part)]
    if len({part.stated for part in parts}) <= 1:
        return parts[0].stated if parts else Stated()
    spans = [part.extent for part in parts]
    live = [without(span, part.stated.gaps or ()) for part, span in zip(parts, spans, strict=True)]
    whole = Window(min(span.start for span in spans), max(span.end for span in spans))
    edges = {edge for windows in live for window in windows for edge in (window.start, window.end)}
    for level in (level for part in parts for level in part.stated.completeness):
        edges |= {edge for edge in (level.start, level.end) if edge is not None}
    levels: list[Level] = []
    for start, end in pairwise(sorted(edges)):
        told = [
            part.stated.level_at(start)
            for part, windows in zip(parts, live, strict=True)
            if any(window.start <= start < window.end for window in windows)
        ]
        if told and None not in told:
            lowest = min(each for each in told if each is not None)
            goes_on = levels and (levels[-1].magnitude, levels[-1].end) == (lowest, start)
            opens = levels.pop().start if goes_on else start
            levels.append(Level(lowest, opens, None if end == whole.end else end))
    first = parts[[span.start for span in spans].index(whole.start)].stated
    last = parts[[span.end for span in spans].index(whole.end)].stated
    holes = without(whole, joined(window for windows in live for window in windows))
    steps = {part.stated.magnitude_step for part in parts}
    return Stated(
        first.start,
        last.end,
        tuple(holes) if any(part.stated.gaps is not None for part in parts) else None,
        tuple(levels),
        steps.pop() if len(steps) == 1 else None,
    )

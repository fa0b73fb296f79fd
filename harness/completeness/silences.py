"""Times with no event that are too long to be chance: a late start, gaps and an early end."""

import numpy as np

from harness.arrays import Floats
from harness.completeness.episodes import Sample, episodes
from harness.times import DAY, Window

_NEIGHBOURS = 200
_LEAST_WAITS = 10
_CHANCE = 1e-5
_LONG_WAIT_FACTOR, _NEAREST_FACTOR = 3, 15
_OPENING_SHARE, _BUSIER = 0.02, 5
_NEAREST_SIZES, _RARE_SHARE = 4, 0.25
_SHORTEST_DAYS = 7.0
_MICROSECOND = np.timedelta64(1, "us")


def covered(events: Sample, asked: Window, caution: float = 1.0) -> Window:
    """`asked`, less a silence at either end that is `caution` times what chance allows."""
    events = events.between(asked.start, asked.end)
    if not len(events) or _is_one_sequence(events):
        return asked
    waits = np.diff(events.time[episodes(events)[0]]) / DAY
    first, last = events.time[0], events.time[-1] + _MICROSECOND
    opening, closing = (
        max(
            caution * _limit(waits[::way][:_NEIGHBOURS]) * _rarity(events.magnitude[::way]),
            _shortest(events),
        )
        for way in (1, -1)
    )
    late, early = (first - asked.start) / DAY > opening, (asked.end - last) / DAY > closing
    return Window(first if late else asked.start, last if early else asked.end)


def gaps(events: Sample) -> list[Window]:
    """Silences that are out of place both among the waits before them and among those after."""
    if len(events) <= _LEAST_WAITS:
        return []
    first = episodes(events)[0]
    waits = np.diff(events.time[first]) / DAY
    silent = np.diff(events.time) / DAY
    chance = _CHANCE / max(len(waits) / _NEIGHBOURS, 1)
    long = np.flatnonzero(silent > _shortest(events))
    ranks = np.searchsorted(first, long, "right") - 1
    # Medians by blocks rule most waits out at once.
    blocks = np.array_split(waits, max(len(waits) // _NEIGHBOURS, 1)) if len(waits) else []
    usual = np.repeat([np.median(block) for block in blocks], [len(block) for block in blocks])
    found = []
    for event, rank in zip(long.tolist(), ranks.tolist(), strict=True):
        if not len(usual) or silent[event] < 8 * usual[min(rank, len(usual) - 1)]:
            continue
        sides = waits[:rank][::-1][:_NEIGHBOURS], waits[rank + 1 :][:_NEIGHBOURS]
        if rank < _LEAST_WAITS and opens_with_a_sequence(events.take(slice(event + 1, None))):
            continue
        limits = [_limit(side, chance) for side in sides if len(side) >= _LEAST_WAITS]
        rarity = _rarity(events.magnitude[event::-1], events.magnitude[event + 1 :])
        if limits and silent[event] > max(limits) * rarity:
            found.append(Window(events.time[event] + _MICROSECOND, events.time[event + 1]))
    return found


def opens_with_a_sequence(events: Sample) -> bool:
    """Whether a record starts far busier than it goes on: as an earthquake does, not a network."""
    days = (events.time - events.time[0]) / DAY
    return bool(np.mean(days <= days[-1] * _OPENING_SHARE) > _BUSIER * _OPENING_SHARE)


def _is_one_sequence(events: Sample) -> bool:
    """Whether the events may all be one burst, which says nothing of the quiet around it."""
    days = (events.time - events.time[0]) / DAY
    if days[-1] > 365 or len(np.unique(np.round(events.longitude + 1j * events.latitude))) > 9:
        return False
    return len(events) < _NEIGHBOURS or bool(np.median(days) < days[-1] / 10)


def _rarity(*sides: Floats) -> float:
    """How much longer waits may be, if the magnitudes nearest a silence are all large.

    Then the catalog saw only large events at that time, and those are far between.
    """
    around = np.concatenate([side[:_NEIGHBOURS] for side in sides])
    smallest = max(side[:_NEAREST_SIZES].min() for side in sides)
    share = float(np.mean(around >= smallest))
    return 1 / share if share < _RARE_SHARE else 1.0


def _shortest(events: Sample) -> float:
    return min(_SHORTEST_DAYS, float((events.time[-1] - events.time[0]) / DAY) / 10)


def _limit(waits: Floats, chance: float = _CHANCE) -> float:
    """The longest silence that these waits, nearest first, allow. Two of them may be gaps."""
    count = len(waits)
    if count < _LEAST_WAITS:
        return np.inf
    ordered = np.sort(waits)
    third = float(ordered[-3])
    # Where events still cluster, the long waits tell the quiet times' rate better than the mean.
    mean = max(np.minimum(waits, third).sum() / (count - 2), ordered[count * 4 // 5] / np.log(5))
    by_chance = float(mean) * count * (chance ** (-1 / count) - 1)
    # Aftershocks die away, so the nearest waits may be far longer than the others.
    nearest = _NEAREST_FACTOR * float(np.median(waits[:_LEAST_WAITS]))
    return float(max(by_chance, _LONG_WAIT_FACTOR * third, nearest))

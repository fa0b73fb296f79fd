"""Events that a catalog, or several merged, hold more than once."""

import re
from collections.abc import Callable

import numpy as np

from harness.arrays import Bools, Floats, Ints
from harness.catalogs.events import Events
from harness.geometry.sphere import distance_km, unit_vectors
from harness.tables.fields import blocks
from harness.times import format_time

# Two solutions of one event agree this well. Files that reuse ids for other events do not.
_SAME_EVENT_TIME = np.timedelta64(60, "s")
_SAME_EVENT_KM = 100
_LARGE_MAGNITUDE, _LARGE_KM = 0.5, 50
_SUSPECT_TIME = np.timedelta64(10, "m")
_REPORTED = 3
# A placeholder, or a long number that a spreadsheet has rounded, names no one event.
_NO_ID = re.compile(r"[-?0.]*|nan?|n/a|none|null|unknown|\d([.,]\d+)?e\+\d+", re.IGNORECASE)


def repeats(catalog: Events) -> tuple[Bools, list[str]]:
    """Of rows in order of time, those that repeat another's id or values; and the warnings."""
    repeated = np.zeros(len(catalog), dtype=bool)
    by_id, of_ids = lesser_origins(catalog, lambda row: format_time(catalog.time[row]))
    repeated[by_id] = True
    earlier, later = _alike(catalog)
    # Without a time of day, or under two ids, equal rows may yet be two events. A date alone, in
    # any zone, and an hour alone fall on a quarter hour.
    timed = catalog.time[later] != catalog.time[later].astype("datetime64[15m]")
    unnamed = _unnamed(catalog, earlier) | _unnamed(catalog, later)
    repeated[later[timed & unnamed]] = True
    counts = {
        "rows that repeat another's time, place and magnitude were kept, as they have their own "
        "ids or no exact time of day": np.count_nonzero(~repeated[later]),
        "rows with no id that repeat another in every value were left out as duplicates; ids of "
        "their own would keep them": np.count_nonzero(timed & unnamed),
    }
    name = catalog.name or "Catalog"
    notices = [f"{name}: {notice} (rows: {count:,})." for notice, count in counts.items() if count]
    return repeated, [*notices, *(f"{name}: {notice}" for notice in of_ids)]


def _unnamed(catalog: Events, rows: Ints) -> Bools:
    return np.array(
        [bool(_NO_ID.fullmatch(each)) for each in catalog.event_id[rows].tolist()], bool
    )


def lesser_origins(
    events: Events,
    place: Callable[[int], str],
    merits: Callable[[Ints], list[Floats]] | None = None,
) -> tuple[Ints, list[str]]:
    """The rows that share an id with a better solution of the same event, and a warning.

    `merits` ranks some rows, the weightiest measure first. Where it cannot tell, the larger
    magnitude wins, so that no target is lost; then a known depth, then the earlier time.
    Without `merits`, as for a whole catalog, rows that were kept though in doubt are reported too.
    """
    rows, group, doubtful = _sharing_ids(events)
    doubts = _both_kept(events, doubtful) if merits is None else []
    if not rows.size:
        return rows, doubts
    keys = [*(merits(rows) if merits else ()), events.magnitude[rows]]
    keys.append(np.isfinite(events.depth_km[rows]) * 1.0)
    rows = rows[np.lexsort([*(-key for key in reversed(keys)), group])]
    is_best = np.diff(group, prepend=-1) > 0
    lost, kept = rows[~is_best], rows[is_best][group][~is_best]
    gap, km = np.abs(events.magnitude[lost] - events.magnitude[kept]), _km(events, lost, kept)
    unlike = (gap > 0) | (km > 1e-3) | (events.time[lost] != events.time[kept])
    unlike |= ~np.isclose(events.depth_km[lost], events.depth_km[kept], equal_nan=True)
    if not unlike.any():
        return lost, doubts
    notice = (
        "rows with the id of a nearby event but other values were left out as duplicates, and the "
        f"better origin was kept (rows: {np.count_nonzero(unlike):,})."
    )
    excess = np.maximum(gap / _LARGE_MAGNITUDE, km / _LARGE_KM)
    large = np.argsort(-excess, kind="stable")[: np.count_nonzero(excess > 1 - 1e-9)]
    cases = [
        f"{str(events.event_id[kept[at]])!r} is M {events.magnitude[kept[at]]:g} at "
        f"{place(kept[at])}, which was kept, and M {events.magnitude[lost[at]]:g} at "
        f"{place(lost[at])}, {km[at]:.0f} km away"
        for at in large[:_REPORTED]
    ]
    if cases:
        notice += f" Large differences ({len(large):,}): {'; '.join(cases)}."
    return lost, [notice, *doubts]


def _both_kept(events: Events, pairs: Ints) -> list[str]:
    if not pairs.size:
        return []
    times = " and ".join(format_time(time) for time in events.time[pairs[:, 0]])
    return [
        f"rows with one id, over 60 s or {_SAME_EVENT_KM} km apart, were kept as two events "
        f"(pairs: {pairs.shape[1]:,}). The first is {str(events.event_id[pairs[0, 0]])!r}, at "
        f"{times}, {_km(events, *pairs[:, :1])[0]:.0f} km apart."
    ]


def _sharing_ids(events: Events) -> tuple[Ints, Ints, Ints]:
    """Rows that are one event by id, time and place, and for each the number of that event.

    Last come the pairs of rows that share an id and are minutes apart, but too far to be one.
    """
    ids, time = np.atleast_1d(events.event_id), events.time
    # Sorting a hash of each id brings equal ones together far sooner than sorting the text.
    hashes = np.zeros(len(ids), dtype=np.uint64)
    for block in blocks(len(ids)):
        for characters in ids[block].view(np.uint32).reshape(-1, ids.itemsize // 4).T:
            hashes[block] = hashes[block] * np.uint64(0x9E3779B97F4A7C15) + characters
    ordered = np.sort(hashes)
    shared = ordered[1:][(ordered[1:] == ordered[:-1]) & (ordered[1:] != 0)]
    if not shared.size:
        return np.array([], np.int64), np.array([], np.int64), np.array([], np.int64)
    order = np.flatnonzero(np.isin(hashes, shared))
    order = order[np.lexsort([time[order], hashes[order]])]
    earlier, later = order[:-1], order[1:]
    near = (ids[earlier] == ids[later]) & (time[later] - time[earlier] <= _SUSPECT_TIME)
    near[near] = ~_unnamed(events, later[near])
    same = near & (time[later] - time[earlier] <= _SAME_EVENT_TIME)
    same[same] = _km(events, earlier[same], later[same]) <= _SAME_EVENT_KM
    follows, leads = np.append(False, same), np.append(same, False)
    doubtful = np.array([earlier, later])[:, near & ~same]
    return order[follows | leads], np.cumsum(~follows[follows | leads]) - 1, doubtful


def _alike(catalog: Events) -> tuple[Ints, Ints]:
    ties = np.flatnonzero(catalog.time[1:] == catalog.time[:-1])
    rows = np.union1d(ties, ties + 1)
    depth = np.nan_to_num(catalog.depth_km[rows], nan=np.inf)
    columns = (catalog.magnitude, catalog.latitude, catalog.longitude, catalog.time)
    keys = [depth, *(column[rows] for column in columns)]
    order = np.lexsort(keys)
    same = np.all([key[order][1:] == key[order][:-1] for key in keys], axis=0)
    return rows[order][:-1][same], rows[order][1:][same]


def _km(events: Events, rows: Ints, others: Ints) -> Floats:
    here, there = (unit_vectors(events.longitude[at], events.latitude[at]) for at in (rows, others))
    return distance_km(here, there)

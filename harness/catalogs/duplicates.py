"""Events that a catalog, or several merged, hold more than once."""

import re

import numpy as np

from harness.arrays import Bools, Ints
from harness.catalogs.events import Events
from harness.geometry.sphere import distance_km, unit_vectors
from harness.tables.fields import blocks

# Two solutions of one event agree this well. Files that reuse ids for other events do not.
_SAME_EVENT_TIME = np.timedelta64(60, "s")
_SAME_EVENT_KM = 100
# A placeholder, or a long number that a spreadsheet has rounded, names no one event.
_NO_ID = re.compile(r"[-?0.]*|nan?|n/a|none|null|unknown|\d([.,]\d+)?e\+\d+", re.IGNORECASE)


def repeats(catalog: Events) -> tuple[Bools, list[str]]:
    """Of rows in order of time, those with an earlier one's id or values; and the warnings."""
    repeated = np.zeros(len(catalog), dtype=bool)
    repeated[by_id := _repeats_of_ids(catalog)] = True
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
        "rows with the id of a nearby event but other values were left out as duplicates, and the "
        "earliest was kept": len(np.setdiff1d(by_id, later)),
    }
    name = catalog.name or "Catalog"
    notices = [f"{name}: {notice} (rows: {count:,})." for notice, count in counts.items() if count]
    return repeated, notices


def _unnamed(catalog: Events, rows: Ints) -> Bools:
    return np.array(
        [bool(_NO_ID.fullmatch(each)) for each in catalog.event_id[rows].tolist()], bool
    )


def _repeats_of_ids(catalog: Events) -> Ints:
    ids, time = catalog.event_id, catalog.time
    # Sorting a hash of each id brings equal ones together far sooner than sorting the text.
    hashes = np.zeros(len(ids), dtype=np.uint64)
    for block in blocks(len(ids)):
        for characters in ids[block].view(np.uint32).reshape(-1, ids.itemsize // 4).T:
            hashes[block] = hashes[block] * np.uint64(0x9E3779B97F4A7C15) + characters
    ordered = np.sort(hashes)
    pairs = np.flatnonzero((ordered[1:] == ordered[:-1]) & (ordered[1:] != 0))
    if not pairs.size:
        return pairs
    order = np.argsort(hashes, kind="stable")
    earlier, later = order[pairs], order[pairs + 1]
    same = (ids[earlier] == ids[later]) & (time[later] - time[earlier] <= _SAME_EVENT_TIME)
    return later[same & _near(catalog, earlier, catalog, later) & ~_unnamed(catalog, later)]


def _alike(catalog: Events) -> tuple[Ints, Ints]:
    ties = np.flatnonzero(catalog.time[1:] == catalog.time[:-1])
    rows = np.union1d(ties, ties + 1)
    depth = np.nan_to_num(catalog.depth_km[rows], nan=np.inf)
    columns = (catalog.magnitude, catalog.latitude, catalog.longitude, catalog.time)
    keys = [depth, *(column[rows] for column in columns)]
    order = np.lexsort(keys)
    same = np.all([key[order][1:] == key[order][:-1] for key in keys], axis=0)
    return rows[order][:-1][same], rows[order][1:][same]


def _near(one: Events, rows: Ints, other: Events, other_rows: Ints) -> Bools:
    here = unit_vectors(one.longitude[rows], one.latitude[rows])
    there = unit_vectors(other.longitude[other_rows], other.latitude[other_rows])
    return distance_km(here, there) <= _SAME_EVENT_KM

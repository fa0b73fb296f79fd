"""The map of each window and of each update, and their events, for the report's explorer."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from harness.arrays import Floats
from harness.evaluation.map_series import MapSeries, Source, Tiling, fitted
from harness.evaluation.pooling import Pool
from harness.times import DAY

ROOM = 2_800_000
"""Bytes for all that the explorer holds. As text in the page they take a third more."""
_ROOM_FOR_WINDOWS = {False: 1_500_000, True: 300_000}  # without updates, and with
_ROOM_FOR_PERIODS = 2_400_000
_BYTES_A_NUMBER = 4


def period_maps(pool: Pool) -> dict[str, Any]:
    """`windows_N` and `updates_N` for the Nth model, in events a day; and `unpooled_events`."""
    live, maps = pool.trial.pixel_areas > 0, {}
    updates = {
        f"updates_{number}": _updates_of(pool, model)
        for number, model in enumerate(pool.models)
        if pool.windows and all("updates" in part.arrays for part in pool.parts(model))
    }
    if len(pool.trial.windows) > 1:
        windows = {
            f"windows_{number}": Source(partial(_by_window, pool, model, Tiling(live)))
            for number, model in enumerate(pool.models)
            if pool.outcomes[model]
        }
        maps = fitted(windows, live, _ROOM_FOR_WINDOWS[bool(updates)])
    taken = sum(each.size for each in maps.values())
    taken += len(pool.intervals) * _BYTES_A_NUMBER * (1 + len(pool.models))  # dates and totals
    maps |= fitted(updates, live, _ROOM_FOR_PERIODS - taken)
    arrays: dict[str, Any] = {name: series.as_array() for name, series in maps.items()}
    return arrays | {"unpooled_events": _unpooled_events(pool)}


def _by_window(pool: Pool, model: str, tiling: Tiling) -> Iterator[Floats]:
    """In the order of the model's records in `forecasts`."""
    for window in pool.trial.windows:
        if outcome := pool.outcomes[model].get(window):
            part = pool.trial.present.elapsed(window)
            yield tiling.sums(outcome.arrays["pixels"]) / ((part.end - part.start) / DAY)


def _updates_of(pool: Pool, model: str) -> Source:
    """Windows from the cache may have been recorded on other tiles, which nest."""
    parts = [MapSeries.of_array(part.arrays["updates"]) for part in pool.parts(model)]
    tilings = {part.merged: Tiling(pool.trial.pixel_areas > 0, part.merged) for part in parts}
    coarsest = tilings[max(tilings)]

    def maps() -> Iterator[Floats]:
        for part in parts:
            own = tilings[part.merged]
            yield from map(coarsest.sums_of(own), part.maps(len(own)))

    return Source(maps, coarsest.merged, max(part.error for part in parts))


def _unpooled_events(pool: Pool) -> Floats:
    """Targets of overlapping windows that `targets` lacks: ms since 1970, place, depth, size."""
    trial, rows = pool.trial, [np.empty((0, 5))]
    edges = np.array([end for window in pool.windows for end in (window.start, window.end)])
    done = None
    for window in sorted(set(trial.begun) - set(pool.windows), key=lambda w: (w.start, w.end)):
        events = trial.targets(window).events
        new = np.searchsorted(edges, events.time, "right") % 2 == 0
        new &= True if done is None else events.time >= done
        time = events.time.astype("datetime64[ms]").astype(float)
        columns = time, events.longitude, events.latitude, events.depth_km, events.magnitude
        rows.append(np.column_stack(columns)[new])
        done = window.end if done is None else max(done, window.end)
    return np.concatenate(rows)

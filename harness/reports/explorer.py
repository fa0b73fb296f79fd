"""What the page's explorer is handed: maps, periods, earthquakes and coasts, all deflated."""

import base64
import json
import math
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps

from harness.arrays import Floats
from harness.evaluation.map_series import LOWEST_LOG, MapSeries, SeriesWriter, Source, fitted
from harness.evaluation.period_maps import ROOM
from harness.evaluation.records import model_names, ranked_names
from harness.evaluation.results import Results
from harness.plots.maps import RATE_COLOURS, DensityMaps, outlines_within, stretch_of
from harness.reports.explorer_views import View, milliseconds, views_of
from harness.times import SECONDS_PER_YEAR

_MAX_EVENTS = 20_000
_LEAST_ROOM = 100_000
_AREA_TOLERANCE = 0.0005
_THIRD_FIGURE = 0.005  # the most that the page's rounding adds
_DAYS_A_YEAR = SECONDS_PER_YEAR / 86_400


@dataclass(frozen=True)
class Explorer:
    data: dict[str, Any]
    wide: bool
    lacking: str
    """A sentence on the periods that it has no maps of, if there are any."""


def explorer_of(results: Results) -> Explorer | None:
    """None for results without maps."""
    document, maps = results.document, results.maps
    views, fresh = views_of(results)
    if not views:
        return None
    live = maps["area_km2"] > 0
    wanted = {shown.series for view in views for shown in view.models.values()}
    series = {name: MapSeries.of_array(maps[name]) for name in sorted(wanted - set(fresh))}
    areas = SeriesWriter(1, _AREA_TOLERANCE)
    areas.add(maps["area_km2"].ravel())
    series["areas"] = areas.finished()
    yearly = [daily * _DAYS_A_YEAR for stack in fresh.values() for daily in stack]
    scale, events = DensityMaps(maps, yearly, ""), _events(results)
    about = _deflated(
        {
            "lon": maps["lon_edges"].round(6).tolist(),
            "lat": maps["lat_edges"].round(6).tolist(),
            "extent": scale.extent,
            "stretch": stretch_of(scale.extent),
            "outlines": [(width, _steps(line)) for line, width in outlines_within(scale.extent)],
            "colours": colormaps[RATE_COLOURS](np.linspace(0, 1, 256), bytes=True).tolist(),
            "scale": [limit / _DAYS_A_YEAR for limit in scale.limits],
            "daysAYear": _DAYS_A_YEAR,
            "lowestLog": LOWEST_LOG,
            "magnitude": document["experiment"]["magnitude_edges"][0],
            "cells": document["experiment"]["cells"],
            "models": ranked_names(document) or model_names(document),
            "events": _largest(events),
            "views": [_view_record(view, events[:, 0]) for view in views],
        }
    )
    room = ROOM - len(about) - sum(each.size for each in series.values())
    sources = {name: _source([daily[live] for daily in stack]) for name, stack in fresh.items()}
    series |= fitted(sources, live, max(room, _LEAST_ROOM))
    data = {"about": _text(about), "series": {n: _series_record(s) for n, s in series.items()}}
    return Explorer(data, scale.wide, _lacking(results, views))


def _source(maps: list[Floats]) -> Source:
    return Source(lambda: maps)


def _lacking(results: Results, views: list[View]) -> str:
    document, kinds = results.document, {view.kind for view in views}
    if "unpooled_events" in results.maps:
        return "There are too many updates to map each." * ("largest" in kinds)
    if len(document["windows"]) > 1 or document["updates"]:
        return "These results hold no map of each window or update. A new run saves those."
    return ""


def _events(results: Results) -> Floats:
    """In order of time: milliseconds since 1970, longitude, latitude, depth and magnitude."""
    rows = [
        (milliseconds(e["time"]), e["longitude"], e["latitude"], e["depth_km"], e["magnitude"])
        for e in results.document["targets"]
    ]
    others = results.maps.get("unpooled_events", np.empty((0, 5)))
    events = np.concatenate([np.array(rows, dtype=float).reshape(-1, 5), others])
    return events[np.argsort(events[:, 0], kind="stable")]


def _largest(events: Floats) -> dict[str, Any]:
    kept = np.sort(np.argsort(-events[:, 4], kind="stable")[:_MAX_EVENTS])
    time, lon, lat, depth, magnitude = events[kept].T
    return {
        "time": time.astype(np.int64).tolist(),
        "lon": lon.round(4).tolist(),
        "lat": lat.round(4).tolist(),
        "depth": [None if math.isnan(km) else km for km in depth.round(1).tolist()],
        "magnitude": magnitude.round(2).tolist(),
    }


def _view_record(view: View, times: Floats) -> dict[str, Any]:
    def observed(spans: list[tuple[int, int]]) -> int:
        return int(np.diff(np.searchsorted(times, spans)).sum())

    # As the time since the last start, and a length: those repeat, and so deflate to nothing.
    starts = iter([0, *(start for period in view.periods for start, _ in period.spans)])
    return {
        "kind": view.kind,
        "name": view.name,
        "labels": [period.label for period in view.periods],
        "spans": [
            [[start - next(starts), end - start] for start, end in p.spans] for p in view.periods
        ],
        "observed": [None if p.pending else observed(p.spans) for p in view.periods],
        "models": [
            {
                "name": model,
                "series": shown.series,
                "frames": shown.frames,
                "expected": [total and float(f"{total:.6g}") for total in shown.expected],
                "note": shown.note,
            }
            for model, shown in view.models.items()
        ],
    }


def _series_record(series: MapSeries) -> dict[str, Any]:
    percent = 100 * (math.exp(series.error) * (1 + _THIRD_FIGURE) - 1)
    return {
        "merged": series.merged,
        "step": series.step,
        "percent": math.ceil(percent),
        "changes": _text(series.changes),
        "escaped": _text(series.escaped),
    }


def _steps(line: Floats) -> list[list[int] | None]:
    """Points in thousandths of a degree, each from the one before. None lifts the pen."""
    gaps = np.isnan(line[:, 0])
    steps = iter(np.diff(np.rint(line[~gaps] * 1000).astype(int), axis=0, prepend=0).tolist())
    return [None if gap else next(steps) for gap in gaps]


def _deflated(value: Any) -> bytes:
    return zlib.compress(json.dumps(value, separators=(",", ":"), allow_nan=False).encode())


def _text(content: bytes) -> str:
    return base64.b64encode(content).decode()

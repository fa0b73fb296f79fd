"""The periods that the explorer offers, and which map shows each model in each of them."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from harness.arrays import Floats
from harness.evaluation.outcome import AROUND_LARGEST
from harness.evaluation.records import Document, WindowRecord, ends_of, model_names, status_of
from harness.evaluation.results import Results
from harness.plots.labels import date_text, period_text
from harness.times import parse_time

_MS_A_DAY = 86_400_000
_A_SUM = (
    "is the sum of the updates, the later of which know the earlier earthquakes. It is no forecast."
)
_EVEN = "This model is not updated: its forecast is spread evenly through its window."

Fresh = dict[str, list[Floats]]
"""Maps by pixel, in events a day, that are not yet a `MapSeries`."""


@dataclass(frozen=True)
class Period:
    label: str
    spans: list[tuple[int, int]]
    """In milliseconds since 1970. All windows together may have gaps."""
    pending: bool = False

    @property
    def days(self) -> float:
        return sum(end - start for start, end in self.spans) / _MS_A_DAY


@dataclass(frozen=True)
class Shown:
    series: str
    frames: Sequence[int | None]
    """By period, the number of its map in the series, if it has one."""
    expected: Sequence[float | None]
    note: str = ""


@dataclass(frozen=True)
class View:
    kind: Literal["whole", "windows", "updates", "largest"]
    name: str
    periods: list[Period]
    models: dict[str, Shown]


def milliseconds(time: str) -> int:
    return int(parse_time(time).astype("datetime64[ms]").astype(np.int64))


def views_of(results: Results) -> tuple[list[View], Fresh]:
    """The first view is that of the map which the page shows without scripts."""
    fresh: Fresh = {}
    if not any(name.startswith(("expected_", "first_")) for name in results.maps):
        return [], fresh
    whole, windows = _whole(results, fresh), _windows(results)
    views = [whole, windows, _updates(results, whole, windows, fresh)]
    if windows and "expected_0" not in results.maps:
        views = [windows]
    return [view for view in views if view and view.models], fresh


def _period(window: WindowRecord) -> Period:
    start, end = ends_of(window)
    until, label = window.get("scored_until") or end, period_text(window)
    if pending := status_of(window) == "pending":
        label += ", pending"
    elif until != end:
        label += f", until {date_text(until)[:16]}"
    return Period(label, [(milliseconds(start), milliseconds(until))], pending)


def _note_on_sums(results: Results, number: int) -> str:
    if not results.document["updates"]:
        return ""
    updated = {n.split("_")[1] for n in results.maps if n.startswith(("updates_", "before_"))}
    if not updated:
        return f"The map of a time-dependent model {_A_SUM}"
    return f"This map {_A_SUM}" * (str(number) in updated)


def _whole(results: Results, fresh: Fresh) -> View:
    """The pooled windows together; while all are pending, the first."""
    document, models = results.document, {}
    pooled = [window for window in document["windows"] if window["pooled"]]
    windows, prefix = (pooled, "expected") if pooled else (document["windows"][:1], "first")
    period = _period(windows[0])
    if len(windows) > 1:
        until = windows[-1].get("scored_until") or windows[-1]["window_end"]
        ends = period_text({"window_start": windows[0]["window_start"], "window_end": until})
        spans = [_period(window).spans[0] for window in windows]
        period = Period(f"{ends}, {len(windows):,} windows together", spans)
    for number, model in enumerate(model_names(document)):
        if (counts := results.maps.get(name := f"{prefix}_{number}")) is not None:
            fresh[name] = [counts / period.days]
            models[model] = Shown(name, [0], [float(counts.sum())], _note_on_sums(results, number))
    return View("whole", "Whole period", [period], models)


def _windows(results: Results) -> View | None:
    document, models = results.document, {}
    ends = [ends_of(window) for window in document["windows"]]
    for number, model in enumerate(model_names(document)):
        if (name := f"windows_{number}") in results.maps:
            totals = {
                ends_of(f): f["expected"] for f in document["forecasts"] if f["model"] == model
            }
            frames = {window: frame for frame, window in enumerate(totals)}
            note = _note_on_sums(results, number)
            models[model] = Shown(name, [*map(frames.get, ends)], [*map(totals.get, ends)], note)
    periods = [_period(window) for window in document["windows"]]
    return View("windows", "By window", periods, models) if models else None


def _updates(results: Results, whole: View, windows: View | None, fresh: Fresh) -> View | None:
    """Every update. Results without those may still hold the two around the largest event."""
    document, maps = results.document, results.maps
    if not (updates := document["updates"]):
        return None
    periods = list(map(_interval, updates["starts"], updates["ends"]))
    every = any(name.startswith("updates_") for name in maps)
    chosen = range(len(periods)) if every else _around_largest(results, periods)
    if not chosen:
        return None
    periods, models = [periods[index] for index in chosen], {}
    for number, model in enumerate(model_names(document)):
        expected = [updates["expected"][model][index] for index in chosen]
        if (name := f"updates_{number}") in maps:
            models[model] = Shown(name, list(chosen), expected)
        elif f"before_{number}" in maps:
            sides = zip(AROUND_LARGEST, periods, strict=False)
            fresh[name] = [maps[f"{when}_{number}"] / period.days for when, period in sides]
            models[model] = Shown(name, list(range(len(periods))), expected)
        elif len(whole.periods[0].spans) == 1:
            models[model] = Shown(whole.models[model].series, [0] * len(periods), expected, _EVEN)
        elif windows:
            own = windows.models[model]
            frames = [own.frames[index] for index in _windows_holding(document, periods)]
            models[model] = Shown(own.series, frames, expected, _EVEN)
    if not every:
        return View("largest", "Around the largest earthquake", periods, models)
    length = document["experiment"]["update"]
    return View("updates", "By day" if length == "1d" else f"By update ({length})", periods, models)


def _interval(start: str, end: str) -> Period:
    span = milliseconds(start), milliseconds(end)
    is_a_date = span[0] % _MS_A_DAY == 0 and span[1] - span[0] == _MS_A_DAY
    label = date_text(start) if is_a_date else f"{date_text(start)} to {date_text(end)}"
    return Period(label, [span])


def _around_largest(results: Results, periods: list[Period]) -> range:
    sides = {name.split("_")[0] for name in results.maps}.intersection(AROUND_LARGEST)
    if not sides:
        return range(0)
    event = max(results.document["targets"], key=lambda target: target["magnitude"])
    first = bisect_right([p.spans[0][0] for p in periods], milliseconds(event["time"])) - 1
    return range(first, first + len(sides))


def _windows_holding(document: Document, periods: list[Period]) -> list[int]:
    """The number of the pooled window of each update."""
    windows = document["windows"]
    pooled = sorted(
        (milliseconds(w["window_start"]), n) for n, w in enumerate(windows) if w["pooled"]
    )
    starts = [start for start, _ in pooled]
    return [pooled[bisect_right(starts, period.spans[0][0]) - 1][1] for period in periods]

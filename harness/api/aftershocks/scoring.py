"""Scoring aftershock forecasts in the USGS's layout against a catalog."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import astuple
from pathlib import Path
from typing import Any

import numpy as np

from harness.api.given_forecasts import names_of
from harness.api.result import Result, result
from harness.catalogs.catalog import Catalog
from harness.completeness.estimate import ENOUGH_IN_REGION
from harness.datasets.store import dataset_files
from harness.errors import InputError
from harness.files import read_json
from harness.forecasts.advisory import Advisory, Circle
from harness.forecasts.formats.aftershock_json import FORMAT, advisory_of, is_json
from harness.models.aftershocks.mainshock import Mainshock
from harness.models.aftershocks.record import record_of
from harness.scoring.ranges.holding import RangeScore, judge, tally
from harness.times import DAY, TimeLike, Window, parse_time, short_time
from harness.wording import counted
from harness.workspace.folder import Workspace
from harness.workspace.provenance import InputFile, provenance

_DATASET = "usgs-ridgecrest"
_REVISED = 0.35  # how far a mainshock's magnitude may have moved since the forecast
_LAST_WAITS = 20
_SHOWN = "model", "label", "magnitude", "lower", "upper", "observed", "verdict", "statistic"


def read_advisories(
    forecasts: Any, inputs: list[InputFile], circle: object, grid_options: Sequence[object]
) -> dict[str, Advisory]:
    """The forecasts by name if they are advisories, as files or as documents; else none."""
    found = _advisories(forecasts, inputs)
    if not found and circle is not None:
        raise InputError("a circle is for aftershock forecasts in JSON, and none is given.")
    if found and any(option is not None for option in grid_options):
        raise InputError(
            "an aftershock forecast in JSON has its own periods and magnitudes, and one test. "
            "Leave out all options but --catalog, --start, --end, --circle and --origin."
        )
    return found


def _advisories(forecasts: Any, inputs: list[InputFile]) -> dict[str, Advisory]:
    is_one = isinstance(forecasts, str | os.PathLike) or _is_document(forecasts)
    forecasts = [forecasts] if is_one else forecasts
    if isinstance(forecasts, Sequence):
        given = [each for entry in forecasts for each in _unpacked(entry)]
        labels = [e if isinstance(e, str | os.PathLike) else "forecast" for e in given]
        forecasts = dict(zip(names_of(labels), given, strict=True))
    if not isinstance(forecasts, Mapping):
        return {}
    found = {}
    for name, entry in forecasts.items():
        if isinstance(entry, Mapping):
            found[name] = advisory_of(entry, name)
        elif isinstance(entry, str | os.PathLike) and is_json(
            path := Workspace.at().input_file(entry)
        ):
            found[name] = advisory_of(read_json(path), str(path))
            inputs.append(InputFile.of(f"model {name}", path))
    if found and len(found) < len(forecasts):
        raise InputError(
            "an aftershock forecast in JSON has ranges and no grid, so it cannot be scored with "
            "other kinds of forecast. Score it apart."
        )
    return found


def _is_document(given: Any) -> bool:
    return isinstance(given, Mapping) and isinstance(given.get("forecast"), list)


def _unpacked(entry: Any) -> list[Any]:
    named = isinstance(entry, str) and entry == _DATASET and not Path(entry).is_file()
    return dataset_files(_DATASET) if named else [entry]


def score_advisories(
    advisories: Mapping[str, Advisory],
    events: Catalog,
    start: TimeLike | None,
    end: TimeLike | None,
    circle: Sequence[float] | None,
    inputs: list[InputFile],
) -> Result:
    """`start` and `end` say what time the catalog covers, where its events do not."""
    if circle is not None and len(circle) != 3:
        raise InputError("a circle is a longitude, a latitude and a radius in km.")
    covered, warnings = _covered(events, start, end), list[str]()
    smallest = -np.inf
    if len(events) >= ENOUGH_IN_REGION:
        smallest = float(np.quantile(events.magnitude, 0.01)) - 0.15
    circles = {
        name: Circle(*circle) if circle else _circle_of(name, advisories, events, warnings)
        for name in advisories
    }
    inside = {own: own.select(events) for own in set(circles.values())}
    scores = {
        name: [judge(name, each, inside[circles[name]], covered, smallest) for each in own.ranges]
        for name, own in advisories.items()
    }
    for own in dict.fromkeys(circles.values()):
        alike = [score for name in scores if circles[name] == own for score in scores[name]]
        warnings += _doubts(alike, events, own)
    everything = [score for own in scores.values() for score in own]
    for note in dict.fromkeys(s["note"] for s in everything if s["statistic"] is None):
        skipped = sum(score["note"] == note for score in everything)
        remedy = " If it runs past its last event, give --end." * ("ends" in str(note))
        warnings.append(f"{counted(skipped, 'range')} not scored: {note}.{remedy}")
    settings = {
        "start": short_time(covered.start),
        "end": short_time(covered.end),
        "circle": circle,
    }
    return result(
        {
            "format": FORMAT,
            "provenance": provenance(settings, inputs, 0),
            "scores": everything,
            "advisories": [
                {"model": name, "circle": astuple(circles[name]), **tally(own)}
                for name, own in scores.items()
            ],
            "total": tally(everything),
            "warnings": list(dict.fromkeys(warnings)),
        },
        {"scores": _SHOWN, "advisories": ()},
    )


def _covered(events: Catalog, start: TimeLike | None, end: TimeLike | None) -> Window:
    """Unless it is stated, a catalog reaches a few of its usual waits beyond its events."""
    if not len(events) and (start is None or end is None):
        raise InputError("the catalog has no event. If that is so, give its --start and --end.")
    if start is not None and end is not None:
        return Window.between(start, end)
    extent, stated = events.extent, events.stated
    head, tail = events.time[: _LAST_WAITS + 1], events.time[-_LAST_WAITS - 1 :]
    first = (
        extent.start - 3 * (head[-1] - head[0]) / len(head)
        if stated.start is None
        else extent.start
    )
    last = extent.end + 3 * (tail[-1] - tail[0]) / len(tail) if stated.end is None else extent.end
    return Window(
        first if start is None else parse_time(start), last if end is None else parse_time(end)
    )


def _circle_of(
    name: str, advisories: Mapping[str, Advisory], events: Catalog, warnings: list[str]
) -> Circle:
    """Its own; else the one that the others of its mainshock name; else the usual one."""
    own = advisories[name]
    if own.circle:
        return own.circle
    size, opens = own.mainshock_magnitude, own.ranges[0].window.start
    recent = events.select(start=opens - 3653 * DAY, end=opens)
    alike = np.flatnonzero(np.abs(recent.magnitude - (size or np.nan)) <= _REVISED)
    if not len(alike):
        raise InputError(
            f"{name} names no circle, and the catalog has no mainshock that fits it. Give the "
            "place that it is for: --circle LON,LAT,KM."
        )
    shock = Mainshock.of(recent, alike[-1])
    named = {
        other.circle
        for other in advisories.values()
        if other.circle
        and other.mainshock_magnitude == size
        and shock.km_to(other.circle.longitude, other.circle.latitude) <= other.circle.radius_km
    }
    circle = named.pop() if (borrowed := len(named) == 1) else shock.circle()
    whence = f"is the usual one for the M {shock.magnitude:.1f} of {short_time(shock.time)}"
    warnings.append(
        f"Where a forecast names no circle, events are counted within {circle}, which "
        f"{'another of the forecasts names' if borrowed else whence}. --circle sets another."
    )
    return circle


def _doubts(scores: Sequence[RangeScore], events: Catalog, circle: Circle) -> list[str]:
    """Warn of counts that the catalog may not hold in full."""
    judged = [score for score in scores if score["statistic"] is not None]
    if not judged or not len(events):
        return []
    opens = min(parse_time(score["window_start"]) for score in judged)
    closes = max(parse_time(score["window_end"]) for score in judged)
    centre = Mainshock(opens, circle.longitude, circle.latitude, np.inf)
    record = record_of(events, centre, closes, circle.radius_km)
    if not len(record.events) or record.coverage is None:
        return [f"The catalog has no event near the circle, {circle}. Check that it covers it."]
    doubted = 0
    for score in judged:
        start, end = parse_time(score["window_start"]), parse_time(score["window_end"])
        whole = record.coverage.windows(score["magnitude"] + 0.05)
        if len(events) >= ENOUGH_IN_REGION and not any(
            w.start <= max(start, record.coverage.asked.start) and end <= w.end for w in whole
        ):
            score["note"], doubted = "the catalog may be incomplete", doubted + 1
    advice = "for a magnitude or time at which the catalog seems incomplete: counts may be low"
    return [f"{counted(doubted, 'range')} scored {advice}."] if doubted else []

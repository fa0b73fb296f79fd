"""Figures of an experiment with updates: gain through time, and maps around the largest event."""

from bisect import bisect_right
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from harness.arrays import Times
from harness.evaluation.records import (
    Document,
    model_names,
)
from harness.evaluation.results import Results
from harness.plots.date_axis import tick_dates
from harness.plots.drawing import INK, MUTED, Picture, new_axes, picture, series_style
from harness.plots.labels import date_text
from harness.plots.maps import DensityMaps, is_wide, mark_events
from harness.times import DAY, parse_time

_LABELLED_EVENTS = 4


def instants(times: list[str]) -> Times:
    return np.array([parse_time(time) for time in times])


def cumulative_gain_figure(results: Document) -> Iterator[Picture]:
    if axes := draw_cumulative_gain(results):
        description = f"Cumulative gain over {results['experiment']['baseline']}"
        yield picture(axes, "gain-through-time", description, wide=True)


def draw_cumulative_gain(results: Document, ax: Axes | None = None) -> Axes | None:
    baseline, targets = results["experiment"]["baseline"], results["targets"]
    if not (updates := results["updates"]) or len(results["models"]) < 2:
        return None
    starts, ends = instants(updates["starts"]), instants(updates["ends"])
    times = np.array([parse_time(event["time"]) for event in targets], dtype="datetime64[us]")
    interval = np.searchsorted(starts, times, "right") - 1

    def log_scores(model: str) -> np.ndarray:
        logs = np.log([event["rates"][model] for event in targets])
        return np.bincount(interval, logs, len(ends)) - np.array(updates["expected"][model])

    axes = ax or new_axes(10, 3.8)
    for number, model in enumerate(model_names(results)):
        if model != baseline:
            with np.errstate(divide="ignore", invalid="ignore"):
                gain = np.cumsum(log_scores(model) - log_scores(baseline))
            axes.plot([starts[0], *ends], [0, *gain], label=model, **series_style(number))
    axes.axhline(0, color=INK, linewidth=0.8)
    marked: list[np.datetime64] = []
    for index in np.argsort([-event["magnitude"] for event in targets], kind="stable"):
        apart = all(abs(times[index] - time) > (ends[-1] - starts[0]) / 12 for time in marked)
        if apart and len(marked) < _LABELLED_EVENTS:
            marked.append(times[index])
            axes.axvline(times[index], color=MUTED, linewidth=0.6, linestyle=":")
            place: dict[str, Any] = {
                "xycoords": ("data", "axes fraction"),
                "ha": "center",
                "va": "bottom",
            }
            axes.annotate(
                f"M {targets[index]['magnitude']:.1f}", (times[index], 1), size=8, **place
            )
    tick_dates(axes, 12)
    axes.set_title(f"Information gain over {baseline} through time", pad=16)
    axes.set_ylabel("Cumulative information gain, nats")
    axes.legend(loc="upper left")
    return axes


def largest_event_maps(results: Results) -> Iterator[Picture]:
    for model in model_names(results.document):
        for when in ("before", "after"):
            if axes := draw_largest_event_map(results, model, when):
                description = f"The rate of {model} {when} the largest earthquake"
                wide = is_wide((*axes.get_xlim(), *axes.get_ylim()))
                yield picture(axes, f"{when}-largest-{model}", description, wide)


def draw_largest_event_map(
    results: Results, model: str, when: str, ax: Axes | None = None
) -> Axes | None:
    """A reissued model's update that opened last "before", or first "after", the event."""
    document = results.document
    number = model_names(document).index(model)
    updates = document["updates"]
    if not updates or not document["targets"] or f"{when}_{number}" not in results.maps:
        return None
    event = max(document["targets"], key=lambda target: target["magnitude"])
    starts, ends = instants(updates["starts"]), instants(updates["ends"])
    first = bisect_right(list(starts), parse_time(event["time"])) - 1
    lowest, interval = (
        document["experiment"]["magnitude_edges"][0],
        {"before": first, "after": first + 1},
    )
    daily = {
        side: results.maps[key] / ((ends[index] - starts[index]) / DAY)
        for side, index in interval.items()
        if (key := f"{side}_{number}") in results.maps
    }
    maps = DensityMaps(results.maps, list(daily.values()), f"M ≥ {lowest:g} per day", peak=1)
    axes = maps.draw(daily[when], ax)
    mark_events(axes, [event], lowest)
    issued = date_text(updates["starts"][interval[when]])
    axes.set_title(f"{model} {when} the M {event['magnitude']:.1f}\nissued {issued}")
    return axes

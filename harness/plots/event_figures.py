"""Figures of the earthquakes beside what was expected: by magnitude, and through time."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from harness.arrays import Floats
from harness.evaluation.records import Document, ends_of, model_names, pooled_forecasts
from harness.plots.date_axis import tick_dates
from harness.plots.drawing import (
    INK,
    Picture,
    legend_name,
    new_axes,
    picture,
    plain_number,
    series_style,
)
from harness.plots.update_figures import instants
from harness.times import parse_time


def magnitude_figure(results: Document) -> Picture:
    description = "Expected and observed numbers above each magnitude"
    return picture(draw_magnitudes(results), "magnitudes", description)


def cumulative_figure(results: Document) -> Picture:
    description = "Expected and observed counts through time"
    return picture(draw_cumulative_count(results), "cumulative", description)


def draw_magnitudes(results: Document, ax: Axes | None = None) -> Axes:
    edges = np.array(results["experiment"]["magnitude_edges"])
    expected = {
        model: np.sum([f["by_magnitude"] for f in pooled_forecasts(results, model)], axis=0)
        for model in model_names(results)
    }
    sizes = np.array([event["magnitude"] for event in results["targets"]])
    return draw_expected_sizes(edges, expected, sizes, ax)


def draw_expected_sizes(
    edges: Floats, expected: Mapping[str, Floats], sizes: Floats, ax: Axes | None, first: int = 0
) -> Axes:
    """Counts in bins as lines, from the `first` style on, and magnitudes as dots."""
    axes, largest = ax or new_axes(), 1.0
    for number, (model, counts) in enumerate(expected.items(), first):
        above = np.cumsum(counts[::-1])[::-1]
        marker = "o" if len(edges) < 3 else None
        axes.plot(edges, above, label=legend_name(model), marker=marker, **series_style(number))
        largest = max(largest, above[0])
    observed = np.array([(sizes >= edge - 1e-9).sum() for edge in edges])
    if (seen := observed > 0).any():
        axes.plot(edges[seen], observed[seen], "o", color=INK, markersize=4, label="observed")
    axes.set_ylim(min(1e-2, largest / 1e4), 2 * max(largest, len(sizes)))
    axes.set(yscale="log", xlabel="Magnitude", ylabel="Earthquakes at or above it")
    axes.yaxis.set_major_formatter(plain_number)
    axes.minorticks_off()
    axes.set_title("Magnitude-frequency distribution")
    axes.legend(loc="lower left")
    return axes


def draw_cumulative_count(results: Document, ax: Axes | None = None) -> Axes:
    axes = ax or new_axes()
    for number, model in enumerate(model_names(results)):
        forecasts = pooled_forecasts(results, model)
        ends = [parse_time(end) for forecast in forecasts for end in ends_of(forecast)]
        counts = np.cumsum([count for f in forecasts for count in (0, f["expected"])])
        if updates := results["updates"]:
            ends = [ends[0], *instants(updates["ends"])]
            counts = np.cumsum([0, *updates["expected"][model]])
        axes.plot(np.array(ends), counts, label=legend_name(model), **series_style(number))
    times = [ends[0], *(parse_time(event["time"]) for event in results["targets"]), ends[-1]]
    observed = np.minimum(np.arange(len(times)), len(times) - 2)
    axes.step(np.array(times), observed, where="post", color=INK, linewidth=1.8, label="observed")
    axes.set(title="Count through time", ylabel="Cumulative number of earthquakes")
    axes.set_ylim(bottom=0)
    tick_dates(axes)
    axes.legend(loc="upper left")
    return axes

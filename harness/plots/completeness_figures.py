"""Magnitude against time, with the completeness that was estimated or stated."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from harness.arrays import Floats
from harness.completeness.records import Seen, b_values_text
from harness.evaluation.results import Results
from harness.plots.drawing import FAIL, MUTED, Picture, new_axes, picture, too_many_shapes
from harness.times import decimal_years, parse_time

_COMPLETE = "#0072b2"
_TIGHT: dict[str, Any] = {"columnspacing": 0.8, "handletextpad": 0.3, "handlelength": 1.2}


def draw_completeness(axes: Axes, seen: Seen, years: Floats, magnitudes: Floats) -> Axes:
    """Events at their decimal years, in colour where they are complete."""
    periods = seen["completeness"]
    ends = decimal_years(
        np.array([[parse_time(p["start"]), parse_time(p["end"])] for p in periods])
    )
    levels = np.array([period["magnitude"] for period in periods])
    period = np.searchsorted(ends[:, 0], years, "right") - 1
    complete = (period >= 0) & (years <= ends[period, 1]) & (magnitudes >= levels[period] - 1e-6)
    size = 9 if len(years) < 1000 else 3
    for chosen, colour, name in (
        (~complete, MUTED, "incomplete"),
        (complete, _COMPLETE, "complete"),
    ):
        if chosen.any():
            style = {
                "color": colour,
                "linewidths": 0,
                "alpha": 0.6,
                "rasterized": too_many_shapes(len(years)),
            }
            axes.scatter(years[chosen], magnitudes[chosen], size, label=name, **style)  # type: ignore[arg-type]
    axes.hlines(
        levels, ends[:, 0], ends[:, 1], color=FAIL, linewidth=2, label="completeness magnitude"
    )
    # A few ancient events would squeeze all that is used into a sliver.
    earliest = ends[0, 0] - (ends[-1, 1] - ends[0, 0]) / 3
    if axes.get_xlim()[0] < earliest:
        axes.set_xlim(earliest, ends[-1, 1] + (ends[-1, 1] - earliest) / 50)
    axes.set(
        xlabel="Year", ylabel="Magnitude", title=f"Completeness magnitude\n{b_values_text(seen)}"
    )
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=3, markerscale=2, **_TIGHT)
    return axes


def draw_seen(results: Results, ax: Axes | None = None) -> Axes | None:
    """The completeness of a run's catalog."""
    if not (seen := results.document.get("seen")):
        return None
    axes, none = ax or new_axes(8.5, 4.0), np.zeros(0)
    dots = (results.maps.get(name, none) for name in ("seen_years", "seen_magnitudes"))
    return draw_completeness(axes, seen, *dots)


def completeness_figures(results: Results) -> Iterator[Picture]:
    if axes := draw_seen(results):
        yield picture(
            axes,
            "completeness",
            "Magnitudes through time, and the completeness magnitude",
            wide=True,
        )

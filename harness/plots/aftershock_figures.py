"""Figures of an aftershock forecast: where, and how many."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from harness.geometry.sphere import KM_PER_DEGREE
from harness.models.aftershocks.gridding import Gridded
from harness.models.aftershocks.outlook import PERIODS, Outlook
from harness.plots.drawing import INK, MUTED, Picture, new_axes, picture
from harness.plots.maps import map_axes, mark_epicentres, shade

_BLUE = "#0072b2"
_MOST_MARKED = 50  # more would hide the rates
_FAN_STEPS = 40


def aftershock_figures(gridded: Gridded) -> list[Picture]:
    counts = "The count of aftershocks so far, and the range of the forecast"
    return [
        picture(draw_map(gridded), "aftershock-map", "Map of where the aftershocks are expected"),
        picture(draw_counts(gridded.outlook, gridded.label), "aftershock-fan", counts),
    ]


def draw_map(gridded: Gridded, ax: Axes | None = None) -> Axes:
    outlook, pixels = gridded.outlook, gridded.pixels
    shock, radius = outlook.sequence.mainshock, outlook.sequence.radius_km
    west, east, south, north = pixels.extent
    margin = 0.08 * radius / KM_PER_DEGREE
    side = min(margin, (360 - east + west) / 2)
    extent = west - side, east + side, max(south - margin, -90), min(north + margin, 90)
    axes = map_axes(extent, ax)
    per_km2 = gridded.shares / pixels.area_km2
    unit = 10 ** int(np.log10(max(0.3 / per_km2.max(), 1)))  # no more than 30% lies in one
    density = 100 * unit * per_km2
    top = float(density.max())
    norm = LogNorm(np.clip(density.min(), top / 1e3, top / 10), top)
    # Pixels are laid out afresh, since a region across the dateline has its columns in two runs.
    left, right, bottom, _ = pixels.bounds()
    step, left = float(np.median(right - left)), (left - west + 1e-7) % 360
    column, row = np.round(left / step).astype(int), np.round((bottom - south) / step).astype(int)
    table = np.full((row.max() + 1, column.max() + 1), np.nan)
    table[row, column] = density
    edges = west + step * np.arange(column.max() + 2), south + step * np.arange(row.max() + 2)
    shade(axes, *edges, table, norm, f"Per cent of the aftershocks in {unit:,} km²")
    events = outlook.aftershocks.select(min_magnitude=outlook.sequence.completeness)
    events = events.take(np.argsort(-events.magnitude)[:_MOST_MARKED])
    if len(events):
        sizes = events.magnitude - events.magnitude.min()
        label = "aftershocks so far" if len(events) < _MOST_MARKED else "largest aftershocks"
        mark_epicentres(axes, events.longitude, events.latitude, sizes, label)
    star: dict[str, Any] = {"markersize": 15, "color": "white", "markeredgecolor": INK, "zorder": 4}
    axes.plot((shock.longitude - west) % 360 + west, shock.latitude, "*", label="mainshock", **star)
    axes.legend(loc="upper left", frameon=True, framealpha=0.8, edgecolor="none", fontsize=8)
    axes.set_title(f"Where, in the next {gridded.label[2:].lower()}")
    return axes


def draw_counts(outlook: Outlook, label: str, ax: Axes | None = None) -> Axes:
    axes, futures, sequence = ax or new_axes(5.0, 4.6), outlook.futures, outlook.sequence
    magnitude = np.ceil(2 * sequence.completeness - 1e-6) / 2
    past = sequence.mainshock.days_to(outlook.aftershocks.select(min_magnitude=magnitude).time)
    opens, closes = futures.opens, futures.opens + PERIODS[label]
    days = opens + np.append(0, np.geomspace(1e-3, 1, _FAN_STEPS)) * PERIODS[label]
    counts = len(past) + futures.counts(float(sequence.rounding.threshold(magnitude)), days)
    low, lower, median, upper, high = np.quantile(
        counts, [0.025, 0.25, 0.5, 0.75, 0.975], axis=0, method="inverted_cdf"
    )
    axes.fill_between(days, low, high, color=_BLUE, alpha=0.15, linewidth=0, label="95% range")
    axes.fill_between(days, lower, upper, color=_BLUE, alpha=0.3, linewidth=0, label="50% range")
    axes.plot(days, median, color=_BLUE, label="median")
    until = min(opens, sequence.seen_until)
    so_far = np.append(np.arange(len(past) + 1), len(past))
    axes.step([0, *past, max([until, *past])], so_far, where="post", color=INK, label="recorded")
    axes.axvline(opens, color=MUTED, linewidth=0.8, linestyle=":", label="issued")
    axes.set(xlim=(-0.01 * closes, closes), xlabel="Days since the mainshock")
    axes.locator_params("y", integer=True)
    axes.set_ylim(0, 1.25 * max(high[-1], 2))
    axes.set_ylabel(f"Aftershocks of M {magnitude:g} or more, in all")
    axes.set_title(f"How many, so far and in the next {label[2:].lower()}")
    axes.legend(loc="upper left", ncols=3, fontsize=8, columnspacing=1)
    return axes

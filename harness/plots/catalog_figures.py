"""A catalog as a map, by magnitude and frequency, and by magnitude and time."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Normalize, PowerNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from harness.arrays import Floats
from harness.catalogs.catalog import Catalog
from harness.datasets.catalogs import GIVEN_IN_PYTHON
from harness.plots.date_axis import tick_dates
from harness.plots.drawing import (
    BLUE,
    INK,
    MUTED,
    new_axes,
    plain_number,
    shortened,
    too_many_shapes,
)
from harness.plots.maps import Extent, is_wide, map_axes, padded_extent, scale_below
from harness.times import DAY, decimal_years, short_time
from harness.wording import counted

_SMALLEST_MAP_DEGREES = 0.1
_BIN = 0.1
_DEPTH_TICKS_KM = (0, 10, 30, 70, 150, 300, 450, 600)
_YEARS_TITLED_BY_DAYS = 3
_YEARS_SHOWN_AS_DATES = 30


def draw_overview(events: Catalog, extent: Extent | None = None) -> Axes:
    """All three in one figure. Returns the map's axes."""
    extent = extent or extent_of(events)
    wide = is_wide(extent)
    figure = Figure(figsize=(10, 8.6 if wide else 6.2), layout="constrained")
    panels = figure.subplot_mosaic(
        "MM;FT" if wide else "MF;MT", height_ratios=(1.8, 1) if wide else (1, 1)
    )
    draw_frequency(events, panels["F"])
    draw_time(events, panels["T"])
    return draw_map(events, extent, panels["M"])


def extent_of(events: Catalog) -> Extent:
    """The narrowest box around the events, with a margin. It may cross the dateline."""
    lon = np.unique(events.longitude)
    gaps = np.diff(lon, prepend=lon[-1] - 360)
    first = int(gaps.argmax())
    west, east = lon[first], lon[first - 1] + (360 if first else 0)
    if east - west > 300:
        return -180, 180, -90, 90
    south, north = events.latitude.min(), events.latitude.max()
    # A line of events, or one alone, still needs a map around it.
    least = max(0.4 * (east - west), 0.4 * (north - south), _SMALLEST_MAP_DEGREES)
    least = 2.0 if len(events) == 1 else least
    across, along = (max(least - side, 0) / 2 for side in (east - west, north - south))
    return padded_extent(
        np.array([west - across, east + across]), np.array([south - along, north + along])
    )


def draw_map(events: Catalog, extent: Extent | None = None, ax: Axes | None = None) -> Axes:
    """Dots that grow with magnitude, the largest on top, and coloured by depth where it varies."""
    extent = extent or extent_of(events)
    axes, order = map_axes(extent, ax), np.argsort(events.magnitude, kind="stable")
    size, depth = events.magnitude[order], events.depth_km[order]
    place = (events.longitude[order] - extent[0]) % 360 + extent[0], events.latitude[order]
    widths = _widths_pt(size, size)
    dots = axes.scatter(
        *place,
        widths**2,
        color=BLUE,
        edgecolors=INK,
        linewidths=np.where(widths > 4, 0.4, 0).tolist(),
        alpha=0.8,
        zorder=3,
        rasterized=too_many_shapes(len(events)),
    )
    known = depth[np.isfinite(depth)]
    if known.size and (bottom := float(np.quantile(known, 0.995))) > (top := max(known.min(), 0)):
        # Most earthquakes are shallow, so a few deep ones must not take the whole scale.
        norm = PowerNorm(0.5, top, bottom) if bottom > 100 else Normalize(top, bottom)
        colours = colormaps["viridis_r"].with_extremes(bad=MUTED)
        dots.set(facecolor=None, array=np.ma.masked_invalid(depth), norm=norm, cmap=colours)
        unknown = " (grey: unknown)" * (known.size < depth.size)
        bar = scale_below(axes, dots, f"Depth, km{unknown}")
        if isinstance(norm, PowerNorm):  # even steps would run together at its deep end
            ticks = [km for km in _DEPTH_TICKS_KM if top <= km <= bottom]
            bar.set_ticks(ticks if len(ticks) > 2 else MaxNLocator(4))
    _size_key(axes, size, _emptiest_corner(*place, extent))
    axes.set_title(_title(events))
    return axes


def _widths_pt(magnitudes: Floats, all_of_them: Floats) -> Floats:
    low, span = all_of_them.min(), max(np.ptp(all_of_them), 2.0)
    smallest = float(np.clip(45 / len(all_of_them) ** 0.4, 1.0, 5.0))
    return smallest * (13 / smallest) ** ((magnitudes - low) / span)


def _emptiest_corner(lon: Floats, lat: Floats, extent: Extent) -> Any:
    across = (lon - extent[0]) / (extent[1] - extent[0])
    up = (lat - extent[2]) / (extent[3] - extent[2])
    covered = {
        f"{level} {side}": (rows & columns).sum()
        for level, rows in (("lower", up < 0.25), ("upper", up > 0.75))
        for side, columns in (("left", across < 0.25), ("right", across > 0.75))
    }
    return min(covered, key=covered.__getitem__)


def _size_key(axes: Axes, size: Floats, corner: Any) -> None:
    ticks = np.array(MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(size[0], size[-1]))
    shown = ticks[(ticks > size[0] - 0.05) & (ticks < size[-1] + 0.05)]
    shown = shown if np.ptp(size) > 0.2 and shown.size else size[-1:].round(1)
    keys = [
        Line2D([], [], marker="o", linestyle="", markersize=width, mfc="none", mec=INK, mew=0.6)
        for width in _widths_pt(shown, size)
    ]
    names = [f"M {magnitude:g}" for magnitude in shown]
    axes.legend(keys, names, loc=corner, frameon=True, edgecolor="none", fontsize=8)


def _title(events: Catalog) -> str:
    ends = events.time[[0, -1]]
    first, last = (short_time(time.astype("datetime64[D]")) for time in ends)
    if np.ptp(decimal_years(ends)) > _YEARS_TITLED_BY_DAYS:
        first, last = (str(int(date[:-6])) for date in (first, last))
    period = first if first == last else f"{first} to {last}"
    name = "" if events.name in ("", GIVEN_IN_PYTHON) else f"{shortened(events.name)}\n"
    return f"{name}{counted(len(events))}, {period}"


def draw_frequency(events: Catalog, ax: Axes | None = None) -> Axes:
    """Counts at or above each magnitude, and in bins of a tenth."""
    axes = ax or new_axes()
    sizes, counts = np.unique(events.magnitude, return_counts=True)
    above = np.cumsum(counts[::-1])[::-1]
    axes.step(sizes, above, where="pre", color=INK, label="at or above")
    # Bins start at the smallest magnitude: one that a cut left half full would pass for a loss of
    # completeness. A dot stands at its events' mean, which is right for rounded magnitudes too.
    bins = np.floor((events.magnitude - sizes[0]) / _BIN + 1e-3)
    _, of_event, within = np.unique(bins, return_inverse=True, return_counts=True)
    means = np.bincount(of_event, events.magnitude) / within
    axes.plot(means, within, "o", color=BLUE, markersize=3.5, label=f"in bins of {_BIN:g}")
    axes.set(
        yscale="log",
        xlabel="Magnitude",
        ylabel="Earthquakes",
        title="Magnitude-frequency distribution",
    )
    axes.set_ylim(0.7, max(2 * len(events), 12))
    axes.yaxis.set_major_formatter(plain_number)
    axes.minorticks_off()
    axes.legend(loc="upper right")
    return axes


def draw_time(events: Catalog, ax: Axes | None = None) -> Axes:
    axes, years = ax or new_axes(7.0), decimal_years(events.time)
    # Matplotlib's dates do not reach before the year 1, and historical catalogs do.
    dated = years[0] > 2 and np.ptp(years) < _YEARS_SHOWN_AS_DATES
    axes.scatter(
        events.time if dated else years,
        events.magnitude,
        (0.6 * _widths_pt(events.magnitude, events.magnitude) + 0.8) ** 2,
        color=BLUE,
        linewidths=0,
        alpha=0.6,
        rasterized=too_many_shapes(len(events)),
    )
    if dated:
        tick_dates(axes)
    if dated and not np.ptp(years):
        axes.set_xlim(events.time[0] - 2 * DAY, events.time[0] + 2 * DAY)
    axes.set(
        xlabel="Time, UTC" if dated else "Year", ylabel="Magnitude", title="Magnitude and time"
    )
    return axes

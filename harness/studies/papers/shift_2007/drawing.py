"""The study's figures, from its saved data."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.colors import LogNorm

from harness.plots.drawing import FAIL, INK, Picture, new_axes, picture, series_style
from harness.plots.maps import map_axes, mark_events, shade


def figures(data: dict[str, Any]) -> Iterator[Picture]:
    """Maps of the forecasts, the three comparisons, and the distributions of depth."""
    for name in data["maps"]["densities"]:
        yield _map(name, data["maps"])
    yield _counts(data["counts"])
    for setting, curves in data["depths"]["curves"].items():
        yield _depths(setting, data["depths"]["depth_km"], curves)


def _map(name: str, maps: dict[str, Any]) -> Picture:
    lon, lat = np.array(maps["lon_edges"]), np.array(maps["lat_edges"])
    axes = map_axes((lon[0], lon[-1], lat[0], lat[-1]))
    label = "Events of m > 5.663 a year in 10,000 km²"
    shade(axes, lon, lat, 10 ** np.array(maps["densities"][name]), LogNorm(1e-4, 0.5), label)
    mark_events(axes, maps["events"], 5.663)
    axes.set_title(name)
    description = f"The rate of {name}, with the Global CMT events of 1977 to September 2002"
    return picture(axes, f"map-{name}", description)


def _counts(counts: list[dict[str, Any]]) -> Picture:
    axes, rows = new_axes(), -np.arange(len(counts)) - np.arange(len(counts)) // 2 * 0.6
    low, high, expected, observed = (
        [count[key] for count in counts]
        for key in ("range_low", "range_high", "expected", "observed")
    )
    axes.hlines(
        rows, low, high, label="Forecast, 95% range", color=series_style(0)["color"], linewidth=9
    )
    axes.plot(expected, rows, "|", color=INK, markersize=9)
    axes.plot(observed, rows, "o", color=FAIL, label="Observed")
    axes.set_yticks(rows, [f"{count['setting']}: {count['whose']}" for count in counts])
    axes.set(xlim=(0, None), xlabel="Events", title="Forecast and observed")
    axes.legend(loc="upper right")
    return picture(axes, "comparisons", "The three retrospective comparisons, the paper's and ours")


def _depths(setting: str, depth_km: list[float], curves: dict[str, list[float]]) -> Picture:
    axes = new_axes()
    for number, (name, shares) in enumerate(curves.items(), 1):
        axes.plot(shares, depth_km, label=name, **series_style(number))
    axes.set(xlim=(0, 1.01), ylim=(depth_km[-1], 0), title=setting)
    axes.set(xlabel="Share of events at this depth or shallower", ylabel="Depth, km")
    axes.legend(loc="lower left")
    description = f"{setting}: depths in worldwide catalogs against California's own"
    return picture(axes, f"depths-{setting.split()[0].lower()}", description)

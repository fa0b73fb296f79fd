"""Maps with coasts and borders, from bundled outlines."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import LogLocator, NullFormatter

from harness.arrays import Floats
from harness.evaluation.records import Target, model_names, ranked_names
from harness.evaluation.results import Results
from harness.plots.drawing import (
    INK,
    Picture,
    new_axes,
    picture,
    plain_number,
    shortened,
    too_many_shapes,
)
from harness.plots.labels import period_text
from harness.times import Window

Extent = tuple[float, float, float, float]
RATE_COLOURS = "YlOrRd"
_WIDE_DEGREES = 100
_LONGEST_SEGMENT = 2.5  # degrees
_DECADES_SHOWN = 5
_UNIT_AREA_KM2 = 1e4
_MANY_EVENTS = 400


@cache
def _outlines() -> dict[str, Floats]:
    with np.load(Path(__file__).with_name("basemap") / "outlines.npz") as stored:
        return dict(stored)


def is_wide(extent: Extent) -> bool:
    return extent[1] - extent[0] > _WIDE_DEGREES


def stretch_of(extent: Extent) -> float:
    """How much longer a degree of latitude is drawn than one of longitude."""
    middle = np.radians((extent[2] + extent[3]) / 2)
    return 1.0 if is_wide(extent) else 1 / max(float(np.cos(middle)), 0.2)


def _lines(extent: Extent) -> Iterator[tuple[Floats, float]]:
    """Outlines with their thickness, in each turn of longitude that the extent reaches."""
    fine = {"coast": 0.7, "borders": 0.5, "states": 0.35}
    for layer, thickness in ({"coast_coarse": 0.5} if is_wide(extent) else fine).items():
        for turn in (0, *[360] * (extent[1] > 180), *[-360] * (extent[0] < -180)):
            yield _outlines()[layer] + np.array([turn, 0]), thickness


def outlines_within(extent: Extent) -> Iterator[tuple[Floats, float]]:
    """Only the points near the extent, with a row of NaN wherever a line breaks."""
    west, east, south, north = np.array(extent) + _LONGEST_SEGMENT * np.array([-1, 1, -1, 1])
    for line, thickness in _lines(extent):
        lon, lat = line.T
        near = (lon >= west) & (lon <= east) & (lat >= south) & (lat <= north)
        yield np.where(near[:, None], line, np.nan)[near | np.roll(near, 1)], thickness


def map_axes(extent: Extent, ax: Axes | None = None) -> Axes:
    """Axes over west, east, south and north, with outlines. East may pass 180."""
    west, east, south, north = extent
    wide = is_wide(extent)
    stretch = stretch_of(extent)
    width = 10.0 if wide else 5.0
    shape = np.clip(stretch * (north - south) / (east - west), 0.25, 1.4)
    axes = ax or new_axes(width, (width - 0.7) * shape + 1.3)
    for line, thickness in _lines(extent):
        axes.plot(*line.T, color="#39424e", linewidth=thickness, zorder=2)
    axes.set(xlim=(west, east), ylim=(south, north), aspect=stretch, facecolor="#f1f3f6")
    axes.spines[:].set_visible(True)
    axes.locator_params(nbins=6, steps=[1, 2, 3, 5, 6, 10])
    axes.xaxis.set_major_formatter(lambda value, _: _degrees((value + 180) % 360 - 180, "WE"))
    axes.yaxis.set_major_formatter(lambda value, _: _degrees(value, "SN"))
    axes.tick_params(labelsize=8.5)
    return axes


def _degrees(value: float, sides: str) -> str:
    value = round(value, 6)
    return f"{abs(value):g}°" + ("" if value in (0, -180) else sides[int(value > 0)])


def shade(
    axes: Axes,
    lon_edges: Floats,
    lat_edges: Floats,
    values: Floats,
    norm: Normalize,
    label: str,
    colours: str = RATE_COLOURS,
) -> Colorbar:
    """Colour pixels, those of NaN aside, and add the scale below."""
    # As shapes, the pixels would make a PDF huge, and show seams in it.
    mesh = axes.pcolormesh(
        lon_edges, lat_edges, values, norm=norm, cmap=colours, zorder=1, rasterized=True
    )
    return scale_below(axes, mesh, label)


def scale_below(axes: Axes, colours: ScalarMappable, label: str) -> Colorbar:
    norm, own_figure = colours.norm, axes.get_figure(root=True)
    assert own_figure is not None
    # Only a layout engine makes room for the labels of the axis.
    gap = 0.02 if own_figure.get_constrained_layout() else 0.1
    bar = axes.figure.colorbar(colours, ax=axes, location="bottom", shrink=0.8, aspect=35, pad=gap)
    bar.set_label(label, size=9)
    bar.ax.tick_params(labelsize=8.5)
    if isinstance(norm, LogNorm):
        if norm.vmin and norm.vmax and norm.vmax >= 100 * norm.vmin:
            bar.minorticks_off()  # dozens of ticks take longer to lay out than the map
        else:  # one labelled decade would not give the scale
            bar.ax.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        bar.ax.xaxis.set_major_formatter(plain_number)
        bar.ax.xaxis.set_minor_formatter(NullFormatter())
    return bar


def mark_events(axes: Axes, events: list[Target], lowest_magnitude: float) -> None:
    """Circles that grow with magnitude."""
    rows = [(event["longitude"], event["latitude"], event["magnitude"]) for event in events]
    lon, lat, size = np.reshape(rows, (-1, 3)).T
    mark_epicentres(axes, lon, lat, size - lowest_magnitude)


def mark_epicentres(
    axes: Axes, lon: Floats, lat: Floats, above_lowest: Floats, label: str | None = None
) -> None:
    west, east = axes.get_xlim()
    scale = 1.0 if len(lon) < _MANY_EVENTS else (0.12 if east - west > _WIDE_DEGREES else 0.4)
    axes.scatter(
        (lon - west) % 360 + west,
        lat,
        s=scale * (4 + 3.5 * above_lowest) ** 2,
        facecolors="none",
        edgecolors="#0b2a6b" if scale == 1 else INK,
        path_effects=[withStroke(linewidth=2.2, foreground="white")] if scale == 1 else [],
        linewidths=1.0 if scale == 1 else 0.25,
        zorder=3,
        rasterized=too_many_shapes(len(lon)),
        label=label,
    )


def padded_extent(lon_edges: Floats, lat_edges: Floats) -> Extent:
    """The pixels' box with a margin, within the globe."""
    west, east, south, north = (float(v) for v in (*lon_edges[[0, -1]], *lat_edges[[0, -1]]))
    margin = 0.03 * max(east - west, north - south)
    side = min(margin, (360 - (east - west)) / 2)
    return west - side, east + side, max(south - margin, -90), min(north + margin, 90)


class DensityMaps:
    """Maps of counts by pixel, as densities on one logarithmic colour scale."""

    def __init__(
        self, saved: dict[str, Floats], counts: list[Floats], what: str, peak: float = 0.9995
    ) -> None:
        """`peak` is the quantile of the densities at which the scale ends."""
        self._edges = saved["lon_edges"], saved["lat_edges"]
        self._area = np.where(saved["area_km2"] > 0, saved["area_km2"], np.nan) / _UNIT_AREA_KM2
        self._label = f"Earthquakes of {what} in 10,000 km²"
        densities = np.array(counts) / self._area
        positive = densities[densities > 0]
        self._top = float(np.quantile(positive, peak)) if positive.size else 1.0
        floor = positive.min(initial=self._top)
        self._bottom = float(np.clip(floor, self._top / 10**_DECADES_SHOWN, self._top / 10))
        self.extent = padded_extent(*self._edges)
        self.wide = is_wide(self.extent)

    @property
    def limits(self) -> tuple[float, float]:
        """The densities at the two ends of the scale."""
        return self._bottom, self._top

    def draw(self, counts: Floats, ax: Axes | None = None) -> Axes:
        axes, norm = map_axes(self.extent, ax), LogNorm(*self.limits)
        shade(axes, *self._edges, self._density(counts), norm, self._label)
        return axes

    def recolour(self, axes: Axes, counts: Floats) -> None:
        """Put other counts on a map that has been drawn, keeping its layout."""
        axes.collections[0].set_array(self._density(counts))
        cast(Figure, axes.figure).set_layout_engine("none")

    def _density(self, counts: Floats) -> Floats:
        return np.maximum(counts / self._area, self._bottom)


def _yearly_rates(results: Results) -> tuple[DensityMaps, dict[str, Floats]]:
    """Each model's mean counts a year, and one colour scale for them all."""
    document = results.document
    years = sum(
        Window.between(window["window_start"], window["window_end"]).years
        for window in document["windows"]
        if window["pooled"]
    )
    yearly = {
        model: results.maps[f"expected_{number}"] / years
        for number, model in enumerate(model_names(document))
    }
    lowest = document["experiment"]["magnitude_edges"][0]
    maps = DensityMaps(results.maps, list(yearly.values()), f"M ≥ {lowest:g} per year")
    return maps, yearly


def draw_rate_map(results: Results, model: str, ax: Axes | None = None) -> Axes:
    """A model's mean rate, with the target events."""
    document, (maps, yearly) = results.document, _yearly_rates(results)
    axes = maps.draw(yearly[model], ax)
    mark_events(axes, document["targets"], document["experiment"]["magnitude_edges"][0])
    axes.set_title(shortened(model))
    return axes


def rate_maps(results: Results) -> Iterator[Picture]:
    """Every model's, in order of rank. One map is drawn, and then coloured anew."""
    if not results.maps:
        return
    ranked, (maps, yearly) = ranked_names(results.document), _yearly_rates(results)
    axes = draw_rate_map(results, ranked[0])
    for model in ranked:
        if model != ranked[0]:
            maps.recolour(axes, yearly[model])
        axes.set_title(shortened(model))
        description = f"Map of the rate of {model}, with the target earthquakes"
        yield picture(axes, f"map-{model}", description, maps.wide)


def first_forecast_maps(results: Results) -> Iterator[Picture]:
    for model in model_names(results.document):
        if axes := draw_first_forecast(results, model):
            wide = is_wide((*axes.get_xlim(), *axes.get_ylim()))
            yield picture(axes, f"map-{model}", f"Map of the first forecast of {model}", wide)


def draw_first_forecast(results: Results, model: str, ax: Axes | None = None) -> Axes | None:
    """While nothing is scored: what a model expects of the first window, on the scale of all."""
    document = results.document
    counts = {
        name: results.maps[f"first_{number}"]
        for number, name in enumerate(model_names(document))
        if f"first_{number}" in results.maps
    }
    if model not in counts:
        return None
    lowest = document["experiment"]["magnitude_edges"][0]
    axes = DensityMaps(results.maps, list(counts.values()), f"M ≥ {lowest:g}").draw(
        counts[model], ax
    )
    axes.set_title(f"{shortened(model)}\n{period_text(document['windows'][0])}")
    return axes

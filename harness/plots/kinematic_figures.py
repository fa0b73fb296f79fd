"""Maps and figures of a kinematic inversion, from its tables."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.ticker import MaxNLocator, NullFormatter

from harness.arrays import Floats
from harness.plots.drawing import (
    FAIL,
    INK,
    MUTED,
    Picture,
    new_axes,
    picture,
    plain_number,
    series_style,
)
from harness.plots.maps import map_axes, padded_extent, scale_below
from harness.tectonics.kinematics.misfits import strain_size

Table = Mapping[str, Any]
_ARROWS_ACROSS = 20
_SLOWEST_SHOWN_MM_A = 0.1
_DESCRIPTIONS = {
    "velocity": "Long-term velocities, over the mesh and the faults",
    "strain": "The size of the continuum's long-term strain rate",
    "slip": "Long-term slip rates on the faults' planes",
    "residuals": "Residual velocities of the GPS stations",
}


class KinematicMaps:
    def __init__(self, tables: Mapping[str, Table]) -> None:
        self._tables = tables
        self._first_longitude = tables["velocities"]["lon"][0]
        nodes = self._points("velocities")
        if nodes[:, 0].min() < -180:
            self._first_longitude += 360
            nodes = self._points("velocities")
        self._extent = padded_extent(*np.sort(nodes, axis=0).T)
        self._traces = np.stack([self._points("faults", end) for end in "12"], axis=1)
        self._elements = np.stack([self._points("strain", corner) for corner in "123"], axis=1)

    def all(self) -> Iterator[Picture]:
        for kind in self.kinds:
            yield picture(getattr(self, kind)(), kind, _DESCRIPTIONS[kind])

    @property
    def kinds(self) -> list[str]:
        """The maps that the tables allow, each drawn by the method of its name."""
        faults, stations = bool(len(self._traces)), bool(self._tables["stations"]["station"])
        return ["velocity", "strain", *["slip"] * faults, *["residuals"] * stations]

    def velocity(self, ax: Axes | None = None) -> Axes:
        axes = self._axes("Long-term velocity", ax)
        axes.add_collection(PolyCollection(list(self._elements), fc="w", ec="#c9cfd8", lw=0.2))
        nodes, table = self._points("velocities"), self._tables["velocities"]
        spacing = (self._extent[1] - self._extent[0]) / _ARROWS_ACROSS
        central_first = np.argsort(np.hypot(*(nodes / spacing % 1 - 0.5).T))
        squares = (nodes // spacing)[central_first]
        shown = central_first[np.unique(squares, axis=0, return_index=True)[1]]
        vectors = np.array([table["east_mm_a"], table["north_mm_a"]])
        _arrows(axes, nodes[shown], vectors[:, shown], "#0072b2", 0.05)
        return axes

    def strain(self, ax: Axes | None = None) -> Axes:
        axes, table = self._axes("Strain rate between faults", ax), self._tables["strain"]
        size = strain_size(np.array([table[key] for key in ("exx", "eyy", "exy")]))
        top = max(float(np.quantile(size, 0.995)), 1.0)
        shapes = PolyCollection(list(self._elements), cmap="YlOrRd", edgecolors="face", lw=0.2)
        shapes.set(array=np.maximum(size, top / 300), norm=LogNorm(top / 300, top))
        axes.add_collection(shapes)
        scale_below(axes, shapes, "Nanostrain per year")
        return axes

    def slip(self, ax: Axes | None = None) -> Axes:
        axes = map_axes(self._extent, ax)
        axes.set_title("Slip rate")
        rate = np.maximum(self._tables["faults"]["slip_rate_mm_a"], _SLOWEST_SHOWN_MM_A)
        order = np.argsort(rate)
        norm = LogNorm(_SLOWEST_SHOWN_MM_A, max(rate.max(), 1))
        lines = LineCollection(list(self._traces[order]), cmap="plasma_r", norm=norm, zorder=3)
        lines.set(array=rate[order], linewidth=0.5 + 1.5 * norm(rate[order]), capstyle="round")
        axes.add_collection(lines)
        scale_below(axes, lines, "mm per year")
        return axes

    def residuals(self, ax: Axes | None = None) -> Axes:
        axes, table = self._axes("GPS, observed less modelled", ax), self._tables["stations"]
        vectors = np.array([table["east_residual_mm_a"], table["north_residual_mm_a"]])
        _arrows(axes, self._points("stations"), vectors, FAIL, 0.035)
        return axes

    def _points(self, name: str, suffix: str = "") -> Floats:
        lon, lat = (np.array(self._tables[name][key + suffix]) for key in ("lon", "lat"))
        west = self._first_longitude - 180
        return np.column_stack([(lon - west) % 360 + west, lat])

    def _axes(self, title: str, ax: Axes | None) -> Axes:
        axes = map_axes(self._extent, ax)
        axes.set_title(title)
        axes.add_collection(LineCollection(list(self._traces), color=INK, lw=0.4, zorder=2.5))
        return axes


def _arrows(axes: Axes, places: Floats, vectors: Floats, colour: str, share: float) -> None:
    """A long arrow takes `share` of the map's width."""
    long = max(float(np.quantile(np.hypot(*vectors), 0.95)), 0.01)
    key = MaxNLocator(1, steps=[1, 2, 5, 10]).tick_values(0, long)[-1]
    style: dict[str, Any] = {"scale": long / share, "scale_units": "width", "width": 0.0028}
    arrows = axes.quiver(*places.T, *vectors, color=colour, zorder=4, **style)
    axes.quiverkey(arrows, 0.13, 0.03, key, f"{key:g} mm/a", fontproperties={"size": 9})


def rates_against(name: str, theirs: Any, ours: Any, label: str, errors: Any = None) -> Picture:
    description = f"Inverted slip rates against: {label}. Slower ones are drawn at 0.1 mm/a"
    if errors is not None:
        description += ". Bars reach one standard error"
    return picture(draw_rates_against(theirs, ours, label, errors=errors), name, description)


def draw_rates_against(
    theirs: Any, ours: Any, label: str, ax: Axes | None = None, errors: Any = None
) -> Axes:
    """Our slip rates, segment by segment, against others; perhaps with our standard errors."""
    axes = ax or new_axes(5, 4.4)
    x, y = (np.maximum(rates, _SLOWEST_SHOWN_MM_A) for rates in (theirs, ours))
    ends = 0.8 * _SLOWEST_SHOWN_MM_A, 1.5 * max(x.max(), y.max(), 1)
    axes.loglog(ends, ends, color=MUTED, linewidth=0.8)
    if errors is not None:
        low, high = (np.maximum(np.add(ours, k * np.array(errors)), ends[0]) for k in (-1, 1))
        axes.vlines(*np.unique([x, low, high], axis=1), color="#b9d5e6", lw=0.5, zorder=0.9)
    axes.scatter(x, y, s=9, color="#0072b2", alpha=0.45, linewidths=0)
    axes.set(xlim=ends, ylim=ends, xlabel=f"{label}, mm/a", ylabel="Inverted, mm/a")
    axes.set_title("Slip rates")
    for axis in axes.xaxis, axes.yaxis:
        axis.set(major_formatter=plain_number, minor_formatter=NullFormatter())
    return axes


def validation_figure(trials: list[dict[str, float]]) -> Picture:
    description = "Cross-validation of the two weights"
    return picture(draw_validation(trials), "cross-validation", description)


def draw_validation(trials: list[dict[str, float]], ax: Axes | None = None) -> Axes:
    axes = ax or new_axes(5, 4.4)
    for number, area in enumerate(sorted({trial["area_km2"] for trial in trials}), 1):
        line = [(t["length_km"], t["held_out"]) for t in trials if t["area_km2"] == area]
        axes.semilogx(*np.array(line).T, marker="o", label=f"{area:g} km²", **series_style(number))
    axes.set(xlabel="Length that weighs as one station, km", ylabel="RMS, standard deviations")
    axes.set_title("Misfit of stations left out")
    axes.xaxis.set(major_formatter=plain_number, minor_formatter=NullFormatter())
    axes.legend(title="Area")
    return axes

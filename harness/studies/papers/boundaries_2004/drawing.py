"""The paper's figures, drawn from the study's saved results."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from harness.geometry.sphere import KM_PER_DEGREE, heading, unit_vectors
from harness.magnitudes.tapered import TaperedLaw
from harness.plots.drawing import INK, MUTED, Picture, new_axes, picture, plain_number
from harness.plots.magnitude_figures import draw_counts, surfaces_picture
from harness.plots.maps import map_axes
from harness.studies.papers.boundaries_2004 import published
from harness.tectonics.classification import model_earthquakes
from harness.tectonics.plates.epicentre_density import PROFILES, Lane

Data = dict[str, Any]

_COLOURS = {
    "CRB": "#e69f00",
    "CTF": "#8c510a",
    "CCB": "#cc79a7",
    "OSR": "#d7191c",
    "OTF": "#009e73",
    "OCB": "#56b4e9",
    "SUB": "#332288",
    "INT": MUTED,
}


def figures(data: Data) -> Iterator[Picture]:
    yield _map(data["epicentres"])
    yield _distances(data["distances_km"])
    yield _lanes()
    yield _depths()
    yield _rotation()
    yield _counts(data["sizes"], ("CRB", "CTF", "CCB", "SUB"), "continents")
    yield _counts(data["sizes"], ("OSR", "OTF medium", "OCB"), "oceans")
    yield _across_years(data["calibrations"], "corner_magnitude", "Corner magnitude")
    yield _across_years(data["calibrations"], "coupled_thickness_km", "Coupled thickness, km")
    for key, text in (
        ("surfaces", "Figure 6: log-likelihood of each subcatalog outside orogens, 1977-2002"),
        ("century", "After Figure 7: the century's large events, along the beta of Figure 6"),
    ):
        yield replace(surfaces_picture(data[key]), name=key, description=text, wide=True)


def _map(epicentres: Data) -> Picture:
    axes = map_axes((0, 360, -70, 88))
    for name in ("SUB", "OTF", "INT", "CCB", "CTF", "OCB", "CRB", "OSR"):
        longitude, latitude = np.array(epicentres[name]).reshape(2, -1)
        text = f"{name} {len(latitude):,}"
        axes.scatter(longitude % 360, latitude, 7, _COLOURS[name], lw=0, zorder=3, label=text)
    axes.legend(ncols=8, loc="upper center", bbox_to_anchor=(0.5, -0.06), markerscale=2.5,
                columnspacing=0.8, handletextpad=0)  # fmt: skip
    text = "Shallow events above m 5.66, 1977-2002, by their most probable class, orogens included"
    return picture(axes, "classes", text, wide=True)


def _distances(distances_km: Data) -> Picture:
    axes = new_axes()
    for side, values in distances_km.items():
        colour, shares = _COLOURS[side[:3]], np.linspace(0, 100, len(values))
        axes.plot(values, shares, "--" if "seaward" in side else "-", color=colour, label=side)
        width = 2 * np.sqrt(np.mean(np.square(values)))
        axes.plot(width, np.interp(width, values, shares), "^", color=colour)
    axes.set(xlabel="Distance from the boundary, km", ylabel="Events within it, %", xlim=(0, 300))
    axes.legend(ncols=2)
    return picture(axes, "distances", "Figure 1: distances to steps; triangles mark twice the rms")


def _lanes() -> Picture:
    axes = new_axes()
    east, north = np.meshgrid(np.linspace(-400, 400, 201), np.linspace(-250, 300, 141))
    points = unit_vectors(east / KM_PER_DEGREE, north / KM_PER_DEGREE)
    for name, centre_km, azimuth in (("OTF", -230, 0), ("SUB", 130, 25)):
        ends_km = np.array([-50, 50]) + centre_km
        start, end = unit_vectors(ends_km / KM_PER_DEGREE, 0)
        density = Lane(start, end, heading(start + end, azimuth), PROFILES[name]).density(points)
        levels = density.max() * np.array([0.02, 0.2, 0.4, 0.6, 0.8])
        axes.contour(east, north, density, levels, colors=_COLOURS[name], linewidths=0.9)
        axes.plot(ends_km, [0, 0], color=_COLOURS[name], linewidth=3, label=name)
    axes.set(aspect="equal", xlabel="Along the step, km", ylabel="Across it, km")
    axes.legend(loc="upper left", ncols=2)
    text = "Figure 2: the density of epicentres of a transform step and of an oblique trench"
    return picture(axes, "lanes", text)


def _depths() -> Picture:
    axes, depth_km = new_axes(), np.linspace(0, model_earthquakes.SHALLOW_KM, 141)
    for density, dashes, text in (
        (model_earthquakes.density_above, "-", "above a cutoff"),
        (model_earthquakes.density_below, "--", "inside the slab"),
        (model_earthquakes.density_at, ":", "on the slab"),
    ):
        axes.plot(density(depth_km, 25, 15), depth_km, dashes, color=INK, label=text)
    axes.set(xlabel="Probability density, per km", ylabel="Depth, km", ylim=(70, 0))
    axes.legend()
    return picture(axes, "depths", "Figure 5: depths of model earthquakes, for a cutoff at 25 km")


def _rotation() -> Picture:
    axes, angle = new_axes(), np.linspace(0, 120, 241)
    axes.plot(angle, model_earthquakes.angle_density(angle), color=INK)
    axes.set(xlabel="Rotation, degrees", ylabel="Probability density, per degree")
    return picture(axes, "rotation", "Figure 3: the weight of a rotation from a model earthquake")


def _counts(sizes: Data, names: tuple[str, ...], setting: str) -> Picture:
    axes = new_axes()
    for name in names:
        own = sizes[name]
        law = TaperedLaw(own["beta"], own["corner_magnitude"] or np.inf)
        draw_counts(axes, own["magnitudes"], own["threshold"], law, name, _COLOURS[name[:3]])
    axes.legend()
    text = f"Sizes in {', '.join(names)}, 1977-2002, with the fitted laws dotted"
    return picture(axes, f"sizes-{setting}", text)


def _across_years(calibrations: Data, key: str, title: str) -> Picture:
    axes = new_axes(height=4.4)
    series: dict[str, Any] = {"published": published.TABLE_5[key]}
    for years, records in calibrations.items():
        series[years] = [(record[key], *record["intervals"][key]) for record in records]
    if key == "coupled_thickness_km":
        axes.set(xscale="log", xlim=(0.03, 60))
        axes.xaxis.set_major_formatter(plain_number)
    else:
        axes.set_xlim(5.5, 10.2)
    for number, (name, estimates) in enumerate(series.items()):
        _ranges(axes, estimates, 0.24 * (number - 1), name, (INK, "#0072b2", "#d55e00")[number])
    names = [record["class"] for record in next(iter(calibrations.values()))]
    axes.set_yticks(range(len(names)), names)
    axes.set(xlabel=title, ylim=(len(names) - 0.5, -0.5))
    axes.figure.legend(loc="outside upper center", ncols=3)
    text = f"{title.split(',')[0]} with its 95% range; one that reaches the edge is open"
    return picture(axes, key.replace("_", "-"), text)


def _ranges(axes: Axes, estimates: Any, shift: float, name: str, colour: str) -> None:
    best, low, high = np.array(estimates, dtype=float).T
    rows = np.arange(len(best)) + shift
    axes.hlines(rows, low, np.fmin(high, axes.get_xlim()[1]), color=colour, linewidth=1)
    axes.plot(best, rows, "o", color=colour, markersize=4, label=name)

"""The paper's ten figures, from our results."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from harness.geometry.sphere import longitude_latitude
from harness.magnitudes.summary import surface_record
from harness.magnitudes.tapered import TaperedLaw
from harness.plots.drawing import (
    FAIL,
    INK,
    MUTED,
    Picture,
    new_axes,
    picture,
    series_style,
)
from harness.plots.magnitude_figures import draw_counts, draw_surface
from harness.plots.maps import map_axes
from harness.tectonics.ridges.analysis import FITTED_FROM, Analysis
from harness.tectonics.ridges.thickness import BETA, SelfSimilar

_SPEED = "Relative plate speed (mm/a)"
_BLUE = series_style(1)["color"]
_Data = dict[str, Any]


def figure_data(ridges: Analysis, transforms: Analysis, model: SelfSimilar) -> _Data:
    detection, corners = ridges.budget.detection, np.linspace(4.5, 8.5, 81)
    recent = ridges.selection.events.select(start=FITTED_FROM).magnitude
    data = {
        "detection": {
            "edges": detection.edges,
            "share": detection.share,
            "corners": corners,
            "factors": [detection.recording_factor(TaperedLaw(BETA, c)) for c in corners],
        },
        "surface": surface_record(recent, ridges.fit),
        "ridges": _boundary_data(ridges),
        "transforms": _boundary_data(transforms),
    }
    data["ridges"]["cumulative"]["self-similar"] = ridges.budget.cumulative(model.recorded_nm)
    data["ridges"]["self_similar_corner"] = model.corner_magnitude
    return data


def _boundary_data(result: Analysis) -> _Data:
    budget, steps, events = result.budget, result.selection.steps, result.selection.events
    return {
        **result.record(),
        "steps": np.round(longitude_latitude(steps.middle), 2),
        "places": np.round([events.longitude, events.latitude], 2),
        "magnitudes": events.magnitude.round(3),
        "event_speeds": result.selection.event_speed_mm_a,
        "group_magnitudes": [group.magnitudes.round(3) for group in result.groups],
        "speeds": budget.speeds_mm_a,
        "cumulative": {
            "observed": budget.cumulative(budget.observed_nm),
            "exponential thickness": budget.cumulative(result.thickness.recorded_nm),
            "uniform thickness": budget.cumulative(budget.recorded_nm_per_m(result.corner_of_step)),
        },
        "apparent_thickness": budget.apparent_thickness(result.corner_of_step),
    }


def figures(data: _Data) -> Iterator[Picture]:
    yield from _detection(data["detection"])
    for name in ("ridges", "transforms"):
        for draw in (_map, _cumulative, _thickness, _sizes, _counts):
            yield draw(data[name], name)
    axes = new_axes()
    draw_surface(axes, data["surface"])
    axes.set_title("Ridges: likelihood, 1982-1998 (Figure 5)")
    yield picture(axes, "ridges-likelihood", "The likelihood of beta and corner on ridges")


def _detection(data: _Data) -> Iterator[Picture]:
    axes = new_axes()
    axes.stairs(data["share"], data["edges"], baseline=None, color=_BLUE, linewidth=1.5)
    axes.set(xlim=(4.5, data["edges"][-1]), xlabel="Magnitude", ylabel="Share of events recorded")
    axes.set_title("Detection (Figure 1A)")
    yield picture(axes, "detection", "The share of shallow events that Global CMT records")
    axes = new_axes()
    axes.plot(data["corners"], data["factors"], color=_BLUE)
    axes.set(ylim=(0, 1), xlabel="Corner magnitude", ylabel="Share of moment recorded")
    axes.set_title("Recording factor (Figure 1B)")
    yield picture(axes, "recording", "The share of moment that is recorded, by corner magnitude")


def _title(name: str, what: str, ridge_figure: int, transform_figure: int) -> str:
    number = ridge_figure if name == "ridges" else transform_figure
    return f"{name.capitalize()}: {what} (Figure {number})"


def _map(data: _Data, name: str) -> Picture:
    axes = map_axes((-180, 180, -75, 90))
    axes.plot(*data["steps"], ".", color=FAIL, markersize=2, label="boundary steps")
    areas = (2 + 3 * (np.array(data["magnitudes"]) - 4.8)) ** 2
    lon, lat = data["places"]
    axes.scatter(lon, lat, areas, c="none", edgecolors=_BLUE, lw=0.5, zorder=3, label="events")
    axes.figure.legend(loc="outside lower center", ncols=2, markerscale=2)
    axes.set_title(_title(name, "steps and events", 2, 7))
    return picture(axes, f"{name}-map", f"Map of {name} and their earthquakes", wide=True)


def _cumulative(data: _Data, name: str) -> Picture:
    axes = new_axes()
    for number, (label, shares) in enumerate(data["cumulative"].items()):
        axes.plot(data["speeds"], shares, label=label, **series_style(number))
    axes.set(xlim=(0, 160), xlabel=_SPEED, ylabel="Share of moment at this speed or less")
    axes.legend()
    axes.set_title(_title(name, "moment", 3, 8))
    return picture(axes, f"{name}-moment", f"Cumulative moment of {name} against speed")


def _thickness(data: _Data, name: str) -> Picture:
    axes, speeds = new_axes(), np.array(data["speeds"])
    middles, metres = data["apparent_thickness"]
    axes.bar(middles, metres, width=4.4, color=series_style(0)["color"], label="seen")
    fitted = data["d0_m"] * np.exp(-speeds / (data["speed_scale_mm_a"] or np.inf))
    axes.plot(speeds, fitted, color=_BLUE, label="exponential")
    axes.set(xlim=(0, 160), xlabel=_SPEED, ylabel="Coupled thickness (m)")
    axes.legend()
    axes.set_title(_title(name, "coupled thickness", 3, 8))
    return picture(axes, f"{name}-thickness", f"Coupled thickness of {name} against speed")


def _sizes(data: _Data, name: str) -> Picture:
    axes, top = new_axes(), max(data["magnitudes"]) + 0.5
    axes.plot(data["event_speeds"], data["magnitudes"], ".", color=MUTED, markersize=2.5)
    for number, group in enumerate(data["by_speed"]):
        speed, (low, high) = group["median_speed_mm_a"], group["intervals"]["corner_magnitude"]
        axes.plot([speed, speed], [low, high or top], color=INK)
        label = None if number else "corner, 95% range"
        axes.plot(speed, group["corner_magnitude"] or top, "s", color=INK, label=label)
    if "self_similar_corner" in data:
        speeds = np.array(data["speeds"][1:])
        corners = data["self_similar_corner"] - np.log10(speeds)
        axes.plot(speeds, corners, color=FAIL, label="self-similar corner")
    axes.set(xlim=(0, 160), ylim=(4.6, top), xlabel=_SPEED, ylabel="Magnitude")
    axes.legend()
    axes.set_title(_title(name, "size against speed", 4, 9))
    return picture(axes, f"{name}-sizes", f"Magnitudes on {name} against speed")


def _counts(data: _Data, name: str) -> Picture:
    axes = new_axes()
    if name == "ridges":
        fit = data["fixed_beta_fit"]
        parts = [("all speeds", fit, [m for m in data["magnitudes"] if m >= fit["threshold"]])]
    else:
        parts = [
            ("{:.0f} to {:.0f} mm/a".format(*fit["speed_mm_a"]), fit, magnitudes)
            for fit, magnitudes in zip(data["by_speed"], data["group_magnitudes"], strict=True)
        ]
    for number, (label, fit, magnitudes) in enumerate(parts, 1):
        law = TaperedLaw(fit["beta"], fit["corner_magnitude"] or np.inf)
        draw_counts(axes, magnitudes, fit["threshold"], law, label, series_style(number)["color"])
    axes.legend()
    axes.set_title(_title(name, "counts and fitted law", 6, 10))
    return picture(axes, f"{name}-counts", f"Frequency and magnitude on {name}")

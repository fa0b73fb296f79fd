"""Figures of a fitted branching model."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from harness.models.branching.uncertainty import REGION_DROP
from harness.plots.drawing import FAIL, INK, MUTED, Picture, draw_panels, picture

LABELS = {
    "bits_per_event": "Bits per earthquake",
    "independent_fraction": "Independent fraction",
    "mu": "μ",
    "a": "a",
    "theta": "θ",
    "s_r_km": "s_r (km)",
    "epsilon_km": "ε (km)",
    "epsilon_depth_km": "ε of depth (km)",
}
_CONTOURS = (1, 6, 12)


def confidence_maps_picture(maps: Mapping[str, Mapping[str, Any]]) -> Picture:
    """A panel for each zone, from the fields of its `ConfidenceMap`."""
    axes = draw_panels(draw_confidence_map, maps)
    description = (
        "Confidence maps: nats below the peak of the likelihood, with the other parameters at "
        "their best. The red line bounds the 95% region."
    )
    return picture(axes, "confidence", description, wide=True)


def draw_confidence_map(axes: Axes, surface: Mapping[str, Any]) -> None:
    grid = surface["x"], surface["y"], np.array(surface["drop"])
    lines = axes.contour(*grid, _CONTOURS, colors=MUTED, linewidths=0.7)
    axes.clabel(lines, fontsize=8, fmt="%g")
    axes.contourf(*grid, [-np.inf, REGION_DROP], colors=FAIL, alpha=0.08)
    limit = axes.contour(*grid, [REGION_DROP], colors=FAIL, linewidths=2)
    axes.clabel(limit, fontsize=8, fmt=lambda _: "95%")
    axes.plot(*surface["estimate"], "+", color=INK, clip_on=False)
    axes.locator_params(nbins=6)
    across, up = (LABELS.get(name, name) for name in surface["names"])
    axes.set(xlabel=across, ylabel=up)

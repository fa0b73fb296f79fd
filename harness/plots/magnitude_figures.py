"""Figures of a fitted law of magnitudes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from harness.magnitudes.fitting import FIXED_BETA_DROP, JOINT_DROP
from harness.magnitudes.tapered import TaperedLaw
from harness.plots.drawing import FAIL, INK, MUTED, Picture, draw_panels, picture, plain_number

_CONTOURS = (-12, -9, -6, -2, -1)


def draw_surface(axes: Axes, surface: Mapping[str, Any]) -> None:
    """Contours of a `surface_record`, or its one curve where beta was fixed."""
    corners, heights = surface["corner_magnitude"], np.array(surface["relative_log_likelihood"])
    axes.set_xlabel("Corner magnitude")
    if len(heights) == 1:
        axes.plot(corners, heights[0], color=INK)
        axes.axhline(-FIXED_BETA_DROP, color=FAIL, label="95% limit")
        axes.set(ylim=(-8, 0.5), ylabel="Log-likelihood less its peak")
        axes.legend()
        return
    grid = corners, surface["beta"], heights
    lines = axes.contour(*grid, _CONTOURS, colors=MUTED, linewidths=0.7, linestyles="solid")
    axes.clabel(lines, fontsize=8, fmt="%g")
    limit = axes.contour(*grid, [-JOINT_DROP], colors=FAIL, linewidths=2, linestyles="solid")
    axes.clabel(limit, fontsize=8, fmt=lambda _: "95%")
    beta, corner = surface["peak"]
    if corner is not None and corner <= corners[-1]:
        axes.plot(corner, beta, "+", color=INK)
    axes.set_ylabel("β")


def surfaces_picture(surfaces: Mapping[str, Mapping[str, Any]]) -> Picture:
    """A panel for each named surface."""
    axes = draw_panels(draw_surface, surfaces)
    return picture(axes, "likelihood", "The likelihood of beta and the corner magnitude")


def draw_counts(
    axes: Axes,
    magnitudes: Sequence[float],
    threshold: float,
    law: TaperedLaw,
    label: str,
    colour: str,
) -> None:
    """Events at or above each magnitude, with the law as a dotted line."""
    rising = np.sort(magnitudes)
    axes.step(rising, np.arange(len(rising), 0, -1), color=colour, label=label)
    sizes = np.linspace(threshold, rising[-1] + 0.3, 100)
    axes.plot(sizes, len(rising) * law.survival(sizes, threshold), ":", color=colour)
    axes.set(yscale="log", xlabel="Magnitude", ylabel="Events of this size or more")
    axes.set_ylim(0.5, max(1.5 * len(rising), axes.dataLim.y1 * 1.5))
    axes.yaxis.set_major_formatter(plain_number)

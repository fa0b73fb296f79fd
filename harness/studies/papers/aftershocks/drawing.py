"""The study's figures."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from harness.arrays import Floats
from harness.plots.drawing import FAIL, INK, Picture, new_axes, picture, plain_number, series_style


def ranges_figure(name: str, title: str, counts: Floats) -> Picture:
    """`counts` has a row a sequence: the observed count, then our three quantiles."""
    axes = new_axes()
    observed, low, median, high = counts[np.lexsort((counts[:, 3], counts[:, 2]))].T
    rank, held = np.arange(len(counts)), (low <= observed) & (observed <= high)
    axes.fill_between(rank, low, high, step="mid", color="#cfe3f2", label="95% range")
    axes.step(rank, median, where="mid", color="#0072b2", label="median")
    axes.plot(rank[held], observed[held], ".", color=INK, markersize=4, label="observed")
    axes.plot(rank[~held], observed[~held], "x", color=FAIL, label="outside")
    axes.set(xlabel="Sequences, by our median", title=title[0].upper() + title[1:])
    _count_axis(axes, "upper left")
    return picture(axes, name, f"Forecast and observed counts: {title}")


def ridgecrest_figure(series: dict[str, Any]) -> Picture:
    axes, days = new_axes(), series["days"]
    for number, name in enumerate(("ours", "USGS"), 1):
        observed, low, high = np.transpose(series[name])
        colour = series_style(number)["color"]
        axes.fill_between(days, low, high, color=colour, alpha=0.3, linewidth=0, label=name)
    axes.plot(days, observed, ".", color=INK, label="observed")
    axes.set(xscale="log", xlabel="Days after the mainshock, at issue")
    axes.set_title("Ridgecrest, M 3: 95% ranges")
    axes.xaxis.set_major_formatter(plain_number)
    _count_axis(axes, "lower left")
    return picture(axes, "ridgecrest", "Our ranges and the USGS's for Ridgecrest")


def _count_axis(axes: Axes, legend: Any) -> None:
    axes.set_yscale("symlog", linthresh=1, linscale=0.3)
    axes.set(ylabel="Events in the next week", ylim=(-0.3, None))
    axes.yaxis.set_major_formatter(plain_number)
    axes.legend(loc=legend)

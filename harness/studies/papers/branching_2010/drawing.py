"""The study's figures."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from harness.plots.branching_figures import LABELS, confidence_maps_picture
from harness.plots.drawing import FAIL, INK, Picture, picture
from harness.studies.papers.branching_2010.published import ZONES

_DRAWN = ("independent_fraction", "mu", "a", "theta", "s_r_km", "epsilon_km")
_ROWS = np.arange(len(ZONES))


def figures(data: dict[str, Any]) -> Iterator[Picture]:
    yield _estimates(data)
    yield _fractions(data)
    yield confidence_maps_picture(data["maps"])


def _estimates(data: dict[str, Any]) -> Picture:
    figure = Figure(figsize=(11, 5.6), layout="constrained")
    panels = figure.subplots(2, 3, sharey=True).ravel()
    for axes, name in zip(panels, _DRAWN, strict=True):
        low, high = np.array([fit["intervals"][name] for fit in data["fits"]]).T
        axes.hlines(_ROWS, low, high, color=INK)
        axes.plot([fit[name] for fit in data["fits"]], _ROWS, "o", color=INK, label="computed")
        theirs = [data["published"][zone][name] for zone in ZONES]
        axes.plot(theirs, _ROWS + 0.2, "^", color=FAIL, label="published")
        axes.set_title(LABELS[name])
    return _finished(figure, "table-2", "Table 2 by zone, with our 95% profile intervals.")


def _fractions(data: dict[str, Any]) -> Picture:
    figure = Figure(figsize=(11, 3.2), layout="constrained")
    panels = figure.subplots(1, len(data["fractions"]), sharex=True, sharey=True)
    for axes, table in zip(panels, data["fractions"], strict=True):
        axes.plot(table["computed"], _ROWS, "o", color=INK, label="computed")
        axes.plot(table["published"], _ROWS + 0.2, "^", color=FAIL, label="published")
        axes.set(title=table["table"], xlabel=LABELS["independent_fraction"])
    description = "The independent fraction. In Tables 3, 4 and 6 our events include deep ones."
    return _finished(figure, "independent", description)


def _finished(figure: Figure, name: str, description: str) -> Picture:
    first = figure.axes[0]
    first.set_yticks(_ROWS, ZONES)
    first.invert_yaxis()
    figure.legend(*first.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return picture(first, name, description, wide=True)

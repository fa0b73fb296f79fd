"""The calibration test: how each test's quantiles are distributed over the windows."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes

from harness.evaluation.records import Document, model_names
from harness.plots.drawing import Picture, legend_name, new_axes, picture, series_style
from harness.scoring.calibration import share_up_to
from harness.scoring.score import SIGNIFICANCE


def calibration_figures(results: Document) -> Iterator[Picture]:
    for test in dict.fromkeys(record["test"] for record in results.get("calibration", [])):
        if axes := draw_calibration(results, test):
            description = f"The quantiles of the {test}-test over the windows, against uniform"
            yield picture(axes, f"calibration-{test}", description)


def draw_calibration(results: Document, test: str, ax: Axes | None = None) -> Axes | None:
    """A line for each model, and the band that the one with fewest windows must stay in."""
    records = [r for r in results.get("calibration", []) if r["test"] == test and r["windows"] > 1]
    if not records:
        return None
    from scipy import stats  # slow to load, and few reports need it

    axes, points = ax or new_axes(), np.linspace(0, 1, 501)
    reach = stats.kstwo.isf(SIGNIFICANCE, min(record["windows"] for record in records))
    axes.fill_between(points, points - reach, points + reach, color="0.92", linewidth=0)
    axes.plot([0, 1], [0, 1], color="0.5", linewidth=0.8)
    for record in records:
        below, at_most = np.array(record["quantiles_below"]), np.array(record["quantiles"])
        style = series_style(model_names(results).index(record["model"]))
        label = legend_name(record["model"])
        axes.plot(points, share_up_to(points, below, at_most), label=label, **style)
    axes.set(title=f"Calibration of the {test}-test", xlim=(0, 1), ylim=(0, 1))
    axes.set(xlabel="Quantile", ylabel="Share of windows at or below it")
    axes.legend()
    return axes

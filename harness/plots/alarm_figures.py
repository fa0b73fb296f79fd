"""ROC, concentration and Molchan diagrams, with a curve for each model."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from matplotlib.axes import Axes

from harness.arrays import Floats
from harness.evaluation.records import Document, ends_of, model_names, pooled_periods
from harness.plots.drawing import (
    INK,
    Picture,
    legend_name,
    new_axes,
    picture,
    plain_number,
    series_style,
)
from harness.scoring.records import WindowScore
from harness.scoring.score import DIAGRAMS

_LABELS = {
    "ROC": ("ROC", "False-alarm rate, by cell", "Hit rate, by cell"),
    "Concentration": ("Concentration", "Fraction of the area", "Fraction of the earthquakes"),
    "Molchan": ("Molchan", "Fraction of the cells under alarm", "Miss rate, by cell"),
}
_SHARES = np.geomspace(1e-4, 1, 600)


def alarm_figures(results: Document) -> Iterator[Picture]:
    for test in DIAGRAMS:
        if axes := draw_diagram(results, test):
            yield picture(axes, f"diagram-{test}", f"{test} diagram of each model")


def draw_diagram(results: Document, test: str, ax: Axes | None = None) -> Axes | None:
    """The pooled windows together, each under alarm to the same share."""
    pooled = pooled_periods(results)
    scores = [
        score
        for score in results["scores"]
        if score["test"] == test and "curve" in score and ends_of(score) in pooled
    ]
    if not scores:
        return None
    axes = ax or new_axes(height=4.0)
    for number, model in enumerate(model_names(results)):
        own, style = (
            [score for score in scores if score["model"] == model],
            series_style(number),
        )
        if not own:
            continue
        area = np.average(np.array([s["statistic"] for s in own]), weights=[s["hits"] for s in own])
        axes.plot(
            _SHARES,
            _mean_curve(own, "curve"),
            label=f"{legend_name(model)} ({area:.2f})",
            **style,
        )
        if all("forecast_curve" in score for score in own):
            thin = {**style, "linewidth": 0.7, "linestyle": "--"}
            axes.plot(_SHARES, _mean_curve(own, "forecast_curve"), **thin)
    chance = 1 - _SHARES if test == "Molchan" else _SHARES
    axes.plot(_SHARES, chance, color=INK, linewidth=0.9, linestyle=":", label="no skill (0.50)")
    title, across, up = _LABELS[test]
    axes.set(title=title, xlabel=across, ylabel=up, xscale="log", xlim=(_SHARES[0], 1))
    axes.xaxis.set_major_formatter(plain_number)
    axes.legend(loc="lower left" if test == "Molchan" else "upper left")
    return axes


def _mean_curve(scores: list[WindowScore], key: Literal["curve", "forecast_curve"]) -> Floats:
    curves = [np.interp(_SHARES, score[key]["x"], score[key]["y"]) for score in scores]
    return np.asarray(np.average(curves, axis=0, weights=[score["hits"] for score in scores]))

"""Figures of test results: gains with their intervals, and consistency tests."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from harness.evaluation.records import (
    Document,
    ZoneRecord,
    model_names,
    ranked_names,
)
from harness.plots.date_axis import tick_dates
from harness.plots.drawing import (
    FAIL,
    INK,
    MUTED,
    PASS,
    Picture,
    fixed_axes,
    legend_name,
    new_axes,
    picture,
    series_style,
    shortened,
)
from harness.plots.labels import final_verdict, gain_text, period_text
from harness.scoring.records import Number, ScoreRecord, Verdict, WindowScore
from harness.scoring.score import CONSISTENCY_TESTS, SIGNIFICANCE
from harness.times import parse_time

MAX_WINDOWS_LISTED = 6
_TITLES = {
    "N": ("N-test: number", "Number of earthquakes"),
    "L": ("L-test: joint likelihood", "Log-likelihood"),
    "CL": ("CL-test: likelihood, given the number", "Log-likelihood"),
    "S": ("S-test: spatial distribution", "Log-likelihood of the cells"),
    "M": ("M-test: magnitude distribution", "Log-likelihood of the magnitudes"),
    "NBD": ("Negative binomial N-test", "Number of earthquakes"),
    "BS": ("Binary S-test: active cells", "Binary log-likelihood of the cells"),
    "BCL": ("Binary CL-test: active bins", "Binary log-likelihood"),
    "Brier": ("Brier test", "Score, with the simulated range as 0 to 1"),
    "PL": ("PL-test: number and locations", "Pseudo-likelihood"),
    "RM": ("Resampled M-test: magnitudes", "Distance between the magnitude histograms"),
    "MLL": ("MLL-test: magnitudes", "Multinomial log-likelihood ratio"),
}
_PER_EARTHQUAKE = "Information gain per earthquake, nats"
_OF_CATALOGS = {"S": "Mean log share of the cells", "M": _TITLES["RM"][1]}
_COLOURS = {"pass": PASS, "better": PASS, "fail": FAIL, "worse": FAIL}


class _Bar(NamedTuple):
    """A gain to draw. Without a value, `text` stands in its place."""

    value: Number
    interval: tuple[Number, Number]
    verdict: Verdict
    text: str = "undefined"
    thin: tuple[Number, Number] = None, None

    @classmethod
    def of(cls, gain: ScoreRecord) -> "_Bar":
        return cls(
            gain["statistic"], (gain["lower"], gain["upper"]), gain["verdict"], gain_text(gain)
        )

    @classmethod
    def pooled(cls, gain: ScoreRecord) -> "_Bar":
        plain, second = cls.of(gain), gain["bootstrap"]
        interval = second["lower"], second["upper"]
        return plain._replace(interval=interval, verdict=final_verdict(gain), thin=plain.interval)


def gain_figures(results: Document) -> Iterator[Picture]:
    """Gains over the baseline: pooled, then window by window."""
    baseline = results["experiment"]["baseline"]
    if not (axes := draw_gains(results)):
        return
    yield picture(axes, "gain", f"Information gain of each model over {baseline}")
    if len(results["windows"]) > 1 and (axes := draw_window_gains(results)):
        yield picture(axes, "gain-by-window", f"Information gain over {baseline} in each window")


def zone_figures(results: Document) -> Iterator[Picture]:
    baseline = results["experiment"]["baseline"]
    for model in ranked_names(results):
        if axes := draw_zone_gains(results, model):
            yield picture(axes, f"zones-{model}", f"Gain of {model} over {baseline} in each zone")


def consistency_figures(results: Document) -> Iterator[Picture]:
    for test in CONSISTENCY_TESTS:
        if axes := draw_consistency(results, test):
            yield picture(axes, f"test-{test}", f"{_TITLES[test][0]}, for each model and window")


def draw_gains(results: Document, ax: Axes | None = None) -> Axes | None:
    """Pooled gains. Like the other figures, it is None where the results hold nothing for it."""
    pooled = {e["model"]: e["scores"]["T"] for e in results["ranking"] if "T" in e["scores"]}
    if not any(gain["observed"] for gain in pooled.values()):
        return None
    axes = _rows(list(pooled), ax, 0.45)
    _draw_gains(axes, map(_Bar.pooled, pooled.values()))
    axes.set_xlabel(_PER_EARTHQUAKE)
    _title(axes, ax, _gain_title(results))
    return axes


def draw_window_gains(results: Document, ax: Axes | None = None) -> Axes | None:
    if not (scores := _scores_of(results, "T")):
        return None
    if len(results["windows"]) <= MAX_WINDOWS_LISTED:
        axes = _rows(_labels(scores, results), ax)
        _draw_gains(axes, map(_Bar.of, scores))
        axes.set_xlabel(_PER_EARTHQUAKE)
        _title(axes, ax, f"{_gain_title(results)}, by window")
    else:
        axes = _through_time(results, scores, "statistic", [0], ax)
        axes.set_title(f"{_gain_title(results)}, by window")
        axes.set_ylabel("Information gain\nper earthquake, nats")
    return axes


def _gain_title(results: Document) -> str:
    return f"Gain over {shortened(results['experiment']['baseline'])}"


def _title(axes: Axes, given: Axes | None, title: str) -> None:
    if given:
        axes.set_title(title)
    else:  # over the rows' labels too, since a long title would not fit beside them
        axes.figure.suptitle(title, x=0.02, ha="left", weight="bold", size=11)


def draw_zone_gains(results: Document, model: str, ax: Axes | None = None) -> Axes | None:
    """A model's gain over the baseline, zone by zone."""
    own = [zone for zone in results["zones"] if zone["model"] == model and "baseline" in zone]
    if not own:
        return None
    axes = _rows([f"{zone['zone']} ({zone['observed']:,})" for zone in own], ax, 0.32)
    _draw_gains(axes, [_as_gain(zone) for zone in own])
    label = f"Total gain over {results['experiment']['baseline']}, nats"
    axes.set(title=model, xlabel=f"{label}\n(95% intervals take events as independent)")
    return axes


def _as_gain(zone: ZoneRecord) -> _Bar:
    lower, upper = zone["lower_nats"], zone["upper_nats"]
    verdict: Verdict = (
        "better" if (lower or 0) > 0 else "worse" if (upper or 0) < 0 else "undecided"
    )
    return _Bar(zone["gain_nats"], (lower, upper), verdict)


def draw_consistency(results: Document, test: str, ax: Axes | None = None) -> Axes | None:
    """What was observed, against the range that each forecast allows."""
    scores = _scores_of(results, test)
    if not any(score["verdict"] != "undefined" for score in scores):
        return None
    title, quantity = _TITLES[test]
    if test in _OF_CATALOGS and any("method" in score for score in scores):
        mixed = not all("method" in score for score in scores)
        quantity = "Each model's own statistic" if mixed else _OF_CATALOGS[test]
    if len(results["windows"]) <= MAX_WINDOWS_LISTED:
        axes = _rows(_labels(scores, results), ax)
        _draw_ranges(axes, list(map(_within_range, scores)) if test == "Brier" else scores)
        axes.set_xlabel(quantity)
    else:
        two_sided = test in ("N", "NBD", "MLL")
        limits = [SIGNIFICANCE / 2, 1 - SIGNIFICANCE / 2] if two_sided else [SIGNIFICANCE]
        axes = _through_time(results, scores, "quantile", limits, ax)
        axes.set(ylabel="Quantile", ylim=(-0.03, 1.03))
    _title(axes, ax, title)
    return axes


def _within_range(score: WindowScore) -> WindowScore:
    """A Brier score on a scale of its own range, which is tiny beside the effect of the count."""
    if score.get("range_low") is None or score["statistic"] is None:
        return score
    low, high = score["range_low"], score["range_high"]
    place = (score["statistic"] - low) / (high - low or abs(high) or 1)
    return {**score, "statistic": place, "range_low": 0, "range_high": float(high > low)}


def _scores_of(results: Document, test: str) -> list[WindowScore]:
    order = ranked_names(results) or model_names(results)
    scores = [score for score in results["scores"] if score["test"] == test]
    return sorted(scores, key=lambda score: order.index(score["model"]))


def _labels(scores: list[WindowScore], results: Document) -> list[str]:
    if len(results["windows"]) == 1:
        return [score["model"] for score in scores]
    periods = [period_text(score) for score in scores]
    if max(map(len, periods)) > len("2006–2010"):
        numbers = {period_text(window): n for n, window in enumerate(results["windows"], 1)}
        periods = [f"window {numbers[period]}" for period in periods]
    return [f"{score['model']}, {period}" for score, period in zip(scores, periods, strict=True)]


def _rows(labels: list[str], ax: Axes | None, inches_a_row: float = 0.26) -> Axes:
    axes = ax or new_axes(height=1.05 + inches_a_row * max(len(labels), 2))
    axes.set_yticks(range(len(labels)), list(map(shortened, labels)), size=9)
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x", color="#e8ebef")
    axes.locator_params(axis="x", nbins=5)
    axes.set_axisbelow(True)
    return axes


def _remark(axes: Axes, row: int, text: str, colour: str) -> None:
    axes.text(
        0.02, row, text, transform=axes.get_yaxis_transform(), va="center", size=8.5, c=colour
    )


def _draw_gains(axes: Axes, bars: Iterable[_Bar]) -> None:
    axes.axvline(0, color=INK, linewidth=0.9)
    apart = min(0.2, 0.05 * (1 + len(axes.get_yticks())))  # few rows are tall ones
    for row, bar in enumerate(bars):
        colour = _COLOURS.get(bar.verdict, MUTED)
        if bar.value is None:
            _remark(axes, row, bar.text, colour)
            continue
        if None not in bar.interval:
            axes.plot(np.array(bar.interval), [row, row], color=colour, linewidth=2)
        if None not in bar.thin:
            ends = np.array(bar.thin)
            axes.plot(ends, [row + apart] * 2, color=INK, linewidth=0.9, marker="|", markersize=4)
        axes.plot(bar.value, row, "o", color=colour)


def _draw_ranges(axes: Axes, scores: list[WindowScore]) -> None:
    for row, score in enumerate(scores):
        colour = _COLOURS.get(score["verdict"], MUTED)
        if score.get("range_low") is None or score["statistic"] is None:
            text = "an event at zero rate" if score["verdict"] == "fail" else "no events"
            text = "too short a history" if score["test"] == "NBD" else text
            if score["observed"] and score["verdict"] == "undefined" and score["test"] != "NBD":
                text = "undefined: see its note"
            _remark(axes, row, text, colour)
            continue
        axes.plot([score["range_low"], score["range_high"]], [row, row], c="#c3cad4", linewidth=6)
        axes.plot(score["statistic"], row, "o" if score["verdict"] == "pass" else "X", c=colour)


def _through_time(
    results: Document,
    scores: list[WindowScore],
    key: Literal["statistic", "quantile"],
    limits: Iterable[float],
    ax: Axes | None,
) -> Axes:
    models = {score["model"] for score in scores}
    columns = 2 if max(map(len, models)) < 25 else 1
    legend_rows = -(-len(models) // columns)
    axes = ax or fixed_axes(left=0.85, bottom=0.75 + 0.2 * legend_rows, top=0.35)
    for number, model in enumerate(model_names(results)):
        own = [score for score in scores if score["model"] == model]
        if own:
            ends = np.array([parse_time(score["window_end"]) for score in own])
            values = np.array([score[key] for score in own], dtype=float)
            style = {**series_style(number), "linewidth": 0.8}
            axes.plot(ends, values, marker="o", markersize=3, label=legend_name(model), **style)
    for limit in limits:
        axes.axhline(limit, color=INK, linewidth=0.8, linestyle="--")
    axes.set_xlabel("End of the window")
    tick_dates(axes)
    if ax:
        axes.legend(ncols=columns)
    else:
        axes.figure.legend(loc="lower center", ncols=columns, borderaxespad=0)
    return axes

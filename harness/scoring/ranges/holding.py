"""Which of an advisory's ranges held the counts that came."""

from collections.abc import Sequence
from typing import Any, Literal, TypedDict

import numpy as np

from harness.catalogs.catalog import Catalog
from harness.forecasts.advisory import Range
from harness.scoring.ranges.loss import LEVELS, quantile_score
from harness.times import Window, format_time


class RangeScore(TypedDict):
    model: str
    window_start: str
    window_end: str
    label: str
    test: Literal["range"]
    magnitude: float
    observed: int
    expected: int | None
    """The median."""
    lower: int
    upper: int
    probability: float | None
    statistic: float | None
    """The quantile score, over the levels that the forecast states."""
    range_score: float | None
    """The same for the two ends of the range alone, which every layout has."""
    quantile: None
    verdict: Literal["pass", "fail", "pending", "undefined"]
    note: str | None


def judge(
    model: str, stated: Range, events: Catalog, covered: Window, smallest: float = -np.inf
) -> RangeScore:
    """`events` are those in the circle, of a catalog that has none below `smallest`."""
    window = stated.window
    chosen = events.select(start=window.start, end=window.end, min_magnitude=stated.magnitude)
    count = len(chosen)
    score = RangeScore(
        model=model,
        window_start=format_time(window.start),
        window_end=format_time(window.end),
        label=stated.label,
        test="range",
        magnitude=stated.magnitude,
        observed=count,
        expected=stated.median,
        lower=stated.lower,
        upper=stated.upper,
        probability=stated.probability,
        statistic=None,
        range_score=None,
        quantile=None,
        verdict="undefined",
        note=None,
    )
    if stated.magnitude < smallest:
        score["note"] = "the catalog lacks events this small"
    elif window.start < covered.start:
        score["note"] = "the catalog starts later"
    elif window.end > covered.end:
        score["verdict"], score["note"] = "pending", "the catalog ends before the period does"
    else:
        ends = float(quantile_score(count, [stated.lower, stated.upper], LEVELS[::2]))
        middle = 0 if stated.median is None else quantile_score(count, [stated.median], [0.5])
        score["range_score"], score["statistic"] = ends, ends + float(middle)
        score["verdict"] = "pass" if stated.lower <= count <= stated.upper else "fail"
    return score


def tally(scores: Sequence[RangeScore]) -> dict[str, Any]:
    """Counts, and mean scores, of the ranges that could be judged."""
    judged = [score for score in scores if score["statistic"] is not None]
    has_medians = bool(judged) and all(score["expected"] is not None for score in judged)
    return {
        "ranges": len(judged),
        "held": sum(score["verdict"] == "pass" for score in judged),
        "too_low": sum(score["observed"] > score["upper"] for score in judged),
        "too_high": sum(score["observed"] < score["lower"] for score in judged),
        "quantile_score": _mean([s["statistic"] for s in judged]) if has_medians else None,
        "range_score": _mean([s["range_score"] for s in judged]) if judged else None,
    }


def _mean(values: list[float | None]) -> float:
    return float(np.mean(np.array(values, dtype=float)))

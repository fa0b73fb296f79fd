"""A period cut into blocks of time, and what resampling them says of a gain."""

import numpy as np
from scipy.special import ndtri

from harness.arrays import Floats, Times
from harness.evaluation.results import Record
from harness.intervals import MAX_BLOCKS, check_interval_count, intervals_of
from harness.randomness import generator_for
from harness.scoring.bootstrap import MIN_BLOCKS_WITH_EVENTS, block_interval
from harness.scoring.comparison import EventRates
from harness.scoring.score import SIGNIFICANCE, USUAL_POWER
from harness.times import DAY, Window

_BLOCKS = 20


def block_edges(span: Window, length: str | None) -> Times:
    """Blocks of `length`; else twenty, or years if those are more."""
    if length:
        check_interval_count([span], length, MAX_BLOCKS)
        return np.array([span.start, *(block.end for block in intervals_of(span, length))])
    count = max(_BLOCKS, round(span.years))
    return np.append(span.start + (span.end - span.start) // count * np.arange(count), span.end)


def resampled_gain(
    sides: tuple[EventRates, EventRates], times: Times, edges: Times, excess: Floats, seed: int
) -> Record:
    """The `bootstrap` of a T record, for a model and its baseline with events at `times`.

    `excess` is how many more events the model expected in each block.
    """
    block = np.searchsorted(edges, times, "right") - 1
    with np.errstate(invalid="ignore"):
        gains = np.bincount(block, sides[0].log_rates - sides[1].log_rates, len(excess)) - excess
    counts = np.bincount(block, minlength=len(gains)).astype(float)
    interval = block_interval(gains, counts, generator_for(seed, "blocks"))
    lower, upper = interval or (None, None)
    needs = f"it needs finite gains, and {MIN_BLOCKS_WITH_EVENTS} blocks with events"
    return {
        "blocks": len(gains),
        "block_days": (edges[1] - edges[0]) / DAY,
        "lower": lower,
        "upper": upper,
        "note": None if interval else needs,
    }


def resolution(gain: Record, years: float) -> Record:
    """The least gain that so much data finds four times in five, and the years for this one.

    Both come from the wider of the gain's two intervals, which narrows as the root of time.
    """
    widths = [s["upper"] - s["lower"] for s in (gain, gain["bootstrap"]) if s["lower"] is not None]
    if gain["lower"] is None or not gain["statistic"]:
        return {"detectable_gain": None, "years_needed": None}
    detectable = float(max(widths) / 2 * (1 + ndtri(USUAL_POWER) / ndtri(1 - SIGNIFICANCE / 2)))
    return {
        "detectable_gain": detectable,
        "years_needed": years * (detectable / gain["statistic"]) ** 2,
    }

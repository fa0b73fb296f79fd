"""The pooled period cut into blocks of time, and what resampling them says of a gain."""

import numpy as np
from scipy.special import ndtri

from harness.arrays import Times
from harness.evaluation.pooling import Pool
from harness.intervals import MAX_BLOCKS, check_interval_count, intervals_of
from harness.randomness import generator_for
from harness.scoring.bootstrap import MIN_BLOCKS_WITH_EVENTS, block_interval
from harness.scoring.records import Bootstrap, ScoreRecord
from harness.scoring.score import SIGNIFICANCE, USUAL_POWER
from harness.times import DAY

_BLOCKS = 20


def block_edges(pool: Pool) -> Times:
    """Blocks of the length that was asked for; else twenty, or years if those are more."""
    span, length = pool.span, pool.trial.rules.block
    if length:
        check_interval_count([span], length, MAX_BLOCKS)
        return np.array([span.start, *(block.end for block in intervals_of(span, length))])
    count = max(_BLOCKS, round(span.years))
    return np.append(span.start + (span.end - span.start) // count * np.arange(count), span.end)


def with_bootstrap(gain: ScoreRecord, pool: Pool, model: str) -> ScoreRecord:
    """A pooled T record with its interval by blocks, and with what so much data can resolve.

    That is the least gain found four times in five, and the years needed for this one. Both come
    from the wider of the two intervals, which narrows as the root of time.
    """
    bootstrap = _resampled(pool, model, gain["baseline"])
    gain = {**gain, "bootstrap": bootstrap, "detectable_gain": None, "years_needed": None}
    if gain["lower"] is not None and gain["statistic"]:
        ends = (gain["lower"], gain["upper"]), (bootstrap["lower"], bootstrap["upper"])
        width = max(high - low for low, high in ends if low is not None and high is not None)
        least = float(width / 2 * (1 + ndtri(USUAL_POWER) / ndtri(1 - SIGNIFICANCE / 2)))
        years = sum(window.years for window in pool.windows)
        gain["detectable_gain"] = least
        gain["years_needed"] = years * (least / gain["statistic"]) ** 2
    return gain


def _resampled(pool: Pool, model: str, baseline: str) -> Bootstrap:
    edges = block_edges(pool)
    excess = np.diff(pool.expected_until(model, edges) - pool.expected_until(baseline, edges))
    block = np.searchsorted(edges, pool.targets.events.time, "right") - 1
    with np.errstate(invalid="ignore"):
        ratios = pool.rates(model).log_rates - pool.rates(baseline).log_rates
        gains = np.bincount(block, ratios, len(excess)) - excess
    counts = np.bincount(block, minlength=len(gains)).astype(float)
    interval = block_interval(gains, counts, generator_for(pool.trial.rules.seed, "blocks"))
    lower, upper = interval or (None, None)
    needs = f"it needs finite gains, and {MIN_BLOCKS_WITH_EVENTS} blocks with events"
    days = float((edges[1] - edges[0]) / DAY)
    return Bootstrap(
        blocks=len(gains),
        block_days=days,
        lower=lower,
        upper=upper,
        note=None if interval else needs,
    )

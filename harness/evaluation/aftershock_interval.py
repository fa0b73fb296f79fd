"""A pooled gain's second interval, which takes a sequence as one piece of evidence."""

import numpy as np
from scipy.special import ndtri

from harness.evaluation.pooling import Pool
from harness.scoring.clustering.gain import MIN_SEQUENCES, ClusteredGain
from harness.scoring.comparison import ROUNDING
from harness.scoring.records import Bootstrap, ScoreRecord
from harness.scoring.score import SIGNIFICANCE, USUAL_POWER
from harness.times import DAY
from harness.wording import counted


def with_aftershock_interval(gain: ScoreRecord, pool: Pool, model: str) -> ScoreRecord:
    """A pooled T record with that interval, and with what so much data can resolve.

    That is the least gain found four times in five, and the years needed for this one. Both come
    from the interval's width, which narrows as the root of time.
    """
    second = _interval(gain, pool, model)
    gain = {**gain, "bootstrap": second, "detectable_gain": None, "years_needed": None}
    size = abs(gain["statistic"] or 0)
    if second["lower"] is not None and second["upper"] is not None and size > ROUNDING:
        margin = (second["upper"] - second["lower"]) / 2
        least = float(margin * (1 + ndtri(USUAL_POWER) / ndtri(1 - SIGNIFICANCE / 2)))
        years = sum(pool.trial.present.elapsed(window).years for window in pool.windows)
        gain["detectable_gain"] = least
        gain["years_needed"] = years * (least / size) ** 2
    return gain


def _interval(gain: ScoreRecord, pool: Pool, model: str) -> Bootstrap:
    clustered, sequences = _by_group(pool, model, gain["baseline"]), len(np.unique(pool.sequences))
    blocks = len(pool.block_edges) - 1 if pool.trial.rules.block else len(clustered.sizes)
    record = Bootstrap(
        sequences=sequences,
        blocks=blocks,
        block_days=float((pool.span.end - pool.span.start) / DAY / max(blocks, 1)),
        lower=None,
        upper=None,
        p=None,
        verdict="undefined",
        note=None,
    )
    groups = counted(len(clustered.sizes), "block" if pool.trial.rules.block else "sequence")
    if gain["statistic"] is None:
        record["note"] = "it needs a finite gain"
    elif len(clustered.sizes) < MIN_SEQUENCES:
        record["note"] = f"the earthquakes come in only {groups}, and it needs {MIN_SEQUENCES}"
    elif (ends := clustered.interval()) is None:
        record["note"] = f"a few of the {groups} hold most of the earthquakes"
    elif max(map(abs, ends)) < ROUNDING:  # the forecasts differ by arithmetic alone
        record |= {"lower": 0.0, "upper": 0.0, "p": 1.0, "verdict": "undecided"}
    else:
        record["lower"], record["upper"] = ends
        record["p"] = clustered.p_value()
        record["verdict"] = "better" if ends[0] > 0 else "worse" if ends[1] < 0 else "undecided"
    return record


def _by_group(pool: Pool, model: str, baseline: str) -> ClusteredGain:
    own, reference = pool.rates(model), pool.rates(baseline)
    steady = _steady_excess(pool, model, baseline)
    with np.errstate(invalid="ignore"):
        # What a reissued model expects in answer to events comes and goes with them.
        answering = (own.total - reference.total - steady) / max(len(own.rates), 1)
        gains = own.log_rates - reference.log_rates - answering
    if pool.trial.rules.block:  # a sequence stays whole, in the block where it opens
        _, first, sequence = np.unique(pool.sequences, return_index=True, return_inverse=True)
        opens = pool.targets.events.time[first][sequence]
        groups = np.searchsorted(pool.block_edges, opens, "right") - 1
        sizes = np.bincount(groups, minlength=len(pool.block_edges) - 1).astype(float)
        variance = sizes.var() * len(sizes)
    else:  # the number of sequences is Poisson
        groups = pool.sequences
        sizes = np.bincount(groups).astype(float)
        variance = sizes @ sizes
    sums = np.bincount(groups, gains, len(sizes)).astype(float)
    return ClusteredGain(sums[sizes > 0], sizes[sizes > 0], steady, float(variance))


def _steady_excess(pool: Pool, model: str, baseline: str) -> float:
    """The events that the model expects beyond the baseline, at each window's median rate."""
    excess = 0.0
    for window, own, other in zip(
        pool.windows, pool.parts(model), pool.parts(baseline), strict=True
    ):
        days = np.array([(part.end - part.start) / DAY for part in pool.trial.intervals(window)])
        excess += np.median((own.arrays["expected"] - other.arrays["expected"]) / days) * days.sum()
    return float(excess)

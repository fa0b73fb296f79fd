"""The calibration test (Savran et al. 2020): a right model's quantiles are uniform over windows."""

from collections.abc import Sequence

import numpy as np

from harness.arrays import Floats
from harness.scoring.records import Calibration, ScoreRecord
from harness.scoring.score import SIGNIFICANCE

_NO_TIE = 1e-6


def calibration(model: str, test: str, scores: Sequence[ScoreRecord]) -> Calibration:
    """Kolmogorov-Smirnov, on one test's scores in windows that do not overlap.

    `statistic` and `quantile` are pyCSEP's. It counts a tie as below the observation, and so
    rejects a right model that expects few events. The verdict spreads each tie evenly instead.
    """
    shares = [found for score in scores if (found := _shares(score)) is not None]
    below, at_most = np.reshape(shares, (-1, 2)).T
    record = Calibration(
        model=model,
        test=test,
        windows=len(shares),
        left_out=len(scores) - len(shares),
        statistic=None,
        quantile=None,
        spread_statistic=None,
        spread_quantile=None,
        verdict="undefined",
        note="it needs a quantile in two or more windows that do not overlap",
        quantiles=at_most.tolist(),
        quantiles_below=below.tolist(),
    )
    if len(shares) < 2:
        return record
    from scipy import stats  # slow to load, and few runs need it

    plain, distance = stats.kstest(at_most, "uniform"), _distance(below, at_most)
    p = float(stats.kstwo.sf(distance, len(shares)))
    only_by_ties = plain.pvalue < SIGNIFICANCE <= p
    return {
        **record,
        "statistic": float(plain.statistic),
        "quantile": float(plain.pvalue),
        "spread_statistic": distance,
        "spread_quantile": p,
        "verdict": "fail" if p < SIGNIFICANCE else "pass",
        "note": "pyCSEP's form rejects it, through ties alone" if only_by_ties else None,
    }


def _shares(score: ScoreRecord) -> tuple[float, float] | None:
    """The chances of a statistic below the observed one, and of one at most as large."""
    at_least = score.get("delta1", score.get("at_least"))
    at_most = score.get("delta2", score.get("at_most"))
    if at_least is not None and at_most is not None:
        return min(1 - at_least, at_most), at_most
    if score["quantile"] is None or score["verdict"] == "undefined":
        return None
    # Of a simulated likelihood only the sketch of its distribution shows the ties.
    sketch, quantile = np.array(score.get("distribution", []), dtype=float), score["quantile"]
    statistic = np.nan if score["statistic"] is None else score["statistic"]
    if (tied := np.flatnonzero(np.isclose(sketch, statistic, rtol=1e-9, atol=1e-12))).size:
        return min(quantile, max(0, tied[0] - 0.5) / max(1, len(sketch) - 1)), quantile
    return quantile, quantile


def share_up_to(points: Floats, below: Floats, at_most: Floats) -> Floats:
    """The distribution of the quantiles, each spread over its tie.

    >>> share_up_to(np.array([0.2, 0.9]), np.array([0, 0.9]), np.array([0.8, 0.9]))
    array([0.125, 1.   ])
    """
    tied = at_most - below > _NO_TIE
    steps = np.searchsorted(np.sort(at_most[~tied]), points, side="right")
    slopes = 1 / (at_most - below)[tied]
    ramps = _ramps(points, below[tied], slopes) - _ramps(points, at_most[tied], slopes)
    return (steps + ramps) / len(below)


def _ramps(points: Floats, starts: Floats, slopes: Floats) -> Floats:
    """At each point, the sum of slope * (point - start) over the starts before it."""
    order = np.argsort(starts)
    passed = np.searchsorted(starts[order], points)
    slope, offset = (np.append(0, np.cumsum(v[order])) for v in (slopes, slopes * starts))
    return points * slope[passed] - offset[passed]


def _distance(below: Floats, at_most: Floats) -> float:
    points = np.concatenate([below, at_most, np.nextafter(at_most, -1)])
    return float(np.abs(share_up_to(points, below, at_most) - points).max())

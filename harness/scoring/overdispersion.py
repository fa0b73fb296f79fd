"""The negative-binomial N-test, which lets counts scatter as they did in the past."""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betainc, betaincc

from harness.catalogs.catalog import Catalog
from harness.errors import InputError
from harness.forecasts.forecast import Forecast
from harness.scoring.consistency import judge_number, number_test
from harness.scoring.records import Details
from harness.scoring.score import SIGNIFICANCE, Score
from harness.scoring.targets import targets_of
from harness.times import Window
from harness.wording import counted

MIN_WINDOWS = 5
_FEW_WINDOWS = 20
_COMPLETENESS_SLACK = 0.05
_MAX_VARIANCE = 1e30


@dataclass(frozen=True)
class CountVariance:
    value: float
    windows: int | None = None
    """How many earlier windows it comes from; None if it was given."""

    @classmethod
    def given(cls, value: float) -> "CountVariance":
        if not 0 < value < _MAX_VARIANCE:
            raise InputError(f"the variance of the count must be positive and finite, not {value}.")
        return cls(value)

    @classmethod
    def before(
        cls, window: Window, domain: Forecast, catalog: Catalog, since: np.datetime64 | None = None
    ) -> "CountVariance":
        """Of the counts in windows of the same length, laid end to end back from its start.

        Only those count that the catalog covers, complete at the lowest bin or at its own best.
        """
        history = catalog.select(start=since, end=window.start)
        if not len(history):
            return cls(np.nan, 0)
        coverage = history.coverage(since, window.start, domain.region, domain.depth_km)
        _, steady = coverage.steady(domain.magnitudes.minimum + _COMPLETENESS_SLACK)
        since, (opens, closes) = steady.start, history.time[[0, -1]]
        if opens - since > closes - opens:  # too few events to judge by, but no sign of a record
            since = opens
        length = window.end - window.start
        skipped = -int((steady.end - window.start) // length)
        windows = max(int((window.start - since) // length) - skipped, 0)
        if windows < MIN_WINDOWS:
            return cls(np.nan, windows)
        first = window.start - (windows + skipped) * length
        times = targets_of(domain, history, first, first + windows * length).events.time
        _, counts = np.unique((times - first) // length, return_counts=True)
        squares = float(counts @ counts) - len(times) ** 2 / windows
        return cls(squares / (windows - 1), windows)


def negative_binomial_test(observed: int, expected: float, variance: CountVariance) -> Score:
    """The N-test for a count with the forecast's mean and this variance.

    >>> score = negative_binomial_test(5, 4.125, CountVariance(10))
    >>> round(score.extra["delta1"], 7), round(score.extra["delta2"], 7)
    (0.3741893, 0.7266356)
    """
    source: Details = {"variance": variance.value, "variance_windows": variance.windows}
    if math.isnan(variance.value):
        note = (
            f"the history holds {counted(variance.windows or 0, 'whole window')} of this length, "
            f"and the variance needs {MIN_WINDOWS}: give a longer catalog, or the variance"
        )
        return Score("NBD", observed, expected, float(observed), np.nan, "undefined", note, source)
    if expected == 0:
        score = number_test(observed, 0.0).noting("a mean of zero allows no variance")
    elif variance.value <= expected:
        score = number_test(observed, expected).noting(
            "the variance is no more than the forecast's mean, so this is the Poisson N-test"
        )
    else:
        score = _judged(observed, expected, variance.value)
    if variance.windows is not None and variance.windows < _FEW_WINDOWS:
        score = score.noting(
            f"a variance from under {_FEW_WINDOWS} windows is rough, so the test fails too easily"
        )
    return replace(score, test="NBD", extra={**score.extra, **source})


def _judged(observed: int, mean: float, variance: float) -> Score:
    size, chance = mean**2 / (variance - mean), mean / variance

    def at_most(count: int) -> float:
        return float(betainc(size, count + 1, chance))

    at_least = float(betaincc(size, observed, chance)) if observed else 1.0
    counts = range(int(mean + 7 * math.sqrt(variance)) + 2)  # enough, by Cantelli's inequality
    low, high = (
        bisect_left(counts, share, key=at_most)
        for share in (SIGNIFICANCE / 2, 1 - SIGNIFICANCE / 2)
    )
    return judge_number(observed, mean, at_least, at_most(observed), (float(low), float(high)))

"""Each term of the interval by sequences, against the equation that defines it."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import t

from harness.scoring.clustering.gain import ClusteredGain

SIZES = np.array([5.0, 3, 2, 2, *[1] * 26])
CRITICAL = t.ppf(0.975, len(SIZES) - 1)


def test_the_ends_are_where_a_test_of_signs_begins_to_reject():
    gains = SIZES * np.array([1.2, -0.1, 0.3, 0.5, 4.0, *np.linspace(-0.3, 0.6, 25)])
    mean = gains.sum() / SIZES.sum()

    def beyond(value, furthest):
        one_more = np.mean(SIZES**2) * (furthest - mean) ** 2
        terms = gains - value * SIZES
        return abs(terms.sum()) / np.sqrt(terms @ terms + one_more) - CRITICAL

    ends = brentq(beyond, -9, mean, args=(-0.3,)), brentq(beyond, mean, 9, args=(4.0,))
    assert ClusteredGain(gains, SIZES, 0, 1).interval() == pytest.approx(ends)


@pytest.mark.parametrize("excess", [15, -15])
def test_with_one_ratio_the_ends_are_the_gains_at_the_least_and_greatest_count(excess):
    events, variance = SIZES.sum(), SIZES @ SIZES
    least = events / np.exp(CRITICAL * np.sqrt(variance) / events)
    greatest = events * np.exp(CRITICAL * np.sqrt(variance + 10**2) / events)
    clustered = ClusteredGain(0.5 * SIZES, SIZES, excess, variance)
    assert clustered.value == pytest.approx(0.5 - excess / events)
    assert clustered.interval() == pytest.approx(
        sorted(0.5 - excess / n for n in (least, greatest))
    )


def test_ten_sequences_are_enough_and_nine_are_not():
    nine, ten = (ClusteredGain(np.arange(n, dtype=float), np.ones(n), 0, n) for n in (9, 10))
    assert nine.interval() is None
    assert ten.interval() is not None


def test_the_ends_stay_among_the_gains_seen_as_those_of_the_exact_test_do():
    sizes = np.array([7.0, 3, *[1] * 9])  # just short of an unbounded normal form
    means = np.array([-0.4, 0.9, *np.linspace(-0.2, 1.5, 9)])
    lower, upper = ClusteredGain(means * sizes, sizes, 0, 1).interval()
    assert means.min() <= lower < upper == pytest.approx(means.max())
    signs = np.array(list(product([-1, 1], repeat=len(sizes))))
    terms = (means - upper - 0.01) * sizes
    assert np.mean(abs(signs @ terms) >= abs(terms.sum()) - 1e-9) < 0.05

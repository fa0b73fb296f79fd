"""Each term of the interval by sequences, against the equation that defines it."""

from itertools import product

import numpy as np
import pytest
from scipy.stats import norm, t

from harness.scoring.clustering.gain import ClusteredGain

SIZES = np.array([5.0, 3, 2, 2, *[1] * 26])
CRITICAL = t.ppf(0.975, len(SIZES) - 1)


@pytest.mark.parametrize("largest", [1, 3, 8])
def test_the_ends_are_where_a_count_of_all_flips_of_sign_begins_to_reject(largest):
    sizes = np.array([largest, 3, 2, 2, *[1.0] * 13])
    means = np.array([1.2, -0.1, 0.3, 0.5, 4.0, *np.geomspace(0.2, 2.5, 12) - 1.5])
    clustered = ClusteredGain(means * sizes, sizes, 0, 1)
    signs = np.array(list(product([-1, 1], repeat=len(sizes) + 1)))
    for end, furthest in zip(clustered.interval(), (means.min(), means.max()), strict=True):
        terms = (means - end) * sizes
        one_more = np.sqrt(np.mean(sizes**2)) * (furthest - clustered.value)
        share = np.mean(signs @ np.append(terms, one_more) >= abs(terms.sum()))
        assert norm.isf(share) == pytest.approx(t.ppf(0.975, len(sizes) - 1), abs=0.03)


def test_a_large_sequence_in_a_models_favour_does_not_undo_the_others():
    sizes = np.array([150.0, *[1] * 400])
    means = np.append(6, np.linspace(-1, 2, 400))
    without = ClusteredGain(means[1:], sizes[1:], 0, 1).interval()
    lower, upper = ClusteredGain(means * sizes, sizes, 0, 1).interval()
    assert 0 < without[0] - 0.05 < lower < without[1] < upper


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


def test_the_ends_stay_among_the_gains_seen():
    sizes = np.array([7.0, 3, *[1] * 9])
    means = np.array([-0.4, 0.9, *np.linspace(-0.2, 1.5, 9)])
    lower, upper = ClusteredGain(means * sizes, sizes, 0, 1).interval()
    assert means.min() - 1e-9 <= lower < upper <= means.max()

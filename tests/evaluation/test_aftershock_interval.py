from pathlib import Path

import numpy as np
import pytest
from scipy.stats import t

import harness
from harness import Catalog, Forecast, MagnitudeBins, Region
from harness.scoring.clustering.gain import ClusteredGain
from harness.scoring.clustering.sequences import sequence_numbers
from tests.clustered import Clustering, gain_coverage

REGION, BINS = Region.box(0, 10, 0, 10, 1), MagnitudeBins.regular(5, 6, 1)


def events_at(days, lon, lat, magnitude):
    times = np.datetime64("2000", "us") + (np.asarray(days) * 86_400e6).astype("m8[us]")
    return Catalog.from_arrays(times, *np.broadcast_arrays(lon, lat, magnitude, 5.0, days)[:4])


def gain_of(events, totals=(40, 40), **options):
    shares = np.ones(100), np.exp(-REGION.centres[0] / 3)
    given = {
        name: Forecast.from_rates(REGION, BINS, np.outer(share / share.sum(), [0.9, 0.1]) * total)
        for name, share, total in zip(("flat", "west"), shares, totals, strict=True)
    }
    results = harness.score(given, events, start="2000", end="2040", tests="T", **options)
    return results["scores"][0]


def scattered(count, rng):
    days = np.sort(rng.uniform(0, 14_000, count))
    return events_at(days, rng.uniform(0, 3, count), rng.uniform(0, 10, count), 5.1)


def test_sequences_are_linked_through_their_members_and_no_further():
    events = events_at(
        [0, 1, 2, 2.1, 3, 3000], [1, 1.3, 5, 1.6, 5.1, 1], 1.0, [6.5, 6.0, 5.0, 5.0, 6.0, 5.0]
    )
    assert sequence_numbers(events).tolist() == [0, 0, 2, 0, 2, 5]


@pytest.mark.parametrize("block", [None, "10d"])
def test_one_sequence_gives_no_verdict(block):
    rng = np.random.default_rng(1)
    sizes = np.append(6.8, np.full(39, 5.1))
    events = events_at(np.linspace(100, 107, 40), rng.uniform(0.8, 1.2, 40), 4.5, sizes)
    gain = gain_of(events, block=block, report=None if block else "r")
    assert gain["verdict"] == "better"
    assert (gain["bootstrap"]["sequences"], gain["bootstrap"]["verdict"]) == (1, "undefined")
    if not block:
        summary = Path("r/summary.md").read_text()
        assert "Significantly" not in summary
        assert "too few sequences for a verdict" in summary


def test_the_interval_is_around_the_gain_and_widens_with_a_difference_in_totals():
    events = scattered(60, np.random.default_rng(2))
    widths = []
    for totals in ((60, 60), (20, 60), (60, 20)):
        gain = gain_of(events, totals)
        second = gain["bootstrap"]
        assert second["lower"] < gain["lower"] < gain["upper"] < second["upper"]
        widths.append(second["upper"] - second["lower"])
    assert widths[0] < min(widths[1:])
    assert gain_of(events, (60, 60))["bootstrap"]["verdict"] == "better"


def test_many_single_events_give_the_score_interval_of_a_mean():
    gains = np.tile([1.5, -0.5], 1000)
    clustered = ClusteredGain(gains, np.ones(2000), 0, 2000)
    for end in clustered.interval():
        squares = np.sum((gains - end) ** 2) + 1  # the one more, as far out as the furthest
        score = abs(np.sum(gains - end)) / np.sqrt(squares)
        assert score == pytest.approx(t.ppf(0.975, 1999), rel=1e-3)


def test_the_p_value_is_the_level_at_which_the_interval_reaches_zero():
    clustered = ClusteredGain(np.linspace(-1, 2, 20), np.ones(20), 0, 20)
    assert 0.01 < clustered.p_value() < 0.1
    assert clustered.interval(clustered.p_value())[0] == pytest.approx(0, abs=1e-6)


def test_a_few_large_sequences_give_no_interval():
    sizes = np.array([200.0, 150, *[1] * 30])
    assert ClusteredGain(0.3 * sizes, sizes, 0, sizes @ sizes).interval() is None


def test_it_covers_the_true_gain_where_the_t_interval_does_not():
    by_sequences, by_events, given = gain_coverage(Clustering(80, 15), 250)
    assert by_sequences >= 0.93
    assert by_events < 0.85
    assert given > 0.8

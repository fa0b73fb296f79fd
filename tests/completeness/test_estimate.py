"""The estimate of what a catalog saw, on catalogs whose faults are known."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness import Catalog, Region
from harness.completeness.rates import fit_rates
from harness.completeness.summary import summary_of
from harness.magnitudes.b_value import b_positive
from harness.magnitudes.rounding import Rounding
from tests.known_catalogs import CASES, TENTHS, Truth, request_of, time_of, year_of


def table(coverage):
    return np.array([[year_of(p.start), year_of(p.end), p.magnitude] for p in coverage.periods])


@pytest.mark.parametrize("triggered", [0, 0.5])
@pytest.mark.parametrize(
    ("case", "periods"),
    [
        ("tenths", [[1980, 2020, 4.0]]),
        ("5.3, later 4.0", [[1980, 1995, 5.3], [1995, 2020, 4.0]]),
        ("4.0, later 4.8", [[1980, 2005, 4.0], [2005, 2020, 4.8]]),
        ("15-year gap", [[1980, 1992, 4.0], [2007, 2020, 4.0]]),
        ("150 events, early end", [[1980, 2000, 4.0]]),
    ],
)
def test_periods_and_their_completeness_are_found(case, periods, triggered):
    found = table(request_of(replace(CASES[case], triggered=triggered).catalog(1)).coverage)
    np.testing.assert_allclose(found[:, :2], np.array(periods)[:, :2], atol=0.7)
    np.testing.assert_allclose(found[:, 2], np.array(periods)[:, 2], atol=0.02)


def test_fading_detection_is_complete_where_few_events_are_missed():
    coverage = CASES["fading, improving"].catalog(1).coverage()
    above_half_seen = coverage.magnitude_at(time_of([1985, 2000, 2015])) - [4.6, 4.1, 3.6]
    assert (above_half_seen > 0.1).all()
    assert (above_half_seen < 0.5).all()


def test_an_age_that_missed_most_events_of_every_size_is_not_used():
    whole = Truth(20, complete=((1400, 6.0), (1750, 5.5), (1950, 4.2))).catalog(2)
    lost = (year_of(whole.time) < 1750) & (np.arange(len(whole)) % 4 > 0)
    assert year_of(whole.take(~lost).coverage().span.start) == pytest.approx(1750, abs=25)


@pytest.mark.parametrize("rate", [0.3, 1, 5])
def test_a_quiet_catalog_has_no_end_and_no_gap(rate):
    for seed in range(25):
        assert request_of(Truth(rate, triggered=0.6).catalog(seed)).coverage.notes == ()


def test_the_long_waits_between_an_early_ages_few_large_events_are_no_gaps():
    for seed in range(10):
        sparse = Truth(8, complete=((1980, 5.3), (2000, 4.0)), steps=TENTHS).catalog(seed)
        assert request_of(sparse).coverage.notes == ()


def test_a_silence_after_a_poor_age_is_not_counted_for_small_events():
    truth = Truth(20, complete=((1980, 5.3), (1990, None), (2005, 4.0)), steps=TENTHS)
    for seed in range(20):
        assert truth.catalog(seed).coverage().years_seen(4.5) == pytest.approx(15, abs=1)


@pytest.mark.parametrize("count", [30, 600])
def test_a_sequence_that_dies_away_has_not_ended(count):
    rng = np.random.default_rng(count)
    years = 2000 + 10 ** rng.uniform(-5, -0.5, count)
    sequence = Catalog.from_arrays(time_of(years), 13, 43, 4 + rng.exponential(0.43, count))
    coverage = request_of(sequence, history_start=time_of(1980)).coverage
    assert coverage.span.years == pytest.approx(40, abs=0.01)


def test_a_region_that_falls_quiet_in_a_live_catalog_has_not_ended():
    whole, west = Truth().catalog(1), Region.box(10, 13, 40, 46)
    lull = whole.take((whole.longitude > 13) | (year_of(whole.time) < 2000))
    assert lull.coverage(end="2020", region=west).span.end == np.datetime64("2020")
    assert year_of(lull.select(region=west).coverage(end="2020").span.end) < 2000


def test_a_region_that_the_network_reached_late_starts_late():
    whole, west = Truth().catalog(1), Region.box(10, 13, 40, 46)
    grown = whole.take((whole.longitude > 13) | (year_of(whole.time) > 2000))
    assert year_of(grown.coverage(region=west).span.start) == pytest.approx(2000, abs=0.3)


def test_stray_dates_and_codes_for_no_magnitude_change_nothing():
    plain = Truth(steps=TENTHS).catalog(1)
    strays = Catalog.from_arrays(["1900", "1907", "1931"], 13, 43, 4.2)
    codes = Catalog.from_arrays(plain.time[::5], 13, 43, np.resize([0, -9.9], len(plain.time[::5])))
    found = Catalog.merge([plain, strays, codes]).coverage()
    np.testing.assert_allclose(table(found), table(plain.coverage()), atol=0.01)


def test_a_change_of_step_starts_a_period():
    coverage = Truth(steps=((0, 0.5), (1995, 0.1))).catalog(1).coverage()
    assert [period.rounding.step for period in coverage.periods] == [0.5, 0.1]
    assert (round(year_of(coverage.periods[1].start)), coverage.step) == (1995, 0.1)


@pytest.mark.parametrize(
    "steps", [(0.0,), (0.01,), (0.085,), (0.1,), (0.25,), (0.1, 0.01), (0.1, 0)]
)
@pytest.mark.parametrize("level", [4.3, 4.45])
def test_the_threshold_of_rounded_magnitudes_is_exceeded_as_often(steps, level):
    rng = np.random.default_rng(3)
    true, step = 3.5 + rng.exponential(1 / np.log(10), 200_000), rng.choice(steps, 200_000)
    told = np.where(step, (np.round(true / np.where(step, step, 1)) * step).round(3), true)
    threshold = Rounding.of(told[told >= 4]).threshold(level)
    assert (true >= threshold).sum() == pytest.approx((told >= level - 1e-9).sum(), rel=0.015)


def test_b_positive_resists_the_events_missed_after_a_larger_one():
    true = (2 + np.random.default_rng(1).exponential(1 / np.log(10), 40_000)).round(1)
    masked = np.lib.stride_tricks.sliding_window_view(true, 30)
    seen = masked[:, -1][masked[:, -1] >= masked[:, :-1].max(axis=1) - 1.2]
    assert 1 / np.log(10) / (seen.mean() - 1.95) < 0.75
    found = b_positive(seen, 0.1)
    assert found.value == pytest.approx(1, abs=0.08)
    assert b_positive(true, 0.1).value == pytest.approx(1, abs=3 * b_positive(true, 0.1).error)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(
        st.tuples(
            st.sampled_from([-200, 1500, 1990, 2000, 2000.001]),
            st.sampled_from([0, 1e-6, 0.1, 15]),
            st.sampled_from([-9.9, 0, 3, 5.5]),
            st.sampled_from([0, 0.4]),
            st.sampled_from([1, 2, 12, 80]),
        ),
        min_size=1,
        max_size=4,
    )
)
def test_any_heap_of_events_gets_ordered_periods_and_a_finite_rate(heaps):
    rng = np.random.default_rng(0)
    years = np.concatenate([year + length * rng.random(n) for year, length, _, _, n in heaps])
    sizes = np.concatenate([m + rng.exponential(scale, n).round(1) for _, _, m, scale, n in heaps])
    events = Catalog.from_arrays(time_of(years), 13, 43, sizes)
    coverage = events.coverage(end="2020")
    edges = np.array([[p.start, p.end] for p in coverage.periods])
    assert (edges[:, 0] < edges[:, 1]).all()
    assert (edges[1:, 0] >= edges[:-1, 1]).all()
    assert 0 < fit_rates(events.time, events.magnitude, coverage).events_a_year < np.inf
    assert summary_of(events.time, events.magnitude, coverage)["complete_events"] > 0


def test_a_network_that_comes_back_better_leaves_no_period_of_one_day():
    truth = Truth(complete=((1980, 5.0), (1992, None), (2005, 4.0)), steps=TENTHS)
    for seed in range(4):
        assert min(period.years for period in truth.catalog(seed).coverage().periods) > 0.01

"""Forecasts from flawed catalogs, against the rates that made them."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from harness import Catalog, MagnitudeBins, make_forecast
from harness.completeness.coverage import Level, Stated
from harness.completeness.rates import fit_one_law, fit_rates
from harness.models.activity import ActivityRule
from harness.models.hybrid.forecasting import Component, Hybrid
from harness.models.smoothing.model import Smoothed
from harness.models.uniform import Uniform
from tests.known_catalogs import CASES, REGION, TENTHS, Truth, rate_above, request_of, year_of


@pytest.mark.parametrize("case", [name for name in CASES if name not in ("converted", "40 events")])
def test_the_count_is_within_a_tenth_and_two_units_up_within_a_third(case):
    """Half of the catalogs are clustered. Few events need more of them for a mean."""
    seeds = 24 if CASES[case].rate < 10 else 4
    truths = [replace(CASES[case], triggered=0.5 * (seed % 2)) for seed in range(seeds)]
    made = [Uniform().forecast(request_of(t.catalog(seed))) for seed, t in enumerate(truths)]
    for magnitude, within in ((4.45, 0.1), (6.45, 1 / 3)):
        mean = np.mean([rate_above(forecast, magnitude) for forecast in made])
        assert mean == pytest.approx(truths[0].above(magnitude), rel=within)


def test_the_likelihood_peaks_where_weicherts_equations_say():
    events = Truth(300, 1.2, complete=((1980, 4.0), (2000, 3.0)), steps=TENTHS).catalog(1)
    events = replace(events, magnitude=events.magnitude.round(1) - 2)  # far from any corner
    coverage = events.coverage()
    fit = fit_one_law(events.time, events.magnitude, coverage)
    centres = np.arange(10, 80) / 10
    years = coverage.years_seen(centres)

    def misfit(b):
        weights = years * 10 ** (-b * centres)
        return weights @ centres / weights.sum() - events.magnitude.mean()

    b = brentq(misfit, 0.5, 2)
    rate = len(events) * np.sum(10 ** (-b * centres)) / (years @ 10 ** (-b * centres))
    assert (fit.b_value, fit.events_a_year) == pytest.approx((b, rate), rel=1e-3)


def test_the_error_of_b_is_its_scatter():
    fits = []
    for seed in range(30):
        events = Truth(15, complete=((1980, 5.0), (2000, 4.0)), steps=TENTHS).catalog(seed)
        fits.append(fit_one_law(events.time, events.magnitude, events.coverage()))
    scatter = np.std([fit.b_value for fit in fits])
    assert np.mean([fit.b_error for fit in fits]) == pytest.approx(scatter, rel=0.3)


@pytest.mark.parametrize("model", [Uniform(), Smoothed(neighbours=(2,))])
def test_large_events_do_not_depend_on_the_lowest_bin(model):
    events = Truth(steps=TENTHS).catalog(1)
    rates = [
        rate_above(model.forecast(request_of(events, lowest)), large)
        for lowest, large in ((3.45, 6.95), (4.45, 6.95), (4.5, 7.0), (6.95, 6.95))
    ]
    np.testing.assert_allclose(rates, rates[0], rtol=1e-9)


def test_small_events_on_another_slope_do_not_bend_the_rate_of_large_ones():
    truth = Truth(400)
    events = truth.catalog(1)
    squeezed = np.where(events.magnitude < 5, 5 + (events.magnitude - 5) * 0.7, events.magnitude)
    fit = fit_rates(events.time, squeezed, replace(events, magnitude=squeezed).coverage())
    assert fit.above(6.5) == pytest.approx(truth.above(6.5), rel=0.2)
    assert fit.above(4.3) == pytest.approx(400, rel=0.03)
    assert fit.law_from(4.3).survival(fit.threshold + 1, 4.3) == pytest.approx(
        fit.above(fit.threshold + 1) / fit.above(4.3)
    )


def test_bins_narrower_than_the_step_are_never_empty():
    made = Uniform().forecast(request_of(Truth(steps=((0, 0.5),)).catalog(1)))
    assert made.by_magnitude.min() > 0
    assert made.by_magnitude[0] > 50 * made.by_magnitude[1]


def test_a_prior_says_so_until_the_data_take_over():
    few, many = (Uniform().forecast(request_of(Truth(rate, 1.5).catalog(1))) for rate in (0.3, 5))
    assert "set beta" in few.warnings[0]
    assert many.warnings == ()
    assert "prior" in many.details["corner_rests_on"]


def test_a_map_weighs_an_event_by_the_time_in_which_its_size_was_seen():
    """The east has only large events, as many a year as the west has of all sizes."""
    truth = Truth(60, complete=((1940, 5.0), (2000, 4.0)), steps=TENTHS)
    west, east = truth.catalog(1), replace(truth, rate=535).catalog(2).select(min_magnitude=5.0)
    events = Catalog.merge(
        [replace(part, longitude=np.full(len(part), lon)) for part, lon in ((west, 11), (east, 15))]
    )

    change = np.datetime64("2000", "us")
    stated = Stated(completeness=(Level(5.0, end=change), Level(4.0, change)))
    made = Smoothed("fisher", width_km=(10,), floor=0).forecast(
        request_of(replace(events, stated=stated))
    )
    rates = np.array([truth.above(3.95), 535 / 60 * truth.above(4.95)])
    share = made.by_cell[REGION.centres[0] < 13].sum() / made.total
    assert (events.longitude < 13).mean() < 0.3
    assert share == pytest.approx(rates[0] / rates.sum(), abs=0.03)


def test_early_years_that_saw_one_part_of_the_region_do_not_tilt_the_map():
    whole = Truth(150, steps=TENTHS).catalog(1)
    seen = (year_of(whole.time) > 2005) | (whole.longitude < 13) | (whole.magnitude > 5.2)
    seen &= (year_of(whole.time) > 2005) | (whole.magnitude > 4.3)
    events = whole.take(seen)
    made = Smoothed("fisher", width_km=(10,), floor=0).forecast(request_of(events))
    assert (events.longitude < 13).mean() > 0.59
    assert made.by_cell[REGION.centres[0] < 13].sum() / made.total == pytest.approx(0.5, abs=0.03)


class Tenfold:
    """The sharper map, with ten times the right total."""

    def forecast(self, request):
        return Smoothed("fisher", width_km=(15,)).forecast(request).scaled(10)


def test_a_log_linear_hybrid_takes_its_total_from_the_components_that_got_it_right():
    request = request_of(Truth(20).catalog(1))
    parts = Component("sharp", Tenfold()), Component("even", Uniform())
    made = Hybrid(parts, "log-linear").forecast(request)
    assert made.details["weights"]["sharp"] > made.details["weights"]["even"]
    assert made.total == pytest.approx(Uniform().forecast(request).total, rel=0.2)


def test_real_catalogs_need_no_settings(real_data):
    """Against plain counts over years that are known to be complete."""
    new_zealand = make_forecast("uniform", "nz", "2006", "2021", catalog="nz-mw", depth_km=(0, 40))
    assert new_zealand.total == pytest.approx(60, rel=0.15)
    italy = make_forecast("uniform", "italy", "2010", "2020", catalog=["cpti04", "horus"])
    assert 18 < italy.total < 30  # a decade's mean since 1960, and since 1900
    bins = MagnitudeBins.parse("5.5:9:0.1")
    world = make_forecast(
        "uniform", "global:5", "2010", "2020", catalog="comcat-global", magnitudes=bins
    )
    assert 10 * rate_above(world, 7) == pytest.approx(123, rel=0.1)


def test_a_models_completeness_magnitude_does_not_reach_into_poorer_years():
    truth = Truth(complete=((1900, 6.0), (1980, 4.0)))
    rule = ActivityRule(completeness_magnitude=4.4)
    fit = rule.fit(request_of(truth.catalog(1)))
    assert fit.above(4.45) == pytest.approx(truth.above(4.45), rel=0.1)

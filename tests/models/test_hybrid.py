from dataclasses import dataclass, field, replace

import numpy as np
import pytest

from harness import Catalog, Forecast, InputError, Region
from harness.models.activity import ActivityRule
from harness.models.fixed import Fixed
from harness.models.hybrid.forecasting import Component, Hybrid, Learning, UpdatedHybrid
from harness.models.hybrid.forms import Trial, best_weights, combined
from harness.models.repeated import Repeated
from harness.models.smoothing.model import Smoothed
from harness.models.uniform import Uniform
from harness.times import Window, parse_time
from tests.synthetic import BINS, REGION, clustered_catalog, request_for

FORMS = ["linear", "log-linear", "envelope"]
REQUEST = request_for(clustered_catalog())
SMOOTHED = Component("smoothed", Smoothed(neighbours=(5,)))
UNIFORM = Component("uniform", Uniform())
FIRST, SECOND = np.random.default_rng(1).lognormal(size=(2, len(REGION), len(BINS)))


def table(name, rates, tested=None, **more):
    forecast = Forecast.from_rates(REGION, BINS, rates).masked(tested)
    return Component(name, Fixed(forecast, years=10), **more)


def test_a_linear_hybrid_is_the_weighted_mean_in_every_bin():
    made = Hybrid((table("a", FIRST), table("b", 5 * SECOND)), weights=(3, 1)).forecast(REQUEST)
    np.testing.assert_allclose(made.rates(), 0.75 * FIRST + 1.25 * SECOND)


@pytest.mark.parametrize("form", FORMS[1:])
def test_other_forms_shape_the_map_and_keep_the_means_number_and_magnitudes(form):
    parts = table("a", FIRST), table("b", SECOND)
    made = Hybrid(parts, form, (0.6, 0.4), floor=0.1).forecast(REQUEST)
    a, b, area = FIRST.sum(axis=1), SECOND.sum(axis=1), REGION.area_km2
    shape = a**0.6 * b**0.4 if form == "log-linear" else np.maximum(0.6 * a, 0.4 * b)
    mean = 0.6 * FIRST + 0.4 * SECOND
    expected = 0.9 * mean * (shape / shape.sum() * mean.sum() / mean.sum(axis=1))[:, None]
    expected += 0.1 * np.outer(area / area.sum(), mean.sum(axis=0))
    np.testing.assert_allclose(made.rates(), expected)


def test_uniform_maps_stay_uniform_under_any_exponents():
    parts = UNIFORM, replace(UNIFORM, name="again")
    made = Hybrid(parts, "log-linear", (1.5, 1.0), activity=ActivityRule()).forecast(REQUEST)
    np.testing.assert_allclose(made.rates(), Uniform().forecast(REQUEST).rates())


@pytest.mark.parametrize(
    ("form", "truth"),
    [("linear", [0.8, 0.2]), ("log-linear", [0.9, 0.4]), ("envelope", [0.3, 0.7])],
)
def test_the_weights_that_made_the_events_are_recovered(form, truth):
    rng = np.random.default_rng(2)
    maps, area = list(rng.lognormal(0, 1.5, (2, 500))), rng.uniform(1, 2, 500)
    rates = combined(form, maps, np.array(truth), area)
    cells = rng.choice(500, 20_000, p=rates / rates.sum())
    found = best_weights([Trial.of(maps, area, cells)], form, 0)
    np.testing.assert_allclose(found, truth, atol=0.02)


@pytest.mark.parametrize("form", FORMS)
def test_a_sample_of_a_large_grid_gives_the_likelihood_of_all_its_cells(form):
    rng, weights = np.random.default_rng(3), np.array([0.7, 0.3])
    maps, area = list(rng.lognormal(0, 2, (2, 1_000_000))), np.full(1_000_000, 1e-6)
    trial, rates = Trial.of(maps, area, np.arange(5)), combined(form, maps, weights, area)
    exact = np.log(0.99 * rates[:5] / rates.sum() / 1e-6 + 0.01)
    assert trial.maps.shape[1] < 210_000
    np.testing.assert_allclose(trial.gains(form, weights, 0.01), exact, atol=0.005)


@dataclass
class Spy:
    requests: list = field(default_factory=list)

    def forecast(self, request):
        self.requests.append(request)
        return Uniform().forecast(request)


def test_weights_are_learned_on_earlier_windows_each_forecast_from_its_own_past():
    spy = Spy()
    made = Hybrid((SMOOTHED, Component("spy", spy))).forecast(REQUEST)
    assert [str(r.window.start)[:4] for r in spy.requests] == ["2005", "2010", "2015", "2020"]
    assert all(r.history.time[-1] < r.window.start for r in spy.requests)
    assert made.details["weights"]["smoothed"] > 0.95
    targets = REQUEST.history.select(start="2005", min_magnitude=4.95)
    assert made.details["learning"]["events"] == len(targets)
    assert made.details["learning"]["each_alone"]["spy"] == pytest.approx(0, abs=1e-9)


def test_events_of_the_window_itself_change_nothing():
    later = Catalog.from_arrays(["2021-01-01"] * 50, -116.1, 33.1, 6, 5)
    hybrid = Hybrid((SMOOTHED, UNIFORM))
    told = hybrid.forecast(request_for(Catalog.merge([REQUEST.history, later])))
    np.testing.assert_array_equal(told.rates(), hybrid.forecast(REQUEST).rates())


def test_windows_that_a_component_has_seen_are_left_out_unless_asked_for():
    seen = REQUEST.history.select(start="2005", end="2015", min_magnitude=4.95)
    hits = np.bincount(REGION.locate(seen.longitude, seen.latitude), minlength=len(REGION))
    cheat = table("cheat", np.outer(hits, np.ones(len(BINS))), knows_until=parse_time("2015"))
    fair = Hybrid((SMOOTHED, cheat), weights=Learning(min_magnitude=3.95)).forecast(REQUEST)
    assert fair.details["learning"]["windows"] == ["2015-01-01 to 2020-01-01"]
    assert "2 of the 3 windows" in fair.warnings[0]
    unfair = Hybrid((SMOOTHED, cheat), weights=Learning(hindsight=True)).forecast(REQUEST)
    assert len(unfair.details["learning"]["windows"]) == 3
    assert "may be too high" in unfair.warnings[0]


def test_with_nothing_to_learn_from_the_weights_are_equal_and_it_says_so():
    made = Hybrid((SMOOTHED, table("file", FIRST, is_undated=True))).forecast(REQUEST)
    assert made.details["weights"] == {"smoothed": 0.5, "file": 0.5}
    assert "no inputs_date" in made.warnings[0]
    assert "weights are equal" in made.warnings[1]


def test_windows_end_where_the_catalog_does_and_leave_history_before_them():
    ended = request_for(clustered_catalog().select(end="2003"))
    windows = Learning().past_windows(ended)
    assert len(windows) == 2
    assert windows[-1].end == ended.history.time[-1] + np.timedelta64(1, "us")


@pytest.mark.parametrize("activity", [None, ActivityRule()])
@pytest.mark.parametrize("form", FORMS)
def test_a_bin_that_any_component_masks_is_masked_and_its_events_are_not_learned_from(
    form, activity
):
    tested = np.ones(FIRST.shape, bool)
    tested[REGION.centres[0] > -118] = False
    tested[:10, 0] = False
    parts = SMOOTHED, table("west", FIRST, tested)
    made = Hybrid(parts, form, floor=0.01, activity=activity).forecast(REQUEST)
    np.testing.assert_array_equal(made.rates() > 0, tested)
    np.testing.assert_array_equal(made.tested, tested)
    west = REQUEST.history.select(region=Region.box(-120, -118, 33, 37), min_magnitude=4.95)
    assert made.details["learning"]["events"] == len(west.select(start="2005"))
    if activity:
        every_size = REQUEST.history.select(region=Region.box(-120, -118, 33, 37))
        assert made.total == pytest.approx(len(every_size) / 10 / 3, rel=0.05)


def test_components_with_no_rate_or_none_in_common_are_refused():
    west = (REGION.centres[0] < -118)[:, None]
    with pytest.raises(InputError, match="'b' has no rate"):
        Hybrid((UNIFORM, table("b", 0 * FIRST)), weights=(1, 1)).forecast(REQUEST)
    apart = table("a", FIRST * west), table("b", FIRST * ~west)
    with pytest.raises(InputError, match="linear form"):
        Hybrid(apart, "log-linear", (0.5, 0.5)).forecast(REQUEST)


def test_updates_follow_the_time_dependent_component():
    hybrid = UpdatedHybrid(
        (Component("new", Repeated(Uniform())), table("a", FIRST)), weights=(1, 1)
    )
    updater, second = hybrid.start(REQUEST), Window.between("2020-01-02", "2020-01-03")
    swarm = Catalog.from_arrays(["2020-01-01T12:00"] * 500, -118, 35, 5.5, 5)
    updater.observe(swarm)
    told = replace(REQUEST, window=second, history=Catalog.merge([REQUEST.history, swarm]))
    expected = (Uniform().forecast(told).rates() + FIRST / 3653) / 2
    np.testing.assert_allclose(updater.forecast(second).rates(), expected)

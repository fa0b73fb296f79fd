import pickle
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.optimize import minimize

from harness import Catalog, Region
from harness.errors import InputError
from harness.models.branching.appraisal.bootstrap import bootstrap
from harness.models.branching.appraisal.fit_summary import fit_warnings, region_around
from harness.models.branching.appraisal.zone_comparison import compare_zones
from harness.models.branching.estimation.sample import Method
from harness.models.branching.fitting import TooFewEventsError, fit_branching
from harness.models.branching.uncertainty import confidence_map, profile_intervals
from harness.tectonics.zones.partition import PolygonZones
from harness.times import Window
from tests.plain_branching import BOX, TRUE_VALUES, TRUTH, WINDOW, simulated

WEST, EAST = Region.box(0, 8, 0, 8, 8), Region.box(20, 28, 0, 8, 8)
ZONES = PolygonZones(
    ("west", "east", "other"), (shapely.box(0, 0, 8, 8), shapely.box(20, 0, 28, 8)), (0, 1)
)


def fitted(seed, independent=400, truth=TRUTH, **method):
    events, density = simulated(np.random.default_rng(seed), independent, parameters=truth)
    method = Method(**{"background": density, **method})
    return fit_branching(events, WINDOW, 5, region=BOX, method=method).all


@pytest.fixture(scope="module")
def fit():
    return fitted(0)


def test_intervals_cover_the_truth_about_95_times_in_100():
    intervals = [profile_intervals(fitted(seed)) for seed in range(20)]
    covered = [
        each[name][0] <= truth <= each[name][1]
        for each in intervals
        for name, truth in TRUE_VALUES.items()
    ]
    assert 0.88 <= np.mean(covered) < 1


@pytest.mark.parametrize("background", ["kernel", "declustered"])
def test_parameters_are_recovered_with_an_estimated_background(background):
    fit = fitted(1, 2500, background=background)
    assert fit.peak.converged
    assert {name: fit.peak.values[name] for name in TRUE_VALUES} == pytest.approx(
        TRUE_VALUES, rel=0.17
    )
    assert fit.background_per_day * 7305 == pytest.approx(2500, rel=0.06)
    assert fit.independence.mean() == pytest.approx(fit.independent_fraction, rel=1e-3)


def test_a_narrow_region_does_not_lower_the_productivity():
    # A third of the offspring leave this strip. Few return, since generations die out fast.
    strip, truth = Region.box(0, 60, 0, 0.2, 60), replace(TRUTH, mu=0.1, a=0.2)
    events, density = simulated(np.random.default_rng(2), 6000, parameters=truth, region=strip)
    method = Method(background=density, fixed={"theta": 0.25, "a": 0.2, "s_r_km": 0.5})
    aware = fit_branching(events, WINDOW, 5, region=strip, method=method).all
    unaware = fit_branching(events.select(region=strip), WINDOW, 5, method=method).all
    assert aware.parameters.mu == pytest.approx(0.1, rel=0.12)
    assert unaware.parameters.mu < 0.8 * aware.parameters.mu


def drop_at(fit, held):
    """By another optimiser, in the parameters' own units."""
    names = [name for name in fit.free if name not in held]

    def loss(x):
        found = fit.likelihood(fit.peak.values | dict(zip(names, x, strict=True)) | held)
        return -found.value, -found.gradient[[fit.likelihood.names.index(n) for n in names]]

    start, bounds = (
        [fit.peak.values[n] for n in names],
        [fit.likelihood.ranges[n].bounds for n in names],
    )
    best = minimize(loss, start, jac=True, bounds=bounds, options={"ftol": 1e-12})
    return fit.log_likelihood_ratio + best.fun


def test_the_peak_its_intervals_and_its_map_agree_with_another_optimiser(fit):
    assert drop_at(fit, {}) == pytest.approx(0, abs=1e-3)
    for name in ("mu", "theta", "s_r_km"):
        for limit in profile_intervals(fit)[name]:
            assert drop_at(fit, {name: limit}) == pytest.approx(1.92, abs=0.02)
    found = confidence_map((fit, ("mu", "a")))
    assert found.drop[4, 7] == pytest.approx(
        drop_at(fit, {"mu": found.x[7], "a": found.y[4]}), abs=0.02
    )
    assert min(found.drop[[0, -1]].min(), found.drop[:, [0, -1]].min()) > 3


def test_fixed_values_stay_and_bounds_are_marked():
    fit = fitted(3, truth=replace(TRUTH, theta=2), fixed={"s_r_km": 0.0})
    assert (fit.parameters.s_r_km, fit.parameters.theta) == (0, 1)
    assert fit.at_bound == {"theta": "upper"}
    intervals = profile_intervals(fit)
    assert intervals["s_r_km"] == (0, 0)
    assert intervals["theta"][0] < intervals["theta"][1] == 1


def test_a_poisson_catalog_shows_no_triggering():
    fit = fitted(4, truth=replace(TRUTH, mu=0))
    assert fit.bits_per_event < 0.02
    assert fit.independent_fraction > 0.95
    assert profile_intervals(fit)["mu"][0] == fit.likelihood.ranges["mu"].low


def test_earlier_events_are_parents_only():
    events, _ = simulated(np.random.default_rng(5), 600)
    late = Window.between("2010", "2020")
    with_past, without = (
        fit_branching(e, late, 5).all for e in (events, events.select(start="2010"))
    )
    assert len(with_past.events) == len(with_past.independence) == len(without.events)
    assert with_past.log_likelihood_ratio > without.log_likelihood_ratio


def two_zones(seed, eastern):
    rng = np.random.default_rng(seed)
    parts = [
        simulated(rng, 400, parameters=truth, region=region)[0].select(region=region)
        for truth, region in ((TRUTH, WEST), (eastern, EAST))
    ]
    return fit_branching(Catalog.merge(parts), WINDOW, 5, zones=ZONES)


def test_the_zone_test_tells_different_zones_from_like_ones():
    alike, different = two_zones(6, TRUTH), two_zones(6, replace(TRUTH, mu=0.07))
    assert (list(alike.by_zone), alike.too_few) == (["all", "west", "east"], {"other": 0})
    assert compare_zones(alike).p_value > 0.05
    test = compare_zones(different)
    assert (test.degrees_of_freedom, test.p_value < 1e-3) == (5, True)
    drops = [drop_at(different.by_zone[zone], test.common) for zone in test.zones]
    assert test.statistic == pytest.approx(2 * sum(drops), abs=0.01)


def test_the_bootstrap_matches_the_profile_and_ignores_where_it_runs():
    fit = fitted(7, 200, background="kernel")
    shipped = []

    def remember(function, items):
        shipped.append(pickle.dumps(function))
        return map(function, items)

    result = bootstrap(fit, 39, 1, remember)
    assert pickle.loads(shipped[0])(30)[0]["a"] == result.replicates["a"][30]
    assert len(set(result.replicates["a"])) == 39
    for name in ("a", "epsilon_km"):
        assert 0.6 < np.ptp(result.intervals[name]) / np.ptp(profile_intervals(fit)[name]) < 2.2


def test_too_few_events_are_refused():
    with pytest.raises(TooFewEventsError, match="needs 100"):
        fitted(8, 20)
    with pytest.raises(InputError, match="Did you mean 'theta'"):
        fitted(8, fixed={"thta": 1})


def test_on_narrow_faults_declustering_removes_most_of_the_kernels_bias():
    region = Region.box(0, 6, 0, 5, cell=0.1)
    faults = np.isclose(region.centres[1] % 1, 0.55)
    events = simulated(np.random.default_rng(1), 600, faults, region=region)[0]
    kernel, declustered = (
        fit_branching(events, WINDOW, 5, method=Method(background=name)).all.parameters.mu
        for name in ("kernel", "declustered")
    )
    assert kernel > 1.5 * TRUTH.mu
    assert abs(declustered - TRUTH.mu) < (kernel - TRUTH.mu) / 2


def test_a_catalog_that_fills_in_is_warned_of():
    events, _ = simulated(np.random.default_rng(9), 800)
    patchy = events.take((events.time > np.datetime64("2010")) | (np.arange(len(events)) % 4 == 0))
    assert fit_warnings(fit_branching(events, WINDOW, 5)) == []
    assert "steady background" in fit_warnings(fit_branching(patchy, WINDOW, 5))[0]


def test_a_regional_catalog_is_given_its_own_box():
    def around(*longitudes):
        return region_around(Catalog.from_arrays(["2000"] * 3, longitudes, [1, 2.05, 3], 5))

    assert around(178, -179, 179).extent == pytest.approx((178, 181.1, 1, 3.1))
    assert around(0, 120, -120) is None

"""The weights and the shapes of smoothed seismicity's kernels."""

import numpy as np
import pytest

from harness import Catalog, Region
from harness.geometry.sphere import KM_PER_DEGREE, heading, unit_vectors
from harness.models.smoothing.epicentre_weights import Epicentres
from harness.models.smoothing.model import Smoothed
from harness.models.smoothing.stretching import Traces, stretched, strikes
from harness.models.spreading.kernels import Sources, spread
from tests.synthetic import REGION, clustered_catalog, request_for

WEST = REGION.centres[0] < -118


def west_share(catalog, **settings):
    made = Smoothed("fisher", width_km=(10,), floor=0, **settings).forecast(request_for(catalog))
    return made.by_cell[WEST].sum() / made.total


def test_the_correction_restores_a_cluster_whose_small_events_are_missed():
    whole = clustered_catalog(8000)
    seen = whole.take((whole.longitude > -118) | (whole.magnitude > 4.55))
    assert west_share(seen) == pytest.approx(0.2, abs=0.02)
    assert west_share(seen, completeness_neighbours=100) == pytest.approx(0.5, abs=0.04)


def test_an_event_counts_by_its_age():
    pair = Catalog.from_arrays(["1990-01-01", "2010-01-01"], [-119, -117], [34, 36], 5, 5)
    assert west_share(pair, half_weight_years=10) == pytest.approx(1 / 3, abs=1e-3)


def test_independence_probabilities_discount_an_aftershock_sequence():
    rng = np.random.default_rng(4)
    seconds = (600 * 10 ** rng.uniform(0, 4, 600)).astype("timedelta64[s]")
    lon, lat = rng.normal([-119.6, 36.5], 0.02, (600, 2)).T
    sizes = np.append(7, 3.95 + rng.exponential(0.43, 599))
    times = np.datetime64("2005-01-01") + np.append(np.timedelta64(0, "s"), seconds[1:])
    catalog = Catalog.merge(
        [clustered_catalog(600), Catalog.from_arrays(times, lon, lat, sizes, 5)]
    )
    assert west_share(catalog) > 0.72
    assert west_share(catalog, decluster="branching") == pytest.approx(0.5, abs=0.06)


def test_too_few_events_for_a_branching_fit_are_declustered_by_windows():
    request = request_for(clustered_catalog(60))
    made = Smoothed(neighbours=(2,), decluster="branching").forecast(request)
    windows = Smoothed(neighbours=(2,), decluster=True).forecast(request)
    np.testing.assert_array_equal(made.by_cell, windows.by_cell)
    assert any("too few for a branching fit" in warning for warning in made.warnings)


def test_widths_are_measured_to_mainshocks_only():
    events = Catalog.from_arrays(["2000", "2001", "2002"], [0, 0.1, 1], 0, 5, 5)
    widths = Epicentres(events, np.array([1, 0.1, 0.9])).neighbour_km(1)
    np.testing.assert_allclose(widths / KM_PER_DEGREE, [1, 0.1, 1], rtol=1e-4)


def test_a_stretched_kernel_keeps_its_mass_and_gains_variance_only_along_its_strike():
    region, zero = Region.box(-2, 2, -2, 2, cell=0.02), np.zeros(1)
    north = heading(unit_vectors(zero, zero), 0)
    mass = spread(stretched(Sources(zero, zero, 10.0, "gaussian", 3.0), north, 2), region)
    across, along = (mass @ (x * KM_PER_DEGREE) ** 2 / 3 for x in region.centres)
    assert mass.sum() == pytest.approx(3, rel=2e-3)
    assert (across, along) == pytest.approx((100, 100 * (1 + 12 / 9)), rel=0.02)


def line_of_events(east, north, tensor=np.nan):
    steps, times = np.linspace(-0.2, 0.2, 30), np.full(30, np.datetime64("2000-01-01"))
    events = Catalog.from_arrays(times, east * steps, north * steps, 5, 5, tensor_nm=tensor)
    return Epicentres(events, np.ones(30))


def azimuths(strike):
    return np.degrees(np.arctan2(strike[:, 1], strike[:, 2])).round(1) % 180


def test_strikes_follow_a_line_of_epicentres():
    strike = strikes(line_of_events(-1, 1), "epicentres")
    np.testing.assert_allclose(azimuths(strike), 135)
    np.testing.assert_allclose(np.linalg.norm(strike, axis=1), 1, rtol=1e-4)


@pytest.mark.parametrize(
    ("tensor", "trend", "azimuth"),
    [
        ([0, 0, 0, 0, 0, 1], (0.3, 1), 0),  # strike-slip, on a meridian or on a parallel
        ([0, 0, 0, 0, 0, 1], (1, 0.3), 90),
        ([1, 0, -1, 0, 0, 0], (1, 0.3), 0),  # a thrust that shortens east and west
        ([1, -0.5, -0.5, 0, 0, 0.5], (1, 0.3), 135),  # and one that shortens to the north-east
    ],
)
def test_strikes_are_those_of_the_nodal_plane_nearer_the_trend(tensor, trend, azimuth):
    strike = strikes(line_of_events(*trend, tensor), "nodal-planes")
    np.testing.assert_allclose(azimuths(strike), azimuth)


def test_kernels_stay_round_without_a_mechanism_or_a_fault_nearby():
    events = line_of_events(1, 0)
    assert not strikes(events, "nodal-planes").any()
    near, far = (Traces(unit_vectors([x], [-0.3]), unit_vectors([x], [0.3])) for x in (0.0, 2.0))
    np.testing.assert_allclose(azimuths(strikes(events, near)), 0)
    assert not strikes(events, far).any()
    model = Smoothed(neighbours=(2,), stretch=1, stretch_along="nodal-planes")
    assert "no mechanism" in model.forecast(request_for(clustered_catalog(50))).warnings[-1]

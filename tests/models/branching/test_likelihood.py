from dataclasses import replace

import numpy as np
import pytest
import shapely

from harness import Catalog, Region
from harness.geometry.sphere import unit_vectors
from harness.models.branching.broods import Scatter
from harness.models.branching.estimation.area import Area, InsideShares
from harness.models.branching.estimation.event_density import (
    EventDensity,
    depth_density,
    pair_density,
)
from harness.models.branching.estimation.likelihood import Likelihood
from harness.models.branching.estimation.sample import Method, Sample, in_a_coda
from harness.models.branching.fitting import kernel_for
from harness.models.spreading.kernels import Sources, spread
from harness.tectonics.zones.partition import PolygonZones
from harness.times import DAY, Window
from tests import plain_branching as plain

VALUES = {"independent_fraction": 0.6, **plain.TRUE_VALUES}
LATER = Window.between("2005", "2020")


def exact(sample, values=VALUES):
    """The likelihood with every pair kept."""
    likelihood = Likelihood(sample, kernel_for(sample))
    likelihood.choose_pairs(values, budget=10**6, kept=10**12)
    return likelihood


def crowded(region):
    """A catalog in which some events fall in codas, and some share an instant."""
    events, _ = plain.simulated(np.random.default_rng(1), 400, region=region)
    echo = events.take(slice(None, None, 5))
    delay = np.arange(len(echo)) % 3 * np.timedelta64(200, "s")
    echo = replace(echo, time=echo.time + delay, longitude=echo.longitude + 0.02)
    return Catalog.merge([events, echo])


def kernel_density(events):
    everyone = np.arange(len(events))
    chords2 = plain.chords2(events, everyone, everyone)
    kernel = (chords2 <= 1e6) / (chords2 + 25) / (np.pi * np.log(1 + 1e6 / 25))
    np.fill_diagonal(kernel, 0)
    return 0.99 * kernel.sum(axis=1) / (len(events) - 1) + 0.01 / (4 * np.pi * 6371**2)


@pytest.mark.parametrize("region", [plain.BOX, Region.box(-180, 180, 87, 90, 3)])
@pytest.mark.parametrize(("coda", "depths"), [("zero", None), ("hold", None), ("zero", (0, 30))])
def test_the_likelihood_equals_the_plain_one_at_the_dateline_and_the_pole(region, coda, depths):
    method = Method(coda, depth_term=depths is not None)
    sample = Sample.select(crowded(region), LATER, 5, None, depths, method)
    values, density = VALUES, kernel_density(sample.targets)
    if depths:
        values = VALUES | {"epsilon_depth_km": 4}
        density *= depth_density(sample.targets.depth_km, depths)
    slow = plain.log_likelihood_ratio(
        sample.events, LATER, values, 5, density, coda == "hold", depths
    )
    assert sample.earlier > 100
    assert exact(sample, values)(values).value == pytest.approx(slow, rel=1e-8)


def test_sums_over_chosen_pairs_come_close_to_the_plain_ones():
    events, _ = plain.simulated(np.random.default_rng(2), 3000)
    method = Method(background=lambda lon, lat: np.full(len(lon), 1e-6))
    sample = Sample.select(events, plain.WINDOW, 5, method=method)
    likelihood = Likelihood(sample, kernel_for(sample))
    likelihood.choose_pairs(VALUES)
    chance = likelihood.independence(VALUES)
    rows = np.arange(1, len(events), 23)
    background = 0.6 * 1e-6 * len(events) / ((plain.WINDOW.end - plain.WINDOW.start) / DAY)
    slow = background / (background + plain.triggered(events, rows, VALUES, 5, hold=True))
    assert len(events) > 4096
    np.testing.assert_allclose(chance[rows], slow, rtol=0.02)


@pytest.mark.parametrize(
    "method", [Method("hold", True), Method(background="pairs", depth_term=True)]
)
def test_the_gradient_equals_finite_differences_beside_an_edge(method):
    small = Region.box(179, 181, 44, 46, 1)
    values = VALUES | {"epsilon_depth_km": 4}
    likelihood = exact(Sample.select(crowded(small), LATER, 5, small, (0, 30), method), values)
    for name, slope in zip(likelihood.names, likelihood(values).gradient, strict=True):
        up, down = (likelihood(values | {name: values[name] + h}).value for h in (1e-5, -1e-5))
        assert slope == pytest.approx((up - down) / 2e-5, rel=1e-5, abs=1e-4), name


def test_pair_weights_divide_each_pair_by_the_density_of_its_distance():
    events = crowded(plain.BOX)
    likelihood = exact(Sample.select(events, plain.WINDOW, 5, method=Method(background="pairs")))
    usual = pair_density(unit_vectors(events.longitude, events.latitude) * 6371)
    chance = likelihood.independence(VALUES)
    last = int(np.flatnonzero(chance < 0.5)[-1])
    total = 0.0
    for parent in range(last):
        pair = events.take(np.array([parent, last]))
        km = min(int(plain.chords2(pair, [1], [0])[0, 0] ** 0.5), 999)
        total += plain.triggered(pair, np.array([1]), VALUES, 5, hold=True)[0] / usual[km]
    assert chance[last] == pytest.approx(0.6 / (0.6 + total * 7305 / len(events)), rel=1e-6)


def test_evenly_spread_events_have_an_even_density_of_pairs():
    rng = np.random.default_rng(3)
    points = rng.normal(size=(4000, 3))
    points *= 6371 / np.linalg.norm(points, axis=1, keepdims=True)
    np.testing.assert_allclose(pair_density(points)[400:], 1 / (4 * np.pi * 6371**2), rtol=0.06)
    assert pair_density(rng.uniform(0, 500, (2000, 1)))[3] == pytest.approx(1 / 500, rel=0.05)
    depths = rng.uniform(0, 70, 5000)
    assert np.median(depth_density(depths, (0, 70))) == pytest.approx(1 / 70, rel=0.05)


def test_the_share_inside_equals_the_integral_over_cells():
    region = Region.box(179, 181, 44, 46, 0.5)
    region = region.subset(np.arange(len(region)) != 5)
    lon, lat = (
        np.array([179.001, 179.1, 180.01, -179.4, 180.3]),
        np.array([44.001, 45, 44.7, 45.5, 45.9]),
    )
    shares = InsideShares(Area(region), unit_vectors(lon, lat), Scatter(np.ones(5)))
    for sigma in (30.0, 2.0, 300.0, 10.0):
        exact = [
            spread(Sources(lon[[i]], lat[[i]], sigma, "gaussian"), region).sum() for i in range(5)
        ]
        np.testing.assert_allclose(shares(Scatter(np.full(5, sigma**2)))[0], exact, atol=0.01)


def test_a_patch_of_a_zone_too_small_for_the_probes_still_has_an_edge():
    zones = PolygonZones(
        ("z", "other"), (shapely.box(0, 0, 9, 9), shapely.box(50, 0, 50.02, 0.02)), (0, 0)
    )
    scatter = Scatter(np.full(2, 100.0))
    shares = InsideShares(Area(None, zones), unit_vectors([4, 50.01], [4, 0.01]), scatter)
    expected = [1, 2.224**2 / (2 * np.pi * 100)]
    np.testing.assert_allclose(shares(scatter)[0], expected, rtol=0.1)


@pytest.mark.parametrize("declustered", [False, True])
def test_the_background_is_a_density_in_its_area_and_draws_follow_it(declustered):
    rng, region = np.random.default_rng(4), Region.box(0, 2, 0, 2, 0.1)
    lon, lat = 2 * rng.random((2, 1500)) ** [[2], [1]]
    events = Catalog.from_arrays(np.datetime64("2000") + np.arange(1500) * DAY, lon, lat, 5)
    density = EventDensity.fixed(events, Area(region))
    if declustered:
        density = density.declustered(rng.random(1500))
    fine = Region.box(0, 2, 0, 2, 0.01)
    mass = density.at(Catalog.from_arrays(np.full(len(fine), events.time[0]), *fine.centres, 5))
    mass *= fine.area_km2
    assert mass.sum() == pytest.approx(1, abs=0.01)
    west = np.mean(density.draw(20_000, rng)[0] < 0.5)
    assert west == pytest.approx(mass[fine.centres[0] < 0.5].sum(), abs=0.012)


def test_an_event_adds_nothing_to_the_background_at_its_own_place():
    rng, area = np.random.default_rng(5), Area()
    events = Catalog.from_arrays(LATER.start + np.arange(300) * DAY, *rng.random((2, 300)), 5)
    whole = EventDensity.even(events, area).declustered(np.ones(300))
    for number in (0, 100, 299):
        others = events.take(np.arange(300) != number)
        without = EventDensity.even(others, area).declustered(np.ones(299))
        place = without.layers[0].at(
            unit_vectors(events.longitude, events.latitude)[[number]] * 6371
        )
        assert whole.unseen[0, number] == pytest.approx(place[0], rel=0.005)


def test_only_close_events_in_a_coda_are_deleted_and_they_are_counted():
    hours = ["00:00", "01:00", "02:00", "08:20", "08:30"]  # magnitude 8 has a coda of 8.4 hours
    events = Catalog.from_arrays(
        [f"2010-01-01T{h}" for h in hours], [0, 1, 20, 0, 2], 0, [8, 5, 5, 5, 5]
    )
    assert in_a_coda(events).tolist() == [False, True, False, True, False]
    sample = Sample.select(events, LATER, 5, method=Method("delete"))
    assert sample.events.dropped == {"in the coda of a close event": 2}

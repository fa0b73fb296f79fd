from dataclasses import replace

import numpy as np
import pytest
import shapely

from harness import Catalog, InputError, MagnitudeBins, Region
from harness.models.activity import ActivityRule
from harness.models.smoothing.epicentre_weights import Epicentres
from harness.models.smoothing.model import Smoothed
from harness.models.uniform import Uniform
from harness.tectonics.zones.partition import PolygonZones
from tests.synthetic import REGION, clustered_catalog, request_for


def test_uniform_has_the_past_rate_the_laws_magnitudes_and_equal_density():
    catalog = clustered_catalog()
    forecast = Uniform(ActivityRule(beta=2 / 3, corner_magnitude=12)).forecast(request_for(catalog))
    assert forecast.total == pytest.approx(1500 / 10 / 3)
    above = np.cumsum(forecast.by_magnitude[::-1])[::-1] / forecast.total
    np.testing.assert_allclose(above, 10 ** -np.arange(0, 2.1, 0.5), rtol=1e-6)
    assert np.ptp(forecast.by_cell / REGION.area_km2) < 1e-15


def test_a_threshold_below_completeness_is_extrapolated_and_not_undercounted():
    whole = clustered_catalog(20_000)
    detected = np.random.default_rng(2).random(len(whole)) < (whole.magnitude - 3.95) ** 3 / 0.5
    bins = MagnitudeBins.regular(3.95, 6.95, 0.5)
    forecast = Uniform().forecast(request_for(whole.take(detected), bins=bins))
    assert detected.mean() < 0.5
    assert forecast.total == pytest.approx(20_000 / 3, rel=0.15)


def test_years_after_the_catalog_ends_do_not_dilute_the_rate():
    catalog = clustered_catalog().select(end="2005")
    forecast = Uniform().forecast(request_for(catalog))
    assert forecast.total == pytest.approx(len(catalog) / 10 / 1.5, rel=0.05)
    assert "seems to end on 2004-12" in forecast.warnings[0]


def test_quiet_years_around_a_lone_sequence_count():
    sequence = Catalog.from_arrays(
        ["2000-02-01", "2000-02-02", "2000-02-03"], -118, 35, [5.6, 5.2, 5.0], 5
    )
    assert Uniform().forecast(request_for(sequence)).total == pytest.approx(3 / 3)


def test_early_years_of_deep_events_alone_do_not_dilute_the_rate():
    deep = Catalog.from_arrays(["1960", "1970", "1980", "1989"], -118, 35, 6, 500)
    shallow, both = (
        Uniform().forecast(
            replace(request_for(clustered_catalog()), history=history, history_start=None)
        )
        for history in (clustered_catalog(), Catalog.merge([deep, clustered_catalog()]))
    )
    assert both.total == pytest.approx(shallow.total)


def test_a_history_that_starts_thin_gets_a_warning():
    catalog = clustered_catalog()
    thinned = catalog.take((catalog.time > np.datetime64("2008")) | (np.arange(1500) % 20 == 0))
    assert "history_start" in Uniform().forecast(request_for(thinned)).warnings[0]
    assert Uniform().forecast(request_for(catalog)).warnings == ()


def test_no_history_is_refused():
    with pytest.raises(InputError, match="no event before 2020-01-01"):
        Smoothed().forecast(request_for(clustered_catalog().select(start="2021")))


@pytest.mark.parametrize("kernel", ["power-law", "fisher", "adaptive", "adaptive-gaussian"])
def test_every_kernel_finds_the_clusters_and_leaves_no_cell_empty(kernel):
    model = Smoothed(kernel, width_km=(2, 10), neighbours=(2, 5))
    forecast = model.forecast(request_for(clustered_catalog(400)))
    density = forecast.by_cell / forecast.total / (REGION.area_km2 / REGION.area_km2.sum())
    assert density[REGION.locate([-119, -117], [34, 36])].min() > 8
    assert 0.01 - 1e-12 <= density.min() < 0.3


@pytest.mark.parametrize("region", [Region.box(-125, -111, 28, 42, 0.25), Region.globe(0.5)])
def test_the_chosen_width_follows_the_true_spread(region):
    def chosen(spread_degrees):
        model = Smoothed("fisher", width_km=(5, 15, 45, 400))
        request = request_for(clustered_catalog(150, spread_degrees), region)
        return model.forecast(request).details["width_km"]

    assert chosen(0.05) <= 15
    assert chosen(1.0) == 45


def test_adaptive_widths_are_distances_to_neighbours():
    times = ["2000", "2001", "2002"]
    events = Catalog.from_arrays(times, [0, 0, 0], [0, 0, 1], 5)
    epicentres = Epicentres(events, np.ones(3))
    widths = Smoothed(min_width_km=3).sources(epicentres, 1, events.time[-1]).width_km
    np.testing.assert_allclose(widths, [3, 3, 111.19], rtol=1e-4)


def test_declustering_takes_a_swarm_off_the_map_but_not_out_of_the_count():
    times = np.datetime64("2010-01-01") + np.arange(2000).astype("timedelta64[m]")
    swarm = Catalog.from_arrays(times, -119.6, 36.6, np.linspace(5.5, 4, 2000), 5)
    request = request_for(Catalog.merge([clustered_catalog(), swarm]))
    plain, declustered = (
        Smoothed(neighbours=(2,), decluster=choice).forecast(request) for choice in (False, True)
    )
    cell = REGION.locate(-119.6, 36.6)
    assert plain.by_cell[cell] > 100 * declustered.by_cell[cell]
    assert plain.total == pytest.approx(declustered.total)


def test_each_zone_takes_its_own_magnitudes():
    catalog = clustered_catalog(30_000)
    steeper = np.where(
        catalog.longitude < -118, 3.95 + (catalog.magnitude - 3.95) / 1.3, catalog.magnitude
    )
    request = request_for(replace(catalog, magnitude=steeper))
    zones = PolygonZones(("west", "other"), (shapely.box(-121, 30, -118, 40),), (0,))
    plain = Smoothed(neighbours=(2,), min_magnitude=5.5)
    whole, zoned = plain.forecast(request), replace(plain, zones=zones).forecast(request)
    np.testing.assert_allclose(zoned.by_cell, whole.by_cell)
    betas = [law["beta"] for law in zoned.details["zones"].values()]
    assert betas == pytest.approx([1.3 * 2 / 3, 2 / 3], abs=0.07)
    assert zoned.spectra[0, -1] < zoned.spectra[1, -1] / 2

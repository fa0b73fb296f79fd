"""Which past events go on a smoothed map."""

import numpy as np

from harness import Catalog
from harness.models.smoothing.model import Smoothed
from tests.synthetic import REGION, clustered_catalog, request_for


def map_with_swarm(longitude, depth_km):
    times = np.datetime64("1990-06-01") + np.arange(100) * 100
    events = clustered_catalog()
    swarm = Catalog.from_arrays(times, longitude, 36.6, events.magnitude[:100], depth_km)
    model = Smoothed("fisher", width_km=(15,))
    rates = model.forecast(request_for(Catalog.merge([events, swarm]))).by_cell
    return (rates / rates.sum())[REGION.locate(np.array([-119.9]), np.array([36.6]))[0]]


def test_events_below_the_forecasts_depths_stay_off_the_map():
    floor = 0.01 / len(REGION)
    assert map_with_swarm(-119.9, 200) < 1.1 * floor < map_with_swarm(-119.9, 10) / 100


def test_events_just_outside_the_region_spread_into_it():
    assert map_with_swarm(-120.05, 10) > 100 * map_with_swarm(-130, 10)

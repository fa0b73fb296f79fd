"""Wide broods reach a fine grid by way of a coarse one. Here they are integrated cell by cell."""

import numpy as np
import pytest

from harness import Region
from harness.geometry.sphere import EARTH_RADIUS_KM, unit_vectors
from harness.models.branching.grid.ladder import Ladder
from harness.models.spreading.kernels import Sources, spread

GLOBE = Region.globe(0.5)
REGIONS = {"globe": GLOBE, "part": GLOBE.subset(GLOBE.centres[1] + GLOBE.centres[0] / 9 > -10)}


@pytest.mark.parametrize("region", REGIONS)
@pytest.mark.parametrize("width_km", [170.0, 700.0])
@pytest.mark.parametrize(
    ("place", "error"), [((179.9, 3.0), 0.002), ((-20.0, 62.0), 0.002), ((40.0, 89.0), 0.015)]
)
def test_the_short_cut_keeps_the_total_and_the_shape(region, width_km, place, error, monkeypatch):
    region, (lon, lat) = REGIONS[region], np.array(place)[:, None]
    monkeypatch.setattr(Ladder, "_gains_by_coarsening", lambda *_: True)
    ladder = Ladder(region, np.array([width_km**2, 1e6]))
    quick = ladder.spread(unit_vectors(lon, lat) * EARTH_RADIUS_KM, np.array([[1.0, 0, 0]]))
    exact = spread(Sources(lon, lat, width_km, "gaussian"), region)
    assert quick.sum() == pytest.approx(exact.sum(), rel=error)
    assert np.abs(quick - exact).sum() < 0.025

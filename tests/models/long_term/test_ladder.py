import numpy as np
import pytest

from harness.geometry.region import Region
from harness.models.long_term.ladder import Kernels, spread_all, spread_sum
from harness.models.spreading.kernels import Sources, spread

BOX = Region.box(-121, -115, 32, 38, cell=0.1)


def scattered(count=200, seed=1):
    rng = np.random.default_rng(seed)
    lon, lat = rng.normal([-118, 35], 0.3, (count, 2)).T
    widths = rng.uniform(1, 30, (3, count))
    return Kernels(lon, lat, widths, np.array([0, 0.3, 0.5]), rng.uniform(0, 2, (2, count)))


def one(lon, lat, width_km, tail=0.0):
    return Kernels(*map(np.array, ([lon], [lat], [[width_km]], [tail], [[1.0]])))


@pytest.mark.parametrize("width_km", [2.0, 8.0, 32.0])
def test_a_rung_is_the_exact_gaussian_but_for_the_merging(width_km):
    points = scattered()
    weight = points.weight[:1]
    ours = Kernels(points.longitude, points.latitude, 0 * weight + width_km, np.zeros(1), weight)
    exact = spread(Sources(points.longitude, points.latitude, width_km, "gaussian", weight[0]), BOX)
    assert np.abs(spread_all(ours, BOX)[:, 0, 0] - exact).sum() < 0.04 * exact.sum()


@pytest.mark.parametrize(("lon", "lat"), [(0, 0), (179.99, -40), (-180, 70), (10, 84)])
@pytest.mark.parametrize(("width_km", "tail"), [(0.0, 0.0), (45.0, 0.5)])
def test_mass_is_kept_across_the_dateline_and_far_north(lon, lat, width_km, tail):
    masses = spread_all(one(lon, lat, width_km, tail), Region.globe(2))
    assert masses.sum() == pytest.approx(1, abs=0.01)


def test_a_tail_of_a_half_falls_as_the_cube_of_distance():
    line = Region.box(0, 3, -0.01, 0.01, cell=0.02)
    density = spread_all(one(0.0, 0.0, 2.0, 0.5), line)[:, 0, 0]
    assert density[20] / density[82] == pytest.approx((82.5 / 20.5) ** 3, rel=0.1)


def test_a_sum_of_maps_and_some_of_the_cells_agree_with_all_of_them():
    kernels, factors = scattered(), np.array([[1, 0, 2], [0.5, 3, 1]])
    maps = spread_all(kernels, BOX)
    assert spread_sum(kernels, factors, BOX) == pytest.approx((maps * factors).sum(axis=(1, 2)))
    keep = np.random.default_rng(1).random(len(BOX)) < 0.3
    assert spread_all(kernels, BOX.subset(keep)) == pytest.approx(maps[keep])

import numpy as np
import pytest
from scipy.special import ndtr

from harness import Region
from harness.geometry.sphere import EARTH_RADIUS_KM, KM_PER_DEGREE
from harness.models.spreading.kernels import Sources, spread

SHAPES = ["power-law", "steep-power-law", "gaussian"]


def one(lon, lat, width_km, shape, **more):
    return Sources(np.array([lon], float), np.array([lat], float), width_km, shape, **more)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("cell", [0.5, 7])
@pytest.mark.parametrize("width_km", [0.05, 5, 300])
def test_mass_is_kept_at_any_width_and_place(shape, cell, width_km):
    globe = Region.globe(cell)
    for lon, lat in [(12.3, 45.6), (180, 0), (-179.99, -60), (3, 89.97), (0, -90)]:
        assert spread(one(lon, lat, width_km, shape), globe).sum() == pytest.approx(1, abs=2e-3)


def corner_sums(antiderivative, region, lon, lat):
    west, east, south, north = region.bounds()
    x0, x1, y0, y1 = np.array([west - lon, east - lon, south - lat, north - lat]) * KM_PER_DEGREE
    f = antiderivative
    return f(x1, y1) - f(x0, y1) - f(x1, y0) + f(x0, y0)


@pytest.mark.parametrize("d", [0.5, 4, 30])
def test_cells_get_the_closed_form_of_the_adaptive_kernel(d):
    region = Region.box(-2, 2, -2, 2)

    def solid_angle(x, y):
        return np.arctan(x * y / (d * np.sqrt(x**2 + y**2 + d**2))) / (2 * np.pi)

    ours = spread(one(0.03, 0.01, d, "steep-power-law", reach_km=12_000), region)
    np.testing.assert_allclose(ours, corner_sums(solid_angle, region, 0.03, 0.01), rtol=6e-3)


@pytest.mark.parametrize("sigma", [2, 15, 200])
def test_cells_get_the_closed_form_of_the_gaussian(sigma):
    region = Region.box(-1, 1, -1, 1)
    exact = corner_sums(lambda x, y: ndtr(x / sigma) * ndtr(y / sigma), region, 0.03, 0.01)
    ours = spread(one(0.03, 0.01, sigma, "gaussian"), region)
    np.testing.assert_allclose(ours, exact, rtol=2e-3, atol=1e-5 * exact.max())


def test_a_polar_cap_gets_the_closed_forms_of_fisher_and_the_power_law():
    cap, angle = Region.box(-180, 180, 86, 90, cell=1), np.radians(4)
    kappa = (EARTH_RADIUS_KM / 400) ** 2
    fisher = np.expm1(kappa * (np.cos(angle) - 1)) / np.expm1(-2 * kappa)
    assert spread(one(0, 90, 400, "gaussian"), cap).sum() == pytest.approx(fisher, rel=1e-3)
    power_law = np.log1p((angle * EARTH_RADIUS_KM / 5) ** 2) / np.log1p((1000 / 5) ** 2)
    assert spread(one(0, 90, 5, "power-law"), cap).sum() == pytest.approx(power_law, rel=1e-3)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_cell_gets_the_same_in_any_region(shape):
    rng, box = np.random.default_rng(1), Region.box(175, 185, 50, 56, cell=0.2)
    sources = Sources(rng.normal(180, 3, 20), rng.normal(53, 3, 20), 20, shape, rng.random(20))
    keep = rng.random(len(box)) < 0.3
    np.testing.assert_allclose(spread(sources, box.subset(keep)), spread(sources, box)[keep])

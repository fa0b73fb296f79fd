import numpy as np
import pytest

from harness import Region
from harness.geometry.sphere import EARTH_RADIUS_KM, unit_vectors
from harness.models.spreading.gaussians import blur
from harness.models.spreading.kernels import Sources, spread


def points_in_cells(region, side):
    west, east, south, north = (edge[:, None, None] for edge in region.bounds())
    steps = (np.arange(side) + 0.5) / side
    lon, lat = west + (east - west) * steps[:, None], south + (north - south) * steps
    return (values.reshape(len(region), -1) for values in np.broadcast_arrays(lon, lat))


@pytest.mark.parametrize(("lon", "lat", "width"), [(10.1, 60.2, 55), (179.9, -70.1, 30)])
def test_the_closed_form_is_the_density_summed_on_the_sphere(lon, lat, width):
    region = Region.box(round(lon) - 8, round(lon) + 8, round(lat) - 4, round(lat) + 4, cell=0.5)
    x, y = points_in_cells(region, 30)
    chord = np.linalg.norm(unit_vectors(x, y) - unit_vectors(lon, lat), axis=-1) * EARTH_RADIUS_KM
    density = np.exp(-0.5 * (chord / width) ** 2) / (2 * np.pi * width**2)
    summed = np.average(density, axis=1, weights=np.cos(np.radians(y))) * region.area_km2
    ours = spread(Sources(np.array([lon]), np.array([lat]), width, "gaussian"), region)
    np.testing.assert_allclose(ours, summed, rtol=2e-3, atol=1e-4 * summed.max())


@pytest.mark.parametrize("box", [(-121, -118, 33, 36), (178, 181.1, -41, -38.1)])
def test_blurring_cells_is_spreading_points_that_fill_them(box):
    rng, region = np.random.default_rng(1), Region.box(*box, cell=0.25)
    region = region.subset(rng.random(len(region)) < 0.8)
    counts = rng.random(len(region)) ** 6
    lon, lat = (values.ravel() for values in points_in_cells(region, 16))
    weight = np.repeat(counts, 256) / 256
    slow = sum(
        share * spread(Sources(lon, lat, width, "gaussian", weight), region)
        for width, share in [(5, 0.7), (40, 0.3)]
    )
    error = np.abs(blur(counts, region, [5, 40], [0.7, 0.3]) - slow)
    assert np.median(error / slow) < 0.005
    assert error.sum() < 0.02 * slow.sum()


@pytest.mark.parametrize("cell", [2, 7, 180])
def test_blurring_the_globe_keeps_the_total(cell):
    globe = Region.globe(cell)
    counts = np.random.default_rng(1).random(len(globe))
    assert blur(counts, globe, [20, 400], [0.5, 0.5]).sum() == pytest.approx(counts.sum())

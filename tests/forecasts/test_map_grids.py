"""xarray, netCDF and GeoTIFF, read back by GDAL and xarray."""

import sys

import numpy as np
import pytest
import rasterio
import xarray

import harness
from harness import Forecast, InputError, Region
from harness.forecasts.formats import map_grids

FIJI = Region.box(178, 183, -20, -17, cell=1)
REGIONS = {
    "box": Region.box(-120, -117.5, 33, 34, cell=0.1),
    "dateline": FIJI,
    "with a gap": Region.from_bounds(*FIJI.bounds(np.array([0, 1, 13, 14])))[0],
}


def random_forecast(region):
    rng = np.random.default_rng(3)
    factors = rng.random((len(region), 2)), rng.random((2, 3))
    return Forecast(region, harness.MagnitudeBins.parse("5:7:1"), *factors)


@pytest.mark.parametrize("name", REGIONS)
def test_each_rate_lies_at_its_own_place_in_every_form(name):
    forecast = random_forecast(REGIONS[name])
    lon, lat = forecast.region.centres
    lon = lon % 360 if name != "box" else lon
    for file in ("rates.nc", "rates.tif"):
        assert harness.write_forecast(forecast, file) == []
    places = {"lon": xarray.DataArray(lon), "lat": xarray.DataArray(lat), "method": "nearest"}
    for data in (forecast.to_xarray(), xarray.load_dataset("rates.nc", engine="scipy")):
        assert pytest.approx(forecast.rates()) == data.rates.sel(**places).values.T
        assert data.expected.sel(**places).values == pytest.approx(forecast.by_cell)
        assert int(data.expected.count()) == len(lon)
        assert float(data.area_km2.sum()) == pytest.approx(forecast.region.area_km2.sum())
        assert data.magnitude.values.tolist() == [5, 6, 7]
    with rasterio.open("rates.tif") as image:
        bands = np.array(list(image.sample(zip(lon, lat, strict=True))))
        assert bands == pytest.approx(np.column_stack([forecast.by_cell, forecast.rates()]))
        assert image.crs.to_epsg() == 4326
        assert image.descriptions == ("M 5 and above", "M 5 to 6", "M 6 to 7", "M 7 and above")
        west, east, south, north = forecast.region.extent
        assert image.bounds == pytest.approx((west, south, east, north))
    with rasterio.open("netcdf:rates.nc:expected") as image:
        assert image.bounds == pytest.approx((west, south, east, north))
        assert next(image.sample([(lon[0], lat[0])])) == pytest.approx(forecast.by_cell[0])


def test_a_masked_bin_is_no_data_and_not_zero():
    tested = np.ones((len(FIJI), 3), bool)
    tested[0], tested[1, 0] = False, False
    forecast = random_forecast(FIJI).masked(tested)
    data = forecast.to_xarray()
    assert (int(data.rates.isnull().sum()), int(data.expected.isnull().sum())) == (4, 1)
    assert float(data.expected.sum()) == pytest.approx(forecast.total)
    assert "no data" in harness.write_forecast(forecast, "rates.tif")[0]


def test_cells_of_several_sizes_are_listed_and_never_resampled():
    forecast = random_forecast(Region.box(0, 2.5, 0, 1, cell=1))
    data = forecast.to_xarray()
    assert data.rates.dims == ("magnitude", "cell")
    assert data.east.values.tolist() == [1, 2, 2.5]
    for file in ("rates.nc", "rates.tif"):
        with pytest.raises(InputError, match="cells of one size"):
            harness.write_forecast(forecast, file)


def test_a_large_netcdf_says_that_it_holds_only_the_sum(cli, monkeypatch):
    monkeypatch.setattr(map_grids, "MAX_NETCDF_RATES", 10)
    period = "--start", "2010", "--end", "2011"
    made = cli("forecast", "uniform", "--region", "10,14,42,45:1", *period, "-o", "u.nc", "--json")
    assert "Only the sum" in made.json["warnings"][-1]
    data = xarray.load_dataset("u.nc", engine="scipy")
    assert "rates" not in data
    assert float(data.expected.sum()) == pytest.approx(made.json["expected"])
    cli("score", "u.nc", "--catalog", "gcmt-bundled").refused("written for maps")


def test_without_xarray_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "xarray", None)
    with pytest.raises(ImportError, match=r"quake-harness\[xarray\]"):
        random_forecast(FIJI).to_xarray()

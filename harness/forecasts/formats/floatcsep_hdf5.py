"""floatCSEP's HDF5: `rates` and `magnitudes`, with `bboxes`, `dh` and `poly_mask` or `quadkeys`."""

from collections.abc import Callable
from typing import Any

import h5py
import numpy as np

from harness.arrays import Floats
from harness.errors import InputError
from harness.forecasts.assembly import Rows, Source, checked_bins
from harness.forecasts.fitness import square_side
from harness.forecasts.forecast import Forecast, forecast_of
from harness.forecasts.formats.table_writing import batches
from harness.geometry.quadtree import is_quadkey, tile_bounds


def fill(file: h5py.File, forecast: Forecast) -> None:
    """`depth_km` is our addition, which floatCSEP passes over."""
    west, east, south, north = forecast.region.bounds()
    outline = np.array([[west, south], [west, north], [east, north], [east, south]])
    arrays = {
        "magnitudes": forecast.magnitudes.edges,
        "bboxes": outline.transpose(2, 0, 1),
        "dh": [square_side(forecast.region)],
        "poly_mask": forecast.tested_cells,
        "depth_km": forecast.depth_km,
    }
    for name, values in arrays.items():
        file.create_dataset(name, data=np.array(values, dtype=float), track_times=False)
    rates = file.create_dataset("rates", forecast.shape, float, track_times=False)
    for cells in batches(forecast):
        rates[cells[0] : cells[-1] + 1] = forecast.rates(cells)


def forecast_in(name: str, member: Callable[..., Any]) -> Forecast:
    """`member` gives an array of the file, or None; it refuses more values than it is told to."""
    source = Source(name)
    corners, depths, flags = _corners(source, member), member("depth_km"), member("poly_mask")
    bins, cells = (
        checked_bins(name, np.asarray(member("magnitudes"), dtype=float)),
        corners.shape[1],
    )
    rates = np.asarray(member("rates", cells * len(bins)), dtype=float)
    if rates.shape != (cells, len(bins)) or (flags is not None and flags.shape != (cells,)):
        raise InputError(
            f"{name}: the rates or the mask do not fit {cells:,} cells by {len(bins)} magnitudes."
        )
    if depths is not None:
        depths = np.asarray(depths, dtype=float).reshape(2, 1).repeat(cells, axis=1)
    return forecast_of(Rows(source, corners, depths, bins, rates, flags))


def _corners(source: Source, member: Callable[[str], Any]) -> Floats:
    if (stored := member("quadkeys")) is not None:
        keys = stored.astype(str).tolist()
        source.refuse(np.array([not is_quadkey(key) for key in keys]), "not a quadkey.")
        return tile_bounds(keys)
    lon, lat = np.asarray(member("bboxes"), dtype=float).T
    return np.array([lon.min(axis=0), lon.max(axis=0), lat.min(axis=0), lat.max(axis=0)])

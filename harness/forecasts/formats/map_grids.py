"""Writing netCDF for GMT and GeoTIFF for QGIS. Both are for maps, and are not read back."""

from itertools import chain, pairwise

import numpy as np

from harness.errors import InputError
from harness.files import PathLike, replacing
from harness.forecasts.forecast import Forecast, labelled
from harness.forecasts.labelled import Labelled
from harness.forecasts.lattice import Lattice

LAYOUT_VERSION = 1
# Classic netCDF, which every reader opens, is not compressed and is put together in memory.
MAX_NETCDF_RATES = 50_000_000


def write(forecast: Forecast, path: PathLike, format: str) -> list[str]:
    """Returns a sentence for what the file lacks."""
    if str(path).lower().endswith(".gz"):
        raise InputError(f"{path}: GMT and QGIS do not open a gzipped grid. Leave out .gz.")
    arrays = labelled(forecast)
    if (lattice := arrays.lattice) is None:
        raise InputError(
            f"{path}: the format {format} needs cells of one size in rows and columns, and this "
            "forecast has others. A .csv file holds any cells."
        )
    notes = ["Masked bins are written as no data."] * (forecast.tested is not None)
    if format == "geotiff":
        _write_geotiff(arrays, lattice, path)
        return notes
    count = int(np.prod(lattice.shape)) * len(forecast.magnitudes)
    _write_netcdf(arrays, path, with_bins=count <= MAX_NETCDF_RATES)
    if count > MAX_NETCDF_RATES:
        notes.append(
            f"Only the sum over magnitudes is written: {count:,} rates are more than the limit of "
            f"{MAX_NETCDF_RATES:,} in netCDF. GeoTIFF (.tif) holds them all."
        )
    return notes


def _write_netcdf(arrays: Labelled, path: PathLike, with_bins: bool) -> None:
    from scipy.io import netcdf_file

    coordinates, variables = arrays.coordinates(), arrays.variables(with_bins)
    # node_offset tells GMT that a value fills its cell, and does not stand on a corner.
    about = {**arrays.attributes, "Conventions": "CF-1.8", "node_offset": 1}
    with replacing(path) as temporary, netcdf_file(temporary, "w", version=2) as file:
        for key, value in (about | {"format": LAYOUT_VERSION}).items():
            setattr(file, key, np.float64(value) if isinstance(value, float) else value)
        for name, coordinate in coordinates.items():
            file.createDimension(name, len(coordinate.values))
        for name, (dimensions, values, attributes) in (coordinates | variables).items():
            stored = file.createVariable(name, "d", dimensions)
            stored[:] = values
            if name in variables:
                span = np.array([np.nanmin(values), np.nanmax(values)])
                missing = {"_FillValue": np.float64(np.nan), "actual_range": span}
                attributes = {**attributes, **missing, "grid_mapping": "crs"}
            for key, value in attributes.items():
                setattr(stored, key, value)
        file.createDimension("crs", 1)
        crs = file.createVariable("crs", "i", ("crs",))
        crs[:], crs.grid_mapping_name = 4326, "latitude_longitude"
        crs.semi_major_axis, crs.inverse_flattening = np.array([6378137, 298.257223563])


def _write_geotiff(arrays: Labelled, lattice: Lattice, path: PathLike) -> None:
    import rasterio

    (rows, columns), lon, lat = lattice.shape, lattice.lon_edges, lattice.lat_edges
    edges = arrays.magnitudes.edges
    titles = [f"M {edges[0]:g} and above"]
    titles += [f"M {low:g} to {high:g}" for low, high in pairwise(edges)]
    titles.append(f"M {edges[-1]:g} and above")
    profile = {
        "width": columns,
        "height": rows,
        "count": len(titles),
        "crs": "EPSG:4326",
        "transform": rasterio.Affine(
            np.ptp(lon) / columns, 0, lon[0], 0, -np.ptp(lat) / rows, lat[-1]
        ),
        "dtype": "float64",
        "nodata": np.nan,
        "interleave": "band",
        "compress": "deflate",
        "zlevel": 1,
        "bigtiff": "if_safer",
    }
    with replacing(path) as temporary, rasterio.open(temporary, "w", "GTiff", **profile) as file:
        file.update_tags(**arrays.attributes, format=LAYOUT_VERSION)
        file.descriptions = titles
        for band, image in enumerate(chain([arrays.total()], arrays.by_bin()), 1):
            file.write(image[::-1], band)

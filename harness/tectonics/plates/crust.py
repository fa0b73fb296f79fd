"""Oceanic or continental crust, by the rule of Bird (2003): from sea-floor age and water depth."""

import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from scipy.io import netcdf_file

from harness.arrays import Bools
from harness.datasets.store import dataset_file
from harness.errors import InputError
from harness.files import PathLike, read_bytes
from harness.geometry.sphere import longitude_latitude
from harness.tectonics.grids.grd import read_grd
from harness.tectonics.grids.node_grid import NodeGrid
from harness.tectonics.plates.model import Steps

OLDEST_OCEAN_MA = 180
DEEPEST_CONTINENT_M = 2_000

_NO_AGE = 32767
_STORED_UNITS_A_MA = 100


@dataclass(frozen=True, eq=False)
class Crust:
    """Two global grids. An age that is not known is NaN."""

    elevation_m: NodeGrid
    age_ma: NodeGrid

    def is_oceanic(self, longitude: ArrayLike, latitude: ArrayLike) -> Bools:
        """Whether the nearest nodes show sea floor under 180 Ma old, or over 2,000 m deep."""
        young = self.age_ma.nearest(longitude, latitude) < OLDEST_OCEAN_MA
        return young | (self.elevation_m.nearest(longitude, latitude) < -DEEPEST_CONTINENT_M)

    def agrees_with(self, steps: Steps) -> Bools:
        """For each step but SUB, which may be either: whether its class names its crust."""
        steps = steps[steps.boundary_class != "SUB"]
        oceanic_class = np.char.startswith(steps.boundary_class, "O")
        return np.asarray(self.is_oceanic(*longitude_latitude(steps.middle)) == oceanic_class)


def crust_files() -> tuple[Path, Path]:
    """The files of the data sets `etopo20` and `seafloor-age`."""
    return dataset_file("etopo20", "*.grd*"), dataset_file("seafloor-age", "*.nc*")


def load_crust() -> Crust:
    """The crust of the whole Earth, from the two named data sets."""
    relief_file, age_file = crust_files()
    crust = Crust(read_grd(relief_file), read_ages(age_file))
    for path, grid in (relief_file, crust.elevation_m), (age_file, crust.age_ma):
        if not grid.is_global:
            raise InputError(f"{path}: does not cover the globe. Fetch the whole grid.")
    return crust


def read_ages(path: PathLike) -> NodeGrid:
    """Ages in Ma from the netCDF-3 grid of Müller et al. (2008), which stores hundredths."""
    content = io.BytesIO(read_bytes(path))
    try:
        with netcdf_file(content) as file:
            lon, lat, stored = (np.array(file.variables[name].data) for name in "xyz")
        sound = stored.shape == (len(lat), len(lon)) and lon[0] < lon[-1] and lat[0] < lat[-1]
    except (TypeError, ValueError, KeyError, IndexError):
        sound = False
    if not sound:
        raise InputError(
            f"{path}: not a whole netCDF-3 grid of z on rising x and y. "
            "Fetch the data set 'seafloor-age' again."
        )
    ages = np.where(stored == _NO_AGE, np.nan, stored.astype(np.float32) / _STORED_UNITS_A_MA)
    return NodeGrid(float(lon[0]), float(lon[-1]), float(lat[0]), float(lat[-1]), ages)

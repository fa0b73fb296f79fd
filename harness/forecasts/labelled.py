"""A forecast as labelled arrays, by the CF conventions: what xarray and netCDF both hold."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from harness.arrays import Bools, Floats
from harness.forecasts.lattice import Lattice
from harness.geometry.bins import MagnitudeBins
from harness.geometry.region import Region

_LON = {"standard_name": "longitude", "long_name": "longitude", "units": "degrees_east"}
_LAT = {"standard_name": "latitude", "long_name": "latitude", "units": "degrees_north"}


class Variable(NamedTuple):
    dimensions: tuple[str, ...]
    values: Floats
    attributes: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Labelled:
    region: Region
    magnitudes: MagnitudeBins
    spatial: Floats
    spectra: Floats
    tested: Bools | None
    depth_km: tuple[float, float]
    lattice: Lattice | None
    """Without one, cells are listed along the dimension `cell`."""

    def total(self) -> Floats:
        """Over all magnitudes. Here and in `by_bin`, what is masked is NaN, not zero."""
        by_cell = self.spatial @ self.spectra.sum(axis=1)
        tested = None if self.tested is None else np.asarray(self.tested.any(axis=1))
        return self._laid_out(by_cell, tested)

    def by_bin(self) -> Iterator[Floats]:
        """One magnitude bin at a time, so that a writer need not hold them all."""
        for number, weights in enumerate(self.spectra.T):
            tested = None if self.tested is None else self.tested[:, number % self.tested.shape[1]]
            yield self._laid_out(self.spatial @ weights, tested)

    def _laid_out(self, by_cell: Floats, tested: Bools | None = None) -> Floats:
        by_cell = by_cell if tested is None else np.where(tested, by_cell, np.nan)
        return by_cell if self.lattice is None else self.lattice.image(by_cell)

    @property
    def attributes(self) -> dict[str, Any]:
        return {
            "title": "Expected numbers of earthquakes",
            "source": "quake-harness",
            "min_magnitude": self.magnitudes.minimum,
            "min_depth_km": float(self.depth_km[0]),
            "max_depth_km": float(self.depth_km[1]),
        }

    def coordinates(self) -> dict[str, Variable]:
        lower = {"long_name": "lower edge of the magnitude bin; the last bin is open"}
        found = {"magnitude": Variable(("magnitude",), self.magnitudes.edges, lower)}
        if self.lattice is None:
            names = ("lon", "lat", "west", "east", "south", "north")
            values = (*self.region.centres, *self.region.bounds())
            return found | {
                name: Variable(("cell",), value, {})
                for name, value in zip(names, values, strict=True)
            }
        for name, edges, attributes in (
            ("lon", self.lattice.lon_edges, _LON),
            ("lat", self.lattice.lat_edges, _LAT),
        ):
            centres = ((edges[:-1] + edges[1:]) / 2).round(10)
            found[name] = Variable((name,), centres, {**attributes, "actual_range": edges[[0, -1]]})
        return found

    def variables(self, with_bins: bool = True) -> dict[str, Variable]:
        place, total = ("cell",) if self.lattice is None else ("lat", "lon"), self.total()
        above = f"expected earthquakes of magnitude {self.magnitudes.minimum:g} and above"
        area = {"long_name": "area of the cell", "units": "km2"}
        found = {
            "expected": Variable(place, total, {"long_name": above, "units": "1"}),
            "area_km2": Variable(place, self._laid_out(self.region.area_km2), area),
        }
        if with_bins:
            layer = np.dtype((float, total.shape))
            found["rates"] = Variable(
                ("magnitude", *place),
                np.fromiter(self.by_bin(), layer, len(self.magnitudes)),
                {"long_name": "expected earthquakes in the bin", "units": "1"},
            )
        return found

    def to_xarray(self) -> Any:
        try:
            import xarray
        except ImportError:
            raise ImportError("this needs xarray: pip install 'quake-harness[xarray]'") from None
        return xarray.Dataset(
            {name: tuple(variable) for name, variable in self.variables().items()},
            {name: tuple(variable) for name, variable in self.coordinates().items()},
            self.attributes,
        )

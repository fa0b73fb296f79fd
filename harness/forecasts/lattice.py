"""A forecast's cells as an image of equal pixels, for xarray, netCDF and GeoTIFF."""

from dataclasses import dataclass

import numpy as np

from harness.arrays import Floats, Ints
from harness.geometry.bins import regular_edges
from harness.geometry.region import MAX_CELLS, SAME_EDGE_DEGREES, Region


@dataclass(frozen=True, eq=False)
class Lattice:
    """Pixels over a region's extent, one a cell. Longitudes run on past 180 at the dateline."""

    lon_edges: Floats
    lat_edges: Floats
    column: Ints
    row: Ints

    @classmethod
    def of(cls, region: Region) -> "Lattice | None":
        """None unless the cells are of one size and line up."""
        west, east, south, north = region.extent
        wests, easts, souths, norths = region.bounds()
        turns = 360 * (wests < west - SAME_EDGE_DEGREES)
        across = _steps(west, east, wests + turns, easts + turns)
        along = _steps(south, north, souths, norths)
        if across is None or along is None or (len(across[0]) - 1) * len(along[0]) > 2 * MAX_CELLS:
            return None
        return cls(across[0], along[0], across[1], along[1])

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.lat_edges) - 1, len(self.lon_edges) - 1

    def image(self, by_cell: Floats) -> Floats:
        """South row first, and NaN where there is no cell."""
        pixels = np.full(self.shape, np.nan)
        pixels[self.row, self.column] = by_cell
        return pixels


def _steps(first: float, last: float, lower: Floats, upper: Floats) -> tuple[Floats, Ints] | None:
    count = round((last - first) / float(np.mean(upper - lower)))
    step = (last - first) / count
    index = np.rint((lower - first) / step).astype(np.int64)
    for ends, offset in ((lower, 0), (upper, 1)):
        if np.abs(first + (index + offset) * step - ends).max() > 2 * SAME_EDGE_DEGREES:
            return None
    return regular_edges(first, step, count + 1), index

"""A region's cells gathered into a picture of bounded size."""

from dataclasses import dataclass

import numpy as np

from harness.arrays import Floats, Ints
from harness.geometry.region import SAME_EDGE_DEGREES, MixedRegion, Region, counting

_MAX_PIXELS_A_SIDE = 900


@dataclass(frozen=True, eq=False)
class Raster:
    """Pixels over a region's extent. Longitudes run on past 180 at the dateline.

    Cells of one size go whole into pixels. Cells of several sizes are cut into pieces, a piece a
    pixel, which share the cell's value by area.
    """

    lon_edges: Floats
    lat_edges: Floats
    pixel_of_cell: Ints
    """Or of each piece, if there are `pieces`."""
    pieces: tuple[Ints, Floats] | None = None
    """The cell of each piece, and its share of that cell."""

    @classmethod
    def over(cls, region: Region) -> "Raster":
        west, east, south, north = region.extent
        cell_west, cell_east, cell_south, cell_north = region.bounds(np.array([0]))
        width, height = float(cell_east[0] - cell_west[0]), float(cell_north[0] - cell_south[0])
        if isinstance(region, MixedRegion) or _has_larger_cells(region, width, height):
            return cls._in_pieces(region)
        lon, lat = region.centres
        cells_a_side = max((east - west) / width, (north - south) / height)
        merged = np.ceil(cells_a_side / _MAX_PIXELS_A_SIDE - 1e-6)
        lon_edges = np.append(np.arange(west, east - 1e-6, width * merged), east)
        lat_edges = np.append(np.arange(south, north - 1e-6, height * merged), north)
        column = np.searchsorted(lon_edges, (lon - west) % 360 + west) - 1
        row = np.searchsorted(lat_edges, lat) - 1
        return cls(lon_edges, lat_edges, row * (len(lon_edges) - 1) + column)

    @classmethod
    def _in_pieces(cls, region: Region) -> "Raster":
        west, east, south, north = region.extent
        wests, easts, souths, norths = region.bounds()
        turns = 360 * (wests < west - SAME_EDGE_DEGREES)
        lon_edges = _pixel_edges(west, east, (easts - wests).min())
        lat_edges = _pixel_edges(south, north, (norths - souths).min())
        cell, column, across = _cut(lon_edges, wests + turns, easts + turns)
        sines = (np.sin(np.radians(lat)) for lat in (lat_edges, souths[cell], norths[cell]))
        strip, row, along = _cut(*sines)
        pixels = row * (len(lon_edges) - 1) + column[strip]
        return cls(lon_edges, lat_edges, pixels, (cell[strip], across[strip] * along))

    def sums(self, by_cell: Floats) -> Floats:
        """Each pixel's sum of a value given by cell; the first row is the southernmost."""
        shape = len(self.lat_edges) - 1, len(self.lon_edges) - 1
        if self.pieces is not None:
            cell, share = self.pieces
            by_cell = by_cell[cell] * share
        sums = np.bincount(self.pixel_of_cell, by_cell, shape[0] * shape[1])
        return sums.astype(float).reshape(shape)


def _has_larger_cells(region: Region, width: float, height: float) -> bool:
    wider = np.diff(region.lon_edges) > width + 2 * SAME_EDGE_DEGREES
    taller = np.diff(region.lat_edges) > height + 2 * SAME_EDGE_DEGREES
    if not (wider.any() or taller.any()):
        return False
    column, row = region.columns_and_rows()  # a wide step of the lattice may be only a gap
    return bool(wider[column].any() or taller[row].any())


def _pixel_edges(first: float, last: float, finest: float) -> Floats:
    return np.linspace(first, last, min(round((last - first) / finest), _MAX_PIXELS_A_SIDE) + 1)


def _cut(edges: Floats, lower: Floats, upper: Floats) -> tuple[Ints, Ints, Floats]:
    """Intervals cut at `edges`: each piece's interval, its step, and its share of the interval."""
    slack = 1e-6 * (upper - lower)
    first = np.searchsorted(edges[1:-1], lower + slack)
    owner, offset = counting(np.searchsorted(edges[1:-1], upper - slack) - first + 1)
    step = first[owner] + offset
    length = np.minimum(upper[owner], edges[step + 1]) - np.maximum(lower[owner], edges[step])
    return owner, step, length / np.bincount(owner, length)[owner]

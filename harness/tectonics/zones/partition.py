"""A division of the Earth's surface into named zones, as a value that touches no files.

To get one by name or from a file, call `harness.tectonics.zone_sources.load_zones`.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from harness.arrays import Bools, Floats, Ints, digest
from harness.errors import InputError
from harness.geometry.polygons import contains
from harness.geometry.region import Region
from harness.geometry.sphere import wrap_longitude
from harness.tectonics.grids.node_grid import NodeGrid

FIVE_ZONES = ("interior", "active continent", "slow ridge", "fast ridge", "trench")
"""The zones of Kagan, Bird & Jackson (2010), in the order of their codes."""
OTHER = "other"

_TILE_DEGREES = 0.5


@dataclass(frozen=True, eq=False, repr=False)
class Zones(ABC):
    """Zones that leave no point of the Earth out. One of them may be empty."""

    names: tuple[str, ...]

    def locate(self, longitude: ArrayLike, latitude: ArrayLike) -> Ints:
        """The index into `names` of each point. Longitudes may be in any turn."""
        lon, lat = np.broadcast_arrays(np.asarray(longitude, float), np.asarray(latitude, float))
        if not (np.isfinite(lon).all() and (np.abs(lat) <= 90).all()):
            raise InputError("a point is off the Earth, so it has no zone. Give longitude first.")
        return self._locate(lon.ravel(), lat.ravel()).reshape(lon.shape)

    def area_km2(self, region: Region) -> Floats:
        """Each zone's area in a region, with every cell given to the zone of its centre."""
        zone = self.locate(*region.centres)
        return np.bincount(zone, region.area_km2, len(self.names)).astype(float)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the names and the shapes, for cache keys."""
        return digest(np.frombuffer(repr(self.names).encode() + self._content(), np.uint8))

    def __repr__(self) -> str:
        return f"Zones({', '.join(self.names)})"

    @abstractmethod
    def _locate(self, lon: Floats, lat: Floats) -> Ints: ...

    @abstractmethod
    def _content(self) -> bytes: ...


@dataclass(frozen=True, eq=False, repr=False)
class GridZones(Zones):
    """The code at the nearest node gives the zone. Beyond the grid lies the last zone."""

    grid: NodeGrid

    def _locate(self, lon: Floats, lat: Floats) -> Ints:
        zone = self.grid.nearest(lon, lat).astype(np.int64)
        if not self.grid.is_global:
            zone[~self.grid.covers(lon, lat)] = len(self.names) - 1
        return zone

    def _content(self) -> bytes:
        return self.grid.fingerprint.encode()


@dataclass(frozen=True, eq=False, repr=False)
class PolygonZones(Zones):
    """The first polygon that holds a point gives its zone. Outside them all lies the last zone.

    >>> zones = PolygonZones(("Fiji", OTHER), (shapely.box(170, -20, 190, -10),), (0,))
    >>> zones.locate([-175, 0], [-15, -15]).tolist()
    [0, 1]
    """

    shapes: tuple[shapely.Geometry, ...]
    zone_of_shape: tuple[int, ...]

    def _locate(self, lon: Floats, lat: Floats) -> Ints:
        # In a tile that no outline crosses, one point answers for all.
        tile = _tiles().locate(lon, lat)
        everyone = np.arange(len(lon))
        one_in_tile = np.zeros(len(_tiles()), dtype=np.int64)
        one_in_tile[tile] = everyone
        deputy = np.where(self._crossed_tiles[tile], everyone, one_in_tile[tile])
        tested = np.flatnonzero(deputy == everyone)
        zone = np.zeros(len(lon), dtype=np.int64)
        zone[tested] = self._first_holder(wrap_longitude(lon[tested]), lat[tested])
        return zone[deputy]

    def _first_holder(self, lon: Floats, lat: Floats) -> Ints:
        by_latitude = np.argsort(lat)
        lon, lat, last = lon[by_latitude], lat[by_latitude], len(self.names) - 1
        zone, unclaimed = np.full(len(lon), last), np.ones(len(lon), dtype=bool)
        west, south, east, north = shapely.bounds(self.shapes).T
        middles, halves = wrap_longitude((west + east) / 2), (east - west) / 2 + 1e-6
        firsts, ends = np.searchsorted(lat, [south - 1e-6, north + 1e-6])
        for number in np.flatnonzero(firsts < ends):
            band = slice(firsts[number], ends[number])
            apart = np.abs(lon[band] - middles[number])
            beside = np.minimum(apart, 360 - apart) <= halves[number]
            near = band.start + np.flatnonzero(beside & unclaimed[band])
            if len(near):
                held = near[contains(self.shapes[number], lon[near], lat[near])]
                zone[by_latitude[held]], unclaimed[held] = self.zone_of_shape[number], False
        return zone

    @cached_property
    def _crossed_tiles(self) -> Bools:
        spacing = _TILE_DEGREES / 4
        lon, lat = shapely.get_coordinates(shapely.segmentize(self.shapes, spacing)).T
        crossed = np.zeros(len(_tiles()), dtype=bool)
        for east, north in 0.51 * spacing * np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)]):
            crossed[_tiles().locate(lon + east, (lat + north).clip(-90, 90))] = True
        return crossed

    def _content(self) -> bytes:
        outlines = shapely.to_wkb(self.shapes, byte_order=1)
        return repr(self.zone_of_shape).encode() + b"".join(outlines)


def _tiles() -> Region:
    return Region.globe(_TILE_DEGREES)

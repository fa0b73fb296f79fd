"""The area that a fit observes, and how much of each parent's Gaussian falls inside it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import binary_dilation
from scipy.spatial import KDTree

from harness.arrays import Bools, Floats, Ints
from harness.geometry.region import Region
from harness.geometry.sphere import (
    EARTH_RADIUS_KM,
    KM_PER_DEGREE,
    heading,
    longitude_latitude,
    unit_vectors,
)
from harness.tectonics.zones.partition import Zones

GOLDEN = (np.sqrt(5) - 1) / 2
_RING_EDGES_KM = np.append(0, np.geomspace(0.05, 2 * EARTH_RADIUS_KM, 70))
_POINTS_A_RING = 48
_RING_REACH = 5.5  # in sigmas
_PROBES = 400_000
_RINGS_A_BATCH = 10_000


@dataclass(frozen=True, eq=False)
class Area:
    """A region, or the part of it in one zone. With neither, it is the whole Earth."""

    region: Region | None = None
    zones: Zones | None = None
    zone: int = 0

    @property
    def has_edge(self) -> bool:
        return self.zones is not None or not (self.region is None or self.region.is_global)

    def holds(self, longitude: Floats, latitude: Floats) -> Bools:
        inside = np.ones(np.shape(longitude), dtype=bool)
        if self.region is not None:
            inside &= self.region.locate(longitude, latitude) >= 0
        if self.zones is not None:
            inside &= self.zones.locate(longitude, latitude) == self.zone
        return inside

    def clearance_km(self, points: Floats) -> Floats:
        """For unit vectors inside the area, a distance within which probes find no edge."""
        rim, step_km = self._rim
        clear_km = rim.query(points)[0] * EARTH_RADIUS_KM - 2 * step_km
        # A patch may be too small for any probe to have hit it.
        around = displaced(points[:, None], np.full(4, step_km), np.arange(45.0, 360, 90))
        return np.where(self.holds(*around).all(axis=1), clear_km.clip(min=0), 0)

    @cached_property
    def _rim(self) -> tuple[KDTree, float]:
        """The probes just outside the area, and their spacing in km."""
        west, east, south, north = self.region.extent if self.region else (-180, 180, -90, 90)
        step = np.sqrt((east - west) * (north - south) / _PROBES)
        lon, lat = np.meshgrid(
            np.arange(west - step / 2, east + step, step),
            np.arange(south - step / 2, north + step, step).clip(-90, 90),
        )
        inside = self.holds(lon, lat)
        rim = binary_dilation(inside) & ~inside
        return KDTree(unit_vectors(lon[rim], lat[rim])), step * KM_PER_DEGREE


def displaced(points: Floats, chord_km: Floats, azimuth: Floats) -> tuple[Floats, Floats]:
    """Longitudes and latitudes at a chord's distance from unit vectors."""
    angle = 2 * np.arcsin(np.minimum(chord_km / (2 * EARTH_RADIUS_KM), 1))[..., None]
    return longitude_latitude(points * np.cos(angle) + heading(points, azimuth) * np.sin(angle))


class InsideShares:
    """The share of a Gaussian around each point that stays in an area, for any widths.

    Rings around a point are sampled once each, when a width first reaches them. Only the changes
    in the inside fraction from ring to ring are kept, and the share is smooth in the width.
    """

    def __init__(self, area: Area, points: Floats) -> None:
        self._area, self._points = area, points
        clear_km = area.clearance_km(points) if area.has_edge else np.full(len(points), np.inf)
        self._next_ring = np.searchsorted(_RING_EDGES_KM, clear_km, "right") - 1
        self._last_fraction = np.ones(len(points))
        self._owner = np.zeros(0, dtype=np.int64)
        self._radius2, self._change = np.zeros(0), np.zeros(0)

    def __call__(self, variance: Floats) -> tuple[Floats, Floats]:
        """The shares, and their derivatives by the variance."""
        self._extend(np.minimum(_RING_REACH * np.sqrt(variance), _RING_EDGES_KM[-1]))
        exponent = self._radius2 / (2 * variance[self._owner])
        # The mass beyond a radius, lowered to end at the reach: rings that an earlier, wider call
        # added then change nothing.
        beyond = np.exp(-exponent) - np.exp(-(_RING_REACH**2) / 2)
        change = self._change * np.maximum(beyond, 0)
        share = np.ones(len(variance)) + np.bincount(self._owner, change, len(variance))
        return share, np.bincount(self._owner, change * exponent, len(variance)) / variance

    def _extend(self, reach_km: Floats) -> None:
        while (due := np.flatnonzero(_RING_EDGES_KM[self._next_ring] < reach_km)).size:
            batches = np.array_split(due, 1 + len(due) // _RINGS_A_BATCH)
            fraction = np.concatenate([self._inside_fraction(batch) for batch in batches])
            change = fraction - self._last_fraction[due]
            owner = due[change != 0]
            self._owner = np.append(self._owner, owner)
            self._radius2 = np.append(self._radius2, _RING_EDGES_KM[self._next_ring[owner]] ** 2)
            self._change = np.append(self._change, change[change != 0])
            self._last_fraction[due] = fraction
            self._next_ring[due] += 1

    def _inside_fraction(self, owners: Ints) -> Floats:
        """Of each owner's next ring, by points that spiral through its width."""
        ring, rank = self._next_ring[owners, None], np.arange(_POINTS_A_RING)
        inner, outer = _RING_EDGES_KM[ring], _RING_EDGES_KM[ring + 1]
        chord_km = inner + (outer - inner) * ((rank * GOLDEN + 0.5) % 1)
        azimuth = 360 * (rank + ring * GOLDEN % 1) / _POINTS_A_RING
        places = displaced(self._points[owners, None], chord_km, azimuth)
        return self._area.holds(*places).mean(axis=1)

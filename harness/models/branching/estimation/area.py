"""The area that a fit observes, and how much of each brood falls inside it."""

import math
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
    displaced,
    longitude_latitude,
    normalised,
    unit_vectors,
)
from harness.models.branching.broods import Scatter
from harness.tectonics.zones.partition import Zones

GOLDEN = (np.sqrt(5) - 1) / 2
_DIAMETER_KM = 2 * EARTH_RADIUS_KM
_RING_EDGES_KM = np.append(0, np.geomspace(0.05, _DIAMETER_KM, 70))
_COARSE_RATIO, _SHARED = 1.8, 0.1  # centres this close, in radii, share a coarse ring
_SCRAMBLE = np.array([1, math.e * 1e3, np.pi * 1e6])  # makes one number of a lattice point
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
        """For unit vectors, a distance within which probes find no edge."""
        rim, step_km = self._rim
        clear_km = rim.query(points)[0] * EARTH_RADIUS_KM - 2 * step_km
        # A patch may be too small for any probe to have hit it.
        around = displaced(points[:, None], np.full(4, step_km), np.arange(45.0, 360, 90))
        alike = self.holds(*around) == self.holds(*longitude_latitude(points))[:, None]
        return np.where(alike.all(axis=1), clear_km.clip(min=0), 0)

    @cached_property
    def km2(self) -> float:
        if self.zones is None:
            return float(self.region.area_km2.sum()) if self.region else np.pi * _DIAMETER_KM**2
        _, lat, inside, step = self._probes
        return float(max(np.cos(np.radians(lat[inside])).sum(), 1) * (step * KM_PER_DEGREE) ** 2)

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Longitudes and latitudes of places spread evenly over the area."""
        west, east, south, north = self.region.extent if self.region else (-180, 180, -90, 90)
        places, sines = np.zeros((2, 0)), np.sin(np.radians([south, north]))
        while places.shape[1] < count:
            heights = rng.uniform(sines[0], sines[1], count + 1000)
            tried = np.array(
                [rng.uniform(west, east, count + 1000), np.degrees(np.arcsin(heights))]
            )
            places = np.hstack([places, tried[:, self.holds(*tried)]])
        return places[:, :count]

    @cached_property
    def _rim(self) -> tuple[KDTree, float]:
        """The probes just outside the area, and their spacing in km."""
        lon, lat, inside, step = self._probes
        rim = binary_dilation(inside) & ~inside
        return KDTree(unit_vectors(lon[rim], lat[rim])), step * KM_PER_DEGREE

    @property
    def _probes(self) -> tuple[Floats, Floats, Bools, float]:
        west, east, south, north = self.region.extent if self.region else (-180, 180, -90, 90)
        step = np.sqrt((east - west) * (north - south) / _PROBES)
        lon, lat = np.meshgrid(
            np.arange(west - step / 2, east + step, step),
            np.arange(south - step / 2, north + step, step).clip(-90, 90),
        )
        return lon, lat, self.holds(lon, lat), step


class InsideShares:
    """The share of each brood that falls in an area, for any widths.

    Rings around a centre are sampled once each, when a width first reaches them. Only the changes
    in the inside fraction from ring to ring are kept, and the share is smooth in the width.
    A power law reaches every ring but changes slowly, so it takes few, and close centres share one.
    """

    def __init__(
        self, area: Area, centres_km: Floats, scatter: Scatter, core_km: Floats | float = 0.0
    ) -> None:
        """Within `core_km` of a centre, no edge is looked for."""
        self._area, self._points = area, normalised(centres_km)
        self._coarse, self._edges = not scatter.is_gaussian, _RING_EDGES_KM
        if self._coarse:
            finest = np.sqrt(scatter.width2.min(initial=1e4)) / 2
            rings = math.ceil(math.log(_DIAMETER_KM / finest, _COARSE_RATIO))
            self._edges = np.append(0, np.geomspace(finest, _DIAMETER_KM, max(rings, 2)))
        count = len(centres_km)
        clear_km = area.clearance_km(self._points) if area.has_edge else np.full(count, np.inf)
        self._next_ring = np.searchsorted(self._edges, np.maximum(clear_km, core_km), "right") - 1
        self._at_centre = area.holds(*longitude_latitude(self._points)).astype(float)
        self._last_fraction = self._at_centre.copy()
        self._changes = [np.zeros((3, 0))]
        if self._coarse:
            self._extend(np.full(count, _DIAMETER_KM))
            self._note(np.arange(count), np.full(count, _DIAMETER_KM), np.zeros(count))
        self._gather()

    def __call__(self, scatter: Scatter) -> Floats:
        """The shares, then their slopes by the width's square and by rho."""
        if not self._coarse:
            self._extend(np.minimum(_RING_REACH * np.sqrt(scatter.width2), _DIAMETER_KM))
            self._gather()
        beyond = scatter.take(self._owner).beyond(self._radius2)
        if not self._coarse:
            # Lowered to end at the reach: rings that an earlier, wider call added change nothing.
            beyond[0] -= np.exp(-(_RING_REACH**2) / 2)
            beyond *= beyond[0] > 0
        count = len(self._points)
        sums = np.array([np.bincount(self._owner, self._change * row, count) for row in beyond])
        return np.vstack([sums[0] + self._at_centre, sums[1:]])

    def _gather(self) -> None:
        if len(self._changes) > 1 or not self._changes[0].size:
            self._changes = [np.hstack(self._changes)]
            owner, self._radius2, self._change = self._changes[0]
            self._owner = owner.astype(np.int64)

    def _extend(self, reach_km: Floats) -> None:
        for ring in range(self._next_ring.min(initial=len(self._edges)), len(self._edges) - 1):
            due = np.flatnonzero((self._next_ring == ring) & (self._edges[ring] < reach_km))
            if not due.size:
                continue
            points, same = self._points[due], np.arange(len(due))
            if self._coarse:
                lattice = np.floor(points * EARTH_RADIUS_KM / (_SHARED * self._edges[ring + 1]))
                _, first, same = np.unique(lattice @ _SCRAMBLE, True, True)
                points = points[first]
            batches = np.array_split(points, 1 + len(points) // _RINGS_A_BATCH)
            fraction = np.concatenate([self._inside_fraction(batch, ring) for batch in batches])
            self._note(due, np.full(len(due), self._edges[ring]), fraction[same])
            self._next_ring[due] += 1

    def _note(self, owners: Ints, radius_km: Floats, fraction: Floats) -> None:
        change = fraction - self._last_fraction[owners]
        self._changes.append(np.array([owners, radius_km**2, change])[:, change != 0])
        self._last_fraction[owners] = fraction

    def _inside_fraction(self, centres: Floats, ring: int) -> Floats:
        """Of a ring around each centre, by points that spiral through its width."""
        rank, (inner, outer) = np.arange(_POINTS_A_RING), self._edges[ring : ring + 2]
        through = (rank * GOLDEN + 0.5) % 1
        chord_km = inner + (outer - inner) * through
        if self._coarse and inner:
            chord_km = inner * (outer / inner) ** through
        azimuth = 360 * (rank + ring * GOLDEN % 1) / _POINTS_A_RING
        return self._area.holds(*displaced(centres[:, None], chord_km, azimuth)).mean(axis=1)

"""Kernels drawn out along a strike.

A stretched kernel is a row of round ones, a width apart, whose weights fall off linearly. So it is
integrated over cells as exactly as they are. A strike is a horizontal vector of length 1, or
shorter where it is less sure; a kernel with a strike of length 0 stays round.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.spatial import KDTree

from harness.arrays import Floats
from harness.geometry.sphere import (
    EARTH_RADIUS_KM,
    heading,
    longitude_latitude,
    normalised,
    unit_vectors,
)
from harness.models.smoothing.epicentre_weights import Epicentres
from harness.models.spreading.kernels import Sources
from harness.tectonics.plates.mechanisms import principal_axes

_TREND_NEIGHBOURS = 20
_FAULT_REACH_KM = 50.0


@dataclass(frozen=True, eq=False)
class Traces:
    """Straight pieces of faults, by the unit vectors of their ends."""

    start: Floats
    end: Floats

    def strikes_at(self, points: Floats) -> Floats:
        """The strike of the nearest piece, if one is near."""
        along = np.linspace(0.05, 0.95, 10)[:, None, None]
        marks = normalised(self.start + along * (self.end - self.start)).reshape(-1, 3)
        distance, nearest = KDTree(marks).query(points)
        near = distance * EARTH_RADIUS_KM <= _FAULT_REACH_KM
        return normalised(self.end - self.start)[nearest % len(self.start)] * near[:, None]


Guide = Literal["epicentres", "nodal-planes"] | Traces


def strikes(epicentres: Epicentres, guide: Guide) -> Floats:
    """The strike at each event."""
    points = epicentres.points_km / EARTH_RADIUS_KM
    if isinstance(guide, Traces):
        return guide.strikes_at(points)
    east, north = heading(points, 90), heading(points, 0)
    doubled = _trends(points, points[epicentres.mainshocks], east, north)
    if guide == "nodal-planes":
        doubled = nearer_plane(nodal_strikes(epicentres.events.tensor_nm), doubled)
    strike = np.abs(doubled) * np.exp(0.5j * np.angle(doubled))
    return strike.real[:, None] * east + strike.imag[:, None] * north


def _trends(points: Floats, mainshocks: Floats, east: Floats, north: Floats) -> np.ndarray:
    ranks = range(1, min(_TREND_NEIGHBOURS, len(mainshocks)) + 1)
    return long_axes(mainshocks[KDTree(mainshocks).query(points, ranks)[1]], east, north)


def long_axes(clouds: Floats, east: Floats, north: Floats) -> np.ndarray:
    """The long axis of each cloud of points, as east + i north with its angle doubled.

    Doubling makes opposite directions one. The length is 1 for a line and 0 for a round cloud.
    """
    flat = np.einsum("ijk,ik->ij", clouds - clouds.mean(axis=1, keepdims=True), east + 1j * north)
    return (flat**2).sum(axis=1) / np.maximum((np.abs(flat) ** 2).sum(axis=1), 1e-18)


def nodal_strikes(tensor_nm: Floats) -> np.ndarray:
    """The strikes of both nodal planes, doubled likewise: [plane, event]."""
    tension, pressure, _ = np.moveaxis(principal_axes(tensor_nm), 1, 0)
    normals = np.array([tension + pressure, tension - pressure])
    return -np.exp(2j * np.arctan2(normals[..., 1], normals[..., 0]))


def nearer_plane(planes: np.ndarray, trend: np.ndarray) -> np.ndarray:
    """Of the two nodal planes' strikes, the one nearer the trend; none without a mechanism."""
    agreement = (planes * trend.conj()).real
    return np.nan_to_num(np.where(agreement[0] >= agreement[1], planes[0], planes[1]))


def stretched(sources: Sources, strike: Floats, widths: int) -> Sources:
    """Each source shared along its strike, to `widths` of its own widths on either side."""
    steps = np.arange(-widths, widths + 1)
    shares = (widths + 1 - np.abs(steps)) / (widths + 1) ** 2
    width_km = np.broadcast_to(sources.width_km, len(strike))
    step = strike * width_km[:, None] / EARTH_RADIUS_KM
    points = unit_vectors(sources.longitude, sources.latitude) + steps[:, None, None] * step
    longitude, latitude = longitude_latitude(points.reshape(-1, 3))
    return replace(
        sources,
        longitude=longitude,
        latitude=latitude,
        width_km=np.tile(width_km, len(steps)),
        weight=np.outer(shares, np.broadcast_to(sources.weight, len(strike))).ravel(),
    )

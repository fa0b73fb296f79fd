"""Points, distances and areas on a spherical Earth. Angles are in degrees."""

import numpy as np
from numpy.typing import ArrayLike

from harness.arrays import Floats

EARTH_RADIUS_KM = 6371.0
KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180


def wrap_longitude(longitude: ArrayLike) -> Floats:
    """Longitudes in [-180, 180). Those already there keep every bit.

    >>> wrap_longitude([180, 240.1, -12.5]).tolist()
    [-180.0, -119.9, -12.5]
    """
    degrees = np.asarray(longitude, dtype=float)
    turns = np.floor((degrees + 180) / 360)
    return np.where((degrees >= -180) & (degrees < 180), degrees, (degrees - 360 * turns).round(10))


def unit_vectors(longitude: ArrayLike, latitude: ArrayLike) -> Floats:
    """Points as vectors of length 1, along a new last axis."""
    lon, lat = np.broadcast_arrays(np.radians(longitude), np.radians(latitude))
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def longitude_latitude(vectors: Floats) -> tuple[Floats, Floats]:
    """Where vectors of any length point."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def distance_km(first: Floats, second: Floats) -> Floats:
    """Great-circle distance between unit vectors, accurate at any separation."""
    apart = np.linalg.norm(first - second, axis=-1)
    return 2 * EARTH_RADIUS_KM * np.arctan2(apart, np.linalg.norm(first + second, axis=-1))


def heading(points: Floats, azimuth: ArrayLike) -> Floats:
    """Horizontal unit vectors at `points`, toward `azimuth` clockwise from north."""
    lon, lat = np.radians(longitude_latitude(points))
    east = np.stack([-np.sin(lon), np.cos(lon), np.zeros_like(lon)], axis=-1)
    north = np.stack([-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)], axis=-1)
    angle = np.radians(np.asarray(azimuth, dtype=float))[..., None]
    return east * np.sin(angle) + north * np.cos(angle)


def displaced(points: Floats, chord_km: Floats, azimuth: Floats) -> tuple[Floats, Floats]:
    """Longitudes and latitudes at a chord's distance from unit vectors."""
    angle = 2 * np.arcsin(np.minimum(chord_km / (2 * EARTH_RADIUS_KM), 1))[..., None]
    return longitude_latitude(points * np.cos(angle) + heading(points, azimuth) * np.sin(angle))


def normalised(vectors: Floats) -> Floats:
    """Vectors scaled to length 1."""
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)

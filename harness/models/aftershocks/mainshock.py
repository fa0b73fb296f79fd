"""The event that a forecast is about, and the circle in which its aftershocks are counted."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from harness.arrays import Floats, Ints, Times
from harness.catalogs.catalog import Catalog
from harness.forecasts.advisory import MAX_RADIUS_KM, Circle
from harness.geometry.sphere import distance_km, unit_vectors
from harness.times import DAY

_CLEAR_DAYS, _CLEAR_KM = 30, 300.0


def usual_radius_km(magnitude: ArrayLike) -> Floats:
    """The surface rupture length of Wells & Coppersmith (1994), and at least 50 km.

    >>> usual_radius_km([6, 8]).round().tolist()
    [50.0, 200.0]
    """
    return np.clip(10 ** (0.69 * np.asarray(magnitude, dtype=float) - 3.22), 50.0, MAX_RADIUS_KM)


@dataclass(frozen=True)
class Mainshock:
    time: np.datetime64
    longitude: float
    latitude: float
    magnitude: float
    depth_km: float = math.nan
    event_id: str = ""

    @classmethod
    def of(cls, events: Catalog, index: int) -> "Mainshock":
        columns = events.longitude, events.latitude, events.magnitude, events.depth_km
        longitude, latitude, magnitude, depth_km = (float(column[index]) for column in columns)
        name = str(events.event_id[index])
        return cls(events.time[index], longitude, latitude, magnitude, depth_km, name)

    @property
    def radius_km(self) -> float:
        return float(usual_radius_km(self.magnitude))

    def circle(self, radius_km: float | None = None) -> Circle:
        radius_km = self.radius_km if radius_km is None else radius_km
        return Circle(self.longitude, self.latitude, radius_km)

    def km_to(self, longitude: ArrayLike, latitude: ArrayLike) -> Floats:
        return self.circle(1).km_to(longitude, latitude)

    def days_to(self, time: Times | np.datetime64) -> Floats:
        return np.asarray((time - self.time) / DAY)


def mainshocks(events: Catalog, min_magnitude: float) -> Ints:
    """The events of that size with none as large in the 30 days and 300 km before."""
    index = np.flatnonzero(events.magnitude >= min_magnitude - 1e-6)
    time, size = events.time[index], events.magnitude[index]
    places = unit_vectors(events.longitude[index], events.latitude[index])
    firsts = np.searchsorted(time, time - _CLEAR_DAYS * DAY)
    clear = [
        not np.any(
            (size[first:own] >= size[own])
            & (distance_km(places[first:own], places[own]) <= _CLEAR_KM)
        )
        for own, first in enumerate(firsts)
    ]
    return index[np.array(clear, dtype=bool)]

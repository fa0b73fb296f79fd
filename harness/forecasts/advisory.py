"""An aftershock forecast as it is published: ranges of counts in a circle, by period and size."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from harness.arrays import Floats
from harness.catalogs.catalog import Catalog
from harness.errors import InputError
from harness.geometry.sphere import distance_km, unit_vectors
from harness.times import Window

MAX_RADIUS_KM = 3000.0


@dataclass(frozen=True)
class Circle:
    longitude: float
    latitude: float
    radius_km: float

    def __post_init__(self) -> None:
        if not (abs(self.longitude) <= 360 and abs(self.latitude) <= 90):
            raise InputError(
                f"the place {self.longitude:g}, {self.latitude:g} is off the Earth. Give the "
                "longitude first."
            )
        if not 1 <= self.radius_km <= MAX_RADIUS_KM:
            raise InputError(
                f"the radius must be 1 to {MAX_RADIUS_KM:,.0f} km, not {self.radius_km:g}."
            )

    def km_to(self, longitude: ArrayLike, latitude: ArrayLike) -> Floats:
        """From the centre."""
        centre = unit_vectors(self.longitude, self.latitude)
        return distance_km(unit_vectors(longitude, latitude), centre)

    def select(self, events: Catalog) -> Catalog:
        inside = self.km_to(events.longitude, events.latitude) <= self.radius_km
        return events.where(inside, "outside the circle")

    def __str__(self) -> str:
        east = (self.longitude + 180) % 360 - 180
        return (
            f"{self.radius_km:,.0f} km of {abs(self.latitude):.3f}°{'SN'[self.latitude >= 0]}, "
            f"{abs(east):.3f}°{'WE'[east >= 0]}"
        )


@dataclass(frozen=True)
class Range:
    """Of the number of events at or above a magnitude in one period."""

    label: str
    window: Window
    magnitude: float
    probability: float | None
    """Of one or more."""
    lower: int
    median: int | None
    upper: int


@dataclass(frozen=True)
class Advisory:
    ranges: tuple[Range, ...]
    circle: Circle | None
    """The USGS's older files name none."""
    mainshock_magnitude: float | None

"""The events that a fit sees, and the choices of method."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

import numpy as np

from harness.arrays import Bools, Floats
from harness.catalogs.catalog import Catalog
from harness.errors import unknown_name
from harness.geometry.region import Region
from harness.geometry.sphere import EARTH_RADIUS_KM, unit_vectors
from harness.models.branching.area import Area
from harness.models.branching.parameters import ALL, MAGNITUDE_CONSTANT, PUBLISHED, coda_days
from harness.tectonics.zones.partition import Zones
from harness.times import DAY, Window

FRACTION = "independent_fraction"
"""The background rate, as its expected number of events over the number observed."""
NAMES = (FRACTION, "mu", "a", "theta", "s_r_km", "epsilon_km", "epsilon_depth_km")
Coda = Literal["zero", "hold", "delete"]
Estimate = Literal["kernel", "declustered", "pairs"]
_CLOSE_SIGMAS = 3.0


@dataclass(frozen=True)
class Method:
    coda: Coda = "zero"
    """Inside its coda a parent's rate is zero, or held at its first value; or close events there
    are deleted."""
    depth_term: bool = False
    fixed: Mapping[str, float] = field(default_factory=dict)
    magnitude_constant: float = MAGNITUDE_CONSTANT
    """The scale that the catalog's magnitudes are on. They are taken as they are."""
    background: Estimate | Callable[[Floats, Floats], Floats] = "kernel"
    """Where independent events fall: a kernel density of the other events, or of the independent
    ones; the histogram of distances between pairs; or a known density by longitude and latitude,
    per km², with a total of 1 in the fitted area."""

    def __post_init__(self) -> None:
        if self.coda not in get_args(Coda):
            raise unknown_name("coda rule", self.coda, get_args(Coda))
        if not (callable(self.background) or self.background in get_args(Estimate)):
            raise unknown_name("background", self.background, get_args(Estimate))

    @property
    def names(self) -> tuple[str, ...]:
        return NAMES if self.depth_term else NAMES[:-1]

    @property
    def free(self) -> list[str]:
        return [name for name in self.names if name not in self.fixed]


@dataclass(frozen=True, eq=False)
class Sample:
    """Events above a threshold in an area. Those before the window are parents only."""

    events: Catalog
    window: Window
    min_magnitude: float
    area: Area
    depth_km: tuple[float, float] | None
    method: Method

    @classmethod
    def select(
        cls,
        catalog: Catalog,
        window: Window,
        min_magnitude: float,
        region: Region | None = None,
        depth_km: tuple[float, float] | None = None,
        method: Method | None = None,
    ) -> "Sample":
        method = method or Method()
        events = catalog.select(
            end=window.end, region=region, min_magnitude=min_magnitude, depth_km=depth_km
        )
        if method.depth_term:
            events = events.where(~np.isnan(events.depth_km), "of unknown depth")
        if method.coda == "delete":
            hidden = in_a_coda(events, method.magnitude_constant)
            events = events.where(~hidden, "in the coda of a close event")
        return cls(events, window, min_magnitude, Area(region), depth_km, method)

    def of(self, catalog: Catalog) -> "Sample":
        """The same selection, from other events that lie in the area."""
        chosen = Sample.select(
            catalog, self.window, self.min_magnitude, None, self.depth_km, self.method
        )
        return replace(chosen, area=self.area)

    def in_zone(self, zones: Zones, zone: int) -> "Sample":
        """One zone's events, in isolation from the others."""
        area = Area(self.area.region, zones, zone)
        inside = area.holds(self.events.longitude, self.events.latitude)
        return replace(self, events=self.events.take(inside), area=area)

    @property
    def earlier(self) -> int:
        """The number of events that are parents only."""
        return int(np.searchsorted(self.events.time, self.window.start))

    @property
    def targets(self) -> Catalog:
        """The events whose likelihood counts."""
        return self.events.take(slice(self.earlier, None))

    @property
    def days(self) -> float:
        return float((self.window.end - self.window.start) / DAY)


def in_a_coda(events: Catalog, constant: float = MAGNITUDE_CONSTANT) -> Bools:
    """Events in the coda of an earlier one, and within three of its published sigmas."""
    days = (events.time - events.time[:1]) / DAY
    points = unit_vectors(events.longitude, events.latitude) * EARTH_RADIUS_KM
    sigma_km = replace(PUBLISHED[ALL], magnitude_constant=constant).sigma_km(events.magnitude)
    coda_end = np.searchsorted(days, days + coda_days(events.magnitude, constant))
    hidden, parents = np.zeros(len(events), dtype=bool), np.arange(len(events))
    lag = 1
    while (parents := parents[parents + lag < coda_end[parents]]).size:
        apart_km = np.linalg.norm(points[parents + lag] - points[parents], axis=1)
        hidden[parents[apart_km <= _CLOSE_SIGMAS * sigma_km[parents]] + lag] = True
        lag += 1
    return hidden

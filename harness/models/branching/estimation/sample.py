"""The events that a fit sees, and the choices of method."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal, get_args

import numpy as np

from harness.arrays import Bools, Floats
from harness.catalogs.catalog import Catalog
from harness.completeness.coverage import Coverage
from harness.errors import InputError, unknown_name
from harness.geometry.region import Region
from harness.geometry.sphere import EARTH_RADIUS_KM, unit_vectors
from harness.models.branching.broods import days_of
from harness.models.branching.estimation.area import Area
from harness.models.branching.kernels import etas, gaussian, short_term
from harness.models.branching.kernels.gaussian import DEPTH_TERM
from harness.models.branching.kernels.kernel import Range
from harness.models.branching.parameters import ALL, MAGNITUDE_CONSTANT, PUBLISHED, coda_days
from harness.tectonics.zones.partition import Zones
from harness.times import DAY, Window

FRACTION = "independent_fraction"
"""The background rate, as its expected number of events over the number observed."""
KernelName = Literal["2010", "etas", "short-term"]
Coda = Literal["zero", "hold", "delete"]
Estimate = Literal["kernel", "declustered", "pairs"]
_CLOSE_SIGMAS = 3.0
_COMPLETENESS_ERROR = 0.1


@dataclass(frozen=True)
class Method:
    coda: Coda = "zero"
    """Inside its coda a parent's rate is zero, or held at its first value; or close events there
    are deleted."""
    depth_term: bool = False
    fixed: Mapping[str, float] = field(default_factory=dict)
    magnitude_constant: float = MAGNITUDE_CONSTANT
    """The scale that the catalog's magnitudes are on. They are taken as they are."""
    background: Estimate | Callable[[Floats, Floats], Floats] | None = None
    """Where independent events fall: a kernel density of the other events, or of the independent
    ones; the histogram of distances between pairs; or a known density by longitude and latitude,
    per km², with a total of 1 in the fitted area. None is "kernel" for the 2010 kernel, and
    "declustered" for the others."""
    kernel: KernelName = "2010"
    complete: bool = False
    """Whether the catalog misses nothing after large events, as the 2010 kernel always assumes."""
    whole_plane: bool = False
    """Whether the integral counts the offspring that leave the area too, as is usual for ETAS."""

    def __post_init__(self) -> None:
        if self.kernel not in get_args(KernelName):
            raise unknown_name("kernel", self.kernel, get_args(KernelName))
        if self.background is None:
            usual = "kernel" if self.kernel == "2010" else "declustered"
            object.__setattr__(self, "background", usual)
        if self.kernel != "2010" and (
            self.coda != "zero" or self.depth_term or self.background == "pairs"
        ):
            raise InputError(
                "a coda, the depth term and the background 'pairs' belong to the 2010 kernel. "
                f"Leave them out with {self.kernel}."
            )
        if self.coda not in get_args(Coda):
            raise unknown_name("coda rule", self.coda, get_args(Coda))
        if not (callable(self.background) or self.background in get_args(Estimate)):
            raise unknown_name("background", str(self.background), get_args(Estimate))

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.ranges(0))

    def ranges(self, threshold: float) -> dict[str, Range]:
        """Of every parameter, for a catalog with this threshold."""
        own = short_term.RANGES if self.kernel == "short-term" else etas.ranges(threshold)
        if self.kernel == "2010":
            own = {n: r for n, r in gaussian.RANGES.items() if self.depth_term or n != DEPTH_TERM}
        return {FRACTION: Range(1e-4, 2.0, 0.5), **own}

    @property
    def free(self) -> list[str]:
        return [name for name in self.names if name not in self.fixed]


@dataclass(frozen=True, eq=False)
class Sample:
    """Events above a threshold in an area. Those outside the periods are parents only."""

    events: Catalog
    window: Window
    min_magnitude: float
    area: Area
    depth_km: tuple[float, float] | None
    method: Method
    gaps: tuple[Window, ...] = ()
    """Times within the window, in order, in which the catalog is not complete."""

    @classmethod
    def select(
        cls,
        catalog: Catalog,
        window: Window,
        min_magnitude: float,
        region: Region | None = None,
        depth_km: tuple[float, float] | None = None,
        method: Method | None = None,
        gaps: Sequence[Window] = (),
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
        return cls(events, window, min_magnitude, Area(region), depth_km, method, tuple(gaps))

    def of(self, catalog: Catalog) -> "Sample":
        """The same selection, from other events that lie in the area."""
        chosen = Sample.select(
            catalog, self.window, self.min_magnitude, None, self.depth_km, self.method
        )
        return replace(chosen, area=self.area, gaps=self.gaps)

    def in_zone(self, zones: Zones, zone: int) -> "Sample":
        """One zone's events, in isolation from the others."""
        area = Area(self.area.region, zones, zone)
        inside = area.holds(self.events.longitude, self.events.latitude)
        return replace(self, events=self.events.take(inside), area=area)

    @property
    def earlier(self) -> int:
        """The number of events before the window."""
        return int(np.searchsorted(self.events.time, self.window.start))

    @property
    def periods(self) -> Floats:
        """A row with the first and last day, on the broods' clock, of each stretch that counts."""
        inner = [time for gap in self.gaps for time in (gap.start, gap.end)]
        return days_of(np.array([self.window.start, *inner, self.window.end])).reshape(-1, 2)

    @cached_property
    def counted(self) -> Bools:
        """Which events lie in the periods."""
        return np.searchsorted(self.periods.ravel(), days_of(self.events.time), "right") % 2 == 1

    @cached_property
    def targets(self) -> Catalog:
        """The events whose likelihood counts."""
        return self.events.take(self.counted)

    @property
    def days(self) -> float:
        return float(np.diff(self.periods).sum())


def complete_periods(coverage: Coverage, threshold: float) -> list[Window]:
    """Those that are complete at the threshold, as nearly as that is known; or else the best."""
    return coverage.windows(max(threshold, coverage.lowest) + _COMPLETENESS_ERROR)


def gaps_between(periods: Sequence[Window]) -> list[Window]:
    return [Window(before.end, after.start) for before, after in pairwise(periods)]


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

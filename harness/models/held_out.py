"""What a model says of events that it did not learn from, at their own times and places."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Protocol, runtime_checkable

import numpy as np

from harness.arrays import Floats, Ints, Times
from harness.catalogs.catalog import Catalog
from harness.forecasts.forecast import Forecast
from harness.geometry.region import Region
from harness.models.request import TimeDependentModel
from harness.times import DAY, Window

if TYPE_CHECKING:
    from harness.tectonics.zones.partition import Zones

BLOCKS = 30


@dataclass(frozen=True, eq=False)
class Question:
    """The events to score: all those of some sizes in a region and a window."""

    events: Catalog
    region: Region
    window: Window
    zones: "Zones | None" = None

    @property
    def edges(self) -> Times:
        """Of equal blocks of time."""
        length = self.window.end - self.window.start
        return self.window.start + length * np.linspace(0, 1, BLOCKS + 1)

    @property
    def block(self) -> Ints:
        return np.searchsorted(self.edges[1:-1], self.events.time, "right")

    @property
    def zone(self) -> Ints:
        if self.zones is None:
            return np.zeros(len(self.events), dtype=np.int64)
        return self.zones.locate(self.events.longitude, self.events.latitude)

    def by_zone(self, cells: Floats) -> Floats:
        """The sum over the region's cells, then over those of each zone, if there are any."""
        if self.zones is None:
            return np.array([cells.sum()])
        zone = self.zones.locate(*self.region.centres)
        return np.append(cells.sum(), np.bincount(zone, cells, len(self.zones.names)))


@dataclass(frozen=True, eq=False)
class HeldOut:
    density: Floats
    """Events a day and km² at each event."""
    rate: Floats
    """Events a day at each event's time: a row for the region, and a row for the event's zone."""
    expected: Floats
    """Events in each block of time: a row for the region, then a row for each zone."""

    @classmethod
    def steady(cls, question: Question, density: Floats, per_day: Floats) -> "HeldOut":
        """Of a Poisson process, given its rate in the region and then in each zone."""
        own = per_day[np.minimum(question.zone + 1, len(per_day) - 1)]
        days = np.diff(question.edges) / DAY
        return cls(density, np.array([0 * own + per_day[0], own]), np.outer(per_day, days))

    @classmethod
    def of_forecast(cls, question: Question, forecast: Forecast) -> "HeldOut":
        """A gridded forecast, taken to be steady in time and even within each cell."""
        events, window = question.events, question.window
        per_day = forecast.by_cell / ((window.end - window.start) / DAY)
        per_day = per_day[forecast.region.cells_of(question.region)]
        cells = question.region.locate(events.longitude, events.latitude)
        density = (per_day / question.region.area_km2)[cells]
        return cls.steady(question, density, question.by_zone(per_day))

    def __add__(self, other: "HeldOut") -> "HeldOut":
        return HeldOut(
            *(a + b for a, b in zip(vars(self).values(), vars(other).values(), strict=True))
        )


@runtime_checkable
class ContinuousUpdater(Protocol):
    """An updater whose rate is known at any time and place."""

    def held_out(self, question: Question) -> HeldOut:
        """It must have observed the whole window, and uses only the past of each moment."""
        ...


@runtime_checkable
class ContinuousModel(TimeDependentModel, Protocol):
    """A model whose updater is continuous, and so is started even where nothing is reissued."""

    has_rates_off_the_grid: ClassVar[bool]

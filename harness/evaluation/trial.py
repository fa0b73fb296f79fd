"""What forecasts are judged on: bins, windows, a catalog's events and the tests."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from harness.arrays import Floats, Ints
from harness.catalogs.catalog import Catalog
from harness.evaluation.status import Present
from harness.forecasts.forecast import Forecast
from harness.geometry.raster import Raster
from harness.intervals import intervals_of
from harness.scoring.overdispersion import CountVariance
from harness.scoring.records import Period
from harness.scoring.targets import Targets, targets_of
from harness.times import Window, format_time

if TYPE_CHECKING:
    from harness.tectonics.zones.partition import Zones

Engine = Literal["harness", "pycsep"]


@dataclass(frozen=True)
class Rules:
    tests: tuple[str, ...]
    simulations: int
    seed: int
    variance: float | None = None
    """Of the count, for NBD. None takes that of earlier windows."""
    block: str | None = None
    engine: Engine = "harness"
    update: str | None = None
    zones_name: str | None = None


@dataclass(frozen=True, eq=False)
class Trial:
    domain: Forecast
    """Its bins, depths and mask are those of every forecast here. Its rates play no part."""
    catalog: Catalog
    windows: list[Window]
    rules: Rules
    history_start: np.datetime64 | None = None
    zones: "Zones | None" = None
    open_ended: bool = False
    """Whether an end of the window was taken from the catalog, for want of a given one."""
    present: Present = field(default_factory=Present)
    _targets: dict[Window, Targets] = field(default_factory=dict, init=False)
    _intervals: dict[Window, list[Window]] = field(default_factory=dict, init=False)

    @cached_property
    def raster(self) -> Raster:
        return Raster.over(self.domain.region)

    @cached_property
    def pixel_areas(self) -> Floats:
        """The km² of each pixel that are tested."""
        return self.raster.sums(self.domain.region.area_km2 * self.domain.tested_cells)

    @cached_property
    def zone_of_cell(self) -> Ints:
        assert self.zones is not None
        return self.zones.locate(*self.domain.region.centres)

    @cached_property
    def begun(self) -> list[Window]:
        """The windows that are scored: all but the pending ones."""
        return [window for window in self.windows if self.present.status(window) != "pending"]

    @property
    def span(self) -> Window:
        """From the first start to the last end, or as far as that is scored."""
        windows = self.begun or self.windows
        return self.present.elapsed(Window(windows[0].start, max(w.end for w in windows)))

    def targets(self, window: Window) -> Targets:
        """Those of its elapsed part."""
        if window not in self._targets:
            part, events = self.present.elapsed(window), self.catalog
            if self.present.status(window) == "pending":
                events = events.where(np.zeros(len(events), dtype=bool), "the window is pending")
            self._targets[window] = targets_of(self.domain, events, part.start, part.end)
        return self._targets[window]

    def intervals(self, window: Window) -> list[Window]:
        """The periods of the updates in its elapsed part; without updates, that part itself."""
        if window not in self._intervals:
            self._intervals[window] = intervals_of(self.present.elapsed(window), self.rules.update)
        return self._intervals[window]

    def count_variance(self, window: Window) -> CountVariance | None:
        if "NBD" not in self.rules.tests:
            return None
        part = self.present.elapsed(window)
        if self.rules.variance is not None:
            share = float((part.end - part.start) / (window.end - window.start))
            return CountVariance.given(self.rules.variance * share)
        return CountVariance.before(part, self.domain, self.catalog, self.history_start)


def period_of(window: Window) -> Period:
    return Period(window_start=format_time(window.start), window_end=format_time(window.end))

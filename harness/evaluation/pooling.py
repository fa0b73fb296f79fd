"""Windows that do not overlap, taken together as one held-out period."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from harness.arrays import Floats, Ints, Times
from harness.catalogs.catalog import Catalog
from harness.experiments.plan import Plan
from harness.experiments.task import Outcome, Task
from harness.intervals import interval_of, without_overlap
from harness.scoring.comparison import EventRates
from harness.scoring.targets import Targets
from harness.times import DAY, Window


@dataclass(frozen=True, eq=False)
class Pool:
    plan: Plan
    outcomes: Mapping[Task, Outcome]
    models: tuple[str, ...]
    """Those that finished every window."""
    baseline: str

    @cached_property
    def windows(self) -> list[Window]:
        return without_overlap(self.plan.windows)

    @property
    def span(self) -> Window:
        return Window(self.windows[0].start, self.windows[-1].end)

    @cached_property
    def intervals(self) -> list[Window]:
        return [interval for window in self.windows for interval in self.plan.intervals(window)]

    @cached_property
    def targets(self) -> Targets:
        parts = [self.plan.targets(window) for window in self.windows]
        return Targets(
            Catalog.merge([part.events for part in parts]),
            np.concatenate([part.cells for part in parts]),
            np.concatenate([part.bins for part in parts]),
        )

    @cached_property
    def interval_of_target(self) -> Ints:
        return interval_of(self.intervals, self.targets.events.time)

    def parts(self, model: str) -> list[Outcome]:
        return [self.outcomes[Task(model, window)] for window in self.windows]

    def joined(self, model: str, array: str) -> Floats:
        """An array by target or by interval, over all windows."""
        return np.concatenate([part.arrays[array] for part in self.parts(model)])

    def summed(self, model: str, array: str) -> Floats:
        """An array by zone or by pixel, over all windows."""
        return np.sum([part.arrays[array] for part in self.parts(model)], axis=0)

    def rates(self, model: str) -> EventRates:
        return self._rates[model]

    @cached_property
    def _rates(self) -> dict[str, EventRates]:
        return {
            model: EventRates.pooled([part.rates for part in self.parts(model)])
            for model in self.models
        }

    def expected_until(self, model: str, times: Times) -> Floats:
        """The events expected from the start until each of `times`."""
        ends = np.array([(interval.start, interval.end) for interval in self.intervals]).ravel()
        running = np.append(0, np.cumsum(self.joined(model, "expected")))
        return np.interp((times - ends[0]) / DAY, (ends - ends[0]) / DAY, running.repeat(2)[1:-1])

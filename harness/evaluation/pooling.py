"""Models in one trial, whose windows that do not overlap are taken as one held-out period."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, cast

import numpy as np

from harness.arrays import Floats, Ints, Times
from harness.catalogs.catalog import Catalog
from harness.evaluation.outcome import Outcome
from harness.evaluation.trial import Trial, period_of
from harness.intervals import (
    MAX_BLOCKS,
    check_interval_count,
    interval_of,
    intervals_of,
    without_overlap,
)
from harness.scoring.clustering.sequences import LONGEST_DAYS, sequence_numbers
from harness.scoring.comparison import EventRates
from harness.scoring.records import ScoreRecord, WindowScore
from harness.scoring.second_opinion import rescored
from harness.scoring.suite import score_against
from harness.scoring.targets import Targets, targets_of
from harness.scoring.updates import not_for_a_sum
from harness.times import DAY, Window

_BLOCKS = 20


def window_score(model: str, window: Window, score: ScoreRecord) -> WindowScore:
    """A score's values, with whose they are and for when."""
    return cast(WindowScore, {"model": model, **period_of(window), **score})


@dataclass(frozen=True, eq=False)
class Pool:
    trial: Trial
    outcomes: Mapping[str, Mapping[Window, Outcome]]
    """By model, for every window but the pending ones that have no forecast yet."""

    @property
    def models(self) -> list[str]:
        return list(self.outcomes)

    @cached_property
    def windows(self) -> list[Window]:
        return without_overlap(self.trial.begun)

    @property
    def span(self) -> Window:
        return self.trial.present.elapsed(Window(self.windows[0].start, self.windows[-1].end))

    @cached_property
    def intervals(self) -> list[Window]:
        return [interval for window in self.windows for interval in self.trial.intervals(window)]

    @cached_property
    def targets(self) -> Targets:
        parts = [self.trial.targets(window) for window in self.windows]
        return Targets(
            Catalog.merge([part.events for part in parts]),
            np.concatenate([part.cells for part in parts]),
            np.concatenate([part.bins for part in parts]),
        )

    @cached_property
    def interval_of_target(self) -> Ints:
        return interval_of(self.intervals, self.targets.events.time)

    def parts(self, model: str) -> list[Outcome]:
        return [self.outcomes[model][window] for window in self.windows]

    def joined(self, model: str, array: Literal["bits", "expected"]) -> Floats:
        """An array by target or by interval, over all windows."""
        return np.concatenate([part.arrays[array] for part in self.parts(model)])

    def summed(self, model: str, array: Literal["zones", "pixels"]) -> Floats:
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

    @cached_property
    def sequences(self) -> Ints:
        """Each target's sequence, which may have begun before or between the windows."""
        trial, since = self.trial, self.span.start - LONGEST_DAYS * DAY
        events = targets_of(trial.domain, trial.catalog, since, self.span.end).events
        cuts = (np.searchsorted(events.time, np.array([w.start, w.end])) for w in self.windows)
        return sequence_numbers(events)[np.concatenate([np.arange(*cut) for cut in cuts])]

    @cached_property
    def block_edges(self) -> Times:
        """Blocks of the length that was asked for; else twenty, or years if those are more."""
        span, length = self.span, self.trial.rules.block
        if length:
            check_interval_count([span], length, MAX_BLOCKS)
            return np.array([span.start, *(block.end for block in intervals_of(span, length))])
        count = max(_BLOCKS, round(span.years))
        return np.append(span.start + (span.end - span.start) // count * np.arange(count), span.end)

    def sums_among(self, *models: str) -> list[str]:
        """Those that are sums of updates and no more, and so cannot be compared."""
        return [model for model in models if not self.outcomes[model][self.windows[0]].comparable]

    def compare(
        self, model: str, baseline: str, tests: Sequence[str], window: Window | None = None
    ) -> list[ScoreRecord]:
        """The comparisons `tests`, in one window or over all that are pooled."""
        if self.sums_among(model, baseline):
            own = self.rates(model)
            scores = [not_for_a_sum(test, len(own.rates), own.total) for test in tests]
        elif window is None:
            scores = score_against(self.rates(model), self.rates(baseline), tests)
        else:
            sides = self.outcomes[model][window], self.outcomes[baseline][window]
            scores = score_against(sides[0].rates, sides[1].rates, tests)
            if forecasts := [side.forecast for side in sides if side.forecast]:
                targets = self.trial.targets(window)
                scores = rescored(scores, forecasts, targets, self.trial.rules.seed)
        return [{**score.record(), "baseline": baseline} for score in scores]

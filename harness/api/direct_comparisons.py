"""Finished forecasts against each other over one period, through which their rates are even."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Literal

import numpy as np

from harness.arrays import Floats, Times
from harness.catalogs.catalog import Catalog
from harness.errors import InputError
from harness.evaluation.blocks import block_edges, resampled_gain, resolution
from harness.evaluation.results import Record, score_record
from harness.forecasts.conform import on_shared_bins
from harness.forecasts.forecast import Forecast
from harness.scoring.binary import tested_bins
from harness.scoring.comparison import EventRates
from harness.scoring.multiplicity import correct_scores
from harness.scoring.score import (
    Score,
)
from harness.scoring.second_opinion import rescored
from harness.scoring.sequential import sequential
from harness.scoring.suite import event_rates, pair_tests, score_against
from harness.scoring.targets import Targets, targets_of
from harness.times import Window

Engine = Literal["harness", "pycsep"]


@dataclass(frozen=True, eq=False)
class Blocks:
    window: Window
    edges: Times

    @classmethod
    def of(cls, window: Window, length: str | None) -> "Blocks":
        return cls(window, block_edges(window, length))

    @property
    def _shares(self) -> Floats:
        return np.asarray(np.diff(self.edges) / (self.edges[-1] - self.edges[0]))

    def with_bootstrap(
        self, gain: Record, sides: tuple[EventRates, EventRates], targets: Targets, seed: int
    ) -> Record:
        """A T record with the interval from resampling these blocks."""
        excess = (sides[0].total - sides[1].total) * self._shares
        bootstrap = resampled_gain(sides, targets.events.time, self.edges, excess, seed)
        gain = {**gain, "bootstrap": bootstrap}
        return gain | resolution(gain, self.window.years)

    def running_scores(self, forecasts: Sequence[Forecast], targets: Targets) -> list[Record]:
        """The sequential scores, block by block, of a model and then any baseline."""
        return sequential(*(self._by_block(forecast, targets) for forecast in forecasts))

    def _by_block(self, forecast: Forecast, targets: Targets) -> dict[Window, EventRates]:
        cuts = pairwise(np.searchsorted(targets.events.time, self.edges))
        found = {}
        for ends, cut, share in zip(pairwise(self.edges), cuts, self._shares, strict=True):
            whole = event_rates(forecast, targets.take(slice(*cut)))
            found[Window(*ends)] = EventRates(
                whole.rates * share, whole.total * float(share), whole.ordinals
            )
        return found


@dataclass(frozen=True, eq=False)
class Job:
    """What the scores of one call have in common."""

    models: Mapping[str, Forecast]
    events: Catalog
    opens: np.datetime64 | None
    closes: np.datetime64 | None
    blocks: Blocks | None
    engine: Engine
    seed: int
    warnings: list[str]

    def records(
        self,
        name: str,
        scores: Sequence[Score],
        forecasts: Sequence[Forecast],
        targets: Targets,
        baseline: str | None = None,
    ) -> list[Record]:
        if self.engine == "pycsep":
            scores = rescored(scores, forecasts, targets, self.seed)
        return [score_record(name, self.opens, self.closes, s.record(), baseline) for s in scores]

    def compared(self, name: str, baseline: str, tests: Sequence[str]) -> list[Record]:
        pair = shared_pair(name, baseline, self.models, self.warnings)
        targets = targets_of(pair[0], self.events, self.opens, self.closes)
        sides = event_rates(pair[0], targets), event_rates(pair[1], targets)
        return [
            self.blocks.with_bootstrap(record, sides, targets, self.seed)
            if self.blocks and record["test"] == "T"
            else record
            for record in self.records(name, score_against(*sides, tests), pair, targets, baseline)
        ]

    def pairs(self, tests: Sequence[str]) -> list[Record]:
        records = [
            record
            for earlier, name in combinations(self.models, 2)
            for record in self.compared(name, earlier, pair_tests(tests))
        ]
        correct_scores(records)
        return records

    def sequential(self) -> list[Record]:
        assert self.blocks is not None
        baseline, records = next(iter(self.models)), []
        for name, forecast in self.models.items():
            owner, forecasts = {"model": name}, [forecast]
            if name != baseline:
                owner["baseline"] = baseline
                forecasts = list(shared_pair(name, baseline, self.models, self.warnings))
            targets = targets_of(forecasts[0], self.events, self.opens, self.closes)
            records += [owner | step for step in self.blocks.running_scores(forecasts, targets)]
        return records


def shared_pair(
    name: str, baseline: str, models: Mapping[str, Forecast], warnings: list[str]
) -> tuple[Forecast, Forecast]:
    whole = models[name], models[baseline]
    try:
        pair = on_shared_bins(*whole)
    except InputError as error:
        raise InputError(f"{name} cannot be compared with {baseline}: {error}") from None
    if any(_extent(cut) != _extent(own) for cut, own in zip(pair, whole, strict=True)):
        warnings.append(
            f"{name} and {baseline} have different bins or masks. They are compared on what they "
            f"share: {pair[0].tested_cells.sum():,} cells, from magnitude "
            f"{pair[0].magnitudes.minimum:g}, with smaller cells and bins summed into larger. "
            f"There they expect {pair[0].total:.4g} of their {whole[0].total:.4g} events and "
            f"{pair[1].total:.4g} of {whole[1].total:.4g}."
        )
    return pair


def _extent(forecast: Forecast) -> tuple[int, int, tuple[float, float]]:
    """The numbers of magnitude bins and of tested bins, and the depths."""
    return forecast.shape[1], tested_bins(forecast), forecast.depth_km

"""One forecast in one window, put through its own tests and reduced to what is kept of it."""

from dataclasses import dataclass
from typing import Literal, NotRequired, TypedDict

import numpy as np

from harness.arrays import Floats
from harness.evaluation.map_series import Bytes
from harness.evaluation.records import ForecastSummary
from harness.evaluation.reissuing import Issued
from harness.evaluation.trial import Trial
from harness.files import json_ready
from harness.forecasts.forecast import Forecast
from harness.intervals import interval_of
from harness.scoring.catalog_tests import with_sampling_warning
from harness.scoring.comparison import EventRates
from harness.scoring.records import ScoreRecord
from harness.scoring.second_opinion import rescored
from harness.scoring.simulation import ordinals
from harness.scoring.suite import score_alone
from harness.times import Window

AROUND_LARGEST: tuple[Literal["before", "after"], ...] = "before", "after"


class Arrays(TypedDict):
    # By target
    rates: Floats
    cell_rates: Floats
    totals: Floats
    ordinals: Floats
    bits: Floats
    # By interval, by pixel and by zone
    expected: Floats
    pixels: Floats
    zones: NotRequired[Floats]
    likelihood: NotRequired[Floats]
    """The `block_sums` of a model that has rates with no grid."""
    # The pixels of a reissued model's updates around the largest target
    before: NotRequired[Floats]
    after: NotRequired[Floats]
    updates: NotRequired[Bytes]
    """The `MapSeries` of all its updates."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """What is kept of a forecast once it is scored: enough to compare it and to draw it."""

    summary: ForecastSummary
    scores: list[ScoreRecord]
    arrays: Arrays
    forecast: Forecast | None = None
    """Only for pyCSEP, whose comparisons need every bin."""
    comparable: bool = True
    """False for a sum of updates that came without them, as in a file."""

    @property
    def rates(self) -> EventRates:
        arrays = self.arrays
        details = arrays["ordinals"].astype(np.int64), arrays["cell_rates"], arrays["totals"]
        return EventRates(arrays["rates"], self.summary["expected"], *details)


def interval_of_largest(trial: Trial, window: Window) -> int | None:
    """The number of the interval that holds the window's largest target."""
    events = trial.targets(window).events
    if not len(events):
        return None
    return int(interval_of(trial.intervals(window), events.time)[events.magnitude.argmax()])


def judge(trial: Trial, window: Window, issued: Issued, *, tested: bool = True) -> Outcome:
    """The outcome of what a model said of a window. Unless `tested`, it is only to be compared."""
    forecast, targets = issued.whole.masked(trial.domain.tested), trial.targets(window)
    summary = ForecastSummary(
        expected=forecast.total,
        by_magnitude=forecast.by_magnitude.tolist(),
        by_term=dict(zip(forecast.terms, forecast.by_term.tolist(), strict=False)),
        details=json_ready(forecast.details),
        warnings=list(with_sampling_warning(forecast, targets)),
        file=None,
        sha256=None,
    )
    tested = tested and trial.present.status(window) != "pending"
    return Outcome(
        summary,
        _own_scores(trial, window, issued, forecast) if tested else [],
        _arrays(trial, window, issued, forecast),
        forecast if trial.rules.engine == "pycsep" else None,
        not forecast.summed or bool(issued.in_force),
    )


def _own_scores(
    trial: Trial, window: Window, issued: Issued, forecast: Forecast
) -> list[ScoreRecord]:
    rules, targets = trial.rules, trial.targets(window)
    # The random streams are named by the period, and an open end is none of the user's choosing.
    label, variance = "" if trial.open_ended else window.label, trial.count_variance(window)
    scores = score_alone(
        forecast,
        targets,
        rules.tests,
        rules.simulations,
        rules.seed,
        label,
        variance,
        issued.in_force,
    )
    if rules.engine == "pycsep":
        scores = rescored(scores, [forecast], targets, rules.seed)
    return json_ready([score.record() for score in scores])


def _arrays(trial: Trial, window: Window, issued: Issued, forecast: Forecast) -> Arrays:
    targets = trial.targets(window)
    interval = interval_of(trial.intervals(window), targets.events.time)
    slots = (interval * forecast.shape[0] + targets.cells) * forecast.shape[1] + targets.bins
    arrays = Arrays(
        rates=issued.rates,
        cell_rates=issued.cell_rates,
        totals=issued.expected[interval],
        ordinals=ordinals(np.unique(slots, return_inverse=True)[1]).astype(float),
        bits=issued.bits,
        expected=issued.expected,
        pixels=trial.raster.sums(forecast.by_cell),
    )
    if issued.likelihood is not None:
        arrays["likelihood"] = issued.likelihood
    if issued.updates:
        arrays["updates"] = issued.updates.as_array()
    if trial.zones:
        sums = np.bincount(trial.zone_of_cell, forecast.by_cell, len(trial.zones.names))
        arrays["zones"] = sums.astype(float)
    if (largest := interval_of_largest(trial, window)) is not None:
        for when, number in zip(AROUND_LARGEST, (largest, largest + 1), strict=True):
            if update := issued.kept.get(number):
                arrays[when] = trial.raster.sums(update.masked(trial.domain.tested).by_cell)
    return arrays

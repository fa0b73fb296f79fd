"""One model in one window: forecast and score. It touches no file, so it can run anywhere."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from harness.arrays import Floats
from harness.errors import InputError
from harness.evaluation.reissuing import Issued, issued_once, reissued
from harness.experiments.plan import Plan
from harness.files import json_ready
from harness.forecasts.forecast import Forecast
from harness.intervals import interval_of
from harness.models.request import TimeDependentModel
from harness.scoring.catalog_tests import with_sampling_warning
from harness.scoring.comparison import EventRates
from harness.scoring.information import success
from harness.scoring.overdispersion import CountVariance
from harness.scoring.simulation import ordinals
from harness.scoring.suite import score_alone
from harness.scoring.targets import Targets
from harness.times import Window

_TERMINAL_CODES = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|[\x00-\x1f\x7f-\x9f]")


@dataclass(frozen=True)
class Task:
    model: str
    window: Window

    def __str__(self) -> str:
        return f"{self.model}, {self.window}"


@dataclass(frozen=True, eq=False)
class Outcome:
    """What is kept of a forecast once it is scored: enough to compare it and to draw it."""

    summary: dict[str, Any]
    scores: list[dict[str, Any]]
    arrays: dict[str, Floats]
    """By interval, `expected`; by zone, `zones`; by pixel, `pixels`; the others by target.

    A reissued model adds the pixels of its updates `before` and `after` the largest target.
    """

    @property
    def rates(self) -> EventRates:
        arrays = self.arrays
        details = arrays["ordinals"].astype(np.int64), arrays["cell_rates"], arrays["totals"]
        return EventRates(arrays["rates"], self.summary["expected"], *details)


@dataclass(frozen=True, eq=False)
class Product:
    outcome: Outcome
    files: dict[Path, Forecast] = field(default_factory=dict)
    """Forecasts still to be written, by their path in the workspace."""


@dataclass(frozen=True)
class Failure:
    """A model that broke. The others go on."""

    reason: str


def perform(plan: Plan, task: Task) -> Product | Failure:
    """Make the task's forecast and score it."""
    targets = plan.targets(task.window)
    try:
        issued = _issue(plan, task, targets)
    except InputError as error:
        raise InputError(f"model {task.model!r}: {error}") from None
    except Exception as error:
        reason = f"{type(error).__name__}: {error}".removeprefix("RunError: ")
        return Failure(_TERMINAL_CODES.sub("", " ".join(reason.split())))
    files = {plan.forecast_file(task.model, task.window): issued.whole}
    for number in plan.updates_to_write(task.window) & set(issued.kept):
        interval = plan.intervals(task.window)[number]
        files[plan.update_file(task.model, interval)] = issued.kept[number]
    outcome = _scored(plan, task, targets, issued)
    return Product(outcome, {path: forecast for path, forecast in files.items() if path})


def _issue(plan: Plan, task: Task, targets: Targets) -> Issued:
    model, intervals = plan.model(task.model).model, plan.intervals(task.window)
    request, tested = plan.request(task.window), plan.domain.tested
    if not (plan.experiment.update and isinstance(model, TimeDependentModel)):
        return issued_once(model.forecast(request), intervals, targets, tested)
    keep = plan.updates_to_write(task.window) | set(_around_largest(intervals, targets).values())
    return reissued(model.start(request), intervals, plan.catalog, targets, tested, keep)


def _around_largest(intervals: list[Window], targets: Targets) -> dict[str, int]:
    """The last interval to open before the largest target, and the first to open after it."""
    if not len(targets):
        return {}
    number = int(interval_of(intervals, targets.events.time)[targets.events.magnitude.argmax()])
    return {"before": number, "after": number + 1}


def _count_variance(plan: Plan, window: Window) -> CountVariance | None:
    if "NBD" not in plan.experiment.tests:
        return None
    if plan.experiment.variance is not None:
        return CountVariance.given(plan.experiment.variance)
    return CountVariance.before(window, plan.domain, plan.catalog, plan.history_start)


def _scored(plan: Plan, task: Task, targets: Targets, issued: Issued) -> Outcome:
    experiment, forecast = plan.experiment, issued.whole.masked(plan.domain.tested)
    scores = score_alone(
        forecast,
        targets,
        experiment.tests,
        experiment.simulations,
        experiment.seed,
        task.window.label,
        _count_variance(plan, task.window),
    )
    # A sum of updates has seen each target before its last days; I1 takes the map in force.
    scores = [success(issued.bits, s.expected) if s.test == "I1" else s for s in scores]
    summary = {
        "expected": forecast.total,
        "by_magnitude": forecast.by_magnitude,
        "by_term": dict(zip(forecast.terms, forecast.by_term, strict=False)),
        "details": forecast.details,
        "warnings": with_sampling_warning(forecast, targets),
        "file": None,
        "sha256": None,
    }
    interval = interval_of(plan.intervals(task.window), targets.events.time)
    slots = (interval * forecast.shape[0] + targets.cells) * forecast.shape[1] + targets.bins
    arrays = {
        "rates": issued.rates,
        "cell_rates": issued.cell_rates,
        "totals": issued.expected[interval],
        "ordinals": ordinals(np.unique(slots, return_inverse=True)[1]).astype(float),
        "bits": issued.bits,
        "expected": issued.expected,
        "pixels": plan.raster.sums(forecast.by_cell),
    }
    if plan.zones:
        sums = np.bincount(plan.zone_of_cell, forecast.by_cell, len(plan.zones.names))
        arrays["zones"] = sums.astype(float)
    for when, number in _around_largest(plan.intervals(task.window), targets).items():
        if number in issued.kept:
            arrays[when] = plan.raster.sums(issued.kept[number].masked(plan.domain.tested).by_cell)
    return Outcome(json_ready(summary), json_ready([score.record() for score in scores]), arrays)

"""One model in one window: forecast and score. It writes no file, so it can run anywhere."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from harness.catalogs.catalog import Catalog
from harness.errors import InputError
from harness.evaluation.likelihoods import window_sums
from harness.evaluation.outcome import Outcome, interval_of_largest, judge
from harness.evaluation.reissuing import Issued, issued_once, reissued
from harness.evaluation.update_record import UpdateRecord
from harness.experiments.plan import Plan
from harness.forecasts.elapsed import elapsed_part
from harness.forecasts.forecast import Forecast
from harness.models.held_out import ContinuousModel
from harness.models.request import TimeDependentModel, Updater
from harness.scoring.updates import ScoresInForce
from harness.times import Window

_TERMINAL_CODES = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|[\x00-\x1f\x7f-\x9f]")
_Files = dict[Path | None, Forecast]


@dataclass(frozen=True)
class Task:
    model: str
    window: Window

    def __str__(self) -> str:
        return f"{self.model}, {self.window}"


@dataclass(frozen=True, eq=False)
class Product:
    outcome: Outcome | None
    """None for a reissued model in a pending window."""
    files: dict[Path, Forecast] = field(default_factory=dict)
    """Forecasts still to be written, by their path in the workspace."""


@dataclass(frozen=True)
class Failure:
    """A model that broke. The others go on."""

    reason: str


def failure_of(error: Exception) -> Failure:
    reason = f"{type(error).__name__}: {error}"
    reason = reason.removeprefix("RunError: ").removeprefix("InputError: ")
    return Failure(_TERMINAL_CODES.sub("", " ".join(reason.split())))


def tasks_of(plan: Plan) -> list[Task]:
    """All that have something to make or to score."""
    tasks = [Task(model.name, window) for window in plan.windows for model in plan.models]
    if plan.experiment.prospective:
        return [task for task in tasks if (task.model, task.window) in plan.sealed]
    return tasks


def perform(plan: Plan, task: Task) -> Product | Failure:
    """Make the task's forecast, or read it from its seal, and score what has elapsed of it."""
    try:
        issued, files = _issue(plan, task)
    except InputError as error:
        raise InputError(f"model {task.model!r}: {error}") from None
    except Exception as error:
        return failure_of(error)
    outcome = judge(plan.trial, task.window, issued) if issued else None
    return Product(outcome, {path: forecast for path, forecast in files.items() if path})


def _issue(plan: Plan, task: Task) -> tuple[Issued | None, _Files]:
    window, sealed = task.window, plan.sealed.get((task.model, task.window))
    model = (sealed or plan.model(task.model)).model
    if plan.experiment.update and isinstance(model, TimeDependentModel):
        return _reissue(plan, task, model)
    updater = model.start(plan.request(window)) if isinstance(model, ContinuousModel) else None
    whole = updater.forecast(window) if updater else model.forecast(plan.request(window))
    part = elapsed_part(whole, window, plan.present.elapsed(window))
    targets, intervals = plan.trial.targets(window), plan.trial.intervals(window)
    issued = issued_once(part, intervals, targets, plan.domain.tested)
    if updater and window in plan.trial.begun:
        issued = replace(issued, likelihood=window_sums(plan.trial, window, updater, window.start))
    return issued, {plan.forecast_file(task.model, window): whole}


def _reissue(plan: Plan, task: Task, model: TimeDependentModel) -> tuple[Issued | None, _Files]:
    """A window's file is the sum of all its updates, so there is none until it has elapsed."""
    window, trial, rules = task.window, plan.trial, plan.trial.rules
    wanted, begun = plan.updates_to_write(window), plan.present.status(window) != "pending"
    if not (begun or wanted):
        return None, {}
    whole = {interval.start: interval for interval in plan.intervals(window)}
    updater = _AsIssued(model.start(plan.request(window)), whole, set(wanted))
    issued, heard_until = None, window.start
    if begun:
        largest, intervals = interval_of_largest(trial, window), trial.intervals(window)
        keep = () if largest is None else (largest, largest + 1)
        tests = ScoresInForce(rules.tests, rules.simulations, rules.seed, window.label)
        targets, tested = trial.targets(window), plan.domain.tested
        record = UpdateRecord.of(trial)
        issued = reissued(updater, intervals, plan.catalog, targets, tested, keep, tests, record)
        heard_until = intervals[-1].start
    for interval in (interval for interval in wanted if interval not in updater.made):
        first, stop = np.searchsorted(plan.catalog.time, np.array([heard_until, interval.start]))
        updater.observe(plan.catalog.detached(first, stop))
        updater.forecast(interval)
        heard_until = interval.start
    if issued:
        sums = window_sums(trial, window, updater.updater, heard_until)
        issued = replace(issued, likelihood=sums)
    files: _Files = {plan.update_file(task.model, i): made for i, made in updater.made.items()}
    if issued and plan.present.elapsed(window) == window:
        files[plan.forecast_file(task.model, window)] = issued.whole
    return issued, files


@dataclass
class _AsIssued:
    """Asks a model for whole intervals, though only a part of the last may have elapsed."""

    updater: Updater
    whole: dict[np.datetime64, Window]
    wanted: set[Window]
    made: dict[Window, Forecast] = field(default_factory=dict)

    def observe(self, events: Catalog) -> None:
        self.updater.observe(events)

    def forecast(self, interval: Window) -> Forecast:
        whole = self.whole[interval.start]
        forecast = self.updater.forecast(whole)
        if whole in self.wanted:
            self.made[whole] = forecast
        return elapsed_part(forecast, whole, interval)

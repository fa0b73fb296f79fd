"""One model in one window: forecast and score. It touches no file, so it can run anywhere."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from harness.errors import InputError
from harness.evaluation.outcome import Outcome, interval_of_largest, judge
from harness.evaluation.reissuing import Issued, issued_once, reissued
from harness.experiments.plan import Plan
from harness.forecasts.forecast import Forecast
from harness.models.request import TimeDependentModel
from harness.scoring.updates import ScoresInForce
from harness.times import Window

_TERMINAL_CODES = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|[\x00-\x1f\x7f-\x9f]")


@dataclass(frozen=True)
class Task:
    model: str
    window: Window

    def __str__(self) -> str:
        return f"{self.model}, {self.window}"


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
    try:
        issued = _issue(plan, task)
    except InputError as error:
        raise InputError(f"model {task.model!r}: {error}") from None
    except Exception as error:
        reason = f"{type(error).__name__}: {error}".removeprefix("RunError: ")
        return Failure(_TERMINAL_CODES.sub("", " ".join(reason.split())))
    files = {plan.forecast_file(task.model, task.window): issued.whole}
    for number in plan.updates_to_write(task.window) & set(issued.kept):
        interval = plan.trial.intervals(task.window)[number]
        files[plan.update_file(task.model, interval)] = issued.kept[number]
    outcome = judge(plan.trial, task.window, issued)
    return Product(outcome, {path: forecast for path, forecast in files.items() if path})


def _issue(plan: Plan, task: Task) -> Issued:
    targets = plan.trial.targets(task.window)
    model, intervals = plan.model(task.model).model, plan.trial.intervals(task.window)
    request, tested = plan.request(task.window), plan.domain.tested
    if not (plan.experiment.update and isinstance(model, TimeDependentModel)):
        return issued_once(model.forecast(request), intervals, targets, tested)
    keep = plan.updates_to_write(task.window)
    if (largest := interval_of_largest(plan.trial, task.window)) is not None:
        keep |= {largest, largest + 1}
    rules = plan.trial.rules
    tests = ScoresInForce(rules.tests, rules.simulations, rules.seed, task.window.label)
    return reissued(model.start(request), intervals, plan.catalog, targets, tested, keep, tests)

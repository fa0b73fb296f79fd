"""Running a plan's tasks, and keeping each as it finishes, so that a stopped run can resume."""

from collections.abc import Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any, cast

import numpy as np

from harness.arrays import Floats, digest
from harness.catalogs.catalog import Catalog
from harness.evaluation.outcome import Arrays, Outcome
from harness.evaluation.results import Results
from harness.experiments.conclusion import conclude
from harness.experiments.plan import Plan
from harness.experiments.task import Failure, Product, Task, perform, tasks_of
from harness.files import sha256_of
from harness.forecasts.formats.files import write_forecast
from harness.models.held_out import ContinuousModel
from harness.progress import tracked
from harness.times import Window
from harness.workspace.cache import TaskCache
from harness.workspace.execution import Executor
from harness.workspace.staging import Stage

# Settings that cannot change what a task gives, or that enter its key by their content.
_NOT_OF_A_TASK = {
    "title",
    "description",
    "catalog",
    "windows",
    "models",
    "model",
    "baseline",
    "block",
    "write",
    "waiting_time",
    "lead_time",
}


def run_plan(
    plan: Plan,
    executor: Executor | None = None,
    stage: Stage | None = None,
    failed: Mapping[Task, Failure] | None = None,
) -> Results:
    """Make and score every model's forecast for every window, but for those that have `failed`.

    On a `stage`, forecasts are written, and a task whose inputs, settings and code are unchanged
    is taken from its cache. Without one, nothing is read from or written to the workspace.
    """
    tasks, failures = tasks_of(plan), dict(failed or {})
    keeper = _Keeper(plan, stage) if stage else None
    done = {task: keeper.recall(task) if keeper else None for task in tasks}
    to_do = [task for task in tasks if done[task] is None]
    products = (executor or Executor())(partial(perform, plan), to_do)
    for task in tracked(to_do, str):
        product = next(products)
        if isinstance(product, Failure):
            failures[task] = product
        else:
            done[task] = keeper.keep(task, product) if keeper else product.outcome
        del product  # a global forecast must be gone before the next is made
    next(products, None)  # lets the workers go
    if keeper:
        keeper.forget_others(tasks)
    return conclude(plan, {task: outcome for task, outcome in done.items() if outcome}, failures)


class _Keeper:
    """Finished tasks on disk: their outcomes in the cache, their forecasts on the stage."""

    def __init__(self, plan: Plan, stage: Stage) -> None:
        self._plan, self._stage, self._cache = plan, stage, TaskCache(stage.folder / "tasks")
        self._of_window = cache(partial(_window_dependencies, plan))

    def _key(self, task: Task) -> list[Any]:
        sealed = self._plan.sealed.get((task.model, task.window))
        identity = (sealed or self._plan.model(task.model)).identity
        file = self._plan.forecast_file(task.model, task.window)
        return [self._of_window(task.window), task.model, identity, file]

    def recall(self, task: Task) -> Outcome | None:
        """The task's outcome, unless it is new or a file that it wrote has gone or changed."""
        if (entry := self._cache.load(self._key(task))) is None:
            return None
        values, arrays = entry
        if not all(self._stage.recover(Path(name), sha) for name, sha in values["files"].items()):
            return None
        return Outcome(values["summary"], values["scores"], cast(Arrays, arrays))

    def keep(self, task: Task, product: Product) -> Outcome | None:
        hashes = {}
        for name, forecast in product.files.items():
            path = self._stage.add(name)
            write_forecast(forecast, path)
            hashes[name.as_posix()] = sha256_of(path)
        if (outcome := product.outcome) is None:
            return None
        summary, file = outcome.summary.copy(), self._plan.forecast_file(task.model, task.window)
        if file and file in product.files:
            summary |= {"file": file.as_posix(), "sha256": hashes[file.as_posix()]}
        values = {"summary": summary, "scores": outcome.scores, "files": hashes}
        self._cache.store(self._key(task), (values, cast(dict[str, Floats], outcome.arrays)))
        return Outcome(summary, outcome.scores, outcome.arrays)

    def forget_others(self, tasks: list[Task]) -> None:
        self._cache.trim([self._key(task) for task in tasks])


def _window_dependencies(plan: Plan, window: Window) -> list[Any]:
    experiment, domain, targets = plan.experiment, plan.domain, plan.trial.targets(window)
    pending = plan.present.status(window) == "pending"
    scoring = [
        domain.region.fingerprint,
        digest(domain.magnitudes.edges, domain.tested, targets.cells, targets.bins),
        [window, None if pending else plan.present.elapsed(window), targets.events.fingerprint],
        None if pending else plan.trial.count_variance(window),
        plan.zones.fingerprint if plan.zones else None,
        experiment.model_dump(mode="json", exclude=_NOT_OF_A_TASK),
    ]
    if experiment.prospective:  # what is sealed no longer depends on the history
        return scoring
    heard = experiment.update or any(isinstance(m.model, ContinuousModel) for m in plan.models)
    during = plan.catalog.select(start=window.start, end=window.end) if heard else None
    history = plan.request(window).history
    return [*scoring, events_identity(history), None if during is None else events_identity(during)]


def events_identity(events: Catalog) -> list[str]:
    """All that a model is handed: its name appears in warnings, and a program gets the ids."""
    return [events.fingerprint, events.name, digest(np.array("\n".join(events.event_id.tolist())))]

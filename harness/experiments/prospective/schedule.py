"""Which forecasts are due: all whose periods have opened, and the next to open."""

from collections.abc import Iterable

import numpy as np

from harness.experiments.plan import Plan
from harness.experiments.prospective.seals import Archive, Slot
from harness.experiments.task import Task
from harness.models.request import TimeDependentModel
from harness.times import Duration, Window


def slots_due(plan: Plan, archive: Archive) -> dict[Task, list[Slot]]:
    """For each model and window that has any, in order of time."""
    last_window = _last_start_due(plan, plan.windows)
    windows = [window for window in plan.windows if window.start <= last_window]
    intervals = {window: plan.intervals(window) for window in windows}
    last_interval = _last_start_due(plan, (i for own in intervals.values() for i in own))
    due = {}
    for window in windows:
        for model in plan.experiment.models:
            slots = [Slot(model, window)]
            updates = [Slot(model, interval, update=True) for interval in intervals[window]]
            # A window goes on as it began, whatever has become of its model.
            if plan.experiment.update and slots[0] not in archive:
                reissued = isinstance(plan.model(model).model, TimeDependentModel)
                if reissued or any(slot in archive for slot in updates):
                    slots = [slot for slot in updates if slot.period.start <= last_interval]
            if slots:
                due[Task(model, window)] = slots
    return due


def _last_start_due(plan: Plan, periods: Iterable[Window]) -> np.datetime64:
    now, lead = plan.present.now, plan.experiment.lead_time
    following = min((period.start for period in periods if period.start >= now), default=now)
    return now if lead and following > Duration.parse(lead).after(now) else following

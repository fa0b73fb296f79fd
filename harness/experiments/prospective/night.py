"""One run of a prospective experiment: issue what is due, then score all that is sealed."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from harness.errors import InputError, RunError
from harness.evaluation.records import Document, ends_of
from harness.evaluation.results import Results
from harness.evaluation.trial import period_of
from harness.experiments.plan import Plan, Sealed
from harness.experiments.prospective.issuing import issue, settings_of
from harness.experiments.prospective.revisions import (
    revision_warnings,
    revisions_of,
    targets_fingerprint,
)
from harness.experiments.prospective.schedule import slots_due
from harness.experiments.prospective.sealed_forecasts import (
    SealedOnce,
    SealedUpdates,
    bins_fingerprint,
)
from harness.experiments.prospective.seals import Archive, Slot, Stored
from harness.experiments.runner import run_plan
from harness.experiments.task import Failure, Task, failure_of
from harness.files import read_json
from harness.times import DAY, format_time, short_date
from harness.wording import counted
from harness.workspace.execution import Executor
from harness.workspace.staging import Stage

_Due = Mapping[Task, Sequence[Slot]]
_STALE = 7 * DAY


def run_night(plan: Plan, executor: Executor | None, stage: Stage) -> Results:
    """Seals go into place one by one, and stay there whatever becomes of the rest of the run."""
    earlier, executor = _earlier_results(plan), executor or Executor()
    archive = Archive(plan.workspace.root, plan.name, earlier["seals"] if earlier else ())
    _check_bins(plan, archive)
    due = slots_due(plan, archive)
    _refuse_a_replay_among_true_seals(plan, archive, due)
    unissued = issue(plan, archive, due, executor)
    if unissued and not archive.listed:
        slot, failure = next(iter(unissued.items()))
        raise RunError(f"every model failed. {slot.model}, {slot.period}: {failure.reason}")
    results = _scored(plan, archive, due, unissued, executor, stage)
    document = results.document
    document["revisions"] = revisions_of(document, earlier, plan.present.now)
    document["warnings"] += revision_warnings(document["revisions"])
    return results


def score_seals(plan: Plan, executor: Executor, saved: Document) -> Results:
    """The scores of what is sealed, with nothing issued, cached or written."""
    archive = Archive(plan.workspace.root, plan.name, saved.get("seals", ()))
    _check_bins(plan, archive)
    return _scored(plan, archive, slots_due(plan, archive), {}, executor, None)


def refuse_to_overwrite_seals(plan: Plan) -> None:
    if (archive := Archive(plan.workspace.root, plan.name)).listed:
        raise InputError(
            f"{archive.folder} holds sealed forecasts, which this run would replace. Restore "
            f"prospective = true in {plan.definition_file}, or run a copy under another name."
        )


def _refuse_a_replay_among_true_seals(plan: Plan, archive: Archive, due: _Due) -> None:
    """A rehearsal would take the places of forecasts that can still be issued in earnest."""
    wanting = any(slot not in archive for slots in due.values() for slot in slots)
    if plan.today.pretended and wanting and any(not s.seal.replay for s in archive.intact()):
        raise InputError(
            f"{archive.folder} holds forecasts that were sealed by the clock, and --as-of would "
            "add replayed ones for good. Leave it out, or run a copy under another name."
        )


def _earlier_results(plan: Plan) -> Document | None:
    try:
        saved = read_json(plan.workspace.report_folder(plan.name) / "results.json")
    except InputError:
        return None
    return saved if isinstance(saved, dict) and "seals" in saved else None  # type: ignore[return-value]


def _check_bins(plan: Plan, archive: Archive) -> None:
    bins = bins_fingerprint(plan.domain)
    for stored in archive.intact():
        if stored.seal.bins_sha256 != bins:
            raise InputError(
                f"{stored.forecast_path} was sealed for another region, other magnitudes or other "
                f"depths. Restore those in {plan.definition_file}, or run a copy under another "
                "name."
            )


def _scored(
    plan: Plan,
    archive: Archive,
    due: _Due,
    unissued: Mapping[Slot, Failure],
    executor: Executor,
    stage: Stage | None,
) -> Results:
    found: dict[Task, list[Stored]] = {}
    failures = {}
    for task, slots in due.items():
        try:
            if stored := _sealed_for(plan, archive, slots, unissued):
                found[task] = stored
        except RunError as error:
            failures[task] = failure_of(error)
    sealed = {(task.model, task.window): _stand_in(plan, own) for task, own in found.items()}
    warnings = (*plan.warnings, *_warnings(plan, archive, found, unissued))
    plan = replace(plan, sealed=sealed, warnings=warnings)
    results = run_plan(plan, executor, stage, failures)
    _describe(results.document, plan, archive, found)
    return results


def _sealed_for(
    plan: Plan, archive: Archive, slots: Sequence[Slot], unissued: Mapping[Slot, Failure]
) -> list[Stored]:
    """The seals of a task. Only those that there is nothing to score on yet may be wanting."""
    for slot in slots:
        if slot not in archive and plan.present.status(slot.period) != "pending":
            raise RunError(unissued.get(slot, Failure(f"{slot.period} has no seal.")).reason)
    found = [archive.stored(slot.name()) for slot in slots if slot in archive]
    for stored in found:
        stored.check_forecast()
    return found


def _stand_in(plan: Plan, found: Sequence[Stored]) -> Sealed:
    seals = [stored.seal for stored in found]
    kind = SealedUpdates if seals[0].update else SealedOnce
    return Sealed(
        kind({stored.seal.period: stored for stored in found}, plan.domain),
        tuple(stored.sha256 for stored in found),
        proven=not any(seal.late or seal.replay for seal in seals),
    )


def _warnings(
    plan: Plan,
    archive: Archive,
    found: Mapping[Task, Sequence[Stored]],
    unissued: Mapping[Slot, Failure],
) -> list[str]:
    seals = list({s.path: s.seal for own in found.values() for s in own}.values())
    warnings = [
        f"{slot.model} has no forecast yet for {slot.period}, and is asked again in the next run: "
        f"{failure.reason}"
        for slot, failure in unissued.items()
        if plan.present.status(slot.period) == "pending"
    ]
    if replays := sum(seal.replay for seal in seals):
        warnings.append(
            f"{_share(replays, len(seals))} sealed with --as-of, in a replay. Such a seal does not "
            "show that its forecast came before the earthquakes."
        )
    if stale := [s for s in seals if min(s.issued, s.start) - s.history.until > _STALE]:
        warnings.append(
            f"{_share(len(stale), len(seals))} made from a catalog that was over a week out of "
            f"date. For the last, it ended on {short_date(stale[-1].history.until)}."
        )
    for named in plan.models:
        own, settings = [seal for seal in seals if seal.model == named.name], settings_of(named)
        if late := [seal for seal in own if seal.late]:
            warnings.append(
                f"{named.name}: {_share(len(late), len(own))} issued late, after the period opened "
                f"(the last is {late[-1].period}). There its test is not prospective."
            )
        if changed := sum(seal.settings != settings for seal in own):
            warnings.append(
                f"{named.name}: {_share(changed, len(own))} sealed with other settings than it has "
                "now. What was sealed is scored."
            )
    periods = {period for window in plan.windows for period in (window, *plan.intervals(window))}
    dropped = Counter(
        seal.model
        for seal in (stored.seal for stored in archive.intact())
        if seal.model not in plan.experiment.models or seal.period not in periods
    )
    warnings += [
        f"{model} has {counted(count, 'sealed forecast')} that the experiment no longer scores: "
        "its models, windows or update have changed."
        for model, count in dropped.items()
    ]
    return warnings


def _share(count: int, among: int) -> str:
    """
    >>> _share(1, 1), _share(1, 3), _share(3, 3)
    ('1 forecast was', '1 of 3 forecasts was', '3 forecasts were')
    """
    some = f"{count:,} of " * (count < among) + counted(among, "forecast")
    return f"{some} {'was' if count == 1 else 'were'}"


def _describe(
    document: Document, plan: Plan, archive: Archive, found: Mapping[Task, Sequence[Stored]]
) -> None:
    """Add to the results what only a prospective experiment has."""
    document["seals"] = [archive.record(stored) for stored in archive.intact()]
    of_task = {(task.model, *ends_of(period_of(task.window))): own for task, own in found.items()}
    for forecast in document["forecasts"]:
        own = of_task[forecast["model"], *ends_of(forecast)]
        forecast["issued"] = format_time(max(stored.seal.issued for stored in own))
        forecast["late"] = any(stored.seal.late for stored in own)
        if not own[0].seal.update:
            sealed = archive.record(own[0])
            forecast["file"], forecast["sha256"] = sealed["file"], sealed["sha256"]
    for record, window in zip(document["windows"], plan.windows, strict=True):
        if record["status"] != "pending":
            record["targets_sha256"] = targets_fingerprint(plan.trial, window)

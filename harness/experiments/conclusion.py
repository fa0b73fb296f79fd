"""From the outcomes of a plan's tasks to its results."""

from collections.abc import Mapping, Sequence

from harness.errors import RunError
from harness.evaluation.contest import OnOneGrid
from harness.evaluation.gathering import Context, catalog_heading, evaluate
from harness.evaluation.outcome import Outcome
from harness.evaluation.pooling import Pool
from harness.evaluation.records import Heading, NewerInput, Provenance
from harness.evaluation.results import Results
from harness.evaluation.trial import period_of
from harness.experiments.plan import Plan
from harness.experiments.task import Failure, Task
from harness.files import sha256_of
from harness.times import format_time
from harness.workspace.provenance import provenance


def conclude(
    plan: Plan, outcomes: Mapping[Task, Outcome], failures: Mapping[Task, Failure]
) -> Results:
    """The results of the models that finished every window, and a record of each failure."""
    experiment, failed = plan.experiment, {task.model for task in failures}
    models = [name for name in experiment.models if name not in failed]
    if not models:
        task, failure = next(iter(failures.items()))
        raise RunError(f"every model failed. {task}: {failure.reason}")
    baseline = experiment.baseline_name if experiment.baseline_name in models else models[0]
    by_model = {
        model: {w: outcomes[Task(model, w)] for w in plan.windows if Task(model, w) in outcomes}
        for model in models
    }
    pool = Pool(plan.trial, by_model)
    context = Context(
        Heading(
            name=plan.name, title=experiment.title or plan.name, description=experiment.description
        ),
        catalog_heading(plan.source.name, plan.source.dataset),
        _provenance(plan),
        {m: plan.model(m).settings.model_dump(mode="json", exclude_none=True) for m in models},
        _warnings(plan, models, baseline),
        [
            {"model": task.model, **period_of(task.window), "error": failure.reason}
            for task, failure in failures.items()
        ],
        has_history=True,
    )
    return evaluate(OnOneGrid(pool, baseline), context)


def _warnings(plan: Plan, models: Sequence[str], baseline: str) -> list[str]:
    warnings = [*plan.warnings, *plan.domain.warnings]
    if baseline != plan.experiment.baseline_name:
        warnings.append(f"The baseline failed, so gains are over {baseline} instead.")
    for model in map(plan.model, models):
        windows = plan.windows_open_to_hindsight(model.name)
        warnings += [f"{model.name} {text}" for text in model.hindsight_warnings(windows)]
    if plan.domain.tested is not None:
        warnings.append(
            f"{1 - plan.domain.tested.mean():.1%} of the bins are masked in, or missing from, a "
            "model's file. Every model is scored without them, and without their events."
        )
    used = {part.name for model in plan.models for part in model.with_components()}
    for name in plan.experiment.model:
        if name not in used:
            warnings.append(f"[model.{name}] was not used, because {name!r} is not in models.")
    if plan.too_large_to_write:
        warnings.append("The forecasts are too large to write unasked. Set write = true for them.")
    return warnings


def _provenance(plan: Plan) -> Provenance:
    settings = plan.experiment.model_dump(mode="json", exclude_none=True)
    from_catalog = []
    if plan.history_start is not None:
        settings["history_start"] = format_time(plan.history_start)
    elif len(in_range := plan.catalog.select(depth_km=plan.domain.depth_km)):
        settings["history_start"] = format_time(in_range.extent.start)
        from_catalog.append("history_start")
    newer: list[NewerInput] = [
        {"model": model.name, "inputs_date": format_time(date), **period_of(window)}
        for model in plan.models
        for window in plan.windows_open_to_hindsight(model.name)
        if (date := model.inputs_date) is not None and model.has_hindsight(window)
    ]
    parts = [part for model in plan.models for part in model.with_components()]
    models = {p.name: p.settings.model_dump(mode="json", exclude_unset=True) for p in parts}
    files = {p.definition_file for p in parts if p.definition_file} - {plan.definition_file}
    return {
        **provenance(settings, plan.inputs, plan.experiment.seed, plan.today),
        "definition": plan.workspace.portable(plan.definition_file),
        "settings_from_catalog": from_catalog,
        "models": models,
        "model_files": {
            plan.workspace.portable(file): sha256_of(file)
            for file in sorted(files)
            if file.is_file()
        },
        "newer_inputs": newer,
    }

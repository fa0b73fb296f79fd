"""From the outcomes of a plan's tasks to its results."""

from collections.abc import Mapping

import numpy as np

from harness.arrays import Floats
from harness.errors import RunError
from harness.evaluation.cautions import run_warnings
from harness.evaluation.pooling import Pool
from harness.evaluation.ranking import rank
from harness.evaluation.results import RESULTS_FORMAT, Record, Results, score_record
from harness.evaluation.series import pair_scores, sequential_scores
from harness.evaluation.zone_scores import zone_scores
from harness.experiments.plan import Plan
from harness.experiments.task import Failure, Outcome, Task
from harness.files import json_ready, sha256_of
from harness.scoring.multiplicity import correct_scores
from harness.scoring.suite import score_against
from harness.scoring.targets import targets_of
from harness.times import Window, format_time
from harness.workspace.provenance import provenance


def gather(
    plan: Plan, outcomes: Mapping[Task, Outcome], failures: Mapping[Task, Failure]
) -> Results:
    """The results of the models that finished every window, and a record of each failure."""
    failed = {task.model for task in failures}
    models = tuple(name for name in plan.experiment.models if name not in failed)
    if not models:
        task, failure = next(iter(failures.items()))
        raise RunError(f"every model failed. {task}: {failure.reason}")
    wanted = plan.experiment.baseline_name
    outcomes = {task: outcome for task, outcome in outcomes.items() if task.model in models}
    pool = Pool(plan, outcomes, models, wanted if wanted in models else models[0])
    document = {
        "format": RESULTS_FORMAT,
        "provenance": _provenance(plan),
        "experiment": _experiment(pool),
        "catalog": _catalog(plan),
        "warnings": run_warnings(pool),
        "failures": [
            {"model": task.model, **_period(task.window), "error": failure.reason}
            for task, failure in failures.items()
        ],
        "ranking": rank(pool),
        "scores": _scores(pool),
        "pairs": pair_scores(pool),
        "sequential": sequential_scores(pool),
        "zones": zone_scores(pool),
        "windows": _windows(pool),
        "models": [
            {"model": name, **plan.model(name).settings.model_dump(mode="json", exclude_none=True)}
            for name in models
        ],
        "forecasts": [
            {"model": task.model, **_period(task.window), **outcome.summary}
            for task, outcome in outcomes.items()
        ],
        "targets": _targets(pool),
        "updates": _updates(pool),
    }
    return Results(json_ready(document), _maps(pool))


def _period(window: Window) -> Record:
    return {"window_start": format_time(window.start), "window_end": format_time(window.end)}


def _windows(pool: Pool) -> list[Record]:
    pooled = set(pool.windows)
    return [
        {**_period(window), "observed": len(pool.plan.targets(window)), "pooled": window in pooled}
        for window in pool.plan.windows
    ]


def _scores(pool: Pool) -> list[Record]:
    records = []
    for task, outcome in pool.outcomes.items():
        owner = task.model, task.window.start, task.window.end
        records += [score_record(*owner, score) for score in outcome.scores]
        if task.model != pool.baseline:
            reference = pool.outcomes[Task(pool.baseline, task.window)].rates
            records += [
                score_record(*owner, score.record(), pool.baseline)
                for score in score_against(outcome.rates, reference, pool.plan.experiment.tests)
            ]
    correct_scores(records)
    return records


def _experiment(pool: Pool) -> Record:
    plan, experiment = pool.plan, pool.plan.experiment
    return {
        "name": plan.name,
        "title": experiment.title or plan.name,
        "description": experiment.description,
        "region": plan.domain.region.name,
        "cells": plan.domain.shape[0],
        "magnitude_edges": plan.domain.magnitudes.edges,
        "depth_km": experiment.depth_km,
        "update": experiment.update,
        "zones": experiment.zones,
        "baseline": pool.baseline,
        "tests": experiment.tests,
        "simulations": experiment.simulations,
    }


def _catalog(plan: Plan) -> Record:
    """The catalog, and what became of each of its rows."""
    dataset, whole = plan.source.dataset, plan.catalog.summary()
    events = targets_of(plan.domain, plan.catalog, plan.span.start, plan.span.end).events
    in_a_window = np.zeros(len(events), dtype=bool)
    for window in plan.windows:
        in_a_window[slice(*np.searchsorted(events.time, np.array([window.start, window.end])))] = (
            True
        )
    events = events.where(in_a_window, "between windows")
    return {
        "name": plan.source.name,
        "description": dataset.description if dataset else None,
        "credit": dataset.credit if dataset else None,
        "start": whole["start"],
        "end": whole["end"],
        "rows": len(events) + sum(events.dropped.values()),
        "targets": len(events),
        "dropped": events.dropped,
    }


def _targets(pool: Pool) -> list[Record]:
    events = pool.targets.events
    rates = {model: pool.rates(model).rates for model in pool.models}
    return [
        {
            "time": format_time(events.time[index]),
            "longitude": events.longitude[index],
            "latitude": events.latitude[index],
            "depth_km": events.depth_km[index],
            "magnitude": events.magnitude[index],
            "id": events.event_id[index],
            "rates": {model: values[index] for model, values in rates.items()},
        }
        for index in range(len(events))
    ]


def _updates(pool: Pool) -> Record | None:
    """Every interval, and the events that each model expected in it."""
    if not pool.plan.experiment.update:
        return None
    return {
        "starts": [format_time(interval.start) for interval in pool.intervals],
        "ends": [format_time(interval.end) for interval in pool.intervals],
        "expected": {model: pool.joined(model, "expected") for model in pool.models},
    }


def _maps(pool: Pool) -> dict[str, Floats]:
    raster, domain, events = pool.plan.raster, pool.plan.domain, pool.targets.events
    maps = {
        "lon_edges": raster.lon_edges,
        "lat_edges": raster.lat_edges,
        "area_km2": raster.sums(domain.region.area_km2 * domain.tested_cells),
    }
    largest = events.time[events.magnitude.argmax()] if len(events) else None
    holding = [w for w in pool.windows if largest is not None and w.start <= largest < w.end]
    for number, model in enumerate(pool.models):
        maps[f"expected_{number}"] = pool.summed(model, "pixels")
        logs = np.bincount(pool.targets.cells, pool.rates(model).log_rates, domain.shape[0])
        maps[f"log_rates_{number}"] = raster.sums(logs.astype(float))
        arrays = pool.outcomes[Task(model, holding[0])].arrays if holding else {}
        maps |= {f"{when}_{number}": arrays[when] for when in ("before", "after") if when in arrays}
    return maps


def _provenance(plan: Plan) -> Record:
    settings = plan.experiment.model_dump(mode="json", exclude_none=True)
    if plan.history_start is not None:
        settings["history_start"] = format_time(plan.history_start)
    newer = [
        {"model": model.name, "inputs_date": format_time(date), **_period(window)}
        for model in plan.models
        for window in plan.windows
        if (date := model.inputs_date) is not None and model.has_hindsight(window)
    ]
    parts = [part for model in plan.models for part in model.with_components()]
    models = {p.name: p.settings.model_dump(mode="json", exclude_unset=True) for p in parts}
    files = {p.definition_file for p in parts if p.definition_file} - {plan.definition_file}
    return {
        **provenance(settings, plan.inputs, plan.experiment.seed),
        "definition": plan.workspace.portable(plan.definition_file),
        "models": models,
        "model_files": {
            plan.workspace.portable(file): sha256_of(file)
            for file in sorted(files)
            if file.is_file()
        },
        "newer_inputs": newer,
    }

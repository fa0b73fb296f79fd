"""From a contest to its results."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from harness.arrays import Floats
from harness.datasets.registry import Dataset
from harness.evaluation.catalog_sight import sight_of
from harness.evaluation.cautions import catalog_warnings, model_warnings
from harness.evaluation.contest import Contest, NothingShared
from harness.evaluation.likelihoods import pooled_likelihoods
from harness.evaluation.outcome import AROUND_LARGEST
from harness.evaluation.period_maps import period_maps
from harness.evaluation.pooling import Pool
from harness.evaluation.ranking import rank
from harness.evaluation.records import (
    CatalogHeading,
    CatalogRecord,
    Document,
    ExperimentRecord,
    FailureRecord,
    ForecastRecord,
    Heading,
    Provenance,
    Target,
    Updates,
    Values,
    WindowRecord,
)
from harness.evaluation.results import RESULTS_FORMAT, Results
from harness.evaluation.series import (
    calibration_scores,
    pair_scores,
    sequential_scores,
    window_scores,
)
from harness.evaluation.trial import Trial, period_of
from harness.evaluation.zone_scores import zone_scores
from harness.files import json_ready
from harness.scoring.targets import targets_of
from harness.times import format_time
from harness.wording import listed


@dataclass(frozen=True)
class Context:
    """What results say of where the forecasts and the catalog came from."""

    heading: Heading
    catalog: CatalogHeading
    provenance: Provenance
    settings: dict[str, Values]
    """By model."""
    warnings: Sequence[str] = ()
    failures: Sequence[FailureRecord] = ()
    has_history: bool = False
    """Whether the models learned from the catalog, so that its part before them is shown."""


def catalog_heading(name: str, dataset: Dataset | None) -> CatalogHeading:
    description, credit = (dataset.description, dataset.credit) if dataset else (None, None)
    return CatalogHeading(name=name, description=description, credit=credit)


def evaluate(contest: Contest, context: Context) -> Results:
    """Every score, the ranking and the maps.

    Models that share no bin, and need not for any test, have no ranking. The sections that
    describe the bins are then the baseline's.
    """
    alone = {model: contest.pool(model) for model in contest.models}
    pool, trial = alone[contest.baseline], alone[contest.baseline].trial
    scores, pairs = window_scores(contest, trial), pair_scores(contest, trial)
    steps, ranking, unranked = sequential_scores(contest, trial), [], []
    try:
        pool = contest.pool(*contest.models)
        if trial.begun and (sums := pool.sums_among(*pool.models)):
            unranked.append(
                f"There is no ranking: {listed(sums)} is a sum of updates, which knows its own "
                "earlier earthquakes. Only its count is tested. For the rest, run its experiment."
            )
        elif trial.begun:
            ranking = rank(pool, contest.baseline)
    except NothingShared as error:
        unranked.append(f"There is no ranking, because {error}")
    trials = dict.fromkeys(own.trial for own in alone.values())
    warnings = [*contest.warnings, *unranked]
    warnings += [warning for each in trials for warning in catalog_warnings(each)]
    warnings += context.warnings
    warnings += model_warnings(
        (model, window, warning)
        for window in trial.windows
        for model, own in alone.items()
        if window in own.outcomes[model]
        for warning in own.outcomes[model][window].summary["warnings"]
    )
    document = Document(
        format=RESULTS_FORMAT,
        provenance=context.provenance,
        experiment=_experiment(pool.trial, context.heading, contest.baseline),
        catalog=_catalog(pool.trial, context.catalog),
        warnings=list(dict.fromkeys(warnings)),
        failures=list(context.failures),
        ranking=ranking,
        scores=scores,
        pairs=pairs,
        sequential=steps,
        zones=zone_scores(pool, contest.baseline) if trial.begun else [],
        windows=_windows(pool),
        models=[{"model": model, **context.settings.get(model, {})} for model in contest.models],
        forecasts=_forecasts(pool),
        targets=_targets(pool) if trial.begun else [],
        updates=_updates(pool),
    )
    if "Calibration" in trial.rules.tests:
        document["calibration"] = calibration_scores(contest, trial)
    document["likelihood"] = pooled_likelihoods(pool)
    until = trial.windows[-1].start if context.has_history else trial.span.end
    document["seen"], dots = sight_of(pool.trial, min(until, trial.present.known_until))
    return Results(json_ready(document), _maps(pool) | period_maps(pool) | dots)


def _windows(pool: Pool) -> list[WindowRecord]:
    pooled, trial, begun = set(pool.windows), pool.trial, set(pool.trial.begun)
    present = trial.present
    return [
        {
            "window_start": format_time(window.start),
            "window_end": format_time(window.end),
            "observed": len(trial.targets(window)) if window in begun else 0,
            "pooled": window in pooled,
            "status": present.status(window),
            "scored_until": format_time(present.elapsed(window).end) if window in begun else None,
            "closes": format_time(present.closes(window)),
        }
        for window in trial.windows
    ]


def _forecasts(pool: Pool) -> list[ForecastRecord]:
    return [
        cast(ForecastRecord, {"model": model, **period_of(window), **outcome.summary})
        for window in pool.trial.windows
        for model in pool.models
        if (outcome := pool.outcomes[model].get(window))
    ]


def _experiment(trial: Trial, heading: Heading, baseline: str) -> ExperimentRecord:
    return {
        **heading,
        "region": trial.domain.region.name,
        "cells": trial.domain.shape[0],
        "magnitude_edges": trial.domain.magnitudes.edges.tolist(),
        "depth_km": list(trial.domain.depth_km),
        "update": trial.rules.update,
        "zones": trial.rules.zones_name,
        "baseline": baseline,
        "tests": list(trial.rules.tests),
        "simulations": trial.rules.simulations,
    }


def _catalog(trial: Trial, heading: CatalogHeading) -> CatalogRecord:
    """The catalog, and what became of each of its rows."""
    whole = trial.catalog.summary()
    events = targets_of(trial.domain, trial.catalog, trial.span.start, trial.span.end).events
    in_a_window = np.zeros(len(events), dtype=bool)
    for window in trial.begun:
        first, stop = np.searchsorted(events.time, np.array([window.start, window.end]))
        in_a_window[first:stop] = True
    events = events.where(in_a_window, "between windows" if trial.begun else "not yet scored")
    return {
        **heading,
        "start": whole["start"],
        "end": whole["end"],
        "rows": len(events) + sum(events.dropped.values()),
        "targets": len(events),
        "dropped": dict(events.dropped),
    }


def _targets(pool: Pool) -> list[Target]:
    events = pool.targets.events
    rates = {model: pool.rates(model).rates for model in pool.models}
    return [
        Target(
            time=format_time(events.time[index]),
            longitude=events.longitude[index],
            latitude=events.latitude[index],
            depth_km=events.depth_km[index],
            magnitude=events.magnitude[index],
            id=events.event_id[index],
            rates={model: values[index] for model, values in rates.items()},
        )
        for index in range(len(events))
    ]


def _updates(pool: Pool) -> Updates | None:
    """Every interval, and the events that each model expected in it."""
    if not (pool.trial.rules.update and pool.windows):
        return None
    return Updates(
        starts=[format_time(interval.start) for interval in pool.intervals],
        ends=[format_time(interval.end) for interval in pool.intervals],
        expected={model: pool.joined(model, "expected").tolist() for model in pool.models},
    )


def _maps(pool: Pool) -> dict[str, Floats]:
    raster, domain = pool.trial.raster, pool.trial.domain
    maps = {
        "lon_edges": raster.lon_edges,
        "lat_edges": raster.lat_edges,
        "area_km2": pool.trial.pixel_areas,
    }
    if not pool.windows:
        first = [pool.outcomes[model].get(pool.trial.windows[0]) for model in pool.models]
        return maps | {f"first_{n}": own.arrays["pixels"] for n, own in enumerate(first) if own}
    events = pool.targets.events
    largest = events.time[events.magnitude.argmax()] if len(events) else None
    holding = [w for w in pool.windows if largest is not None and w.start <= largest < w.end]
    for number, model in enumerate(pool.models):
        maps[f"expected_{number}"] = pool.summed(model, "pixels")
        logs = np.bincount(pool.targets.cells, pool.rates(model).log_rates, domain.shape[0])
        maps[f"log_rates_{number}"] = raster.sums(logs.astype(float))
        for arrays in (pool.outcomes[model][window].arrays for window in holding):
            maps |= {f"{when}_{number}": arrays[when] for when in AROUND_LARGEST if when in arrays}
    return maps

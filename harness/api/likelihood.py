"""Models fitted before a window, and scored on its events with no grid."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from harness.api.issuing import History, prepare
from harness.api.result import Result, result
from harness.arrays import Floats
from harness.catalogs.catalog import Catalog
from harness.catalogs.formats.ndk import Origin
from harness.datasets.catalogs import CatalogLike
from harness.definitions.given_models import OwnModel
from harness.definitions.model_kinds import NamedModel, Periods
from harness.definitions.named_models import build_model
from harness.errors import InputError
from harness.evaluation.likelihoods import WHOLE, block_sums, likelihood_records
from harness.files import PathLike
from harness.geometry.bins import MagnitudeBins
from harness.geometry.region import RegionLike
from harness.magnitudes.moment import GCMT_CONSTANT
from harness.models.branching.forecasting import Branching
from harness.models.held_out import HeldOut, Question
from harness.models.request import Request
from harness.progress import announce
from harness.tectonics.zones.sources import load_zones
from harness.times import TimeLike, Window, format_time
from harness.workspace.execution import Executor
from harness.workspace.folder import Workspace

FORMAT = 1
_COMPLETENESS_SLACK = 0.25


def likelihood(
    models: PathLike | OwnModel | Sequence[PathLike | OwnModel],
    region: RegionLike,
    start: TimeLike,
    end: TimeLike,
    *,
    min_magnitude: float,
    catalog: CatalogLike = "gcmt-bundled",
    depth_km: tuple[float, float] | None = None,
    history_start: TimeLike | None = None,
    zones: str | None = None,
    magnitude_constant: float = GCMT_CONSTANT,
    origin: Origin = "centroid",
    workspace: PathLike | None = None,
    allow_programs: bool = False,
    workers: int = 1,
) -> Result:
    """Temporal and spatial log-likelihood per earthquake, and gains over the first model.

    Each model is fitted to the events before `start`. A branching model then knows, at each
    moment, all earlier events. The result is what `harness likelihood --json` prints.
    A function or an object, as `make_forecast` takes them, is asked once.

    >>> import harness
    >>> found = harness.likelihood("uniform", "6,19,36,47:1", "2010", "2017", min_magnitude=5)
    >>> found.to_pandas()["spatial"].round(1).tolist()  # less the log of the area in km²
    [-14.1]
    """
    names = (
        list(models) if isinstance(models, Sequence) and not isinstance(models, str) else [models]
    )
    if not names or not -5 <= min_magnitude <= 10:
        raise InputError("name one model or more, and give a min_magnitude from -5 to 10.")
    place, asked = Workspace.at(workspace, allow_programs), Window.between(start, end)
    events, since = History(catalog, history_start, magnitude_constant, origin).read()
    window, bins = events.covered(asked.start, asked.end), MagnitudeBins(np.array([min_magnitude]))
    past = History(events, since, magnitude_constant)
    first, request = prepare(names[0], region, window, bins, depth_km, past, place)
    named = [first, *(build_model(name, place, Periods([window])) for name in names[1:])]
    if len({model.name for model in named}) < len(named):
        raise InputError("two of the models have the same name. Name each once, or rename one.")
    during = events.select(start=window.start, end=window.end)
    scored = during.select(
        region=request.region, min_magnitude=min_magnitude, depth_km=request.depth_km
    )
    if not len(scored):
        raise InputError(
            f"{events.name} has no event of magnitude {min_magnitude:g} or more in the region and "
            f"its depths from {window}. Widen the period or the region, or lower the magnitude."
        )
    division = None if zones is None else load_zones(zones, place.resolve)
    question = Question(scored, request.region, window, division)
    answers = list(Executor(workers)(partial(_answer, request, during, question), named))
    sums = {model.name: own for model, (own, _) in zip(named, answers, strict=True)}
    records = likelihood_records(sums, division.names if division else ())
    warnings = _of_the_catalog(events, request, asked, min_magnitude)
    for model, (_, doubts) in zip(named, answers, strict=True):
        warnings += [f"{model.name}: {doubt}" for doubt in doubts]
        warnings += [f"{model.name} {text}" for text in model.hindsight_warnings([window])]
    return result(
        {
            "format": FORMAT,
            "catalog": events.name,
            "region": request.region.name,
            "start": format_time(window.start),
            "end": format_time(window.end),
            "min_magnitude": min_magnitude,
            "depth_km": request.depth_km,
            "dropped": scored.dropped,
            "models": [record for record in records[: len(named)] if record["zone"] == WHOLE],
            "zones": records[len(named) :],
            "warnings": list(dict.fromkeys(warnings)),
        },
        {"models": [], "zones": []},
    )


def _answer(
    request: Request, during: Catalog, question: Question, named: NamedModel
) -> tuple[Floats, tuple[str, ...]]:
    announce(f"Fitting {named.name}")
    model = named.model
    if not isinstance(model, Branching):
        forecast = named.forecast(request)
        return block_sums(question, HeldOut.of_forecast(question, forecast)), forecast.warnings
    if model.rule.min_magnitude is None:
        model = replace(model, rule=replace(model.rule, min_magnitude=request.magnitudes.minimum))
    try:
        updater = model.start(request)
    except InputError as error:
        raise InputError(f"model {named.name!r}: {error}") from None
    announce(f"Scoring {named.name}")
    updater.observe(during)
    return block_sums(question, updater.held_out(question)), updater.warnings


def _of_the_catalog(events: Catalog, request: Request, asked: Window, least: float) -> list[str]:
    window = request.window
    cut = f"The catalog does not cover {asked}, so the scores are of {window}."
    coverage = events.coverage(window.start, window.end, request.region, request.depth_km)
    complete = sum(own.years for own in coverage.windows(least + _COMPLETENESS_SLACK))
    thin = (
        f"The catalog looks incomplete at magnitude {least:g} for {1 - complete / window.years:.0%}"
        " of the scored time, so every model is marked down there. Raise --min-magnitude."
    )
    return [cut] * (window != asked) + [thin] * (complete < 0.9 * window.years)

"""Scoring finished forecasts against a catalog, with no experiment."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from harness.api.direct_comparisons import Blocks, Engine, Job
from harness.api.given_forecasts import Gridding
from harness.catalogs.catalog import Catalog
from harness.catalogs.formats.ndk import Origin
from harness.datasets.catalogs import CatalogNames, CatalogSource
from harness.errors import InputError, unknown_name
from harness.evaluation.cautions import catalog_warnings, once_each
from harness.evaluation.results import RESULTS_FORMAT, Record
from harness.files import PathLike, json_ready
from harness.forecasts.forecast import Forecast
from harness.forecasts.formats.files import read_forecast
from harness.forecasts.formats.simulations import Simulations, holds_simulations, read_simulations
from harness.forecasts.simulated import CatalogForecast
from harness.geometry.bins import MagnitudeBins
from harness.geometry.region import Region
from harness.progress import tracked
from harness.scoring.catalog_tests import with_sampling_warning
from harness.scoring.multiplicity import correct_scores
from harness.scoring.overdispersion import CountVariance
from harness.scoring.score import (
    CATALOG_ONLY_TESTS,
    COMPARISON_TESTS,
    DEFAULT_SIMULATIONS,
    DEFAULT_TESTS,
    checked_tests,
)
from harness.scoring.suite import score_alone
from harness.scoring.targets import Targets, targets_of
from harness.times import TimeLike, Window, format_time, parse_time
from harness.workspace.folder import Workspace
from harness.workspace.provenance import InputFile, provenance

ForecastLike = Forecast | PathLike
Forecasts = ForecastLike | Sequence[ForecastLike] | Mapping[str, ForecastLike]


def score(
    forecasts: Forecasts,
    catalog: Catalog | CatalogNames,
    *,
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    forecast_years: float | None = None,
    tests: Sequence[str] | None = None,
    simulations: int = DEFAULT_SIMULATIONS,
    seed: int = 1,
    engine: Engine = "harness",
    origin: Origin = "centroid",
    latitude_first: bool = False,
    variance: float | None = None,
    block: str | None = None,
    region: Region | str | None = None,
    magnitudes: MagnitudeBins | str | None = None,
    depth_km: tuple[float, float] | None = None,
    forecast_simulations: int | None = None,
    pseudo_events: float | None = None,
) -> dict[str, Any]:
    """Test forecasts, given as values or files, and return what `harness score --json` prints.

    Each is tested on the events in its own bins, and compared with the first on the bins that the
    two share. Rates are taken as they are, unless `forecast_years` says what period they are for:
    then they are scaled to the time from `start` to `end`. `variance` is that of the count, for
    NBD; `block` is the length of the blocks of time that are resampled, or followed in turn.

    The last five arguments are for catalog-based files, whose bins are by default those of the
    first gridded forecast.
    """
    if engine not in ("harness", "pycsep"):
        raise unknown_name("engine", engine, ["harness", "pycsep"])
    chosen = checked_tests(tests.split(",") if isinstance(tests, str) else tests or DEFAULT_TESTS)
    opens, closes = (None if time is None else parse_time(time) for time in (start, end))
    window = None if opens is None or closes is None else Window(opens, closes)
    _check_options(chosen, window, variance, block)
    factor = _scale(window, forecast_years)
    inputs: list[InputFile] = []
    given = _read(forecasts, inputs, latitude_first, forecast_simulations)
    gridding = Gridding(region, magnitudes, depth_km, forecast_simulations, pseudo_events)
    models = gridding.applied(given, factor, opens, closes)
    if not tests and any(isinstance(forecast, Simulations) for forecast in given.values()):
        chosen += CATALOG_ONLY_TESTS
    events, complete_from = _events(catalog, origin, inputs)
    warnings = _unusable(chosen if tests else (), len(models))
    blocks = Blocks.of(window, block) if window else None
    job = Job(models, events, opens, closes, blocks, engine, seed, warnings)
    baseline, records, accounts = next(iter(models)), [], []
    comparisons = [test for test in chosen if test in COMPARISON_TESTS]
    for name in tracked(list(models), lambda name: f"Scoring {name}"):
        forecast = models[name]
        targets = targets_of(forecast, events, opens, closes)
        spread = None if variance is None else CountVariance.given(variance)
        if window and spread is None and "NBD" in chosen:
            spread = CountVariance.before(window, forecast, events, complete_from)
        label = window.label if window else ""
        scores = score_alone(forecast, targets, chosen, simulations, seed, label, spread)
        records += job.records(name, scores, [forecast], targets)
        accounts.append(_account(name, forecast, targets))
        warnings += [f"{name}: {warning}" for warning in with_sampling_warning(forecast, targets)]
        warnings += catalog_warnings(events, forecast, window)
        if name != baseline and comparisons:
            records += job.compared(name, baseline, comparisons)
    correct_scores(records)
    pairs = job.pairs(chosen) if "Pairs" in chosen else []
    steps = job.sequential() if "Sequential" in chosen else []
    settings = {
        "start": None if opens is None else format_time(opens),
        "end": None if closes is None else format_time(closes),
        "forecast_years": forecast_years,
        "tests": chosen,
        "simulations": simulations,
        "engine": engine,
        "origin": origin,
        "latitude_first": latitude_first,
        "variance": variance,
        "block": block,
        **gridding.settings(),
    }
    return json_ready(
        {
            "format": RESULTS_FORMAT,
            "provenance": provenance(settings, inputs, seed),
            "scores": records,
            "pairs": pairs,
            "sequential": steps,
            "events": accounts,
            "warnings": once_each([*warnings, *_open_ends(opens, closes)]),
        }
    )


def _check_options(
    tests: Sequence[str], window: Window | None, variance: float | None, block: str | None
) -> None:
    if variance is not None and "NBD" not in tests:
        raise InputError("a variance is for the negative-binomial test. Add NBD to the tests.")
    if window is None and variance is None and "NBD" in tests:
        raise InputError("NBD needs a variance, or a start and an end to estimate one for.")
    if window is None and (block or "Sequential" in tests):
        raise InputError("blocks of time, and Sequential, need both a start and an end.")


def _unusable(tests: Sequence[str], forecasts: int) -> list[str]:
    """A warning of comparisons with nothing to compare; an error if nothing else was asked."""
    comparisons = [test for test in tests if test in (*COMPARISON_TESTS, "Pairs")]
    if forecasts > 1 or not comparisons:
        return []
    warning = f"{' and '.join(comparisons)} not run: a comparison needs a second forecast."
    if len(comparisons) == len(tests):
        raise InputError(warning)
    return [warning]


def _open_ends(opens: np.datetime64 | None, closes: np.datetime64 | None) -> list[str]:
    if opens is not None and closes is not None:
        return []
    missing, used = "period", "the whole catalog"
    if opens is not None:
        missing, used = "end", "the catalog to its last event"
    elif closes is not None:
        missing, used = "start", "the catalog from its first event"
    return [
        f"No {missing} was given, so {used} is scored. Unless that is the period that the rates "
        "are for, give --start and --end."
    ]


def _account(name: str, forecast: Forecast, targets: Targets) -> Record:
    """The events that a forecast was scored on, and those that it was not."""
    first, last = map(format_time, targets.events.time[[0, -1]]) if len(targets) else (None, None)
    dropped = targets.events.dropped
    return {
        "model": name,
        "targets": len(targets),
        "first": first,
        "last": last,
        "dropped": dropped,
        "min_magnitude": forecast.magnitudes.minimum,
        **({"simulated": forecast.details} if isinstance(forecast, CatalogForecast) else {}),
    }


def _scale(window: Window | None, forecast_years: float | None) -> float:
    if forecast_years is None:
        return 1.0
    if window is None:
        raise InputError("scaling by the forecast's years needs both a start and an end.")
    if not 0 < forecast_years < float("inf"):
        raise InputError(f"the forecast's years must be positive, not {forecast_years:g}.")
    return window.years / forecast_years


def read_forecasts(
    forecasts: Forecasts, inputs: list[InputFile], latitude_first: bool
) -> dict[str, Forecast]:
    """Gridded forecasts by name."""
    grids = {}
    for name, given in _read(forecasts, inputs, latitude_first, None).items():
        if isinstance(given, Simulations):
            raise InputError(
                f"{given.events.name}: this forecast is catalog-based, and a gridded one is "
                'needed. `harness forecast` writes the mean rates of a model of the kind "files".'
            )
        grids[name] = given
    return grids


def _read(
    forecasts: Forecasts, inputs: list[InputFile], latitude_first: bool, simulations: int | None
) -> dict[str, Forecast | Simulations]:
    if isinstance(forecasts, Forecast | str | os.PathLike):
        forecasts = [forecasts]
    if not isinstance(forecasts, Mapping | Sequence):
        raise InputError(
            f"a {type(forecasts).__name__} is not a forecast, a path or a list of them. Turn one "
            "of pyCSEP's into ours with Forecast.from_pycsep."
        )
    if not isinstance(forecasts, Mapping):
        forecasts = dict(zip(_names(forecasts), forecasts, strict=True))
    if not forecasts:
        raise InputError("no forecast is given.")
    models: dict[str, Forecast | Simulations] = {}
    for name, given in forecasts.items():
        if isinstance(given, Forecast):
            models[name] = given
            continue
        path = Workspace.at().input_file(given)
        if holds_simulations(path):
            models[name] = read_simulations(path, simulations)
        else:
            models[name] = read_forecast(path, latitude_first=latitude_first)
        inputs.append(InputFile.of(f"model {name}", path))
    return models


def _names(forecasts: Sequence[ForecastLike]) -> list[str]:
    """File names without endings; where two are alike, their folders' names or their places."""
    paths = [Path("forecast" if isinstance(given, Forecast) else given) for given in forecasts]
    stems = [Path(path.name.removesuffix(".gz")).stem for path in paths]
    for names in (stems, [path.parent.name for path in paths]):
        if all(names) and len(set(names)) == len(names):
            return names
    return [
        stem if stems.count(stem) == 1 else f"{stem}-{place}" for place, stem in enumerate(stems, 1)
    ]


def _events(
    catalog: Catalog | CatalogNames, origin: Origin, inputs: list[InputFile]
) -> tuple[Catalog, np.datetime64 | None]:
    """The events, and the date from which a named data set is steady."""
    if isinstance(catalog, Catalog):
        return catalog, None
    source = CatalogSource.find(catalog)
    events = source.read(origin)
    inputs += [InputFile.of("catalog", path) for path in source.files]
    steady = source.dataset.complete_from if source.dataset else None
    return events, parse_time(steady) if steady else None

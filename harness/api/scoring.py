"""Scoring finished forecasts against a catalog, with no experiment."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from harness.api.aftershocks.choosing import read_events
from harness.api.aftershocks.scoring import read_advisories, score_advisories
from harness.api.given_forecasts import Forecasts, Gridding, read_given
from harness.api.result import Result
from harness.api.saved_results import returned
from harness.catalogs.catalog import Catalog
from harness.catalogs.formats.ndk import Origin
from harness.datasets.catalogs import GIVEN_IN_PYTHON, CatalogLike, CatalogSource
from harness.datasets.updating import downloaded_until
from harness.endings import check_folder_name
from harness.errors import InputError, unknown_name
from harness.evaluation.contest import OnOwnGrids
from harness.evaluation.gathering import Context, catalog_heading, evaluate
from harness.evaluation.pooling import Pool
from harness.evaluation.records import Account, Heading, status_of
from harness.evaluation.results import Results
from harness.evaluation.status import Present, Today
from harness.evaluation.trial import Engine, Rules, Trial
from harness.files import PathLike, json_ready, read_json
from harness.forecasts.elapsed import elapsed_part
from harness.forecasts.forecast import Forecast
from harness.forecasts.formats.simulations import Simulations
from harness.forecasts.simulated import CatalogForecast
from harness.geometry.bins import BinsLike
from harness.geometry.region import RegionLike
from harness.scoring.score import (
    CATALOG_ONLY_TESTS,
    COMPARISON_TESTS,
    DEFAULT_SIMULATIONS,
    DEFAULT_TESTS,
    checked_tests,
)
from harness.times import DAY, TimeLike, Window, format_time, parse_time
from harness.wording import listed
from harness.workspace.provenance import InputFile, provenance


def score(
    forecasts: Forecasts,
    catalog: CatalogLike,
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
    region: RegionLike | None = None,
    magnitudes: BinsLike | None = None,
    depth_km: tuple[float, float] | None = None,
    forecast_simulations: int | None = None,
    pseudo_events: float | None = None,
    report: PathLike | None = None,
    as_of: TimeLike | None = None,
    circle: Sequence[float] | None = None,
) -> Result:
    """Test forecasts, given as values or files, and return what `harness score --json` prints.

    Each is tested on the events in its own bins, and compared with the first on the bins that the
    two share. Rates are taken as they are, unless `forecast_years` says what period they are for:
    then they are scaled to the time from `start` to `end`. `variance` is that of the count, for
    NBD; `block` is the length of the blocks of time that are resampled, or followed in turn.

    `region` and the four arguments after it are for catalog-based files, whose bins are by default
    those of the first gridded forecast. `report` is a folder for the same page as a run's.

    Aftershock forecasts in JSON, ours or the USGS's, have their ranges tested instead. `circle`
    (longitude, latitude, km) says where to count, and `start` and `end` what the catalog covers.

    A period that runs past today, `as_of` or the catalog's end is scored on its elapsed part.

    >>> import harness
    >>> forecast = harness.make_forecast("uniform", "6,19,36,47:1", "2010", "2017")
    >>> results = harness.score(forecast, "gcmt-bundled", start="2010", end="2017", tests="N,S")
    >>> results.to_pandas()[["test", "observed", "verdict"]].values.tolist()
    [['N', 19, 'pass'], ['S', 19, 'fail']]
    """
    inputs: list[InputFile] = []
    on_grids = forecast_years, tests, variance, block, region, magnitudes, depth_km, report
    if advisories := read_advisories(forecasts, inputs, circle, on_grids):
        events = read_events(catalog, origin, inputs)
        return score_advisories(
            advisories, events, start, as_of if end is None else end, circle, inputs
        )
    if engine not in ("harness", "pycsep"):
        raise unknown_name("engine", engine, ["harness", "pycsep"])
    chosen = checked_tests(tests.split(",") if isinstance(tests, str) else tests or DEFAULT_TESTS)
    opens, closes = (None if time is None else parse_time(time) for time in (start, end))
    window = None if opens is None or closes is None else Window(opens, closes)
    _check_options(chosen, window, variance, block)
    if report is not None:
        _check_folder(Path(report))
    factor = _scale(window, forecast_years)
    given = read_given(forecasts, inputs, latitude_first, forecast_simulations)
    gridding = Gridding(region, magnitudes, depth_km, forecast_simulations, pseudo_events)
    models = gridding.applied(given, factor, opens, closes)
    if not tests and any(isinstance(forecast, Simulations) for forecast in given.values()):
        chosen += CATALOG_ONLY_TESTS
    events, source = _events(catalog, origin, inputs)
    today, dataset = Today.of(as_of), source.dataset
    date = today.suiting(events)
    events = date.known_of(events)
    period = window or _period_held(events, opens, closes)
    present = Present.of(events, [period], date.time, None, downloaded_until(source))
    if closes is None and present.status(period) != "pending":
        present = Present()  # the period is what the catalog holds
    models = _elapsed(models, period, present)
    warnings = _unusable(chosen if tests else (), len(models)) + _open_ends(opens, closes)
    trial = Trial(
        next(iter(models.values())),
        events,
        [period],
        Rules(chosen, simulations, seed, variance, block, engine),
        open_ended=window is None,
        present=present,
    )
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
    context = Context(
        Heading(name="score", title=f"Scores of {listed(models)}", description=None),
        catalog_heading(events.name or GIVEN_IN_PYTHON, dataset),
        provenance(settings, inputs, seed, today),
        {},
        warnings,
    )
    contest = OnOwnGrids(models, trial)
    results = evaluate(contest, context)
    results.document["events"] = [
        _account(name, f, contest.pool(name)) for name, f in models.items()
    ]
    if report is not None:
        _write(results, Path(report))
    document = json_ready(results.document)
    for record in (*document["scores"], *document["pairs"]):
        record.update(window_start=settings["start"], window_end=settings["end"])
    return returned(results, document)


def _elapsed(models: dict[str, Forecast], period: Window, present: Present) -> dict[str, Forecast]:
    part = present.elapsed(period)
    for name, forecast in models.items():
        if forecast.summed and part != period:
            raise InputError(
                f"{name} is a sum of updates, whose count cannot be shared out in time, and only "
                f"{part} can be scored. Give a catalog that covers {period}."
            )
    return {name: elapsed_part(forecast, period, part) for name, forecast in models.items()}


def _period_held(
    events: Catalog, opens: np.datetime64 | None, closes: np.datetime64 | None
) -> Window:
    """A period with an end missing, closed by whole days around the catalog's events."""
    times = [*events.time[:1], *events.time[-1:], *(t for t in (opens, closes) if t is not None)]
    days = np.array(times or [0], "datetime64[us]").astype("datetime64[D]")
    first = days.min() - DAY * int(closes is not None and days.min() >= closes)
    return Window(first if opens is None else opens, days.max() + DAY if closes is None else closes)


def _check_folder(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: a report needs a folder, and this is a file.")
    check_folder_name(folder, "a report")
    if (earlier := folder / "results.json").is_file():
        saved = read_json(earlier)
        if not (isinstance(saved, dict) and "events" in saved):
            raise InputError(
                f"{folder}: it holds other results, which would be lost. Choose another."
            )


def _write(results: Results, folder: Path) -> None:
    from harness.reports.page import write_pages  # scores alone need no Matplotlib

    document = results.document
    if not document["ranking"] and status_of(document["windows"][0]) != "pending":
        raise InputError(
            "a report needs a ranking, and there is none if the forecasts share no bin or one is "
            "a sum of updates. Leave out that forecast, or the report."
        )
    results.save(folder)
    write_pages(results, folder)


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


def _account(name: str, forecast: Forecast, alone: Pool) -> Account:
    events = alone.trial.targets(alone.trial.windows[0]).events
    first, last = map(format_time, events.time[[0, -1]]) if len(events) else (None, None)
    account = Account(
        model=name,
        targets=len(events),
        first=first,
        last=last,
        dropped=dict(events.dropped),
        min_magnitude=forecast.magnitudes.minimum,
    )
    if isinstance(forecast, CatalogForecast):
        account["simulated"] = dict(forecast.details)
    return account


def _scale(window: Window | None, forecast_years: float | None) -> float:
    if forecast_years is None:
        return 1.0
    if window is None:
        raise InputError("scaling by the forecast's years needs both a start and an end.")
    if not 0 < forecast_years < float("inf"):
        raise InputError(f"the forecast's years must be positive, not {forecast_years:g}.")
    return window.years / forecast_years


def _events(
    catalog: CatalogLike, origin: Origin, inputs: list[InputFile]
) -> tuple[Catalog, CatalogSource]:
    source = CatalogSource.find(catalog)
    events = source.read(origin)
    inputs += [InputFile.of("catalog", path) for path in source.files]
    return events, source

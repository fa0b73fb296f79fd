"""A catalog-based forecast by a named model, with no experiment."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from harness.api.issuing import History, prepare
from harness.api.result import Result, Table, result
from harness.arrays import Ints
from harness.catalogs.reading import Origin
from harness.datasets.catalogs import CatalogLike
from harness.definitions.model_kinds import NamedModel
from harness.endings import check_ending
from harness.errors import InputError
from harness.files import PathLike
from harness.forecasts.forecast import Forecast
from harness.forecasts.formats import catalog_csv
from harness.forecasts.simulated import MAX_SIMULATIONS
from harness.geometry.bins import BinsLike
from harness.geometry.region import RegionLike
from harness.magnitudes.moment import GCMT_CONSTANT
from harness.models.branching.forecasting import Branching
from harness.models.branching.simulation import Simulations
from harness.models.request import Request
from harness.progress import tracked
from harness.randomness import generator_for
from harness.times import TimeLike, Window
from harness.workspace.folder import Workspace

_EVENTS_A_BATCH = 300_000
_MAX_EVENTS_DRAWN = 2e9  # about an hour
_MAX_EVENTS_HELD = 2e7


def simulate(
    model: PathLike,
    region: RegionLike,
    start: TimeLike,
    end: TimeLike,
    *,
    simulations: int = 1000,
    seed: int = 1,
    catalog: CatalogLike = "gcmt-bundled",
    magnitudes: BinsLike = "4.95:8.95:0.1",
    depth_km: tuple[float, float] | None = None,
    history_start: TimeLike | None = None,
    magnitude_constant: float = GCMT_CONSTANT,
    origin: Origin = "centroid",
    file: PathLike | None = None,
    workspace: PathLike | None = None,
    allow_programs: bool = False,
) -> Result:
    """Simulated catalogs of a branching model: the events that fall in the bins of its forecast.

    They go to `file` as a CSEP catalog-based forecast, which `score` reads; or, with no file, into
    the table "events". The table "counts" has every simulation, the empty ones too. The other
    arguments are those of `make_forecast`.

    >>> import harness
    >>> past = harness.read_catalog("gcmt-bundled").select(min_magnitude=6)
    >>> made = harness.simulate(
    ...     "branching", "140,146,35,42:1", "2012", "2013", catalog=past, simulations=50
    ... )
    >>> len(made.to_pandas("counts")), len(made.to_pandas("events")) == made["events"]
    (50, True)
    """
    check_ending(file, "simulated catalogs in CSV", [".csv"])
    if not 1 <= simulations <= MAX_SIMULATIONS:
        raise InputError(f"simulations must be 1 to {MAX_SIMULATIONS:,}, not {simulations:,}.")
    past = History(catalog, history_start, magnitude_constant, origin)
    window, place = Window.between(start, end), Workspace.at(workspace, allow_programs)
    named, request = prepare(model, region, window, magnitudes, depth_km, past, place)
    counts: list[Ints] = []
    batches, mean = _drawn(named, request, simulations, seed, counts)
    tables: dict[str, Table] = {}
    if file is not None:
        catalog_csv.write(batches, file)
    elif mean.total * simulations > _MAX_EVENTS_HELD:
        raise InputError(
            f"about {mean.total * simulations:,.0f} events are too many to hold in memory. Give a "
            "file, or ask for fewer simulations."
        )
    else:
        tables["events"] = _columns(list(batches))
    count = np.concatenate(counts)
    summary = {
        "model": model,
        "file": file,
        "simulations": simulations,
        "seed": seed,
        "min_magnitude": mean.magnitudes.minimum,
        "events": count.sum(),
        "empty_simulations": np.sum(count == 0),
        "mean": count.mean(),
        "interval": np.quantile(count, [0.025, 0.975], method="inverted_cdf"),
        "expected": mean.total,
    }
    tables |= {
        "summary": [summary],
        "counts": {"simulation": np.arange(len(count)), "events": count},
    }
    warnings = [*mean.warnings, *(f"It {text}" for text in named.hindsight_warnings([window]))]
    return result(
        {**summary, "details": mean.details, "warnings": warnings}, {"summary": []}, tables
    )


def _columns(batches: list[catalog_csv.Batch]) -> dict[str, Any]:
    firsts = np.cumsum([0, *(batch.simulations for batch in batches[:-1])])
    numbers = [batch.simulation + first for batch, first in zip(batches, firsts, strict=True)]
    return {"simulation": np.concatenate(numbers)} | {
        name: np.concatenate([getattr(batch, name) for batch in batches])
        for name in ("time", "longitude", "latitude", "magnitude", "depth_km")
    }


def _drawn(
    named: NamedModel, request: Request, simulations: int, seed: int, counts: list[Ints]
) -> tuple[Iterator[catalog_csv.Batch], Forecast]:
    """Batches, which add to `counts` as they are made, and the model's gridded forecast."""
    window, bins, depths = request.window, request.magnitudes, request.depth_km
    rng = generator_for(seed, "catalogs", window.label)
    if not isinstance(named.model, Branching):
        raise InputError(
            f"the model {named.name!r} has no triggering to simulate. Use branching, or a model "
            f'of that kind with background = "{named.name}".'
        )
    updater = named.model.start(request)
    process, mean = updater.process, updater.forecast(window)
    each = mean.total / min(float(process.law.survival(bins.minimum, process.min_magnitude)), 1) + 1
    if each * simulations > _MAX_EVENTS_DRAWN:
        raise InputError(
            f"{simulations:,} simulations of about {each:,.0f} events each are too many. Ask for "
            f"at most {int(_MAX_EVENTS_DRAWN / each):,}, or raise the model's min_magnitude."
        )
    size = max(int(_EVENTS_A_BATCH / each), 1)

    def batches() -> Iterator[catalog_csv.Batch]:
        for first in tracked(range(0, simulations, size), "Simulating"):
            batch = _in_bins(updater.simulate(window, min(size, simulations - first), rng), mean)
            counts.append(np.bincount(batch.simulation, minlength=batch.simulations))
            yield replace(batch, depth_km=rng.uniform(*depths, len(batch.time)).round(2))

    return batches(), mean


def _in_bins(made: Simulations, forecast: Forecast) -> catalog_csv.Batch:
    cells = forecast.region.locate(made.events.longitude, made.events.latitude)
    bins = forecast.magnitudes.locate(made.events.magnitude)
    inside = (cells >= 0) & (bins >= 0) & forecast.is_tested(cells, bins)
    kept = made.events.take(inside)
    columns = kept.time, kept.longitude, kept.latitude, kept.magnitude, kept.depth_km
    return catalog_csv.Batch(made.runs, made.run[inside], *columns)

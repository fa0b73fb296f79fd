"""A catalog-based forecast by a named model, with no experiment."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from harness.arrays import Ints
from harness.definitions.model_kinds import NamedModel
from harness.errors import InputError
from harness.files import PathLike
from harness.forecasts.forecast import Forecast, noted
from harness.forecasts.formats import catalog_csv
from harness.forecasts.simulated import MAX_SIMULATIONS
from harness.models.branching.forecasting import Branching
from harness.models.branching.simulation import Simulations
from harness.models.request import Request
from harness.progress import tracked
from harness.randomness import generator_for

_EVENTS_A_BATCH = 300_000
_MAX_EVENTS_DRAWN = 2e9  # about an hour


@dataclass(frozen=True, eq=False)
class Simulated:
    counts: Ints
    """The events written for each simulation."""
    mean: Forecast
    """The model's gridded forecast, which the simulations scatter around."""


def simulate_forecast(
    named: NamedModel, request: Request, file: PathLike, simulations: int, seed: int
) -> Simulated:
    """Write simulations of a branching model: the events that fall in the bins of its forecast."""
    if not 1 <= simulations <= MAX_SIMULATIONS:
        raise InputError(f"simulations must be 1 to {MAX_SIMULATIONS:,}, not {simulations:,}.")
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
    size, counts = max(int(_EVENTS_A_BATCH / each), 1), []

    def batches() -> Iterator[catalog_csv.Batch]:
        for first in tracked(range(0, simulations, size), "Simulating"):
            batch = _in_bins(updater.simulate(window, min(size, simulations - first), rng), mean)
            counts.append(np.bincount(batch.simulation, minlength=batch.simulations))
            yield replace(batch, depth_km=rng.uniform(*depths, len(batch.time)).round(2))

    catalog_csv.write(batches(), file)
    hindsight = (f"It {warning}" for warning in named.hindsight_warnings([window]))
    return Simulated(np.concatenate(counts), noted(mean, *hindsight))


def _in_bins(made: Simulations, forecast: Forecast) -> catalog_csv.Batch:
    cells = forecast.region.locate(made.events.longitude, made.events.latitude)
    bins = forecast.magnitudes.locate(made.events.magnitude)
    inside = (cells >= 0) & (bins >= 0) & forecast.is_tested(cells, bins)
    kept = made.events.take(inside)
    columns = kept.time, kept.longitude, kept.latitude, kept.magnitude, kept.depth_km
    return catalog_csv.Batch(made.runs, made.run[inside], *columns)

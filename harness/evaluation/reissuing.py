"""A model's forecasts through a window: one for all of it, or a new one for each interval."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from harness.arrays import Bools, Floats
from harness.catalogs.catalog import Catalog
from harness.evaluation.map_series import MapSeries
from harness.evaluation.update_record import UpdateRecord
from harness.forecasts.forecast import Forecast
from harness.forecasts.summing import ForecastSum
from harness.intervals import interval_of
from harness.models.request import Updater
from harness.scoring.information import event_bits
from harness.scoring.score import Score
from harness.scoring.targets import Targets
from harness.scoring.updates import ScoresInForce
from harness.times import Window


@dataclass(frozen=True, eq=False)
class Issued:
    """What a model said of a window. All but `whole` and `kept` is under the experiment's mask."""

    whole: Forecast
    """The window's forecast, or the sum of its updates."""
    expected: Floats
    """Events in each interval."""
    rates: Floats
    """The expected count in each target's interval, cell and magnitude bin."""
    cell_rates: Floats
    """The same, over all magnitudes."""
    bits: Floats
    kept: dict[int, Forecast] = field(default_factory=dict)
    """Some updates, by the number of their interval."""
    in_force: dict[str, Score] = field(default_factory=dict)
    """By test, the scores that were added up interval by interval."""
    likelihood: Floats | None = None
    updates: MapSeries | None = None
    """The map of each interval."""


def issued_once(
    forecast: Forecast, intervals: Sequence[Window], targets: Targets, tested: Bools | None
) -> Issued:
    """One forecast, whose rate is shared among the intervals by their lengths."""
    lengths = np.array([interval.end - interval.start for interval in intervals])
    shares, masked = lengths / lengths.sum(), forecast.masked(tested)
    share = shares[interval_of(intervals, targets.events.time)]
    rates = masked.rates_at(targets.cells, targets.bins) * share
    cell_rates = masked.by_cell[targets.cells] * share
    return Issued(forecast, masked.total * shares, rates, cell_rates, event_bits(masked, targets))


def reissued(
    updater: Updater,
    intervals: Sequence[Window],
    catalog: Catalog,
    targets: Targets,
    tested: Bools | None,
    keep: Collection[int],
    tests: ScoresInForce | None = None,
    record: UpdateRecord | None = None,
) -> Issued:
    """A forecast for each interval, scored and let go. The model hears of events afterwards."""
    edges = np.array([*(interval.start for interval in intervals), intervals[-1].end])
    event_cuts = np.searchsorted(catalog.time, edges)
    target_cuts = np.searchsorted(targets.events.time, edges)
    expected, (rates, cell_rates, bits) = np.zeros(len(intervals)), np.zeros((3, len(targets)))
    total, kept = None, {}
    for number, interval in enumerate(intervals):
        if number:
            updater.observe(catalog.detached(event_cuts[number - 1], event_cuts[number]))
        forecast = updater.forecast(interval)
        if total is None:
            total = ForecastSum(forecast)
        else:
            total.add(forecast)
        if number in keep:
            kept[number] = forecast
        masked, own = forecast.masked(tested), slice(*target_cuts[number : number + 2])
        expected[number] = masked.total
        if record:
            record.add(masked, interval)
        if tests:
            tests.add(masked, targets.take(own))
        if own.stop > own.start:
            rates[own] = masked.rates_at(targets.cells[own], targets.bins[own])
            cell_rates[own] = masked.by_cell[targets.cells[own]]
            bits[own] = event_bits(masked, targets.take(own))
    assert total is not None
    scores = tests.scores(bits) if tests else {}
    maps = record.finished() if record else None
    return Issued(total.result(), expected, rates, cell_rates, bits, kept, scores, updates=maps)

"""Tests that ask only whether a bin was hit, so that an aftershock sequence counts once.

They are the binary S and CL tests (Bayona et al. 2022) and the Brier test. Each statistic is a
constant plus a term for each occupied bin.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from harness.arrays import Floats, Ints
from harness.forecasts.forecast import Forecast
from harness.scoring.consistency import (
    TIE_TOLERANCE,
    check_simulable,
    judge_simulated,
    without_simulation,
)
from harness.scoring.occupancy import Occupancy
from harness.scoring.records import Details
from harness.scoring.score import Score
from harness.scoring.simulation import row_blocks
from harness.scoring.targets import Targets


def log_odds(rates: Floats) -> Floats:
    """ln(P(hit) / P(empty)), which is minus infinity at a rate of zero."""
    with np.errstate(divide="ignore"):
        return rates + np.log(-np.expm1(-rates))


def _brier_term(rates: Floats) -> Floats:
    """How much a hit takes off its bin's squared error."""
    return -2 * np.expm1(-rates) - 1


TERM_OF_A_HIT: dict[str, Callable[[Floats], Floats]] = {
    "BS": log_odds,
    "BCL": log_odds,
    "Brier": _brier_term,
}


def occupancy_for(test: str, forecast: Forecast, count: int) -> Occupancy:
    if test == "BS":
        return Occupancy.of_rates(forecast.by_cell, count)
    return Occupancy.of_forecast(forecast, count)


def occupied_rates(test: str, forecast: Forecast, cells: Ints, bins: Ints) -> Floats:
    """The rate of each cell (for BS) or bin that holds an event."""
    if test == "BS":
        return forecast.by_cell[np.unique(cells)]
    width = forecast.shape[1]
    return forecast.rates_at(*np.divmod(np.unique(cells * width + bins), width))


def tested_bins(forecast: Forecast) -> int:
    if forecast.tested is None:
        return forecast.shape[0] * forecast.shape[1]
    return int(forecast.tested.sum()) * forecast.shape[1] // int(forecast.tested.shape[1])


def binary_test(
    test: str, forecast: Forecast, targets: Targets, simulations: int, rng: np.random.Generator
) -> Score:
    """BS, BCL or Brier, against catalogs that occupy as many bins. A low score fails."""
    check_simulable(forecast, simulations)
    rates = occupied_rates(test, forecast, targets.cells, targets.bins)
    constant, factor = -forecast.total, 1.0
    if test == "Brier":
        constant = -sum(float(np.sum(np.expm1(-block) ** 2)) for block in row_blocks(forecast))
        factor = 2 / max(tested_bins(forecast), 1)

    def statistic_of(hit: Floats) -> Floats:
        return np.asarray(factor * (TERM_OF_A_HIT[test](hit).sum(axis=-1) + constant))

    statistic, count = float(statistic_of(rates)), len(targets)
    at_events = forecast.rates_at(targets.cells, targets.bins)
    at_events = forecast.by_cell[targets.cells] if test == "BS" else at_events
    score = without_simulation(test, forecast.total, statistic, at_events)
    if score is None:
        catalogs = occupancy_for(test, forecast, len(rates)).catalogs(simulations, rng)
        simulated = np.concatenate([statistic_of(batch) for batch in catalogs])
        slack = TIE_TOLERANCE * (abs(statistic) + factor * (len(rates) - constant))
        score = judge_simulated(test, count, forecast.total, statistic, simulated, slack)
        if len(rates) == 1:
            score = score.noting("one bin is occupied: the test has little power")
    extra: Details = {**score.extra, "occupied": len(rates)}
    if test == "BS":
        scaled = rates / (forecast.total or 1) * len(rates)
        extra["scaled_statistic"] = float(log_odds(scaled).sum() - len(rates))
    return replace(score, extra=extra)

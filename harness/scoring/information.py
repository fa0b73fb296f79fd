"""Kagan's (2009) information scores of a forecast's map, in bits, against equal rate by area."""

import numpy as np
from scipy.special import rel_entr

from harness.arrays import Floats
from harness.forecasts.forecast import Forecast
from harness.scoring.score import Score
from harness.scoring.targets import Targets
from harness.wording import counted

_NOT_A_TEST = "a measure in bits, not a test: it has no quantile"


def _shares(forecast: Forecast) -> tuple[Floats, Floats]:
    """Each cell's share of the rate, and of the area that is not masked."""
    area = forecast.region.area_km2
    return forecast.by_cell / (forecast.total or 1), area / area[forecast.tested_cells].sum()


def specificity(forecast: Forecast, targets: Targets) -> Score:
    """I0: the bits an event that the forecast would gain if it were true."""
    if forecast.total == 0:
        note = "the forecast expects no events, so it has no map"
        return Score("I0", len(targets), 0.0, np.nan, np.nan, "undefined", note)
    bits = float(rel_entr(*_shares(forecast)).sum() / np.log(2))
    return Score("I0", len(targets), forecast.total, bits, np.nan, "measured", _NOT_A_TEST)


def event_bits(forecast: Forecast, targets: Targets) -> Floats:
    """log2 of each event's cell's share of the rate over its share of the area."""
    rate, area = _shares(forecast)
    with np.errstate(divide="ignore"):
        return np.log2(rate[targets.cells] / area[targets.cells])


def success(bits: Floats, expected: float) -> Score:
    """I1: the bits an event that the forecast did gain, from `event_bits`."""
    if not bits.size:
        return Score("I1", 0, expected, np.nan, np.nan, "undefined", "no events to average over")
    note = _NOT_A_TEST
    if impossible := int(np.isinf(bits).sum()):
        note = f"{counted(impossible)} in a cell of zero rate: the score is minus infinity"
    return Score("I1", bits.size, expected, float(bits.mean()), np.nan, "measured", note)

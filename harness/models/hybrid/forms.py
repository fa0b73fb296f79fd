"""The ways of combining maps, and the weights under which past events are most likely."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax

from harness.arrays import Floats, Ints

Form = Literal["linear", "log-linear", "envelope"]

MAX_EXPONENT = 2.0
_LEAST_EXPONENT = 1e-3  # at 0 a map's empty cells would suddenly stop counting
_LEAST_FLOOR = 1e-6  # so that an event which every map excludes favours none
_SAMPLED_CELLS = 200_000
_PRIOR_EVENTS = 1.0
_COUNT_SHAPE = 8.0  # of a negative binomial: sequences make a large count uncertain by a third


def combined(form: Form, maps: Sequence[Floats], weights: Floats, area: Floats) -> Floats:
    """The sum, product of powers or maximum of weighted maps, by cell and not normalised.

    Powers are of rates by area, so exponents need not sum to 1 for cells of any size.

    >>> maps, area = np.array([[4.0, 1.0], [1.0, 9.0]]), np.ones(2)
    >>> [combined(form, maps, np.array([0.5, 0.5]), area).tolist() for form in Form.__args__]
    [[2.5, 5.0], [2.0, 3.0], [2.0, 4.5]]
    """
    result = area.copy() if form == "log-linear" else np.zeros(len(area))
    for rates, weight in zip(maps, weights, strict=True):
        if form == "log-linear":
            result *= (rates / area) ** weight
        elif form == "linear":
            result += weight * rates
        else:
            np.maximum(result, weight * rates, out=result)
    return result


@dataclass(frozen=True, eq=False)
class Trial:
    """Maps made for a past window, and where its events fell: all that a likelihood needs."""

    maps: Floats
    """A row a component. The first columns are the events' cells; the rest, a sample of all."""
    area: Floats
    """Each column's share of the region."""
    stands_for: Floats
    """How many of the region's cells each column counts as in a sum: 0 for an event's."""
    events: int

    @classmethod
    def of(cls, maps: Sequence[Floats], area: Floats, event_cells: Ints) -> "Trial":
        area = area / area.sum()
        sample, stands_for = _sample(maps, area)
        cells = np.concatenate([event_cells, sample])
        table = np.array([rates[cells] for rates in maps])
        counts = np.append(np.zeros(len(event_cells)), stands_for)
        return cls(table, area[cells], counts, len(event_cells))

    def gains(self, form: Form, weights: Floats, floor: float) -> Floats:
        """Each event's log-likelihood ratio to a uniform map, given the number of events."""
        rates, floor = combined(form, list(self.maps), weights, self.area), max(floor, _LEAST_FLOOR)
        total = np.sum(rates * self.stands_for) or 1.0
        return np.log((1 - floor) * (rates / self.area)[: self.events] / total + floor)


def _sample(maps: Sequence[Floats], area: Floats) -> tuple[Ints, Floats]:
    """All cells of a small region. Of a large one, a systematic sample that favours high rates."""
    if len(area) <= _SAMPLED_CELLS:
        return np.arange(len(area)), np.ones(len(area))
    chance = area.copy()
    for rates in maps:
        chance += rates / rates.sum()
    chance *= _SAMPLED_CELLS / chance.sum()
    draws = np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0)
    cells = np.flatnonzero(draws)
    return cells, draws[cells] / chance[cells]


def mean_gain(trials: Sequence[Trial], form: Form, weights: Floats, floor: float) -> float:
    """Nats an event over a uniform map."""
    return float(np.concatenate([trial.gains(form, weights, floor) for trial in trials]).mean())


def best_weights(trials: Sequence[Trial], form: Form, floor: float) -> Floats:
    """The most likely weights, under a pull toward equal ones that is worth about one event.

    Exponents are free; other weights sum to 1, since only their ratios shape the map.
    """
    count, events = len(trials[0].maps), sum(trial.events for trial in trials)
    equal, free = np.full(count, 1 / count), form == "log-linear"

    def weights_of(values: Floats) -> Floats:
        return values if free else softmax(np.append(0.0, values))

    def cost(values: Floats) -> float:
        weights = weights_of(values)
        doubt = np.sum((weights - equal) ** 2) if free else -np.log(weights).mean()
        return float(_PRIOR_EVENTS * doubt / events - mean_gain(trials, form, weights, floor))

    if count == 1 and not free:
        return equal
    start = equal if free else np.zeros(count - 1)
    bounds = [(_LEAST_EXPONENT, MAX_EXPONENT) if free else (-20, 20)] * len(start)
    # An envelope's likelihood has corners, which stop a search by gradients.
    method = "Powell" if form == "envelope" else "L-BFGS-B"
    return weights_of(minimize(cost, start, method=method, bounds=bounds).x)


def count_weights(expected: Floats, observed: Floats) -> Floats:
    """The shares under which the components' totals, a row a window, best give the counts."""

    def cost(values: Floats) -> float:
        shares = softmax(np.append(0.0, values))
        mean = np.maximum(expected @ shares, 1e-12)
        fit = observed * np.log(mean) - (observed + _COUNT_SHAPE) * np.log(mean + _COUNT_SHAPE)
        return float(-fit.sum() - _PRIOR_EVENTS * np.log(shares).mean())

    if expected.shape[1] == 1:
        return np.ones(1)
    start = np.zeros(expected.shape[1] - 1)
    shares: Floats = softmax(np.append(0.0, minimize(cost, start, method="L-BFGS-B").x))
    return shares

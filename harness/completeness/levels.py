"""The completeness of each era: first by the sizes of its events, then by their number.

Sizes alone cannot show that an era missed half its events of every size, and numbers alone cannot
tell a poor network from a quiet time. So an era's rate is questioned only once its sizes have
shown it to be worse than the best. In doubt it is left out, which costs precision but adds no bias.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from scipy.special import bdtr, pdtr

from harness.arrays import Floats
from harness.geometry.bins import EDGE_TOLERANCE
from harness.magnitudes.completeness import Shape, reported_from, shape_of
from harness.magnitudes.rounding import Rounding

_B_SPREAD_BETWEEN_ERAS = 0.1
_SAME = 0.12  # completeness that differs by a tenth is not told apart
_DECLINE = 0.5
_CHANCE_OF_SIZES, _CHANCE_OF_NUMBER = 0.002, 0.05
_SHORT, _RECOVERED = 0.8, 0.85
_ENOUGH_TO_IMPROVE, _ENOUGH_TO_TRUST, _ENOUGH_TO_COMPARE = 25, 5, 40


@dataclass(eq=False)
class Era:
    years: float
    magnitudes: Floats
    episodes: Floats
    """The largest magnitude of each."""
    rounding: Rounding = field(default_factory=Rounding)
    level: float = math.inf
    """Its completeness; infinite if it is complete at no size that can be checked."""

    def count(self, magnitude: float) -> int:
        return int(np.count_nonzero(self.magnitudes >= magnitude - EDGE_TOLERANCE))

    def episode_count(self, magnitude: float) -> int:
        return int(np.count_nonzero(self.episodes >= magnitude - EDGE_TOLERANCE))

    def threshold(self, magnitude: float) -> float:
        return float(self.rounding.threshold(magnitude))


def settle(eras: Sequence[Era]) -> None:
    """Give each era its level, working outward from the one with most episodes."""
    anchor = max(range(len(eras)), key=lambda number: len(eras[number].episodes))
    best = eras[anchor]
    shape = shape_of(best.magnitudes, best.rounding)
    # A small sample of like sizes looks like a fading one, and some events must be left.
    spared = min(_ENOUGH_TO_IMPROVE, (len(best.magnitudes) + 1) // 2)
    highest = math.floor(round(float(np.sort(best.magnitudes)[-spared]) * 100, 4)) / 100
    shape = Shape(min(shape.magnitude, highest), shape.b_value)
    best.level, trusted = shape.magnitude, [best]
    for numbers in (range(anchor + 1, len(eras)), range(anchor - 1, -1, -1)):
        by_sizes, neighbour = shape.magnitude, best
        for number in numbers:
            era = eras[number]
            by_sizes = era.level = _by_sizes(era, by_sizes, shape)
            # Networks seldom decline, so a late era is more likely quiet than poor.
            margin = _SAME if number < anchor else _DECLINE
            worse = by_sizes > min(each.level for each in trusted) + margin
            before_worse = number < anchor and neighbour.level > by_sizes + _SAME
            if before_worse and era.years < neighbour.years and math.isfinite(neighbour.level):
                era.level = neighbour.level  # a short, rich spell in a poor age was a busy one
            if worse or before_worse:
                era.level = _by_number(era, trusted, shape.b_value)
            # To be better than the era after it, it must also have that era's number of events.
            if number < anchor and worse and era.level < neighbour.level < math.inf:
                level = _by_number(era, [neighbour], shape.b_value)
                era.level = max(level, neighbour.level) if level > era.level else level
            if math.isfinite(era.level):
                trusted.append(era)
            neighbour = era
    # A short era has few large events to vouch for it, but its network was the earlier one's.
    for earlier, era in pairwise(eras[:anchor]):
        if len(era.magnitudes) < _ENOUGH_TO_TRUST and earlier.level > era.level + _SAME:
            era.level = math.inf  # nothing shows that the network had improved yet
        if math.isinf(era.level) and math.isfinite(level := earlier.level):
            due = era.years * _rate(trusted, era.threshold(level), shape.b_value)
            if pdtr(era.episode_count(level), due) > _CHANCE_OF_SIZES:
                era.level = level


def _by_sizes(era: Era, neighbours: float, best: Shape) -> float:
    """The neighbouring era's level, unless this one's magnitudes clearly say otherwise."""
    if not len(era.magnitudes):
        return neighbours
    own = shape_of(era.magnitudes, era.rounding, best.b_value, _B_SPREAD_BETWEEN_ERAS).magnitude
    if own < neighbours:
        better = own < neighbours - _SAME and era.count(own) >= _ENOUGH_TO_IMPROVE
        return own if better else neighbours
    events = era.count(neighbours)
    for level in np.arange(own, neighbours + 0.04, -0.1):
        due = 1 - 10 ** (best.b_value * (era.threshold(neighbours) - era.threshold(level)))
        found = events - era.count(level)
        if 0 <= found < _RECOVERED * due * events and bdtr(found, events, due) < _CHANCE_OF_SIZES:
            return own
    return neighbours


def _by_number(era: Era, trusted: Sequence[Era], b_value: float) -> float:
    """The first level at which the era has about as many episodes a year as the trusted ones."""
    level, short = era.level, False
    while True:
        found = era.episode_count(level)
        if found < (_ENOUGH_TO_TRUST if short else 1):
            return math.inf
        due = era.years * _rate(trusted, era.threshold(level), b_value)
        if not short and (found >= _SHORT * due or pdtr(found, due) > _CHANCE_OF_NUMBER):
            return level
        if short and found >= _RECOVERED * due:
            return level
        short, higher = True, era.threshold(level)
        while reported_from(higher, era.rounding) <= level + 0.04:
            higher += 0.05
        level = reported_from(higher, era.rounding)


def _rate(trusted: Sequence[Era], threshold: float, b_value: float) -> float:
    """Episodes a year above a continuous magnitude, carried up from where they are enough."""
    lowest = min(era.level for era in trusted)
    level = max(threshold, lowest)
    while True:
        able = [era for era in trusted if era.level <= level + 0.05]
        found = sum(era.episode_count(level) for era in able)
        if found >= _ENOUGH_TO_COMPARE or level - 0.1 < lowest:
            counts = np.array([era.episode_count(level) for era in able])
            seen = [e.years * 10 ** (b_value * (threshold - e.threshold(level))) for e in able]
            # The years after a great earthquake must not set the standard for all others.
            usual = np.quantile((counts + 1) / seen, 0.5, weights=seen, method="inverted_cdf")
            return float(min(found / sum(seen), usual))
        level -= 0.1

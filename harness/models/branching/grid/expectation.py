"""Expected triggered events by cell, at or above the process's threshold: the mean of simulations.

One thing is simpler than in a simulation: all the descendants of an event, or of a cell's
background, breed by the parameters of that event's or cell's zone.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from harness.arrays import Floats, Ints
from harness.geometry.region import Region
from harness.models.branching.broods import Broods, Scatter
from harness.models.branching.grid.cascade import Cascade
from harness.models.branching.grid.ladder import Ladder
from harness.models.branching.kernels.kernel import Triggering
from harness.models.branching.process import Process

_BROODS_AT_ONCE, _TIMED_AT_ONCE = 500_000, 4096
_TIERS, _TIER_RATIO = 5, 4
_AGE = 2.0  # the least of a tier's broods, in times for which its maps serve
_CHEBYSHEV = (1 - np.cos(np.pi * np.array([1, 3, 5]) / 6)) / 2


@dataclass(frozen=True, eq=False)
class Expectation:
    """For any period that lasts `days`."""

    process: Process
    region: Region
    days: float

    def __post_init__(self) -> None:
        self.process.refuse_explosion(self.days)

    @cached_property
    def ladder(self) -> Ladder:
        smallest = np.array([self.process.min_magnitude])
        scatters = [own.unborn(smallest)[1] for own in self.process.parameters.values()]
        narrowest: Scatter = min(scatters, key=lambda scatter: scatter.width2[0])
        return Ladder.suiting(narrowest, self.region)

    @cached_property
    def cascades(self) -> list[Cascade]:
        """For each zone."""
        zones = self.process.parameters.values()
        distinct: dict[Triggering, Cascade] = {
            own: Cascade.within(self.days, own, self.process, self.ladder) for own in set(zones)
        }
        return [distinct[own] for own in zones]

    def of_background(self, counts: Floats, zone: Ints) -> Floats:
        """The descendants of independent events, given their count in each cell and its zone."""
        out = np.zeros(len(self.region))
        for code, cascade in enumerate(self.cascades):
            if (own := counts * (zone == code)).any():
                out += self.ladder.spread_cells(own, cascade.around * cascade.of_steady_events)
        return out

    def of_broods(self, broods: Broods, start: float) -> Floats:
        """The offspring in broods and all their descendants, in the period from the day `start`."""
        out = np.zeros(len(self.region))
        for first in range(0, len(broods), _BROODS_AT_ONCE):
            some = broods.take(slice(first, first + _BROODS_AT_ONCE))
            weights = np.empty((len(some), len(self.ladder.variances) + 1))
            zone = np.broadcast_to(some.zone, len(some))
            for code in np.unique(zone):
                everyone = np.flatnonzero(zone == code)
                for own in np.array_split(everyone, len(everyone) // _TIMED_AT_ONCE + 1):
                    weights[own] = self._weights(some.take(own), start, self.cascades[code])
            out += self.ladder.spread(some.centre_km, weights)
        return out

    def _weights(self, broods: Broods, start: float, cascade: Cascade) -> Floats:
        """Direct offspring around each centre, and their own descendants more widely."""
        age = start - broods.day
        delay, born = broods.delays.births(age, age + self.days)
        later = (born * cascade.within_days(age + self.days - delay)).sum(axis=0)
        shape = self.ladder.weights(broods.scatter)
        return shape * born.sum(axis=0)[:, None] + shape @ cascade.onward * later[:, None]


@dataclass(frozen=True, eq=False)
class _Tier:
    start: float
    days: float
    broods: slice
    maps: Floats

    def at(self, day: float) -> Floats:
        powers = np.vander(np.append(_CHEBYSHEV, (day - self.start) / self.days), len(_CHEBYSHEV))
        return np.maximum(powers[-1] @ np.linalg.inv(powers[:-1]) @ self.maps, 0)


class Memory:
    """For a long series of equal periods. The older a brood, the more slowly its map changes, so
    old broods are spread at three times and interpolated between them."""

    def __init__(self, expectation: Expectation, last_start: float) -> None:
        self._expectation, self._last_start = expectation, last_start
        self._tiers: list[_Tier] = []
        """The oldest broods first."""

    def recall(self, broods: Broods, start: float) -> Floats:
        """As `Expectation.of_broods`. Between calls, broods may only be added at the end."""
        expectation, kept = self._expectation, self._tiers
        self._tiers, first = [], 0
        for number in range(_TIERS):
            tier = kept[number] if kept else None
            if tier is None or not tier.start <= start < tier.start + tier.days:
                kept, tier = [], self._tier(broods, first, start, _TIERS - number)
            self._tiers.append(tier)
            first = tier.broods.stop
        young = expectation.of_broods(broods.take(slice(first, None)), start)
        return sum((tier.at(start) for tier in self._tiers if tier.maps.size), young)

    def _tier(self, broods: Broods, first: int, start: float, level: int) -> _Tier:
        period = self._expectation.days
        days = min(period * _TIER_RATIO**level, max(self._last_start - start, 0) + period)
        rest = broods.take(slice(first, None))
        ready = start - rest.day - rest.delays.onset >= _AGE * days
        old = slice(first, first + int(np.argmin(np.append(ready, False))))
        times = start + days * _CHEBYSHEV if old.stop > first else ()
        maps = [self._expectation.of_broods(broods.take(old), time) for time in times]
        return _Tier(start, days, old, np.array(maps))

"""Weighted pairs of a target and an earlier brood, and the sums of rates over them.

A score sums once over many candidates. A fit sums hundreds of times, so it keeps a few dozen pairs
a target: the strong ones, and an even sample of the weak, weighted to give the same total.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from harness.arrays import Bools, Floats, Ints
from harness.compiled import in_threads, kernel
from harness.models.branching.broods import DEPTH_VARIANCE, Broods, rate_density
from harness.models.branching.sums.candidates import Forest

Result = TypeVar("Result")

FINE = 400
"""The budget of candidates for each target that a score takes."""
_CANDIDATES_A_TASK = 40_000
_TYPICAL_AGES = np.array([[3.0], [1000.0]])
_FEW_TARGETS = 100  # whose pairs cost less than the trees
_FEWEST_WEAK = 4
_STRATA = 128
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True, eq=False)
class Pairs:
    """Those of a run of targets, target by target."""

    targets: slice
    ends: Ints
    brood: Ints
    delay: Floats
    chord2: Floats
    weight: Floats
    """How many pairs each stands for, times the share of its offspring that is recorded."""
    depth2: Floats | None = None

    def rates(self, broods: Broods, slopes: Floats | None = None) -> Floats:
        """What each pair adds to its target's rate."""
        delays, scatter = broods.delays.take(self.brood), broods.scatter.take(self.brood)
        rates = self.weight * rate_density(delays, scatter, self.delay, self.chord2, slopes)
        if np.ndim(delays.onset) and not delays.held:
            rates *= self.delay >= delays.onset
        if self.depth2 is None:
            return rates
        fall = np.minimum(self.depth2 / (2 * scatter.depth_variance), 50)
        if slopes is not None:
            slopes[DEPTH_VARIANCE] = fall - 0.5
        return rates * np.exp(-fall) / np.sqrt(2 * np.pi * scatter.depth_variance)

    def by_target(self, values: Floats) -> Floats:
        starts = np.append(0, self.ends[:-1])
        return np.add.reduceat(np.append(values, 0.0), starts) * (self.ends > starts)

    def moments(self, rates: Floats, slopes: Floats, part: Ints, features: Floats) -> Floats:
        """For each target, part, slope and feature of a brood: the sum of rate × slope × feature.

        `part` sorts the broods into kinds, and its last entry is the number of kinds.
        """
        out = np.zeros((len(self.ends), part[-1], len(slopes), features.shape[1]))
        _add_moments(self.ends, self.brood, rates, slopes, part, features, out)
        return out

    def thinned(self, rates: Floats, background: Floats, kept: int) -> "Pairs":
        """At most about `kept` pairs a target. Under these `rates` every sum stays the same."""
        strata = (3 * np.log(self.delay) + 60).clip(0, _STRATA - 1).astype(np.int64)
        ends, index, factor = _thin(self.ends, rates, strata, background, kept, self.targets.start)
        return self._some(ends, index, factor)

    def where(self, kept: Bools) -> "Pairs":
        index = np.flatnonzero(kept)
        return self._some(np.searchsorted(index, self.ends), index, 1.0)

    def _some(self, ends: Ints, index: Ints, factor: Floats | float) -> "Pairs":
        columns = self.brood[index], self.delay[index], self.chord2[index]
        depth2 = None if self.depth2 is None else self.depth2[index]
        return Pairs(self.targets, ends, *columns, self.weight[index] * factor, depth2)

    @staticmethod
    def joined(runs: list["Pairs"]) -> "Pairs":
        before = np.cumsum([0] + [len(run.brood) for run in runs])
        return Pairs(
            slice(runs[0].targets.start, runs[-1].targets.stop),
            np.concatenate([run.ends + shift for run, shift in zip(runs, before, strict=False)]),
            *(
                np.concatenate([getattr(run, name) for run in runs])
                for name in ("brood", "delay", "chord2", "weight", "depth2")
                if getattr(runs[0], name) is not None
            ),
        )


def moments_of_all(slopes: Floats, part: Ints, features: Floats) -> Floats:
    """As `Pairs.moments`, for one target that has a pair of rate 1 with every brood."""
    count, out = len(features), np.zeros((1, part[-1], len(slopes), features.shape[1]))
    _add_moments(np.array([count]), np.arange(count), np.ones(count), slopes, part, features, out)
    return out[0]


class Past:
    """Events that may be parents. The trees over them are grown once, if they are needed at all."""

    def __init__(self, day: Floats, places_km: Floats) -> None:
        self.day, self.places_km = day, places_km
        self._forest: Forest | None = None
        self._weighed_for: Broods | None = None

    def over_pairs(
        self,
        broods: Broods,
        day: Floats,
        places_km: Floats,
        work: Callable[[Pairs], Result],
        budget: int = FINE,
    ) -> list[Result]:
        """`work` on the pairs of each run of targets.

        Where that is as cheap, or `budget` is as large as the past, every pair is taken.
        """
        firsts = np.append(0, np.bincount(broods.parent, minlength=len(self.day)).cumsum())
        few = len(day) <= _FEW_TARGETS and broods is not self._weighed_for
        exact = few or len(self.day) <= 4 * budget
        forest = None if exact else self.forest_for(broods)
        step = max(_CANDIDATES_A_TASK // max(len(self.day) if exact else budget + 100, 1), 1)

        def task(first: int) -> Result:
            run = slice(first, min(first + step, len(day)))
            if forest is None:
                earlier = np.searchsorted(self.day, day[run])
                ends, events = earlier.cumsum(), np.concatenate([np.arange(n) for n in earlier])
                weights = np.ones(len(events))
            else:
                ends, events, weights = forest.candidates(day[run], places_km[run], budget)
            columns = broods.day, broods.centre_km, day[run], places_km[run]
            pairs = Pairs(run, *_of_broods(ends, events, weights, firsts, *columns))
            seen = np.exp(broods.misses.take(pairs.brood).log_recorded(pairs.delay))
            return work(replace(pairs, weight=pairs.weight * seen))

        tasks = range(0, len(day), step)
        return in_threads(task, tasks) if len(tasks) > 1 else list(map(task, tasks))

    def rates(self, broods: Broods, day: Floats, places_km: Floats, budget: int = FINE) -> Floats:
        """The recorded offspring a day and km² at each time and place."""

        def total(pairs: Pairs) -> Floats:
            return pairs.by_target(pairs.rates(broods))

        return np.concatenate([[], *self.over_pairs(broods, day, places_km, total, budget)])

    def forest_for(self, broods: Broods) -> Forest:
        """The trees, which from now on serve even a few targets of these broods."""
        if self._forest is None:
            self._forest = Forest.of(self.day, self.places_km)
        if broods is self._weighed_for:
            return self._forest
        ages, self._weighed_for = _TYPICAL_AGES, broods
        strength = (rate_density(broods.delays, None, ages, ages) * ages).mean(axis=0)
        width2 = np.full(len(self.day), 1e12)
        strength *= np.sqrt(broods.scatter.width2)
        np.minimum.at(width2, broods.parent, broods.scatter.width2)
        self._forest.weigh(
            np.bincount(broods.parent, strength, len(self.day)).astype(float), width2
        )
        return self._forest


@kernel
def _of_broods(
    ends: Ints,
    events: Ints,
    weights: Floats,
    firsts: Ints,
    born: Floats,
    centres: Floats,
    day: Floats,
    places: Floats,
) -> tuple[Ints, Ints, Floats, Floats, Floats]:
    """Pairs with every brood of each candidate."""
    size = 0
    for event in events:
        size += firsts[event + 1] - firsts[event]
    broods, delay, chord2 = np.empty(size, np.int64), np.empty(size), np.empty(size)
    weight, new_ends = np.empty(size), np.empty(len(ends), np.int64)
    pair = start = 0
    for target in range(len(ends)):
        x, y, z = places[target, 0], places[target, 1], places[target, 2]
        for candidate in range(start, ends[target]):
            for brood in range(firsts[events[candidate]], firsts[events[candidate] + 1]):
                broods[pair], weight[pair] = brood, weights[candidate]
                delay[pair] = day[target] - born[brood]
                across = (centres[brood, 0] - x) ** 2 + (centres[brood, 1] - y) ** 2
                chord2[pair] = across + (centres[brood, 2] - z) ** 2
                pair += 1
        start, new_ends[target] = ends[target], pair
    return new_ends, broods, delay, chord2, weight


@kernel
def _thin(
    ends: Ints, rates: Floats, strata: Ints, background: Floats, kept: int, first_target: int
) -> tuple[Ints, Ints, Floats]:
    """Weak pairs are laid end to end in order of stratum, and picked at even steps."""
    room = len(rates)
    new_ends, index, factor = np.empty_like(ends), np.empty(room, np.int64), np.empty(room)
    reached = np.empty(_STRATA)
    found = start = 0
    for target in range(len(ends)):
        strong, weak = (rates[start : ends[target]].sum() + background[target]) / kept, 0.0
        reached[:] = 0
        for pair in range(start, ends[target]):
            if rates[pair] < strong:
                reached[strata[pair]] += rates[pair]
        for stratum in range(_STRATA):
            reached[stratum], weak = weak, weak + reached[stratum]
        step = max(weak / max(np.ceil(weak / strong), _FEWEST_WEAK), 1e-300)
        phase = (first_target + target) * _GOLDEN % 1
        for pair in range(start, ends[target]):
            if rates[pair] >= strong:
                index[found], factor[found] = pair, 1.0
                found += 1
                continue
            before = np.floor(reached[strata[pair]] / step + phase)
            reached[strata[pair]] += rates[pair]
            picks = np.floor(reached[strata[pair]] / step + phase) - before
            if picks > 0:
                index[found], factor[found] = pair, picks * step / rates[pair]
                found += 1
        start, new_ends[target] = ends[target], found
    return new_ends, index[:found].copy(), factor[:found]


@kernel
def _add_moments(
    ends: Ints,
    brood: Ints,
    rates: Floats,
    slopes: Floats,
    part: Ints,
    features: Floats,
    out: Floats,
) -> None:
    start = 0
    for target in range(len(ends)):
        for pair in range(start, ends[target]):
            own, kind = brood[pair], part[brood[pair]]
            for slot in range(len(slopes)):
                slope = rates[pair] * slopes[slot, pair]
                for feature in range(features.shape[1]):
                    out[target, kind, slot, feature] += slope * features[own, feature]
        start = ends[target]

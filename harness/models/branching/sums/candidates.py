"""A few hundred weighted events that stand for all the events before a given time and place.

The past is cut into runs of events whose ages differ by a small factor, and each run has a k-d
tree. The group that could cost the largest error is halved, again and again, until the budget is
spent. Events that matter then stand alone. Each group that is left sends one member, drawn by its
strength and weighted by the inverse of its chance. So a sum over the candidates has no bias under
any kernel, and owes nothing to later events.
"""

from dataclasses import dataclass

import numpy as np

from harness.arrays import Floats, Ints
from harness.compiled import kernel
from harness.models.branching.sums.trees import LEAF, by_node, tree_order

_SHORTEST_RUN = 8
_AGE_RATIO = 3.0
_MOST_RUNS = 512  # runs and single events; a hundred is usual
# Columns of a node, after the two corners of its box.
_STRENGTH, _WIDTH2 = 6, 7


@dataclass(frozen=True, eq=False)
class Forest:
    """The trees of all runs of 8, 16, 32 and so on events. Only `weigh` changes it."""

    day: Floats
    order: Ints
    """A row for each length of run."""
    nodes: Floats
    strength: Floats

    @classmethod
    def of(cls, day: Floats, places_km: Floats) -> "Forest":
        levels = (len(day) // _SHORTEST_RUN).bit_length()
        order = np.zeros((levels, len(day)), np.int32)
        nodes = np.zeros((levels, 2 * len(day) // LEAF, 8), np.float32)
        for level in range(levels):
            size = _SHORTEST_RUN << level
            own = tree_order(places_km[: len(day) // size * size], size)
            order[level, : len(own)], points = own, places_km[own]
            corners = [by_node(points, size, side) for side in (np.minimum, np.maximum)]
            nodes[level, : len(corners[0]), :_STRENGTH] = np.hstack(corners)
        return cls(day, order, nodes, np.ones(len(day)))  # type: ignore[arg-type]

    def weigh(self, strength: Floats, width2: Floats) -> None:
        """Expect each event to add about strength / (age (r² + width2)^1.5)."""
        self.strength[:] = np.maximum(strength, 1e-20)
        for level, order in enumerate(self.order):
            size = _SHORTEST_RUN << level
            own = order[: len(order) // size * size]
            rows = self.nodes[level, : 2 * len(own) // LEAF]
            rows[:, _STRENGTH] = by_node(self.strength[own], size, np.add)
            rows[:, _WIDTH2] = by_node(width2[own], size, np.minimum)

    def candidates(self, day: Floats, places_km: Floats, budget: int) -> tuple[Ints, Ints, Floats]:
        """Where each target's candidates end, the candidates, and their weights.

        About a hundred cover the past, and halving adds `budget` more.
        """
        earlier = np.searchsorted(self.day, day)
        arrays = self.day, self.order, self.nodes, self.strength
        return _candidates(*arrays, day, np.ascontiguousarray(places_km), earlier, budget)


@kernel
def _candidates(
    days: Floats,
    order: Ints,
    nodes: Floats,
    strength: Floats,
    at_day: Floats,
    at_place: Floats,
    earlier: Ints,
    budget: int,
) -> tuple[Ints, Ints, Floats]:
    room = budget + _MOST_RUNS
    ends = np.empty(len(at_day), np.int64)
    chosen, weights = np.empty(len(at_day) * room, np.int64), np.empty(len(at_day) * room)
    errors, groups = np.empty(room), np.empty(room, np.int64)  # a heap, largest error first
    levels, firsts, ages = np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room)
    found = 0
    for target in range(len(at_day)):
        place, stop, start = at_place[target], earlier[target], found
        held = runs = 0
        while stop > 0:
            age, level = at_day[target] - days[stop - 1], -1
            size, oldest = _SHORTEST_RUN, at_day[target] - _AGE_RATIO * age
            while stop % size == 0 and days[stop - size] >= oldest:
                level, size = level + 1, 2 * size
            if found - start + runs > _MOST_RUNS - 64:  # no room to keep ages alike
                while stop % size == 0:
                    level, size = level + 1, 2 * size
            if level < 0:
                stop -= 1
                chosen[found], weights[found] = stop, 1.0
                found += 1
                continue
            stop -= _SHORTEST_RUN << level
            levels[runs], firsts[runs], ages[runs] = level, stop, age
            error = _error(nodes, level, 2 * stop // LEAF + 1, place) / age
            _push(errors, groups, held, error, runs << 32 | 1)
            held, runs = held + 1, runs + 1
        most = held + found + budget
        while held and held + found < most:
            run, node = groups[0] >> 32, groups[0] & 0xFFFFFFFF
            held -= 1
            _pop(errors, groups, held)
            level, first = levels[run], firsts[run]
            leaves = (_SHORTEST_RUN << level) // LEAF
            if node >= leaves:
                for member in range(LEAF):
                    chosen[found] = order[level, first + (node - leaves) * LEAF + member]
                    weights[found] = 1.0
                    found += 1
                continue
            for half in range(2 * node, 2 * node + 2):
                error = _error(nodes, level, 2 * first // LEAF + half, place) / ages[run]
                _push(errors, groups, held, error, run << 32 | half)
                held += 1
        for group in groups[:held]:
            level, first, node = levels[group >> 32], firsts[group >> 32], group & 0xFFFFFFFF
            leaves, root = (_SHORTEST_RUN << level) // LEAF, 2 * first // LEAF
            total = nodes[level, root + node, _STRENGTH]
            left = total * _uniform(earlier[target], group)
            while node < leaves:
                lower = nodes[level, root + 2 * node, _STRENGTH]
                beyond = left >= lower
                node, left = 2 * node + beyond, left - lower * beyond
            slot = first + (node - leaves) * LEAF
            for _ in range(LEAF - 1):
                left -= strength[order[level, slot]]
                slot += left >= 0
            chosen[found], weights[found] = order[level, slot], total / strength[order[level, slot]]
            found += 1
        ends[target] = found
    return ends, chosen[:found], weights[:found]


@kernel
def _error(nodes: Floats, level: int, row: int, place: Floats) -> float:
    """The most that a group could add, at an age of one day."""
    blurred2 = np.float64(nodes[level, row, _WIDTH2])
    for axis in range(3):
        low, high = nodes[level, row, axis], nodes[level, row, axis + 3]
        blurred2 += max(max(low - place[axis], place[axis] - high), 0.0) ** 2
    return nodes[level, row, _STRENGTH] / (blurred2 * np.sqrt(blurred2))


@kernel
def _push(errors: Floats, groups: Ints, slot: int, error: float, group: int) -> None:
    while slot > 0:
        above = (slot - 1) >> 1
        if errors[above] >= error:
            break
        errors[slot], groups[slot] = errors[above], groups[above]
        slot = above
    errors[slot], groups[slot] = error, group


@kernel
def _pop(errors: Floats, groups: Ints, last: int) -> None:
    """Drop the top of the heap, whose other entries then lie before `last`."""
    slot = 0
    while 2 * slot + 1 < last:
        below = 2 * slot + 1
        below += errors[below + 1] > errors[below]
        errors[slot], groups[slot] = errors[below], groups[below]
        slot = below
    _push(errors, groups, slot, errors[last], groups[last])


@kernel
def _uniform(first: int, second: int) -> float:
    """A number from 0 to 1 that two integers fix, by the mixer of SplitMix64."""
    bits = np.uint64(first) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(second)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) / 2.0**53

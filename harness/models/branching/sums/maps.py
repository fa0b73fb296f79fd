"""Sums of power laws around many points, by the tree code of Barnes & Hut (1986).

A group acts from its mean place with its mean width, corrected for the scatter of both.
"""

import numpy as np

from harness.arrays import Floats, Ints
from harness.compiled import in_threads, kernel
from harness.models.branching.sums.trees import LEAF, by_node, tree_order

# A group is taken whole if its share of the sum so far, times (size / distance)², is below this,
# and it lies well away. Sums are then right to about 0.3%.
_TOLERANCE, _AWAY = 0.004, 1.5
_EXACT_PAIRS = 1_000_000
_TARGETS_A_TASK = 4096
# Columns of a source or a group, after its place.
_WIDTH2, _AMPLITUDE, _SIZE2, _SCATTER2, _WIDTH2_VARIANCE = 3, 4, 5, 6, 7


class PowerLaws:
    """amplitude (r² + width²)^(-1 - rho) out to `reach_km`, where rho is 0, 0.5, 1.5 or 2.5."""

    def __init__(
        self, places_km: Floats, width_km: Floats, amplitude: Floats, rho: float, reach_km: float
    ) -> None:
        self._rho, self._reach2 = float(rho), reach_km**2
        size = max(1 << (len(places_km) - 1).bit_length(), LEAF)
        # Copies of no amplitude fill the tree.
        source = np.arange(size) % len(places_km)
        order = tree_order(places_km[source], size)
        self._index = np.where(order < len(places_km), order, -2)
        rows = np.column_stack([places_km, width_km**2, amplitude])[source[order]]
        rows[self._index < 0, _AMPLITUDE] = 0
        weight = rows[:, [_AMPLITUDE]] + 1e-200
        total = by_node(weight, size, np.add) + 1e-300
        means = by_node(rows[:, :_AMPLITUDE] * weight, size, np.add) / total
        # A difference in width counts as a distance along a fourth axis.
        corners = np.column_stack([rows[:, :3], np.sqrt(rows[:, _WIDTH2])])
        sides = by_node(corners, size, np.maximum) - by_node(corners, size, np.minimum)
        variances = by_node(rows[:, :_AMPLITUDE] ** 2 * weight, size, np.add) / total - means**2
        spread = (sides**2).sum(axis=1), variances[:, :3].sum(axis=1), variances[:, _WIDTH2]
        self._rows, self._nodes = rows, np.column_stack([means, total, *spread])

    def at(self, places_km: Floats, leaving_out: Ints | None = None) -> Floats:
        """The sum at each place, less the source that `leaving_out` names for it (-1 for none)."""
        own = np.full(len(places_km), -1) if leaving_out is None else leaving_out
        tolerance = 0.0 if len(places_km) * len(self._rows) <= _EXACT_PAIRS else _TOLERANCE
        slots = np.full(len(self._rows) + 2, -1)
        slots[self._index] = np.arange(len(self._rows))

        def task(first: int) -> Floats:
            run = slice(first, first + _TARGETS_A_TASK)
            places, law = np.ascontiguousarray(places_km[run]), (self._rho, self._reach2)
            return _sums(self._rows, self._nodes, places, slots[own[run]], tolerance, *law)

        return np.concatenate([[], *in_threads(task, range(0, len(own), _TARGETS_A_TASK))])


@kernel
def _sums(
    rows: Floats,
    nodes: Floats,
    places: Floats,
    own: Ints,
    tolerance: float,
    rho: float,
    reach2: float,
) -> Floats:
    out, leaves = np.zeros(len(places)), len(rows) // LEAF
    stack, spans = np.empty(128, np.int64), np.empty(128, np.int64)
    for target in range(len(places)):
        x, y, z = places[target, 0], places[target, 1], places[target, 2]
        stack[0], spans[0], depth, total = 1, len(rows), 1, 0.0
        while depth:
            depth -= 1
            node, span = stack[depth], spans[depth]
            first = node * span - len(rows)
            chord2 = (nodes[node, 0] - x) ** 2 + (nodes[node, 1] - y) ** 2
            chord2 += (nodes[node, 2] - z) ** 2
            blurred2, size2 = chord2 + nodes[node, _WIDTH2], nodes[node, _SIZE2]
            if chord2 > 2 * (reach2 + size2) or nodes[node, _AMPLITUDE] < 1e-190:
                continue
            whole = nodes[node, _AMPLITUDE] * _law(blurred2, rho)
            is_far = _AWAY * size2 < blurred2 and not first <= own[target] < first + span
            if is_far and (1 + rho) ** 2 * whole * size2 < tolerance * total * blurred2:
                bend = nodes[node, _SCATTER2] * ((1 + rho) * chord2 - nodes[node, _WIDTH2])
                bend += nodes[node, _WIDTH2_VARIANCE] * (1 + rho / 2)
                total += whole * (1 + (1 + rho) * bend / blurred2**2) * (chord2 <= reach2)
            elif node < leaves:
                # The nearer half goes first, so that the sum is soon nearly whole.
                toward = 0.0
                for axis in range(3):
                    apart = nodes[2 * node + 1, axis] - nodes[2 * node, axis]
                    toward += apart * (places[target, axis] - nodes[node, axis])
                nearer = 2 * node + (toward > 0)
                stack[depth], stack[depth + 1] = nearer ^ 1, nearer
                spans[depth] = spans[depth + 1] = span // 2
                depth += 2
            else:
                for row in range(first, first + LEAF):
                    chord2 = (rows[row, 0] - x) ** 2 + (rows[row, 1] - y) ** 2
                    chord2 += (rows[row, 2] - z) ** 2
                    if chord2 <= reach2 and row != own[target]:
                        total += rows[row, _AMPLITUDE] * _law(chord2 + rows[row, _WIDTH2], rho)
        out[target] = total
    return out


@kernel
def _law(blurred2: float, rho: float) -> float:
    divisor = blurred2 * np.sqrt(blurred2) if rho else blurred2
    return 1 / (divisor * (blurred2 if rho > 1 else 1.0) * (blurred2 if rho > 2 else 1.0))

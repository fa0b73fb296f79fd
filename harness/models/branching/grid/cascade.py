"""The descendants, in all generations, of events that happen within a period.

Their number solves the renewal equation R(t) = H(t) + ∫ H(t - s) dR(s), where H(t) is the mean
number of direct offspring within t of an event of random magnitude. A descendant lies a sum of
steps from its ancestor, which is again a mixture on the ladder of widths.
"""

from dataclasses import dataclass

import numpy as np

from harness.arrays import Floats
from harness.models.branching.grid.ladder import Ladder
from harness.models.branching.kernels.kernel import Triggering
from harness.models.branching.process import Process

_RENEWAL_STEPS, _TABLE_STEPS = 120, 300
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_NEGLIGIBLE = 1e-6


@dataclass(frozen=True, eq=False)
class Cascade:
    lags: Floats
    """Days, from 0 to the length of the period."""
    counts: Floats
    """The descendants within each lag of an event of random magnitude."""
    onward: Floats
    """The matrix that takes an event's weights on the ladder to those of its descendants."""
    around: Floats
    """The weights of the descendants of an event at a known place."""

    @classmethod
    def within(cls, days: float, own: Triggering, process: Process, ladder: Ladder) -> "Cascade":
        """The process must not explode within `days`."""
        magnitude, chance = process.magnitude_classes
        delays, scatter = own.unborn(magnitude)
        shortest = min(float(np.min(delays.c / 10 + delays.onset)), days / 100) / 2
        lags, table = (
            np.append(0, np.geomspace(shortest, days, steps))
            for steps in (_RENEWAL_STEPS, _TABLE_STEPS)
        )
        born = delays.count(0, table[:, None]) * chance
        direct = born.sum(axis=1)
        # Takes one generation's growth in each step to the next generation's total at each lag.
        times = lags[:-1, None] + np.outer(np.diff(lags), (_NODES + 1) / 2)
        breed = np.interp(lags[:, None, None] - times, table, direct) @ (_WEIGHTS / 2)
        generations = [np.interp(lags, table, direct)]
        while generations[-1][-1] > _NEGLIGIBLE * generations[0][-1]:
            generations.append(breed @ np.diff(generations[-1]))
        # The shape is that of ancestors at evenly spread times.
        steps, sizes = np.trapezoid(born, table, axis=0) + 1e-300, np.trapezoid(generations, lags)
        reached = steps / steps.sum() @ ladder.weights(scatter)
        step, around = ladder.after(reached), np.zeros(len(reached))
        for size in sizes / (sizes.sum() + 1e-300):
            reached, around = reached @ step, around + size * reached
        return cls(lags, np.sum(generations, 0), ladder.after(around), around)

    def within_days(self, days: Floats) -> Floats:
        return np.interp(days, self.lags, self.counts)

    @property
    def of_steady_events(self) -> float:
        """Descendants for each event, where events come at a steady rate."""
        return float(np.trapezoid(self.counts, self.lags) / self.lags[-1])

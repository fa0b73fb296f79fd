"""An interval for the information gain that allows for aftershocks.

The T-test counts every event as independent evidence, but a sequence favours one model many times
over. Here the evidence comes by sequence. docs/reference/scoring.md has the method.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from harness.arrays import Floats
from harness.scoring.score import SIGNIFICANCE

MIN_SEQUENCES = 10
_LEAST_P = 1e-12


@dataclass(frozen=True, eq=False)
class ClusteredGain:
    """The gain per event, (sum(gains) - excess) / sum(sizes), from independent groups of events."""

    gains: Floats
    sizes: Floats
    """Each group's summed log ratio of rates, and its events. None is empty."""
    excess: float
    """How many more events the model expected, whatever happened."""
    count_variance: float

    @property
    def value(self) -> float:
        return float((self.gains.sum() - self.excess) / self.sizes.sum())

    @property
    def effective_groups(self) -> float:
        """The number of equal groups that would weigh as much."""
        return float(self.sizes.sum() ** 2 / (self.sizes @ self.sizes)) if self.sizes.size else 0.0

    def interval(self, significance: float = SIGNIFICANCE) -> tuple[float, float] | None:
        """None where the groups are too few, or a few hold nearly all events."""
        if len(self.sizes) < MIN_SEQUENCES or not np.isfinite(self.gains).all():
            return None
        critical = float(stdtrit(len(self.sizes) - 1, 1 - significance / 2))
        if critical**2 >= self.effective_groups:
            return None
        below, above = np.hypot(self._of_ratios(critical), self._of_count(critical)).tolist()
        return self.value - below, self.value + above

    def p_value(self) -> float:
        """The least significance at which the interval leaves out zero."""
        low, high = math.log(_LEAST_P), 0.0
        for _ in range(40):
            middle = (low + high) / 2
            ends = self.interval(math.exp(middle))
            low, high = (low, middle) if ends and ends[0] * ends[1] > 0 else (middle, high)
        return math.exp(high)

    def _of_ratios(self, critical: float) -> list[float]:
        """How far the mean log ratio may lie below and above its estimate.

        These are the means that a test by flipping the groups' signs accepts, in its normal form
        (Fieller's interval). Gains are skewed, and a small sample tends to lack the rare ones: so
        each side allows for one more group, as far out as the furthest. The exact test accepts no
        mean beyond that group's, though its normal form may where a few groups hold most events.
        """
        events, squares = self.sizes.sum(), self.sizes @ self.sizes
        residuals = self.gains - self.sizes * self.gains.sum() / events
        departures, room = residuals / self.sizes, (events / critical) ** 2 - squares
        margins = []
        for side in (-1, 1):
            furthest = float(np.max(side * departures))
            unseen = squares / len(self.sizes) * furthest**2
            lean = side * (residuals @ self.sizes)
            normal = (math.sqrt(lean**2 + room * (residuals @ residuals + unseen)) - lean) / room
            margins.append(min(normal, furthest))
        return margins

    def _of_count(self, critical: float) -> list[float]:
        """The same for the excess per event, since the long-run number of events is unsure too.

        Most samples lack the largest sequences, so upward it allows for one twice the largest seen.
        """
        events = self.sizes.sum()
        variances = self.count_variance + np.array([0, 2 * self.sizes.max()]) ** 2
        shifts = -self.excess / events * np.expm1(np.sqrt(variances) * [1, -1] * critical / events)
        return [-shifts.min(), shifts.max()]

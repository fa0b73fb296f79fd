"""An interval for the information gain that allows for aftershocks.

The T-test counts every event as independent evidence, but a sequence favours one model many times
over. Here the evidence comes by sequence. docs/reference/scoring.md has the method.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import stdtrit

from harness.arrays import Floats
from harness.scoring.clustering.flips import flip_scores
from harness.scoring.score import SIGNIFICANCE

MIN_SEQUENCES = 10
_LEAST_P, _NO_SCATTER = 1e-12, 1e-12
_MARGINS = 40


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
        """How far the mean log ratio may lie below and above its estimate."""
        return [float(np.interp(critical, *side)) for side in self._flip_tests]

    @cached_property
    def _flip_tests(self) -> list[tuple[Floats, Floats]]:
        """For each side, how firmly flipping the groups' signs rejects means at growing margins.

        Gains are skewed, and a small sample tends to lack the rare ones: so one more group flips
        with them, as far out as the furthest. No mean beyond that group's can be accepted.
        """
        events, sides = self.sizes.sum(), []
        residuals = self.gains - self.sizes * self.gains.sum() / events
        for outward in (-residuals, residuals):
            furthest = float(np.max(outward / self.sizes))
            if furthest < _NO_SCATTER:
                sides.append((np.zeros(1), np.zeros(1)))
                continue
            unseen = math.sqrt(np.mean(self.sizes**2)) * furthest
            error = math.sqrt(residuals @ residuals + unseen**2) / events
            margins = np.geomspace(min(error, furthest) / 4, furthest, _MARGINS)
            terms = np.outer(margins, self.sizes) - outward
            scores = flip_scores(margins * events, np.c_[terms, np.full(_MARGINS, unseen)])
            sides.append((np.maximum.accumulate(np.append(0, scores)), np.append(0, margins)))
        return sides

    def _of_count(self, critical: float) -> list[float]:
        """The same for the excess per event, since the long-run number of events is unsure too.

        Most samples lack the largest sequences, so upward it allows for one twice the largest seen.
        """
        events = self.sizes.sum()
        variances = self.count_variance + np.array([0, 2 * self.sizes.max()]) ** 2
        shifts = -self.excess / events * np.expm1(np.sqrt(variances) * [1, -1] * critical / events)
        return [-shifts.min(), shifts.max()]

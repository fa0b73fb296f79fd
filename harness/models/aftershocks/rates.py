"""The rate of a sequence that its real events account for, and how much of it is recorded.

    drift(t) · [ background + direct (t + c)^-p + secondary Σ 10^(alpha Δm_i) (t - t_i + c')^-p' ]

Only the mainshock has its own c and p. So the sum over the other events is found once, however
many draws of the parameters there are.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from harness.arrays import Floats, Ints
from harness.models.aftershocks.parameters import Draws
from harness.models.aftershocks.sequence import Sequence
from harness.models.branching.broods import Delays, Misses, rate_density

ALPHA, SECONDARY_P, SECONDARY_C = 0.9, 1.05, 0.001
"""Of events other than the mainshock. The c is in days at a threshold of 2.5, and grows with it."""
RECOVERY = 0.75
"""H: completeness improves by this much in magnitude for each tenfold time."""
MEMORY = 0.7
"""The correlation of the drift's logarithm from one epoch to the next."""
_FIRST_EPOCH_DAYS = 0.02
_RIVAL = 0.7  # an event within this of the mainshock's magnitude starts the epochs anew
_BLINDS = 1.5  # an event this far above the threshold hides others
_OUTGROWS = 1.0  # beyond this above the mainshock, an event's further offspring miss the circle
_FIRST_SLOT_DAYS, _SLOT_GROWTH = 5e-4, 1.5
_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Slots:
    """Short spans of time, in each of which the drift and the recorded share are constant."""

    edges: Floats
    epoch: Ints
    secondary: Floats
    """The integral of the sum over the other events."""
    shadow: Floats

    @property
    def middles(self) -> Floats:
        return (self.edges[1:] + self.edges[:-1]) / 2


@dataclass(frozen=True, eq=False)
class Rates:
    sequence: Sequence

    def offspring(self, excess: Floats, factor: ArrayLike = 1.0) -> Delays:
        """Of events other than the mainshock, so far above the threshold."""
        c = SECONDARY_C * math.exp(0.8 * (min(max(self.sequence.threshold, 1.5), 5.5) - 2.5))
        size = np.minimum(excess, max(self.sequence.reach, 1) + _OUTGROWS)
        return Delays(np.asarray(factor) * 10 ** (ALPHA * size), c, SECONDARY_P)

    def at(self, day: Floats, secondary: Floats, draws: Draws) -> Floats:
        """The rate without the drift, a row a draw. `secondary` is `secondary_at(day)`."""
        own = rate_density(self._direct(draws), None, day, np.zeros(0))
        steady = self.sequence.setting.background * draws.background[:, None]
        return own + steady + draws.secondary[:, None] * secondary

    def over(self, slots: Slots, draws: Draws) -> Floats:
        """Its integral over each slot."""
        own = self._direct(draws).untapered(slots.edges[:-1], slots.edges[1:])
        steady = self.sequence.setting.background * np.outer(draws.background, np.diff(slots.edges))
        return own + steady + np.outer(draws.secondary, slots.secondary)

    def by_source(self, start: float, end: float, draws: Draws) -> tuple[float, Floats, float]:
        """The mean integrals of the mainshock's term, each other event's, and the background."""
        direct = self._direct(draws).untapered(start, end).mean()
        others = self.offspring(self._excess, draws.secondary.mean())
        steady = self.sequence.setting.background * draws.background.mean() * (end - start)
        return float(direct), others.untapered(start - self._day, end - self._day), float(steady)

    def shadow(self, day: Floats) -> Floats:
        """The sum of blind time over delay of the large events, for a blind time of one day."""
        large = self._excess >= _BLINDS
        delay = day[:, None] - np.append(0, self._day[large])
        times = np.append(1, 10 ** (self._excess[large] - self.sequence.reach))
        return (times / np.where(delay > 0, delay, np.inf)).sum(axis=1)

    def slots(self, start: float, end: float, cuts: ArrayLike = ()) -> Slots:
        """They are shortest after `start` and after each rival of the mainshock."""
        epochs = _ladder(self._rivals, end, _FIRST_EPOCH_DAYS, 2.0)
        origins = np.union1d(self._rivals, start)
        steps = _ladder(origins, end, _FIRST_SLOT_DAYS, _SLOT_GROWTH)
        edges = np.unique(np.concatenate([epochs, steps, np.ravel(cuts), [end]]).clip(start, end))
        middles = (edges[1:] + edges[:-1]) / 2
        so_far = self.offspring(self._excess).untapered(0, edges[:, None] - self._day).sum(axis=1)
        epoch = np.searchsorted(epochs, middles) - 1
        return Slots(edges, epoch, np.diff(so_far).clip(0), self.shadow(middles))

    def _direct(self, draws: Draws) -> Delays:
        c, p = draws.c[:, None], draws.p[:, None]
        return Delays(draws.direct[:, None] * (1 + c) ** p, c, p)

    def secondary_at(self, day: Floats) -> Floats:
        """The sum over the other events, at times in rising order."""
        broods, sums = self.offspring(self._excess), [np.zeros(0)]
        for first in range(0, len(day), _AT_ONCE):
            run = day[first : first + _AT_ONCE, None]
            earlier = slice(int(np.searchsorted(self._day, run[-1, 0])))
            delay = run - self._day[earlier]
            each = rate_density(broods.take(earlier), None, delay.clip(0), np.zeros(0))
            sums.append((each * (delay > 0)).sum(axis=1))
        return np.concatenate(sums)

    @cached_property
    def _day(self) -> Floats:
        return self.sequence.day

    @cached_property
    def _excess(self) -> Floats:
        return self.sequence.events.magnitude - self.sequence.threshold

    @cached_property
    def _rivals(self) -> Floats:
        """The times of the mainshock and of those nearly as large."""
        rival = self._excess >= max(self.sequence.reach - _RIVAL, _BLINDS)
        return np.unique(np.append(0, self._day[rival & (self._day > 0)]))


def recorded_share(blindness: Floats) -> Floats:
    """Of the events above the threshold. `blindness` is blind time times shadow."""
    return np.exp(Misses(own=blindness, power=RECOVERY).log_recorded(np.ones(1)))


def log_detection(blindness: Floats, rarity: Floats) -> Floats:
    """The chance that an event of some size is recorded. Over all sizes it gives that share."""
    return -(1 + RECOVERY) * np.log1p(blindness * np.exp(-rarity / RECOVERY))


def _ladder(origins: Floats, end: float, first: float, growth: float) -> Floats:
    """Each origin, and times at growing delays after it until the next."""
    rungs = np.append(0, first * growth ** np.arange(math.log(1e5 / first) / math.log(growth)))
    limits = np.append(origins[1:], end)
    times = origins[:, None] + rungs
    return times[times < limits[:, None]]

"""The small events that a catalog misses in the minutes to days after a large one.

At a delay t the completeness magnitude is raised by H log10(1 + T / t), with H = 0.75. That is the
law of Helmstetter, Kagan & Jackson (2006) with its corner rounded. The time T grows with the large
event's magnitude, and is learned from the mean magnitude of the events that follow.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from harness.arrays import Floats, Ints
from harness.models.branching.broods import Misses

_H = 0.75
LARGE = 1.5
"""In magnitude above the threshold. A smaller event blinds a network for seconds at most."""
_PIVOT = 3.5
_HIGHEST_RISE = 2.0  # beyond it, one recorded event would stand for too many missed ones
# Normal priors on log10 T at the pivot, its slope, and ln b. The first two span the USGS's values
# for California and for the world.
_PRIOR_MEAN, _PRIOR_DEVIATION = np.array([-1.3, 1.0, 0.0]), np.array([0.7, 0.3, 0.2])
_WATCHED, _WATCHED_DAYS = 100, (1.0, 365.0)  # in times T, and its limits


def rupture_km(magnitude: Floats) -> Floats:
    """The length below ground, for all styles of faulting (Wells & Coppersmith 1994)."""
    return 10 ** (0.59 * magnitude - 2.44)


def raised(misses: Misses, by: float) -> Misses:
    """Those of the events that lie at least so far above the threshold."""
    shorter = 10 ** (-max(by, 0) / _H)
    return replace(misses, own=misses.own * shorter, other=misses.other * shorter)


@dataclass(frozen=True, eq=False)
class Shadows:
    """For each event, the large one in whose wake it came: the largest for its age, nearby."""

    mainshock: Ints
    """-1 for none."""
    excess: Floats
    """The mainshock's magnitude above the threshold."""
    lead: Floats
    """Days since it; infinite if there is none."""

    @classmethod
    def of(
        cls, day: Floats, places_km: Floats, magnitude: Floats, threshold: float, first: int = 0
    ) -> "Shadows":
        """Of the events from `first` on."""
        count = len(day) - first
        mainshock, lead, best = np.full(count, -1), np.full(count, np.inf), np.zeros(count)
        large = np.flatnonzero(magnitude >= threshold + LARGE)
        blind = Blinding().days(magnitude[large] - threshold)
        starts = np.maximum(np.searchsorted(day, day[large], "right"), first)
        ends = np.searchsorted(day, day[large] + np.clip(_WATCHED * blind, *_WATCHED_DAYS))
        reach2 = (30 + 2 * rupture_km(magnitude[large])) ** 2
        for k in np.flatnonzero(ends > starts):
            later, own = slice(starts[k], ends[k]), slice(starts[k] - first, ends[k] - first)
            delay = day[later] - day[large[k]]
            near = ((places_km[later] - places_km[large[k]]) ** 2).sum(axis=1) < reach2[k]
            wins = near & (blind[k] / delay > best[own])
            mainshock[own][wins], lead[own][wins] = large[k], delay[wins]
            best[own][wins] = blind[k] / delay[wins]
        return cls(mainshock, np.where(mainshock < 0, 0, magnitude[mainshock] - threshold), lead)


@dataclass(frozen=True)
class Blinding:
    log_days: float = float(_PRIOR_MEAN[0])
    """log10 T, for an event 3.5 above the threshold."""
    slope: float = float(_PRIOR_MEAN[1])
    b_value: float = 1.0

    @classmethod
    def learn(cls, excess: Floats, shadows: Shadows) -> "Blinding":
        """From magnitudes above the unrounded threshold, as exponentials whose mean is raised."""
        shaded = shadows.mainshock >= 0
        shade = Shadows(*(column[shaded] for column in vars(shadows).values()))
        clear_count, clear_sum = np.count_nonzero(~shaded), excess[~shaded].sum()

        def cost(point: Floats) -> float:
            usual = math.log10(math.e) / math.exp(point[2])
            mean = usual + cls(point[0], point[1]).rise(shade)
            clear = clear_count * math.log(usual) + clear_sum / usual
            prior = (((point - _PRIOR_MEAN) / _PRIOR_DEVIATION) ** 2).sum() / 2
            return float(np.sum(np.log(mean) + excess[shaded] / mean) + clear + prior)

        best = minimize(cost, _PRIOR_MEAN, bounds=[(-8, 1), (0.3, 2), (-0.7, 0.7)]).x
        return cls(*np.round([best[0], best[1], math.exp(best[2])], 3).tolist())

    def days(self, excess: Floats) -> Floats:
        """T, for events so far above the threshold."""
        return 10 ** (self.log_days + self.slope * (excess - _PIVOT))

    def rise(self, shadows: Shadows) -> Floats:
        """Of the completeness magnitude, at each event."""
        return _H * np.log10(1 + self.days(shadows.excess) / shadows.lead)

    def rise_below(self, excess: Floats, shadows: Shadows) -> Floats:
        """The same, but never above the event itself, which was recorded."""
        return np.minimum(self.rise(shadows), excess.clip(0, _HIGHEST_RISE))

    def misses(self, excess: Floats, shadows: Shadows) -> Misses:
        """Of the offspring of each event."""
        other = np.where(shadows.mainshock < 0, 0, self.days(shadows.excess))
        return Misses(self.days(excess), other, np.minimum(shadows.lead, 1e6), self.b_value * _H)

"""The summed rate of broods over all places, at many times.

Broods that are old beside a run of times have a smooth sum there, so it is taken at a few
Chebyshev points and interpolated. The run is then halved for the younger ones.
"""

import numpy as np
from numpy.polynomial import chebyshev

from harness.arrays import Floats
from harness.models.branching.broods import Broods, rate_density

_POINTS = chebyshev.chebpts1(7)  # sums are then right to about 1e-5
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_POINTS, len(_POINTS) - 1))
_PAIRS_AT_ONCE = 30_000


def rates_in_time(broods: Broods, day: Floats) -> Floats:
    """Recorded offspring a day, at each of some rising days."""
    broods = broods.take(slice(np.searchsorted(broods.day, day.max(initial=-np.inf))))
    if len(day) <= 2 * len(_POINTS) or len(day) * len(broods) <= _PAIRS_AT_ONCE / 4:
        return _direct(broods, day)
    span = max(day[-1] - day[0], 1e-9)
    is_old = day[0] - broods.day - broods.delays.onset >= span
    old = int(np.argmin(np.append(is_old, False)))
    values = _direct(broods.take(slice(old)), day[0] + span * (_POINTS + 1) / 2)
    smooth = chebyshev.chebval(2 * (day - day[0]) / span - 1, _TO_SERIES @ values)
    young = broods.take(slice(old, None))
    halves = [rates_in_time(young, half) for half in np.array_split(day, 2)]
    return np.maximum(smooth, 0) + np.concatenate(halves)


def _direct(broods: Broods, day: Floats) -> Floats:
    total, step = np.zeros(len(day)), _PAIRS_AT_ONCE // max(len(day), 1)
    for first in range(0, len(broods), step):
        some = broods.take(slice(first, first + step))
        delay = day[:, None] - some.day
        begun, delay = (delay > 0) & (delay >= some.delays.onset), np.maximum(delay, 1e-12)
        rates = rate_density(some.delays, None, delay, delay) * begun
        total += (rates * np.exp(some.misses.log_recorded(delay))).sum(axis=1)
    return total

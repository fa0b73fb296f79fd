"""The b-value (Aki 1965; Utsu 1965), and the allowance that every fit must make for rounding."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from harness.arrays import Floats
from harness.geometry.bins import EDGE_TOLERANCE
from harness.magnitudes.rounding import Rounding

_ON_THE_GRID = 1e-6  # wide enough for magnitudes that were once in single precision


@dataclass(frozen=True)
class BValue:
    """NaN unless the magnitudes differ."""

    value: float
    error: float
    """One standard error (Shi & Bolt 1982)."""


def aki_utsu(magnitudes: ArrayLike, threshold: float) -> BValue:
    """The b-value of the magnitudes at or above `threshold`, be they rounded or not.

    >>> round(aki_utsu([3.0] * 1000 + [3.1] * 100 + [3.2] * 10 + [3.3], threshold=3).value, 1)
    10.0
    """
    evened, origin = allow_for_rounding(magnitudes, threshold)
    if len(evened) < 2 or np.ptp(evened) == 0:
        return BValue(math.nan, math.nan)
    value = math.log10(math.e) / float(evened.mean() - origin)
    error_of_mean = float(evened.std(ddof=1)) / math.sqrt(len(evened))
    return BValue(value, math.log(10) * value**2 * error_of_mean)


def b_positive(magnitudes: ArrayLike, step: float = 0.0, least_rise: float = 0.2) -> BValue:
    """The b-value of the rises between successive magnitudes (van der Elst 2021).

    An event larger than the one before it is seldom missed, even just after a mainshock.
    """
    rises = np.diff(np.asarray(magnitudes, dtype=float))
    step = max(step, 0.1)
    steps = np.round(rises / step) - math.ceil(least_rise / step - _ON_THE_GRID)
    steps = steps[steps >= 0]
    if len(steps) < 2 or not steps.any():
        return BValue(math.nan, math.nan)
    mean = float(steps.mean())  # of a geometric law, whether or not the magnitudes were rounded
    error = 1 / math.sqrt(len(steps) * mean * (1 + mean))
    return BValue(math.log10(1 + 1 / mean) / step, error * math.log10(math.e) / step)


def rounding_step(magnitudes: Floats) -> float:
    """The step to which most magnitudes are rounded, or 0.1 if a good part are; else 0.

    >>> rounding_step(np.array([5.05, 5.15, 5.45])), rounding_step(np.array([5.01, 5.12, 5.44]))
    (0.1, 0.01)
    """
    rounding = Rounding.of(magnitudes)
    tenths = (grid.step for grid in rounding.grids if grid.step == 0.1)
    return max(rounding.step, next(tenths, 0.0))


def allow_for_rounding(magnitudes: ArrayLike, threshold: float) -> tuple[Floats, float]:
    """The magnitudes at or above `threshold`, and the threshold that a continuous law needs.

    Counts in bins of one rounding step fall off alike whether magnitudes were rounded or not,
    and wherever the bins start. So magnitudes go into such bins, which also serves a catalog
    of mixed precision. The threshold then lies about half a step below the first bin's value:
    Utsu's correction, made exact for a Gutenberg-Richter law (Tinti & Mulargia 1987).
    """
    given = np.asarray(magnitudes, dtype=float)
    kept = given[given >= threshold - EDGE_TOLERANCE]
    step = rounding_step(kept)
    if step == 0:
        return kept, threshold
    # Converted values are printed a little off their steps, so bins are centred on the lowest.
    is_decimal = abs(step * 100 - round(step * 100)) < _ON_THE_GRID
    opens = threshold - _ON_THE_GRID if is_decimal else kept.min() - step / 2
    rise = step * np.floor((kept - opens) / step)
    first, mean_rise = float(np.mean(kept - rise)), float(rise.mean())
    if mean_rise == 0:
        return kept, threshold
    mean_excess = step / math.log1p(step / mean_rise)
    return first + rise, first + mean_rise - mean_excess

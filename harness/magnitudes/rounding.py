"""The steps on which magnitudes are reported. A value on a step s stands for m ± s/2."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from harness.arrays import Bools, Floats

_SLOPE = math.log(10)  # b = 1 weighs the steps of a mixture; a single step does not depend on it
_COARSE_STEPS, _FINE_STEPS = (1.0, 0.5, 0.25, 0.2), (0.1, 0.05, 0.01)
_ON_THE_GRID = 1e-6  # wide enough for magnitudes that were once in single precision
_PRINTING_ERROR = 0.0051  # converted values are printed to hundredths at worst
_ENOUGH_FOR_ODD_STEPS = 20
_LEAST_SHARE = 0.05
_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Grid:
    step: float
    origin: float = 0.0
    share: float = 1.0
    """Of all magnitudes, those that are rounded to it."""
    tolerance: float = _ON_THE_GRID

    def holds(self, magnitudes: Floats) -> Bools:
        offsets = magnitudes - self.origin
        return np.abs(offsets - self.step * np.round(offsets / self.step)) <= self.tolerance

    def first_from(self, magnitude: ArrayLike) -> Floats:
        """The lowest value of the grid at or above `magnitude`."""
        steps = (np.asarray(magnitude, dtype=float) - self.origin - _ON_THE_GRID) / self.step
        return self.origin + self.step * np.ceil(steps)


@dataclass(frozen=True)
class Rounding:
    """A mixture of grids, the coarsest first. What their shares leave is not rounded."""

    grids: tuple[Grid, ...] = ()

    @classmethod
    def of(cls, magnitudes: ArrayLike, step: float | None = None) -> "Rounding":
        """The grids that the magnitudes lie on, or the one of a known `step`.

        >>> Rounding.of([5.05, 5.15, 5.45]).step, Rounding.of([5.01, 5.12, 5.44]).step
        (0.1, 0.01)
        """
        values, counts = np.unique(np.asarray(magnitudes, dtype=float), return_counts=True)
        if step is not None:
            origin = float(values[counts.argmax()]) if len(values) else 0.0
            return cls((Grid(step, origin, 1.0, min(_PRINTING_ERROR, step / 4)),) if step else ())
        grids, left, weights = [], 1.0, counts.astype(float)
        while len(values) > 1 and (grid := _coarsest_grid(values, weights)):
            grids.append(Grid(grid.step, grid.origin, left * grid.share, grid.tolerance))
            left *= 1 - grid.share
            on = grid.holds(values)
            if on.all():
                break
            # The values on this grid that a finer one put there stay for the next round.
            weights[on] *= max(1 - grid.share * weights.sum() / weights[on].sum(), 0)
            values, weights = values[weights > 1e-9], weights[weights > 1e-9]
            if len(grids) > len(_FINE_STEPS):
                break
        return cls(tuple(grids))

    @property
    def step(self) -> float:
        """The commonest step; 0 if most magnitudes are not rounded."""
        shares = [(grid.share, grid.step) for grid in self.grids]
        return max([(self.unrounded, 0.0), *shares])[1]

    @property
    def unrounded(self) -> float:
        return max(1 - sum(grid.share for grid in self.grids), 0.0)

    def threshold(self, magnitude: ArrayLike) -> Floats:
        """The continuous magnitude that as many events exceed as are reported at or above this.

        >>> Rounding((Grid(0.1),)).threshold([5.45, 5.5, 5.52]).round(2).tolist()
        [5.45, 5.45, 5.55]
        """
        given = np.asarray(magnitude, dtype=float)
        ratio = np.full(given.shape, self.unrounded)
        for grid in self.grids:
            ratio += grid.share * np.exp(_SLOPE * (given - grid.first_from(given) + grid.step / 2))
        return np.round(given - np.log(ratio) / _SLOPE, 10)

    def steps_of(self, magnitudes: Floats) -> Floats:
        """Each value's step: that of the coarsest grid that holds it."""
        steps = np.zeros(len(magnitudes))
        for grid in sorted(self.grids, key=lambda grid: grid.step):
            steps[grid.holds(magnitudes)] = grid.step
        return steps

    def spread(self, magnitudes: Floats) -> Floats:
        """Continuous magnitudes that would be reported as these: evenly dealt, not random."""
        steps, turn = self.steps_of(magnitudes), (np.arange(len(magnitudes)) + 0.5) * _GOLDEN % 1
        return magnitudes - steps / 2 - np.log1p(turn * np.expm1(-_SLOPE * steps)) / _SLOPE


def _coarsest_grid(values: Floats, weights: Floats) -> Grid | None:
    """The coarsest grid that holds far more of the values than chance would put on it."""
    total, mode = float(weights.sum()), float(values[weights.argmax()])
    many = total >= _ENOUGH_FOR_ODD_STEPS
    hundredths = Grid(0.01).holds(values)
    finest = 0.01 if weights @ hundredths > total / 2 else 0.0
    for step in (*_COARSE_STEPS * many, *_FINE_STEPS):
        if step == _FINE_STEPS[0] and many and (odd := _converted_grid(values, weights)):
            return odd
        if (shifted := Grid(step, mode)).holds(values).all():
            return shifted
        on = Grid(step).holds(values)
        # One value that stands for "unknown", or for one intensity, makes no grid.
        if on.sum() < 3 or weights[on].max() > 0.8 * weights[on].sum():
            continue
        share, chance = float(weights @ on) / total, finest / step if step > finest else 0.0
        if step in _COARSE_STEPS:
            held = (s for s in _COARSE_STEPS if s < step and Grid(s).holds(values).all())
            # A catalog that is cut on this grid has its fullest value there.
            chance = min(1.6 * next(held, 0.1) / step, 0.8)
        excess = (share - chance) / (1 - chance)
        if excess > _LEAST_SHARE + 3 * math.sqrt(chance / (1 - chance) / total):
            return Grid(step, 0.0, excess)
    return None


def _converted_grid(values: Floats, weights: Floats) -> Grid | None:
    """The even steps that a linear rule makes of tenths, as 0.085, if most values lie on them."""
    common = np.sort(values[np.argsort(-weights, kind="stable")[:12]])
    if len(common) < 5:
        return None
    rises = np.diff(common)
    usual = float(np.median(rises))
    if not 0.04 < usual < 0.3:
        return None
    ranks = np.append(0, np.cumsum(np.round(rises / usual)))
    step, origin = map(float, np.polyfit(ranks, common, 1))
    if any(abs(step - known) < 5e-4 for known in (*_COARSE_STEPS, *_FINE_STEPS)):
        return None
    grid = Grid(step, origin, 1.0, 1.5 * _PRINTING_ERROR)
    if not grid.holds(common).all():
        return None
    on = grid.holds(values)
    step, origin = map(float, np.polyfit(np.round((values[on] - origin) / step), values[on], 1))
    on = Grid(step, origin, 1.0, grid.tolerance).holds(values)
    share, chance = float(weights @ on / weights.sum()), 2 * grid.tolerance / step
    if share < 0.5 + chance / 2:
        return None
    return Grid(round(step, 5), round(origin, 5), (share - chance) / (1 - chance), grid.tolerance)

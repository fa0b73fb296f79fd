"""The parameters of one sequence, many draws at a time, and its law of sizes."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from harness.arrays import Floats, Ints
from harness.models.aftershocks.sequence import Sequence

NAMES = ("direct", "p", "c", "secondary", "background", "blind", "drift", "b", "b_large")
"""The parameters are held as logarithms, on which their prior is normal."""

KNEE = 1.0
"""In magnitude above the threshold: `b` holds below it, and `b_large` above."""
_LIMITS = np.log(
    [
        [1e-6, 0.3, 1e-5, 1e-6, 1e-3, 1e-8, 0.02, 0.5, 0.5],
        [1e6, 2.5, 3.0, 0.2, 100.0, 30.0, 2.5, 2.2, 2.2],
    ]
)
_LN10 = math.log(10)


@dataclass(frozen=True, eq=False)
class Draws:
    """A value of each parameter a draw. Rates are of events above the threshold, in the circle."""

    direct: Floats
    """The mainshock's own aftershocks a day, one day after it."""
    p: Floats
    c: Floats
    secondary: Floats
    """The same for an event at the threshold."""
    background: Floats
    """A factor on the circle's earlier rate."""
    blind: Floats
    """Days for which the mainshock hides events at the threshold."""
    drift: Floats
    """The standard deviation of the logarithm of a slowly changing factor on the whole rate."""
    b: Floats
    b_large: Floats

    @classmethod
    def of(cls, logarithms: Floats) -> "Draws":
        return cls(*np.exp(logarithms.clip(*_LIMITS)).T)

    def __len__(self) -> int:
        return len(self.direct)

    def take(self, index: Ints | slice) -> "Draws":
        return Draws(*(column[index] for column in vars(self).values()))


@dataclass(frozen=True, eq=False)
class Sizes:
    """Gutenberg-Richter with two slopes and a taper, in magnitudes above the threshold.

    Catalogs change their magnitude scale with size, so the slope that the many small events teach
    is not carried to the large ones. Below the threshold the mean of the two is used.
    """

    b: Floats
    b_large: Floats
    corner: float

    @classmethod
    def of(cls, sequence: Sequence, b: Floats, b_large: Floats) -> "Sizes":
        usual = 9.3 if sequence.setting.zone == "subduction" else 8.2
        return cls(b, b_large, max(usual, sequence.mainshock.magnitude + 0.2) - sequence.threshold)

    def rarity(self, excess: ArrayLike) -> Floats:
        """Minus the logarithm of the events above a size, for each one above the threshold."""
        x = np.asarray(excess, dtype=float)
        below = np.minimum(x, 0) / 2
        slopes = self.b * (x.clip(0, KNEE) + below) + self.b_large * ((x - KNEE).clip(0) + below)
        return _LN10 * slopes + self._taper(x) - self._taper(np.zeros(1))

    def hazard(self, excess: Floats) -> Floats:
        """The slope of `rarity`, above the threshold."""
        return _LN10 * (np.where(excess < KNEE, self.b, self.b_large) + 1.5 * self._taper(excess))

    def draw(self, rng: np.random.Generator) -> Floats:
        """A size for each pair of slopes."""
        decades = rng.exponential(size=len(self.b)) / _LN10
        small = np.minimum(decades / self.b, KNEE)
        untapered = small + (decades - small * self.b) / self.b_large
        tapered = np.log10(1 + rng.exponential(size=len(self.b)) * 10 ** (1.5 * self.corner)) / 1.5
        return np.minimum(untapered, tapered)

    def _taper(self, excess: Floats) -> Floats:
        return 10 ** (1.5 * (excess - self.corner))

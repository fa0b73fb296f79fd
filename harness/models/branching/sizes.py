"""The magnitudes of offspring: one law from the smallest parent up, whatever the bins."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from harness.arrays import Floats
from harness.completeness.rates import RateFit

LARGEST_MAGNITUDE = 11.0
_STEP, _BELOW = 0.01, 10.0
_RAREST = 1e-200


class Sizes(Protocol):
    def survival(self, magnitude: ArrayLike, threshold: float) -> Floats:
        """Events above `magnitude` for each one above `threshold`."""
        ...


@dataclass(frozen=True, eq=False)
class CountedSizes:
    """A tapered law for large events, which follows the history's counts for small ones."""

    magnitudes: Floats
    log_above: Floats

    @classmethod
    def of(cls, fit: RateFit, threshold: float, rises: Floats, b_value: float) -> "CountedSizes":
        """`rises` says how far completeness stood above `threshold` at each counted event. The
        events that were missed then are put back, since the model's rates hold them too."""
        magnitudes = np.arange(threshold - _BELOW, LARGEST_MAGNITUDE + 1, _STEP)
        levels, counts = np.unique(rises.round(2), return_counts=True)
        hidden = np.maximum(levels - np.maximum(magnitudes - threshold, 0)[:, None], 0)
        missed = np.expm1(np.log(10) * b_value * hidden) @ counts / max(len(rises), 1)
        recorded = fit.above(magnitudes) / fit.above(threshold)
        return cls(magnitudes, np.log(recorded + missed * np.maximum(recorded, 1) + _RAREST))

    def survival(self, magnitude: ArrayLike, threshold: float) -> Floats:
        logs = np.interp(np.asarray(magnitude, dtype=float), self.magnitudes, self.log_above)
        return np.exp(logs - np.interp(threshold, self.magnitudes, self.log_above))


def draw_magnitudes(law: Sizes, threshold: float, count: int, rng: np.random.Generator) -> Floats:
    """By the inverse of the law, which is all but straight between the points of its table."""
    magnitudes = np.arange(threshold, LARGEST_MAGNITUDE + 1, _STEP)
    rarity = -np.log(law.survival(magnitudes, threshold) + _RAREST)
    return np.interp(rng.exponential(size=count), rarity, magnitudes)

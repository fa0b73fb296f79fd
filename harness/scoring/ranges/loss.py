"""Scores of a forecast that states quantiles of a count."""

import numpy as np
from numpy.typing import ArrayLike

from harness.arrays import Floats

LEVELS = (0.025, 0.5, 0.975)


def quantile_score(observed: ArrayLike, quantiles: ArrayLike, levels: ArrayLike = LEVELS) -> Floats:
    """The pinball loss of ln(1 + count), summed over the last axis of `quantiles`. Lower is better.

    >>> float(quantile_score(3, [0, 1, 7]).round(4))
    0.3986
    """
    miss = np.log1p(observed)[..., None] - np.log1p(quantiles)
    level = np.asarray(levels, dtype=float)
    return np.sum(np.maximum(level * miss, (level - 1) * miss), axis=-1)

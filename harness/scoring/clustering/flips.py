"""How rarely terms with random signs add up to a given sum, by the saddlepoint approximation.

A normal law will not do. Where one term outweighs the rest it makes every sum look ordinary, so
that a large sequence in a model's favour would take away the evidence of all the others.
"""

import numpy as np

from harness.arrays import Floats

_STEPS, _SETTLED = 60, 1e-7


def flip_scores(sums: Floats, terms: Floats) -> Floats:
    """For each row of terms, the normal score of its sum, between 0 and the most they can give."""
    spread = np.linalg.norm(terms, axis=1)
    sums, sizes = sums / spread, np.abs(terms) / spread[:, None]
    tilt = sums.copy()
    for _ in range(_STEPS):  # the tilted mean is concave, so Newton's steps never overshoot
        lean = np.tanh(tilt[:, None] * sizes)
        variance = (sizes**2 * (1 - lean**2)).sum(axis=1)
        step = (sums - (sizes * lean).sum(axis=1)) / variance
        if (step < _SETTLED * tilt).all():
            break
        tilt += step
    tilted = tilt[:, None] * sizes
    cumulant = (np.logaddexp(tilted, -tilted) - np.log(2)).sum(axis=1)
    root = np.sqrt(2 * (tilt * sums - cumulant))
    return root + np.log(tilt * np.sqrt(variance) / root) / root

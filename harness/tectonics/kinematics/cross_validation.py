"""Choosing the two weights by how well stations that were left out are predicted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.cluster.hierarchy import fclusterdata

from harness.arrays import Floats, Ints
from harness.compiled import in_threads
from harness.errors import InputError
from harness.geometry.sphere import EARTH_RADIUS_KM
from harness.progress import tracked
from harness.randomness import generator_for
from harness.tectonics.kinematics.inversion import Problem, Solution, Weights
from harness.tectonics.kinematics.misfits import rms

FOLDS = 5
_TOGETHER_KM = 10.0
_TOLERANCE_MM_A = 0.05  # leaves the misfit right to four digits


@dataclass(frozen=True)
class Trial:
    length_km: float
    area_km2: float
    held_out: float
    """RMS misfit of the stations left out, in standard deviations."""


def station_folds(points: Floats, seed: int) -> Ints:
    """A fold for each station. Close neighbours share one, or each would give the other away."""
    groups = np.zeros(len(points), dtype=np.int64)
    if len(points) > 1:
        groups = fclusterdata(points * EARTH_RADIUS_KM, _TOGETHER_KM, "distance", method="complete")
    if (count := len(np.unique(groups))) < 2 * FOLDS:
        raise InputError(
            f"too few constraints: cross-validation needs stations at {2 * FOLDS} places more than "
            f"{_TOGETHER_KM:g} km apart, and there are {count}. Set the weights yourself."
        )
    return generator_for(seed, "station folds").permutation(count)[groups - 1] % FOLDS


def cross_validate(
    problem: Problem,
    weights: Weights,
    lengths_km: Sequence[float],
    areas_km2: Sequence[float],
    seed: int,
) -> list[Trial]:
    """A trial for each length with each area."""
    folds = station_folds(problem.stations.points, seed)
    # Back and forth, so that each solution starts from a near one.
    pairs = [
        (length, area)
        for row, length in enumerate(lengths_km)
        for area in (areas_km2[::-1] if row % 2 else areas_km2)
    ]
    problem.prepare()
    latest: list[Solution] = []

    def solve(tried: Weights, fold: int) -> Solution:
        start = latest[fold].values if latest else None
        return problem.solve(tried, folds != fold, start, _TOLERANCE_MM_A)

    trials = []
    for length, area in tracked(pairs, "Cross-validating the weights"):
        tried = replace(weights, length_km=length, area_km2=area)
        latest = in_threads(partial(solve, tried), range(FOLDS))
        residuals = np.choose(folds[:, None], [solution.residual_mm_a for solution in latest])
        trials.append(Trial(length, area, rms(residuals / problem.stations.sigma_mm_a)))
    return sorted(trials, key=lambda trial: (trial.length_km, trial.area_km2))

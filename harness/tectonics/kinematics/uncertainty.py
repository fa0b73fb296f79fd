"""How far a solution may be off: the errors of its rows, carried through the least squares.

The weights are not the errors. A fault's one geologic rate weighs as a station for each L0 of its
length, so the inverse of the normal matrix would claim several times the precision that there is.
Each datum is given its own error instead, and a fault has one for its whole length.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from harness.arrays import Floats
from harness.randomness import generator_for
from harness.tectonics.kinematics.inversion import Solution
from harness.tectonics.kinematics.least_squares import Elimination
from harness.tectonics.kinematics.misfits import rms
from harness.tectonics.kinematics.operators import Matrix

MOST_SLIP_UNKNOWNS = 8000  # their covariance is dense
_DRAWS = {"data": 200, "continuum": 50}
_DRAWS_AT_ONCE = 50


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """The errors of the unknowns, to first order, from two causes.

    "data" is the scatter that new GPS velocities and geologic rates would give. "continuum" is what
    comes of the crust straining, at random, as much as the weights allow.
    """

    solution: Solution

    @cached_property
    def _rows(self) -> tuple[slice, slice, slice]:
        """Those of GPS, geology and the continuum. Between the last two lie the faults' senses."""
        problem = self.solution.problem
        gps, segments = 2 * len(problem.stations), len(problem.network)
        return slice(gps), slice(gps, gps + 2 * segments), slice(gps + 3 * segments, None)

    @cached_property
    def _equations(self) -> Elimination:
        solution, (_, geology, continuum) = self.solution, self._rows
        system, known = solution.problem.system(solution.weights)
        counts = ~system.one_sided | (system.residuals(solution.values) > 0)
        counts[geology.stop : continuum.start] = False  # a rate held at 0 is not known to be 0
        return Elimination(system, counts, np.isnan(known))

    @cached_property
    def gps_factor(self) -> float:
        """Stated errors are raised to the misfit, if that is larger."""
        misfit = rms(self.solution.residual_mm_a / self.solution.problem.stations.sigma_mm_a)
        return float(np.fmax(misfit, 1))

    @cached_property
    def _geologic_errors(self) -> Matrix:
        return self.solution.problem.geologic_errors(self.solution.weights)

    def standard_errors(self, mixtures: Matrix) -> tuple[Floats, Floats]:
        """Of weighted sums of the segments' slip rates, in mm/a: in all, and from data alone."""
        equations = self._equations
        pull = mixtures @ self._rate_of_unknowns
        response = pull @ equations.inverse
        by_geology = response @ equations.last[self._rows[1]].T
        gps, as_weighted, geologic = (
            np.sum(each**2, axis=1)
            for each in (
                response @ equations.reduced.T,
                by_geology,
                by_geology @ self._geologic_errors,
            )
        )
        # If every row had an error of 1, the variance would be the inverse's: the rest is left.
        continuum = np.maximum((pull * response).sum(axis=1) - gps - as_weighted, 0)
        data = self.gps_factor**2 * gps + geologic
        return np.sqrt(data + continuum), np.sqrt(data)

    @cached_property
    def _rate_of_unknowns(self) -> Matrix:
        """From changes in the unknowns after the nodes' to those in each segment's slip rate."""
        problem = self.solution.problem
        network = problem.network
        turn = np.radians(self.solution.slip[1] - [each.fault.rake for each in network.faults])
        return Matrix(
            (
                np.column_stack([np.cos(turn), np.sin(turn)]).ravel(),
                (2 * network.part[:, None] + np.arange(2)).ravel(),
                2 * np.arange(len(network) + 1),
            ),
            (len(network), problem.unknowns - problem.edge_mm_a.size),
        )

    def draws(self, seed: int) -> dict[str, Floats]:
        """By cause, joint errors of the tables' rates, a row a draw.

        A row has each segment's slip rate in mm/a, then the elements' exx, eyy and exy a year.
        """
        drawn: dict[str, Any] = {}  # in single precision, to halve what the cache holds
        for cause, count in _DRAWS.items():
            random = generator_for(seed, f"errors of the {cause}")
            noises = (self._noise(cause, random) for _ in range(count // _DRAWS_AT_ONCE))
            changes = (self._of_sources(self._equations.change(noise)) for noise in noises)
            drawn[cause] = np.vstack(list(changes), dtype=np.float32)
        return drawn

    def _noise(self, cause: str, random: np.random.Generator) -> Floats:
        gps, geology, continuum = self._rows
        noise = np.zeros((len(self._equations.counts), _DRAWS_AT_ONCE))
        if cause == "continuum":
            random.standard_normal(out=noise[continuum])
        else:
            noise[gps] = self.gps_factor * random.standard_normal(noise[gps].shape)
            errors = self._geologic_errors
            noise[geology] = errors @ random.standard_normal((errors.shape[1], _DRAWS_AT_ONCE))
        return noise

    def _of_sources(self, changes: Floats) -> Floats:
        problem = self.solution.problem
        network, first = problem.network, problem.edge_mm_a.size
        values = self.solution.values[:, None] + changes
        along, across = (values[first + 2 * network.part + k] for k in (0, 1))
        slip = np.hypot(np.maximum(along, 0), across * ~network.is_strike_slip[:, None])
        faster = (slip - self.solution.slip[0][:, None])[network.in_domain]
        return np.vstack([faster, *(1e-6 * (each @ changes) for each in problem.strain[0])]).T

    @cached_property
    def of_segments(self) -> tuple[Floats, Floats]:
        network = self.solution.problem.network
        _, first, part = np.unique(network.part, return_index=True, return_inverse=True)
        whole, data = self.standard_errors(sparse.eye_array(len(network), format="csr")[first])
        return whole[part], data[part]

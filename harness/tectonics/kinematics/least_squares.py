"""Sparse least squares in which some rows are dense and some count on one side only."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from harness.arrays import Bools, Floats
from harness.errors import RunError

TOLERANCE = 1e-3
MOST_ITERATIONS = 100
_WHOLE_STEPS = 15
_MOST_GRADIENTS = 2000
_ROUGH = 0.1  # the error left in a Newton step, which the next one mends
_COLUMNS_AT_ONCE = 64
_FAINT = 0.03  # of a dense row's own scale: smaller entries are left out of the preconditioner


@dataclass(frozen=True, eq=False)
class System:
    """Minimise the squares of `rows @ x - target`, with `dense` added to one corner of `rows`."""

    rows: sparse.csr_array
    target: Floats
    one_sided: Bools
    """Rows that count only where they exceed their target."""
    dense: Floats
    """It lies on the first rows and the last columns."""
    dense_scale: Floats

    def residuals(self, x: Floats) -> Floats:
        return self._times(x) - self.target

    def cost(self, x: Floats) -> float:
        residuals = self.residuals(x)
        return float(np.sum(residuals[~self.one_sided | (residuals > 0)] ** 2))

    def solve(self, start: Floats, free: Bools, tolerance: float = TOLERANCE) -> tuple[Floats, int]:
        """The minimum over the free unknowns, and the iterations it took.

        The cost is convex, so the start changes only their number. Each solves the rows that count
        at present, until no unknown moves by more than `tolerance`.
        """
        x, nearly = start.copy(), self._nearly()[:, free]
        for iteration in range(1, MOST_ITERATIONS + 1):
            step = self._step(x, free, nearly)
            if np.abs(step).max() < tolerance:
                return x + step, iteration
            # A whole step finds all the firm rows that it breaks, where a short one stops at the
            # first. Whole steps can go round in a circle, so later ones must lower the cost.
            if iteration > _WHOLE_STEPS:
                cost = self.cost(x)
                while self.cost(x + step) > cost and np.abs(step).max() > 1e-9:
                    step /= 2
            x += step
        raise RunError(
            f"the inversion has not converged in {MOST_ITERATIONS} iterations. Bring the two "
            "weights nearer their defaults."
        )

    def _times(self, x: Floats) -> Floats:
        height, width = self.dense.shape
        product: Floats = self.rows @ x
        product[:height] += self.dense @ x[len(x) - width :]
        return product

    def _transposed_times(self, y: Floats) -> Floats:
        height, width = self.dense.shape
        product: Floats = self.rows.T @ y
        product[len(product) - width :] += y[:height] @ self.dense
        return product

    def _nearly(self) -> sparse.csr_array:
        row, column = np.nonzero(np.abs(self.dense) > _FAINT * self.dense_scale[:, None])
        places = row, column + self.rows.shape[1] - self.dense.shape[1]
        return self.rows + sparse.csr_array((self.dense[row, column], places), self.rows.shape)

    def _step(self, x: Floats, free: Bools, nearly: sparse.csr_array) -> Floats:
        """Newton's step, by conjugate gradients around a factor of the sparse part."""
        residuals = self.residuals(x)
        counts = ~self.one_sided | (residuals > 0)
        step = np.zeros(len(x))

        def normal(values: Floats) -> Floats:
            step[free] = values
            return self._transposed_times(counts * self._times(step))[free]

        downhill = -self._transposed_times(counts * residuals)[free]
        step[free] = _conjugate_gradients(normal, downhill, _factor(nearly[counts]).solve)
        return step


class Elimination:
    """The rows that count, solved exactly for many changes of their targets.

    The first unknowns meet no dense row, so a sparse factor takes them out. That leaves a small
    dense system in the last ones, which must all be free.
    """

    def __init__(self, system: System, counts: Bools, free: Bools) -> None:
        self.counts, self._free, self._dense = counts, free, system.dense
        height, width = system.dense.shape
        rows = (sparse.diags_array(counts.astype(float)) @ system.rows)[:, free].tocsc()
        self._first = rows[:, : rows.shape[1] - width].tocsr()
        self.last = rows[:, rows.shape[1] - width :].tocsr()
        """The sparse part of the last unknowns' columns."""
        self._factor = _factor(self._first)
        self.reduced = np.empty((height, width))
        """The dense rows as the last unknowns move them, when the first follow."""
        first, last = self._first[height:], self.last[height:]
        top_first, top_last = self._first[:height], self.last[:height].toarray() + system.dense
        coupling, normal = (first.T @ last).tocsc(), (last.T @ last).toarray()
        for start in range(0, width, _COLUMNS_AT_ONCE):
            some = slice(start, start + _COLUMNS_AT_ONCE)
            pull = coupling[:, some].toarray() + top_first.T @ top_last[:, some]
            following = self._factor.solve(pull)
            self.reduced[:, some] = top_last[:, some] - top_first @ following
            normal[:, some] -= coupling.T @ following
        normal += top_last.T @ self.reduced
        scale = np.outer(*[np.diag(normal) ** -0.5] * 2)
        self.inverse = scale * np.linalg.inv(scale * normal)
        """The last unknowns' block of the inverse of the normal matrix."""

    def change(self, targets: Floats) -> Floats:
        """[unknown, case] for changes of the targets, [row, case]."""
        last = self.inverse @ self._pull(targets - self._first @ self._fitted(targets))
        left = targets - self.last @ last
        left[: len(self._dense)] -= self._dense @ last
        change = np.zeros((len(self._free), targets.shape[1]))
        change[self._free] = np.vstack([self._fitted(left), last])
        return change

    def _fitted(self, targets: Floats) -> Floats:
        fitted: Floats = self._factor.solve(self._first.T @ targets)
        return fitted

    def _pull(self, targets: Floats) -> Floats:
        pull: Floats = self.last.T @ targets + self._dense.T @ targets[: len(self._dense)]
        return pull


def _factor(rows: sparse.csr_array) -> SuperLU:
    """Of the normal equations of these rows."""
    return splu(
        (rows.T @ rows).tocsc(),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )


def _conjugate_gradients(
    times: Callable[[Floats], Floats], target: Floats, guess: Callable[[Floats], Floats]
) -> Floats:
    """Roughly solve `times(x) = target`, where `guess` nearly inverts `times`.

    SciPy's stops by the plain size of what is left, which the firmest rows rule. This stops by the
    cost that is left to gain.
    """
    x, left, direction = np.zeros(len(target)), target.copy(), guess(target)
    gained, to_gain = 0.0, float(left @ direction)
    for count in range(_MOST_GRADIENTS):
        if to_gain <= _ROUGH**2 * gained:
            return x
        pushed = times(direction)
        length = to_gain / float(direction @ pushed)
        x += length * direction
        left -= length * pushed
        # The first move mends any firm rows, whose cost would hide all the rest.
        gained += length * to_gain * (1 if count else 1e-12)
        guessed, before = guess(left), to_gain
        to_gain = float(left @ guessed)
        direction = guessed + to_gain / before * direction
    raise RunError("the inversion's equations are nearly singular. Add constraints.")

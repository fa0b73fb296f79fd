"""The search for the highest likelihood within bounds."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.optimize import minimize

from harness.arrays import Floats
from harness.models.branching.kernels.kernel import Range, Values

_NATS_TOLERANCE = 1e-5
_ROUNDS, _STEPS_A_ROUND = 30, 8
_AT_BOUND = 1e-6


@dataclass(frozen=True, eq=False)
class Evaluation:
    """A log-likelihood ratio in nats, less `penalty`. Derivatives are in the order of the names."""

    value: float
    gradient: Floats
    information: Floats
    """The sum over events of the outer product of their scores: near minus the Hessian."""
    penalty: float = 0.0
    """What the priors take off."""


class Objective(Protocol):
    names: tuple[str, ...]
    ranges: dict[str, Range]

    def __call__(self, values: Values) -> Evaluation: ...


@dataclass(frozen=True, eq=False)
class Peak:
    values: dict[str, float]
    evaluation: Evaluation
    converged: bool = True


class Scale:
    """The coordinates of a search over some of an objective's parameters."""

    def __init__(self, objective: Objective, names: Sequence[str]) -> None:
        self.names = list(names)
        self._index = np.array([objective.names.index(name) for name in names], dtype=int)
        self._linear = np.array([objective.ranges[name].linear for name in names], dtype=bool)
        self._limits = np.array([objective.ranges[name].bounds for name in names]).reshape(-1, 2).T
        self.low, self.high = map(self._forward, self._limits)

    def point(self, values: Values) -> Floats:
        return self._forward(np.array([values[name] for name in self.names]))

    def values(self, point: Floats) -> dict[str, float]:
        """Parameters at a point, or exactly at a bound that it touches or passes."""
        natural = np.where(self._linear, point, np.exp(np.minimum(point, self.high)))
        natural = np.where(point <= self.low + _AT_BOUND, self._limits[0], natural)
        natural = np.where(point >= self.high - _AT_BOUND, self._limits[1], natural)
        return dict(zip(self.names, natural.tolist(), strict=True))

    def gradient(self, peak: Peak) -> Floats:
        return peak.evaluation.gradient[self._index] * self._stretch(peak)

    def information(self, peak: Peak) -> Floats:
        """With 1 added on the diagonal, so that a parameter with no effect takes finite steps."""
        stretch = self._stretch(peak)
        block = peak.evaluation.information[np.ix_(self._index, self._index)]
        return block * np.outer(stretch, stretch) + np.eye(len(stretch))

    def _stretch(self, peak: Peak) -> Floats:
        return np.where(self._linear, 1, [peak.values[name] for name in self.names])

    def _forward(self, natural: Floats) -> Floats:
        return np.log(natural, out=natural.astype(float), where=~self._linear)


def maximise(
    objective: Objective,
    start: Values,
    held: Collection[str],
    nats: float = _NATS_TOLERANCE,
    rounds: int = _ROUNDS,
) -> Peak:
    """Climb from `start`, moving the parameters not `held`, until less than `nats` is to gain."""
    scale = Scale(objective, [name for name in objective.names if name not in held])
    peak = Peak(dict(start), objective(start))
    for _ in range(rounds):
        if _promised_nats(scale, peak) < nats:
            return peak
        before, peak = peak, _climb(objective, scale, peak, nats)
        if peak.evaluation.value - before.evaluation.value < nats:
            break
    return Peak(peak.values, peak.evaluation, _promised_nats(scale, peak) < max(nats, 0.01))


def _promised_nats(scale: Scale, peak: Peak) -> float:
    """What a Newton step would gain, among the parameters that do not press on a bound."""
    point, gradient = scale.point(peak.values), scale.gradient(peak)
    free = np.where(gradient > 0, point < scale.high, point > scale.low)
    step = np.linalg.solve(scale.information(peak)[np.ix_(free, free)], gradient[free])
    return float(gradient[free] @ step / 2)


class _Arrived(Exception):
    """Ends a climb from inside the optimiser."""


def _climb(objective: Objective, scale: Scale, start: Peak, nats: float) -> Peak:
    """A few quasi-Newton steps, in axes that make the information at `start` the identity.

    The first step is then Newton's. In these axes bounds are linear constraints, hence SLSQP.
    """
    origin, best = scale.point(start.values), start
    axes = np.linalg.inv(np.linalg.cholesky(scale.information(start))).T

    def loss(step: Floats) -> tuple[float, Floats]:
        nonlocal best
        here = start
        if step.any():
            values = start.values | scale.values(origin + axes @ step)
            here = Peak(values, objective(values))
        if here.evaluation.value > best.evaluation.value:
            best = here
            if _promised_nats(scale, best) < nats:
                raise _Arrived
        return start.evaluation.value - here.evaluation.value, -scale.gradient(here) @ axes

    # A round moves no coordinate by more than 1: far trials with wide Gaussians cost most.
    room = np.minimum(np.append(origin - scale.low, scale.high - origin), 1)
    sides = np.vstack([axes, -axes])
    within = {"type": "ineq", "fun": lambda step: room + sides @ step, "jac": lambda _: sides}
    options = {"maxiter": _STEPS_A_ROUND, "ftol": nats / 10}
    with suppress(_Arrived):
        minimize(loss, 0 * origin, jac=True, method="SLSQP", constraints=within, options=options)
    return best

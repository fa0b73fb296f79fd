"""Profile likelihoods: an interval for each parameter, and confidence maps of pairs."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri

from harness.arrays import Floats
from harness.errors import InputError
from harness.models.branching.estimation.search import Peak, Scale, maximise
from harness.models.branching.fitting import Fit
from harness.progress import announce, tracked

INTERVAL_DROP, REGION_DROP = (float(chdtri(freedom, 0.05)) / 2 for freedom in (1, 2))
"""How far below its peak the log-likelihood lies at the 95% limit of one parameter, and of two."""

_PROFILE_NATS = 0.005
_ROOT_TOLERANCE, _ROOT_STEPS = 0.03, 25  # in standard errors; one more Newton step follows
_PROFILED_EVENTS = {"2010": 200_000, "etas": 10_000, "short-term": 0}
_MAP_POINTS, _MAP_WIDENING = 13, 1.7

Intervals = dict[str, tuple[float, float]]


@dataclass(frozen=True, eq=False)
class ConfidenceMap:
    names: tuple[str, str]
    estimate: tuple[float, float]
    x: Floats
    y: Floats
    drop: Floats
    """Nats below the peak, with the other parameters at their best. A row for each `y`."""


def profile_intervals(fit: Fit) -> Intervals:
    """The 95% interval of every parameter. It stops at a bound; a fixed one's has no width.

    Where a fit is large, its peak is all but a parabola, and the curvature gives the intervals.
    """
    intervals = {name: (value, value) for name, value in fit.peak.values.items()}
    if not is_profiled(fit):
        return intervals | _parabolic_intervals(fit)
    for name in fit.free:
        announce(f"Profiling {name} of {fit.zone}")
        intervals[name] = profile_interval(fit, name)
    return intervals


def is_profiled(fit: Fit) -> bool:
    return len(fit.independence) < _PROFILED_EVENTS[fit.sample.method.kernel]


def _parabolic_intervals(fit: Fit) -> Intervals:
    scale = Scale(fit.likelihood, fit.free)
    reach = np.sqrt(2 * INTERVAL_DROP * np.diag(np.linalg.inv(scale.information(fit.peak))))
    low, high = (scale.values(scale.point(fit.peak.values) + side * reach) for side in (-1, 1))
    return {name: (low[name], high[name]) for name in fit.free}


def profile_interval(fit: Fit, name: str) -> tuple[float, float]:
    return _limit(fit, name, -1), _limit(fit, name, 1)


def confidence_map(task: tuple[Fit, tuple[str, str]]) -> ConfidenceMap:
    """The profile likelihood of two parameters, on a grid that holds their 95% region."""
    fit, names = task
    if names[0] == names[1] or not set(names) <= set(fit.free):
        raise InputError(
            f"a confidence map needs two different fitted parameters, not {names[0]} and "
            f"{names[1]}. Choose from {', '.join(fit.free)}."
        )
    x, y = (_map_axis(fit, name) for name in names)
    drop = np.empty((len(y), len(x)))
    for row in tracked(range(len(y)), f"Mapping {names[0]} and {names[1]} of {fit.zone}"):
        peak = fit.peak
        for column in range(len(x)):
            peak = _best_given(fit, peak, {names[0]: x[column], names[1]: y[row]})
            drop[row, column] = fit.peak.evaluation.value - peak.evaluation.value
    return ConfidenceMap(names, (fit.peak.values[names[0]], fit.peak.values[names[1]]), x, y, drop)


def _map_axis(fit: Fit, name: str) -> Floats:
    scale = Scale(fit.likelihood, [name])
    best = scale.point(fit.peak.values)
    ends = [scale.point({name: limit}) for limit in profile_interval(fit, name)]
    low, high = ((best + _MAP_WIDENING * (end - best)).clip(scale.low, scale.high) for end in ends)
    return np.array([scale.values(point)[name] for point in np.linspace(low, high, _MAP_POINTS)])


def _best_given(fit: Fit, near: Peak, held: dict[str, float]) -> Peak:
    """The peak with some parameters held. The others start where their correlations point."""
    moved = Scale(fit.likelihood, list(held))
    others = Scale(fit.likelihood, [name for name in fit.free if name not in held])
    inner = [
        name
        for name, point, low, high in zip(
            others.names, others.point(near.values), others.low, others.high, strict=True
        )
        if low < point < high
    ]
    information = Scale(fit.likelihood, [*inner, *held]).information(near)[: len(inner)]
    pull = information[:, len(inner) :] @ (moved.point(held) - moved.point(near.values))
    following = Scale(fit.likelihood, inner)
    shift = np.linalg.solve(information[:, : len(inner)], -pull).clip(-1, 1)
    start = near.values | following.values(following.point(near.values) + shift) | held
    return maximise(fit.likelihood, start, [*fit.sample.method.fixed, *held], _PROFILE_NATS)


def _limit(fit: Fit, name: str, direction: int) -> float:
    """One end of an interval, by Newton's method on the root of the drop: nearly a line.

    The profile's slope is the likelihood's own at the held peak, so it costs nothing.
    """
    scale, every = Scale(fit.likelihood, [name]), Scale(fit.likelihood, fit.free)
    origin = scale.point(fit.peak.values)
    room = float(abs((scale.high if direction > 0 else scale.low) - origin)[0])
    goal, index = np.sqrt(2 * INTERVAL_DROP), fit.free.index(name)
    step = goal * np.sqrt(np.linalg.inv(every.information(fit.peak))[index, index])
    inside, outside, near = 0.0, np.inf, fit.peak
    for _ in range(_ROOT_STEPS if room > 0 else 0):
        step = min(step, room)
        peak = _best_given(fit, near, scale.values(origin + direction * step))
        root = np.sqrt(2 * max(fit.peak.evaluation.value - peak.evaluation.value, 0))
        if root < goal and step == room:
            break
        if root < goal:
            inside, near = step, peak
        else:
            outside = step
        slope = -direction * scale.gradient(peak)[0] / max(root, 1e-9)
        newton = step + (goal - root) / slope if slope > 0 else np.inf
        usable = inside <= newton <= min(outside, 4 * step)
        if abs(root - goal) < _ROOT_TOLERANCE:
            step = newton if usable else step
            break
        step = newton if usable else min((inside + outside) / 2, 4 * step)
    return scale.values(origin + direction * step)[name]

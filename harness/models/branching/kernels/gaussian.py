"""The kernel of Kagan, Bird & Jackson (2010), ready to be fitted."""

from dataclasses import replace

import numpy as np

from harness.catalogs.catalog import Catalog
from harness.models.branching.broods import AMPLITUDE, DEPTH_VARIANCE, WIDTH2, Broods, P
from harness.models.branching.kernels.kernel import Links, Range, Values
from harness.models.branching.parameters import Parameters, relative_length

RANGES = {
    "mu": Range(1e-5, 5.0, 0.15),
    "a": Range(0.0, 2.0, 0.6, linear=True),
    "theta": Range(0.1, 1.0, 0.2, linear=True),
    "s_r_km": Range(0.15, 5.0, 0.4),
    "epsilon_km": Range(0.1, 100.0, 10.0),
    "epsilon_depth_km": Range(3.0, 100.0, 5.0),
}
"""The bounds of theta, and the lower ones of a, s_r and the depth's epsilon, are the paper's."""
DEPTH_TERM = "epsilon_depth_km"


class GaussianKernel:
    def __init__(
        self, events: Catalog, min_magnitude: float, constant: float, depths: bool, held: bool
    ) -> None:
        self._ranges = {name: own for name, own in RANGES.items() if depths or name != DEPTH_TERM}
        self._magnitude, self._held = events.magnitude, held
        self._settings = {"min_magnitude": min_magnitude, "magnitude_constant": constant}
        usual = self.parameters({name: own.usual for name, own in self._ranges.items()})
        self._broods = usual.follower()(events)
        self._length2 = relative_length(events.magnitude, constant) ** 2

    def parameters(self, values: Values) -> Parameters:
        return Parameters(**{name: values[name] for name in self._ranges}, **self._settings)

    def __call__(self, values: Values) -> tuple[Broods, Links]:
        own = self.parameters(values)
        delays, scatter = own.unborn(self._magnitude)
        broods = replace(self._broods, delays=replace(delays, held=self._held), scatter=scatter)
        one, excess, log_coda, per_area, focus, per_depth, depth_focus = range(7)
        features = [
            np.ones(len(broods)),
            self._magnitude - own.min_magnitude,
            np.log(delays.onset),
            1 / scatter.width2,
            self._length2 / scatter.width2,
        ]
        terms = [
            [(AMPLITUDE, one, 1 / own.mu)],
            [(AMPLITUDE, excess, np.log(10))],
            [(AMPLITUDE, one, 1 / own.theta), (AMPLITUDE, log_coda, 1), (P, one, 1 / delays.p)],
            [(WIDTH2, focus, 2 * own.s_r_km)],
            [(WIDTH2, per_area, 2 * own.epsilon_km)],
        ]
        if own.epsilon_depth_km is not None:
            features += [1 / scatter.depth_variance, self._length2 / scatter.depth_variance]
            terms[3].append((DEPTH_VARIANCE, depth_focus, 2 * own.s_r_km))
            terms.append([(DEPTH_VARIANCE, per_depth, 2 * own.epsilon_depth_km)])
        return broods, Links.of_one_part(features, terms)

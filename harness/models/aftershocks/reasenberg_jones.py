"""The baseline: the USGS's Bayesian Reasenberg-Jones forecast (Page et al. 2016).

The rate above magnitude m is 10^(a + M - m) (t + c)^-p. Only a is learned, from the events above
the completeness max(Mc, F M - G - H log10 t), and counts are Poisson given a.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import pdtr, softmax

from harness.arrays import Floats, Ints
from harness.models.branching.broods import Delays


@dataclass(frozen=True)
class Regime:
    mean_a: float
    sigma_0: float
    sigma_1: float
    p: float
    c_days: float
    completeness: float
    f: float
    g: float
    h: float


GENERIC_SUBDUCTION = Regime(-2.47, 0.49, 570, 0.88, 0.018, 4.95, 0.5, 0.25, 1.0)
SOUTHERN_CALIFORNIA = Regime(-2.30, 0.50, 0, 0.83, 0.0033, 2.95, 1.0, 4.5, 0.75)


@dataclass(frozen=True, eq=False)
class ReasenbergJones:
    regime: Regime
    mainshock_magnitude: float
    a: Floats
    weights: Floats

    @classmethod
    def learn(
        cls, regime: Regime, size: float, day: Floats, magnitude: Floats, until: float
    ) -> "ReasenbergJones":
        """From the aftershocks before the day `until`. `size` is the mainshock's magnitude."""

        def completeness(days: Floats) -> Floats:
            raised = regime.f * size - regime.g - regime.h * np.log10(days)
            return np.maximum(regime.completeness, raised)

        past = (day > 0) & (day < until)
        count = np.count_nonzero(magnitude[past] >= completeness(day[past]))
        edges = np.geomspace(until * 1e-6, until, 600)
        middles = np.sqrt(edges[1:] * edges[:-1])
        omori = Delays(10 ** (size - completeness(middles)), regime.c_days, regime.p)
        exposure = omori.untapered(edges[:-1], edges[1:]).sum()
        sigma = math.sqrt(regime.sigma_0**2 + regime.sigma_1**2 / 10 ** max(size, 6))
        a = regime.mean_a + sigma * np.linspace(-5, 5, 401)
        heights = (
            count * math.log(10) * a - exposure * 10**a - ((a - regime.mean_a) / sigma) ** 2 / 2
        )
        return cls(regime, size, a, softmax(heights))

    def probability(self, magnitude: float, start: float, end: float) -> float:
        return float(-self.weights @ np.expm1(-self._expected(magnitude, start, end)))

    def quantiles(self, magnitude: float, start: float, end: float, levels: ArrayLike) -> Ints:
        expected, wanted = self._expected(magnitude, start, end), np.asarray(levels)
        low, high = np.full(wanted.shape, -1), np.full(wanted.shape, int(2 * expected.max()) + 20)
        while np.any(high - low > 1):
            middle = (low + high + 1) // 2
            enough = pdtr(middle[:, None], expected) @ self.weights >= wanted
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return high

    def _expected(self, magnitude: float, start: float, end: float) -> Floats:
        amplitude = 10 ** (self.a + self.mainshock_magnitude - magnitude)
        return Delays(amplitude, self.regime.c_days, self.regime.p).untapered(start, end)

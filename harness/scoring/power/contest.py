"""If one forecast is true, how often does each test tell it from another?"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr, pdtr, pdtrc

from harness.errors import InputError
from harness.forecasts.forecast import Forecast
from harness.scoring.consistency import check_simulable, poisson_range
from harness.scoring.power.trials import CRITICAL_Z, Trials, marginal_for
from harness.scoring.score import BINARY_TESTS, COMPARISON_TESTS, LIKELIHOOD_TESTS
from harness.scoring.simulation import row_blocks

TESTS_WITH_POWER = ("N", *LIKELIHOOD_TESTS, *BINARY_TESTS, *COMPARISON_TESTS)
_SIMULATIONS = 100, 100_000
_MAX_DRAWS = 6_000_000  # of all catalogs together, which are held in memory
_MAX_EVENTS = 1e12
_HALVINGS = 7
_CANCELLATION = 1e-11  # a variance under this share of the mean square is rounding


@dataclass(frozen=True, eq=False)
class Contest:
    """A true forecast and a rival on the same bins. Time is counted in their own `periods`.

    Power is the chance that a consistency test fails the rival, or that a comparison calls the
    true forecast better.
    """

    truth: Forecast
    rival: Forecast
    simulations: int
    seed: int

    def __post_init__(self) -> None:
        if not _SIMULATIONS[0] <= self.simulations <= _SIMULATIONS[1]:
            limits = "{:,} to {:,}".format(*_SIMULATIONS)
            raise InputError(f"simulations must be {limits}, not {self.simulations:,}.")
        for forecast in (self.truth, self.rival):
            check_simulable(forecast, self.simulations)

    def method(self, test: str, periods: float) -> str | None:
        """How the power is found; None if that many events are too many to simulate."""
        if test == "N":
            return "exact"
        if self._events(test, periods) <= self.most_events:
            return "simulation"
        return "normal approximation" if test == "T" else None

    @property
    def most_events(self) -> float:
        """The largest expected count that can be simulated."""
        return (math.sqrt(_MAX_DRAWS // self.simulations - 1) - 2.5) ** 2 - 6.25

    def power(self, test: str, periods: float) -> float:
        """NaN where `method` is None."""
        method = self.method(test, periods)
        if method == "exact":
            low, high = poisson_range(self.rival.total * periods)
            mean = self.truth.total * periods
            return float((pdtr(low - 1, mean) if low else 0) + pdtrc(high, mean))
        if method == "simulation":
            return float(self._trials(test, periods).rejections(periods).mean())
        return self._normal_power(periods) if method else np.nan

    def periods_needed(self, test: str, wanted: float) -> float:
        """The time in which the power reaches `wanted`, to about 1%; NaN if it is not seen to."""
        low, high = 0.0, 1 / max(self.truth.total, self.rival.total)
        last = _MAX_EVENTS if test in ("N", "T") else self.most_events * (1 - 1e-9)
        last /= self._events(test, 1)
        while not self.power(test, high) >= wanted:
            if high >= last:
                return np.nan
            low, high = high, min(2 * high, last)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (low, middle) if self.power(test, middle) >= wanted else (middle, high)
        return high

    def is_blind(self, test: str) -> bool:
        """Whether the forecasts agree in all that `test` looks at."""
        mean, _, spread = self._moments
        if test in ("T", "BT"):  # with one ratio at every event, they have no interval
            return spread < 1e-9
        if test in ("CL", "BCL", "Brier"):
            # The mean is lower if the rival also has rate where the truth has none.
            return (
                spread < 1e-9 and abs(mean - math.log(self.truth.total / self.rival.total)) < 1e-9
            )
        if test in ("S", "BS", "M"):
            own, other = (marginal_for(test, f) / f.total for f in (self.truth, self.rival))
            return bool(np.abs(own - other).sum() < 1e-9)
        same_total = math.isclose(self.truth.total, self.rival.total, rel_tol=1e-9)
        return same_total and (test == "N" or self.is_blind("CL"))

    @property
    def expected_gain(self) -> float:
        """Of the true forecast over the rival, in nats an event."""
        return self._moments[0] - 1 + self.rival.total / self.truth.total

    @cached_property
    def _moments(self) -> tuple[float, float, float]:
        """The mean, root mean square and standard deviation of ln(rate ratio) at true events."""
        centre, sums = math.log(self.truth.total / self.rival.total), np.zeros(2)
        for own, other in zip(row_blocks(self.truth), row_blocks(self.rival), strict=True):
            rates, others = own[own > 0], other[own > 0]
            if not others.all():
                return np.inf, np.inf, np.inf
            ratios = np.log(rates) - np.log(others) - centre
            sums += rates @ ratios, rates @ ratios**2
        mean, square = (sums / self.truth.total).tolist()
        variance = square - mean**2
        spread = math.sqrt(variance) if variance > _CANCELLATION * square else 0.0
        return mean + centre, math.hypot(mean + centre, spread), spread

    def _normal_power(self, periods: float) -> float:
        """The total gain is a compound Poisson sum; the T-test wants it over z s √N."""
        _, size, spread = self._moments
        if not 0 < spread < np.inf:
            return np.nan
        return float(
            ndtr(
                (self.expected_gain * math.sqrt(self.truth.total * periods) - CRITICAL_Z * spread)
                / size
            )
        )

    def _events(self, test: str, periods: float) -> float:
        return periods * max(self.truth.total, self.rival.total if test == "L" else 0)

    @cached_property
    def _latest(self) -> list[Trials]:
        return []

    def _trials(self, test: str, periods: float) -> Trials:
        events, length = self._events(test, periods), 32
        while length < events + 5 * math.sqrt(events + 6.25) + 1:
            length *= 3
        length = min(length, _MAX_DRAWS // self.simulations)
        if not any((kept.test, kept.length) == (test, length) for kept in self._latest):
            self._latest[:] = [
                Trials(self.truth, self.rival, self.simulations, self.seed, test, length)
            ]
        return self._latest[0]

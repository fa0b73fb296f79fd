"""The tests of a reissued model, each interval on the forecast that was in force in it.

A sum of updates holds forecasts that were made after its earlier events, and so knows where they
were. Only its total may be tested.
"""

from collections.abc import Sequence

import numpy as np

from harness.arrays import Floats
from harness.forecasts.forecast import Forecast
from harness.randomness import generator_for
from harness.scoring.consistency import LikelihoodSum, LikelihoodTests
from harness.scoring.information import specificity, success
from harness.scoring.score import LIKELIHOOD_TESTS, Score
from harness.scoring.targets import Targets

TESTS_OF_A_SUM = ("N", "NBD")


def not_for_a_sum(test: str, observed: int, expected: float) -> Score:
    note = "a sum of updates knows its own earlier earthquakes, so only its count may be tested"
    no_interval = test in ("T", "BT")
    score = Score(test, observed, expected, np.nan, np.nan, "undefined", note)
    return score.adding({"lower": None, "upper": None}) if no_interval else score


class ScoresInForce:
    """L, CL, S, M, I0 and I1, added up interval by interval so that no forecast need be kept."""

    def __init__(self, tests: Sequence[str], simulations: int, seed: int, period: str) -> None:
        self._sums = [
            LikelihoodSum(test, simulations, generator_for(seed, period, test))
            for test in tests
            if test in LIKELIHOOD_TESTS
        ]
        self._simulations, self._wants_specificity = simulations, "I0" in tests
        self._expected = self._expected_bits = 0.0

    def add(self, forecast: Forecast, targets: Targets) -> None:
        tests = LikelihoodTests(forecast, targets, self._simulations, used_once=True)
        for total in self._sums:
            tests.add_to(total)
        self._expected += forecast.total
        if self._wants_specificity and forecast.total:
            self._expected_bits += forecast.total * specificity(forecast, targets).statistic

    def scores(self, bits: Floats) -> dict[str, Score]:
        """By test. `bits` are those of each event, on the map in force."""
        scores = [*(total.score() for total in self._sums), success(bits, self._expected)]
        if self._expected:
            mean = self._expected_bits / self._expected
            note = "the mean of the updates' own, by the events that each expected"
            scores.append(Score("I0", len(bits), self._expected, mean, np.nan, "measured", note))
        return {score.test: score for score in scores}

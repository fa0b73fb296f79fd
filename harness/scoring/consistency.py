"""Is a forecast consistent with what happened? The Poisson N, L, CL, S and M tests of CSEP."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.special import pdtr, pdtrc, pdtrik

from harness.arrays import Floats
from harness.errors import InputError
from harness.forecasts.forecast import Forecast
from harness.forecasts.simulated import MAX_SIMULATIONS
from harness.scoring.distribution import sketch
from harness.scoring.records import Details, Verdict
from harness.scoring.score import SIGNIFICANCE, Score
from harness.scoring.simulation import (
    Bins,
    FactoredRates,
    RateTable,
    log_likelihood,
    simulate,
    space_magnitude_bins,
)
from harness.scoring.targets import Targets
from harness.wording import counted

# Equal catalogs summed in another order differ in the last bits, and must still count as ties.
TIE_TOLERANCE = 1e-11
_MAX_EXPECTED = 1e15
_UNIT = {"S": "cell", "BS": "cell", "M": "magnitude bin"}


def number_test(observed: int, expected: float) -> Score:
    """Fails if either Poisson tail is below half the significance level.

    >>> score = number_test(5, 4.125)
    >>> score.verdict, round(score.extra["delta1"], 6), round(score.extra["delta2"], 6)
    ('pass', 0.395568, 0.765301)
    """
    at_least = float(pdtrc(observed - 1, expected)) if observed else 1.0
    return judge_number(
        observed, expected, at_least, float(pdtr(observed, expected)), poisson_range(expected)
    )


def judge_number(
    observed: int, expected: float, at_least: float, at_most: float, passing: tuple[float, float]
) -> Score:
    """The N-test's score, from its two tails and the lowest and highest counts that pass."""
    tail = SIGNIFICANCE / 2
    note = None
    if min(at_least, at_most) < tail:
        note = f"{'more' if at_least < tail else 'fewer'} events than the forecast allows"
    extra: Details = {
        "delta1": at_least,
        "delta2": at_most,
        "range_low": passing[0],
        "range_high": passing[1],
    }
    verdict: Verdict = "fail" if note else "pass"
    if not observed:
        note = "no events: the test asks how likely it was that none would occur"
    return Score("N", observed, expected, float(observed), at_most, verdict, note, extra)


def poisson_range(mean: float) -> tuple[float, float]:
    """The lowest and highest counts that pass the N-test."""
    return _poisson_quantile(SIGNIFICANCE / 2, mean), _poisson_quantile(1 - SIGNIFICANCE / 2, mean)


def _poisson_quantile(share: float, mean: float) -> float:
    if pdtr(0, mean) >= share:
        return 0.0
    return float(np.ceil(pdtrik(share, mean)))


class LikelihoodSum:
    """One test's log-likelihood, real and simulated, over one forecast or several in turn."""

    def __init__(self, test: str, simulations: int, rng: np.random.Generator) -> None:
        self.test, self.rng = test, rng
        self.statistic = self.expected = 0.0
        self.rates: list[Floats] = [np.empty(0)]
        self.simulated = np.zeros(simulations)

    def score(self) -> Score:
        test, rates = self.test, np.concatenate(self.rates)
        if settled := without_simulation(test, self.expected, self.statistic, rates):
            return settled
        count, slack = len(rates), TIE_TOLERANCE * (abs(self.statistic) + len(rates))
        score = judge_simulated(test, count, self.expected, self.statistic, self.simulated, slack)
        if count == 0:
            return replace(score, note="no events: the likelihood is that of an empty catalog")
        if count == 1:
            return replace(score, note="one event: the test has little power")
        return score


class LikelihoodTests:
    """The four tests by simulation of one forecast. They fail on a low likelihood only.

    A forecast that is `used_once`, as an update is, is not worth a table of all its bins.
    """

    def __init__(
        self, forecast: Forecast, targets: Targets, simulations: int, used_once: bool = False
    ) -> None:
        check_simulable(forecast, simulations)
        self.forecast, self.targets, self.simulations = forecast, targets, simulations
        self._few_draws = (
            used_once
            and max(forecast.total, len(targets)) * simulations < np.prod(forecast.shape) / 10
        )

    @cached_property
    def _all_bins(self) -> Bins:
        return (FactoredRates if self._few_draws else space_magnitude_bins)(self.forecast)

    def run(self, test: str, rng: np.random.Generator) -> Score:
        self.add_to(total := LikelihoodSum(test, self.simulations, rng))
        return total.score()

    def add_to(self, running: LikelihoodSum) -> None:
        """All but L take the number of events in this forecast's period as given."""
        forecast, targets, count, test = (
            self.forecast,
            self.targets,
            len(self.targets),
            running.test,
        )
        running.expected += forecast.total
        if not count and test != "L":  # real and simulated catalogs are all empty
            empty = -forecast.total if test == "CL" else 0
            running.statistic, running.simulated = (
                running.statistic + empty,
                running.simulated + empty,
            )
            return
        marginal = None
        if test in ("L", "CL"):
            index = targets.cells * forecast.shape[1] + targets.bins
            rates, total = forecast.rates_at(targets.cells, targets.bins), forecast.total
        else:
            index = targets.cells if test == "S" else targets.bins
            marginal = forecast.by_cell if test == "S" else forecast.by_magnitude
            marginal = marginal / (forecast.total or 1) * count
            rates, total = marginal[index], float(count)
        running.statistic += log_likelihood(index, rates, total)
        running.rates.append(rates)
        if np.isfinite(running.statistic):
            sizes = np.full(self.simulations, count)
            if test == "L":
                sizes = running.rng.poisson(total, self.simulations)
            bins = self._all_bins if marginal is None else RateTable(marginal)
            running.simulated += simulate(bins, sizes, running.rng)


def check_simulable(forecast: Forecast, simulations: int) -> None:
    if not 1 <= simulations <= MAX_SIMULATIONS:
        raise InputError(f"simulations must be 1 to {MAX_SIMULATIONS:,}, not {simulations:,}.")
    if forecast.total > _MAX_EXPECTED:
        raise InputError(
            f"the forecast expects {forecast.total:.3g} events. Rates must be counts of events."
        )


def without_simulation(test: str, expected: float, statistic: float, rates: Floats) -> Score | None:
    """The score, if the `rates` at the events settle it: one is zero, or there are none."""
    if impossible := int((rates == 0).sum()):
        outcome = "it fails" if test == "Brier" else "the log-likelihood is minus infinity"
        note = (
            f"{counted(impossible)} in a {_UNIT.get(test, 'bin')} of zero rate: the forecast "
            f"called that impossible, so {outcome}"
        )
        return Score(test, len(rates), expected, statistic, 0.0, "fail", note)
    if not rates.size and test != "L":
        note = "no events: this test compares catalogs of the observed size, all empty"
        return Score(test, 0, expected, statistic + 0.0, np.nan, "undefined", note)
    return None


def judge_simulated(
    test: str, observed: int, expected: float, statistic: float, simulated: Floats, slack: float
) -> Score:
    """The quantile is the share of simulations at or below the statistic, within `slack`."""
    quantile = float(np.mean(simulated <= statistic + slack))
    low, high = np.quantile(simulated, [SIGNIFICANCE, 1], method="inverted_cdf").tolist()
    extra: Details = {
        "range_low": low,
        "range_high": high,
        "simulations": len(simulated),
        "distribution": sketch(simulated),
    }
    verdict: Verdict = "fail" if quantile < SIGNIFICANCE else "pass"
    return Score(test, observed, expected, statistic, quantile, verdict, None, extra)

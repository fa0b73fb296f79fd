"""The tests of catalog-based forecasts (Savran et al. 2020; Serafini et al. 2024), by pyCSEP.

pyCSEP is handed events that are already filtered and binned, in objects that have only what its
tests ask for. Its own bin every catalog again in each test, on a dense grid.
"""

import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np

from harness.arrays import Floats, Ints
from harness.forecasts.forecast import Forecast
from harness.forecasts.simulated import CatalogForecast
from harness.scoring.consistency import judge_number
from harness.scoring.distribution import CATALOG_STEPS, sketch
from harness.scoring.records import Details, Verdict
from harness.scoring.score import SIGNIFICANCE, Score
from harness.scoring.second_opinion import contained
from harness.scoring.targets import Targets
from harness.wording import counted

FUNCTIONS = {
    "N": "number_test",
    "S": "spatial_test",
    "M": "magnitude_test",
    "PL": "pseudolikelihood_test",
    "RM": "resampled_magnitude_test",
    "MLL": "MLL_magnitude_test",
}
_OF_PLACES = ("S", "PL")
_RESAMPLING = ("RM", "MLL")
# The shares of simulations, low and high, beyond which a statistic fails. M and RM are distances.
# MLL's grows with the spread of the magnitudes, so a wrong b-value can push it either way.
_LOW, _HIGH = (SIGNIFICANCE, 0.0), (0.0, SIGNIFICANCE)
_BOTH = (SIGNIFICANCE / 2, SIGNIFICANCE / 2)
_TAILS = {"N": _BOTH, "S": _LOW, "PL": _LOW, "M": _HIGH, "RM": _HIGH, "MLL": _BOTH}
_GLOBAL_GENERATOR = threading.Lock()  # a Dask worker's threads share it


def catalog_tests_for(forecast: Forecast, targets: Targets) -> "CatalogTests | None":
    """The tests of a forecast that is catalog-based, and None for any other."""
    if isinstance(forecast, CatalogForecast) and forecast.is_their_mean:
        return CatalogTests(forecast, targets)
    return None


def needs_catalogs(test: str, forecast: Forecast, targets: Targets) -> Score:
    """The score of a gridded forecast in a test that only catalog-based ones can take."""
    note = "this test needs a catalog-based forecast for the whole window"
    return Score(test, len(targets), forecast.total, np.nan, np.nan, "undefined", note)


@dataclass(frozen=True)
class _Events:
    """Stands for a CSEPCatalog."""

    cells: Ints
    bins: Ints
    region: Any
    name = None

    def __str__(self) -> str:
        return ""

    @property
    def event_count(self) -> int:
        return len(self.cells)

    def spatial_counts(self) -> Ints:
        return np.bincount(self.cells, minlength=self.region.cells)

    def magnitude_counts(self) -> Ints:
        return np.bincount(self.bins, minlength=len(self.region.magnitudes))


class _Catalogs:
    """Stands for pyCSEP's CatalogForecast, on the cells that its events reach."""

    name, min_magnitude = None, 0.0

    def __init__(self, forecast: CatalogForecast) -> None:
        simulation, cells, bins = forecast.binned
        self.count, order = forecast.catalogs.simulations, np.argsort(simulation, kind="stable")
        self.reached, cells = np.unique(cells, return_inverse=True)
        self.magnitudes: Floats = np.arange(forecast.shape[1], dtype=float)
        self.region = SimpleNamespace(cells=len(self.reached), magnitudes=self.magnitudes)
        self._all = _Events(cells[order], bins[order], self.region)
        self._cuts = np.searchsorted(simulation[order], np.arange(self.count + 1))
        self.mean = len(cells) / self.count
        self.expected_rates = SimpleNamespace(
            sum=lambda: self.mean,
            spatial_counts=lambda: self._all.spatial_counts() / self.count,
            magnitude_counts=lambda: self._all.magnitude_counts() / self.count,
        )

    def __iter__(self) -> Iterator[_Events]:
        for own in map(slice, self._cuts[:-1], self._cuts[1:]):
            yield _Events(self._all.cells[own], self._all.bins[own], self.region)


@dataclass(frozen=True)
class CatalogTests:
    forecast: CatalogForecast
    targets: Targets

    @cached_property
    def _catalogs(self) -> _Catalogs:
        return _Catalogs(self.forecast)

    def run(self, test: str, rng: np.random.Generator) -> Score:
        """One of `FUNCTIONS`. `quantile` is the share of simulations on the side that fails."""
        catalogs, targets = self._catalogs, self.targets
        kept = np.isin(targets.cells, catalogs.reached) | (test not in _OF_PLACES)
        dropped = int((~kept).sum())
        if reason := self._why_not(test, dropped):
            score = Score(test, len(targets), catalogs.mean, np.nan, np.nan, "undefined", reason)
        else:
            cells = np.searchsorted(catalogs.reached, targets.cells[kept])
            observed = _Events(cells, targets.bins[kept], catalogs.region)
            result = _by_pycsep(test, catalogs, observed, rng)
            score = _judged(test, len(targets), catalogs.mean, result)
            score = _undersampled(score, dropped) if dropped else score
        score = score.adding({"method": "catalog"})
        return score.adding({"dropped": dropped}) if test in _OF_PLACES else score

    def _why_not(self, test: str, dropped: int) -> str | None:
        if test == "N":
            return None
        if not len(self.targets):
            return "no events: there are no places or magnitudes to compare"
        if not self._catalogs.mean:
            return "every simulation is empty: there are no places or magnitudes to compare"
        if dropped == len(self.targets):
            return "every event is in a cell that no simulation reached"
        if test not in _OF_PLACES and self.forecast.shape[1] == 1:
            return "one magnitude bin: there are no magnitudes to compare"
        return None

    def on_mean_rates(self, score: Score) -> Score:
        """A gridded test's score of this forecast. An empty bin is unsampled, not impossible."""
        if score.verdict == "fail" and score.quantile == 0 and "simulations" not in score.extra:
            rates = self.forecast.rates_at(self.targets.cells, self.targets.bins)
            if not rates.all() and "delta1" not in score.extra:
                note = "events are in bins that no simulation reached, so the mean rate is zero"
                return replace(score, verdict="undefined", note=note)
        return score


def with_sampling_warning(forecast: Forecast, targets: Targets) -> tuple[str, ...]:
    """A forecast's warnings, and one more if its simulations missed the bin of a target."""
    missed = isinstance(forecast, CatalogForecast) and not np.all(
        forecast.rates_at(targets.cells, targets.bins)
    )
    warning = (
        "Some targets are in bins that no simulation reached, so on mean rates its likelihood is "
        "zero and it loses every comparison. Use more simulations, or add pseudo-events."
    )
    return (*forecast.warnings, warning) if missed else forecast.warnings


def _by_pycsep(test: str, catalogs: _Catalogs, observed: _Events, rng: np.random.Generator) -> Any:
    from csep.core import catalog_evaluations

    # It takes a seed of 0 for none.
    options = {"seed": int(rng.integers(1, 2**32))} if test in _RESAMPLING else {}
    with _GLOBAL_GENERATOR, contained():
        return getattr(catalog_evaluations, FUNCTIONS[test])(catalogs, observed, **options)


def _judged(test: str, observed: int, expected: float, result: Any) -> Score:
    (at_least, at_most), (low, high) = map(float, result.quantile), _TAILS[test]
    simulated = np.asarray(result.test_distribution, dtype=float)
    lowest, highest = np.quantile(simulated, [low, 1 - high], method="inverted_cdf").tolist()
    two_sided = Details(delta1=at_least, delta2=at_most)
    shares = two_sided if low and high else Details(at_least=at_least, at_most=at_most)
    extra: Details = {
        **shares,
        "range_low": lowest,
        "range_high": highest,
        "simulations": len(simulated),
        "distribution": sketch(simulated, CATALOG_STEPS),
    }
    verdict: Verdict = "fail" if at_most < low or at_least < high else "pass"
    statistic, quantile = float(result.observed_statistic), at_most if low else at_least
    score = Score(test, observed, expected, statistic, quantile, verdict, None, extra)
    if test == "N":
        score = judge_number(observed, expected, at_least, at_most, (lowest, highest))
    if score.verdict == "fail" and len(simulated) * max(low, high) < 1:
        note = f"{counted(len(simulated), 'simulation')} to compare with: too few to reject it"
        score = replace(score, verdict="undefined", note=note)
    return replace(score, extra=extra)


def _undersampled(score: Score, dropped: int) -> Score:
    """The events left out are those that fit worst, so passing without them shows nothing."""
    score = score.noting(f"{counted(dropped)} in cells that no simulation reached left out")
    if score.verdict == "pass":
        return replace(score, verdict="undefined").noting("the rest pass")
    return score

"""Many catalogs of a true forecast, and a test's verdict on a rival for each.

Each catalog is one long list of events, whose first n are a catalog of n events. So running sums
along the lists give a test's statistic, and its critical value, for a period of any length, and
one set of simulations serves a whole search.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri, pdtr, stdtrit

from harness.arrays import Bools, Floats, Ints
from harness.forecasts.forecast import Forecast
from harness.randomness import generator_for
from harness.scoring.binary import TERM_OF_A_HIT, occupancy_for
from harness.scoring.comparison import ROUNDING
from harness.scoring.consistency import TIE_TOLERANCE
from harness.scoring.score import BINARY_TESTS, COMPARISON_TESTS, SIGNIFICANCE
from harness.scoring.simulation import RateTable, ordinals, row_blocks, space_magnitude_bins

_LOOKUPS_A_BATCH = 1 << 13
CRITICAL_Z = float(ndtri(1 - SIGNIFICANCE / 2))


def marginal_for(test: str, forecast: Forecast) -> Floats:
    return forecast.by_magnitude if test == "M" else forecast.by_cell


@dataclass(frozen=True, eq=False)
class Trials:
    """Lists of `length` events, a row each, and one test's verdicts on their beginnings."""

    truth: Forecast
    rival: Forecast
    simulations: int
    seed: int
    test: str
    length: int

    def rejections(self, periods: float) -> Bools:
        sizes = self._sizes(self.truth.total * periods, "true sizes")
        if self.test in COMPARISON_TESTS:
            return self._truth_wins(sizes, periods)
        if self.test in BINARY_TESTS:
            return self._fails_binary(sizes, periods)
        true, own = self._running_likelihoods
        rows = np.arange(len(sizes))
        if self.test != "L":
            return _is_below(true[rows, sizes], self._critical_by_size[sizes])
        own_sizes = self._sizes(self.rival.total * periods, "rival sizes")
        critical = _critical(own[rows, own_sizes] + own_sizes * np.log(periods))
        return _is_below(true[rows, sizes] + sizes * np.log(periods), critical)

    def _rng(self, purpose: str) -> np.random.Generator:
        return generator_for(self.seed, "power", purpose)

    def _sizes(self, mean: float, purpose: str) -> Ints:
        """Poisson counts at even quantiles, which grow smoothly with the mean."""
        count = self.simulations
        quantiles = (self._rng(purpose).permutation(count) + 0.5) / count
        return np.searchsorted(pdtr(np.arange(self.length), mean), quantiles)

    def _draw(self, forecast: Forecast, purpose: str) -> Ints:
        marginal = self.test in ("S", "BS", "M")
        bins = (
            RateTable(marginal_for(self.test, forecast))
            if marginal
            else space_magnitude_bins(forecast)
        )
        drawn, _ = bins.draw(self._rng(purpose), self.simulations * self.length)
        return drawn.reshape(-1, self.length)

    def _rates(self, forecast: Forecast, events: Ints) -> Floats:
        if self.test in ("S", "BS", "M"):
            return marginal_for(self.test, forecast)[events]
        if isinstance(bins := space_magnitude_bins(forecast), RateTable):
            return bins.rates[events]
        batches = np.array_split(events.ravel(), events.size // _LOOKUPS_A_BATCH + 1)
        rates = [forecast.rates_at(*np.divmod(batch, forecast.shape[1])) for batch in batches]
        return np.concatenate(rates).reshape(events.shape)

    @cached_property
    def _true_events(self) -> Ints:
        return self._draw(self.truth, "true events")

    @cached_property
    def _rival_rates(self) -> Floats:
        return self._rates(self.rival, self._true_events)

    @cached_property
    def _is_first(self) -> Bools:
        return np.asarray(ordinals(self._true_events) == 1)

    def _counted(self, sizes: Ints) -> Bools:
        """Which of each row's first events enter the test."""
        counted = np.arange(max(sizes.max(), 1)) < sizes[:, None]
        if self.test in (*BINARY_TESTS, "BT"):
            counted &= self._is_first[:, : counted.shape[1]]
        return counted

    @cached_property
    def _running_likelihoods(self) -> list[Floats]:
        """The rival's, on the true catalogs and on its own, without terms in the size alone."""
        rival = self.rival
        with np.errstate(divide="ignore"):
            return [
                _running(np.log(self._rates(rival, events) / ordinals(events)))
                for events in (self._true_events, self._draw(rival, "rival events"))
            ]

    @cached_property
    def _critical_by_size(self) -> Floats:
        return _critical(self._running_likelihoods[1])

    @cached_property
    def _rival_hits(self) -> Floats:
        rival = self.rival
        blocks = [rival.by_cell] if self.test == "BS" else row_blocks(rival)
        count = min(int(self._is_first.sum(axis=1).max()), sum(map(np.count_nonzero, blocks)))
        occupancy = occupancy_for(self.test, rival, count)
        return np.vstack(list(occupancy.catalogs(self.simulations, self._rng("hits"))))

    def _fails_binary(self, sizes: Ints, periods: float) -> Bools:
        term = TERM_OF_A_HIT[self.test]
        counted = self._counted(sizes)
        rates, occupied = self._rival_rates[:, : counted.shape[1]], counted.sum(axis=1)
        critical = _critical(_running(term(self._rival_hits[:, : occupied.max()] * periods)))
        statistics = np.sum(term(rates * periods), axis=1, where=counted)
        impossible = (counted & (rates == 0)).any(axis=1)
        return np.asarray(impossible | _is_below(statistics, critical.take(occupied, mode="clip")))

    @cached_property
    def _log_ratios(self) -> Floats:
        with np.errstate(divide="ignore"):
            own = self._rates(self.truth, self._true_events)
            return np.log(own) - np.log(self._rival_rates)

    def _truth_wins(self, sizes: Ints, periods: float) -> Bools:
        counted = self._counted(sizes)
        count = np.maximum(counted.sum(axis=1), 1)
        excess = (self.truth.total - self.rival.total) * periods / count
        gains = np.where(counted, self._log_ratios[:, : counted.shape[1]] - excess[:, None], 0)
        if self.test == "W":
            return _signed_ranks_win(gains)
        mean = gains.sum(axis=1) / count
        with np.errstate(invalid="ignore", divide="ignore"):
            squares = np.sum((gains - mean[:, None]) ** 2, axis=1, where=counted)
            error = np.sqrt(squares / (count - 1) / count)
            critical = stdtrit(np.arange(count.max()), 1 - SIGNIFICANCE / 2)[count - 1]
            return np.asarray(np.isinf(mean) | (error >= ROUNDING) & (mean > critical * error))


def _signed_ranks_win(gains: Floats) -> Bools:
    from scipy.stats import rankdata

    signs = np.sign(gains) * (np.abs(gains) > ROUNDING)
    ranks = rankdata(np.abs(gains), axis=1) - (signs == 0).sum(axis=1, keepdims=True)
    signed = signs * ranks
    return np.asarray(signed.sum(axis=1) > CRITICAL_Z * np.sqrt(np.sum(signed**2, axis=1)))


def _running(terms: Floats) -> Floats:
    """Each row's sums of its first 0, 1, 2 and so on terms."""
    return np.hstack([np.zeros((len(terms), 1)), np.cumsum(terms, axis=1)])


def _critical(simulated: Floats) -> Floats:
    """In each column, the lowest statistic that passes."""
    return np.asarray(np.quantile(simulated, SIGNIFICANCE, axis=0, method="inverted_cdf"))


def _is_below(statistics: Floats, critical: Floats) -> Bools:
    return statistics < critical - TIE_TOLERANCE * (np.abs(critical) + 1)

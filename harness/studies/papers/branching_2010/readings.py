"""Other likelihoods that the paper's text allows: it prints the rate, but not the likelihood.

Each is the library's with one change in time.
"""

from dataclasses import replace
from functools import cache, partial

import numpy as np

from harness.arrays import Floats
from harness.models.branching.appraisal.fit_summary import estimates
from harness.models.branching.broods import Broods
from harness.models.branching.estimation.likelihood import Likelihood
from harness.models.branching.estimation.search import maximise
from harness.models.branching.fitting import Fit, Fits
from harness.models.branching.sums.pairs import Pairs
from harness.studies.papers.branching_2010.comparison import Control

_EARLIEST_CODAS = 1e-3  # a second or so: the rate needs some limit where events share a time
_LATEST_CODAS = 1e3  # the paper states no limit; of 1e3 and 1e4, this suits Table 7 better
_NATS = 0.01


class UncountedCoda(Likelihood):
    """The integral starts at the coda's end, as equation 8 does, whatever the rate before it."""

    def _in_time(self, broods: Broods, start: Floats, end: Floats) -> Floats:
        return broods.delays.recorded(start, end, broods.misses)


class PowerLawInCoda(UncountedCoda):
    """The program that is written for catalogs without coda events, run on one that has them."""

    def _as_rates(self, broods: Broods) -> Broods:
        onset = broods.delays.onset * (_EARLIEST_CODAS if broods.delays.held else 1.0)
        return replace(broods, delays=replace(broods.delays, onset=onset))


class NoEnd(Likelihood):
    """The integral is the sum of equation 9: it has the offspring due after the catalog ends."""

    def _in_time(self, broods: Broods, start: Floats, end: Floats) -> Floats:
        delays, none = broods.delays, np.zeros(len(broods))
        count = delays.amplitude * delays.onset ** (1 - delays.p) / (delays.p - 1)
        by_p = -count * delays.p * (np.log(delays.onset) + 1 / (delays.p - 1))
        return np.array([count, none, by_p, none])


class TimeLimit(UncountedCoda):
    """Triggering ends after a time that grows with the parent, in the rate and in the integral."""

    def _weighed(self, pairs: Pairs, broods: Broods) -> Pairs:
        early = pairs.delay < _LATEST_CODAS * broods.delays.onset[pairs.brood]
        return super()._weighed(pairs.where(early), broods)

    def _in_time(self, broods: Broods, start: Floats, end: Floats) -> Floats:
        return super()._in_time(broods, start, np.minimum(end, _LATEST_CODAS * broods.delays.onset))


_OF_THE_CODA = {
    "with the coda left out of the integral": UncountedCoda,
    "with the power law continued into the coda": PowerLawInCoda,
}
_OF_LATE_TIMES = {
    "with offspring after the catalog's end counted": NoEnd,
    f"with triggering ended after {_LATEST_CODAS:,.0f} coda times": TimeLimit,
}


def reading_controls(fits: Fits) -> dict[str, Control]:
    """A control for each reading that differs here. A zone is fitted when it is first asked for."""
    has_coda = fits.all.sample.method.coda == "hold"
    readings = {**(_OF_THE_CODA if has_coda else {}), **_OF_LATE_TIMES}
    return {label: cache(partial(_refit, reading, fits)) for label, reading in readings.items()}


def _refit(reading: type[Likelihood], fits: Fits, zone: str) -> dict[str, float]:
    fit = fits.by_zone[zone]
    likelihood = reading(fit.sample, fit.likelihood.kernel, fit.likelihood)
    likelihood.choose_pairs(fit.peak.values)
    peak = maximise(likelihood, fit.peak.values, fit.sample.method.fixed, _NATS)
    return estimates(Fit(zone, likelihood, peak, likelihood.independence(peak.values)))

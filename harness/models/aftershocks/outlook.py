"""The forecast for one sequence: chances and counts by period and magnitude."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from harness.arrays import Floats, Ints
from harness.catalogs.catalog import Catalog
from harness.models.aftershocks.futures import Futures, first_generation, simulate
from harness.models.aftershocks.likelihood import Likelihood
from harness.models.aftershocks.parameters import Draws
from harness.models.aftershocks.posterior import sample
from harness.models.aftershocks.prior import Prior
from harness.models.aftershocks.sequence import Sequence
from harness.randomness import generator_for
from harness.times import DAY, Window

PERIODS = {"1 Day": 1, "1 Week": 7, "1 Month": 30, "1 Year": 365}

_DAYS = tuple(PERIODS.values())
_DRAWS, _ENOUGH_DRAWS = 4000, 100
_FEWEST_RUNS, _MOST_RUNS = 1000, 10_000
_FIRST_GENERATION = 500_000  # events in all runs
_FITTED_MAGNITUDES = 4.5


@dataclass(frozen=True, eq=False)
class Numbers:
    """Of the events at or above one magnitude."""

    counts: Ints
    """By run and period."""
    chance: Floats
    """Of one or more, by period."""

    def quantiles(self, levels: ArrayLike) -> Ints:
        """By period and level. Whether one is 0 is settled by the chance, which is more precise."""
        found = np.quantile(self.counts, np.asarray(levels), axis=0, method="inverted_cdf").T
        some = self.chance[:, None] > 1 - np.asarray(levels)
        return np.where(some, np.maximum(found, 1), 0)


@dataclass(frozen=True, eq=False)
class Outlook:
    issued: np.datetime64
    futures: Futures
    prior_draws: Draws
    events_used: int
    warnings: tuple[str, ...]
    seed: int

    @property
    def sequence(self) -> Sequence:
        return self.futures.rates.sequence

    @cached_property
    def aftershocks(self) -> Catalog:
        """All that the catalog has in the circle so far, of any size."""
        later = self.sequence.record.events.select(start=self.sequence.mainshock.time)
        return self.sequence.circle.select(later)

    def window(self, label: str) -> Window:
        return Window(self.issued, self.issued + PERIODS[label] * DAY)

    def numbers(self, magnitude: float) -> Numbers:
        """Of the events that will be reported at or above `magnitude`."""
        futures, threshold = self.futures, self.sequence.threshold
        size = float(self.sequence.rounding.threshold(magnitude))
        counts = futures.counts(size, futures.ends)
        if size < threshold:  # such events have no offspring, so they need no simulating
            more = futures.expected(size) - futures.expected(threshold)
            rng = generator_for(self.seed, "small events", magnitude)
            counts += rng.poisson(np.diff(more, prepend=0).clip(0, 1e15)).cumsum(axis=1)
        return Numbers(counts, -np.expm1(-futures.expected(size, until_first=True)).mean(axis=0))


def look_ahead(
    sequence: Sequence,
    prior: Prior,
    issued: np.datetime64,
    rng: np.random.Generator,
    periods: ArrayLike = _DAYS,
) -> Outlook:
    """`periods` are lengths in days, in rising order."""
    likelihood, before = Likelihood(sequence), prior.of(sequence)
    posterior = sample(before, likelihood, _DRAWS, rng)
    opens = float(sequence.mainshock.days_to(issued))
    ends = opens + np.asarray(periods, dtype=float)
    draws = Draws.of(posterior.resampled(_MOST_RUNS, rng))
    each = first_generation(likelihood, draws.take(slice(_FEWEST_RUNS)), ends[-1])
    runs = int(np.clip(round(_FIRST_GENERATION / (each + 1), -2), _FEWEST_RUNS, _MOST_RUNS))
    futures = simulate(likelihood, draws.take(slice(runs)), opens, ends, rng)
    warnings = list(sequence.record.warnings)
    if posterior.effective_draws < _ENOUGH_DRAWS:
        warnings.append(
            "The sequence is unlike those that the model knows, and its parameters rest on "
            f"{posterior.effective_draws:.0f} effective draws. Check the catalog's completeness."
        )
    if sequence.mainshock.magnitude < _FITTED_MAGNITUDES:
        warnings.append("The priors come from larger mainshocks, and are extrapolated to this one.")
    prior_draws, seed = Draws.of(before.draw(_DRAWS, rng)), int(rng.integers(2**31))
    return Outlook(issued, futures, prior_draws, likelihood.events, tuple(warnings), seed)

"""The likelihood of a sequence's recorded times and sizes, with the drift integrated out."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from harness.arrays import Floats
from harness.models.aftershocks.parameters import Draws, Sizes
from harness.models.aftershocks.rates import MEMORY, Rates, log_detection, recorded_share
from harness.models.aftershocks.sequence import Sequence

_VALUES_AT_ONCE = 40_000  # keeps the arrays in the processor's cache


@dataclass(frozen=True, eq=False)
class Drift:
    """What is known of the logarithm of the drift in one epoch, for each draw."""

    mean: Floats
    variance: Floats

    @classmethod
    def unknown(cls, draws: Draws) -> "Drift":
        """The drift itself then has the mean 1."""
        return cls(-(draws.drift**2) / 2, draws.drift**2)

    def next(self, draws: Draws) -> "Drift":
        usual = Drift.unknown(draws)
        return Drift(
            usual.mean + MEMORY * (self.mean - usual.mean),
            usual.variance + MEMORY**2 * (self.variance - usual.variance),
        )

    def after(self, count: float, expected: Floats) -> tuple["Drift", Floats]:
        """Updated by an epoch's events, then their likelihood less that of the rates at them.

        The drift is taken as the gamma variable of the same mean and variance.
        """
        shape = 1 / np.expm1(self.variance)
        rate = shape * np.exp(-self.mean - self.variance / 2)
        height = -shape * np.log1p(expected / rate)
        if count:
            height += gammaln(shape + count) - gammaln(shape) - count * np.log(rate + expected)
        variance = np.log1p(1 / (shape + count))
        return Drift(np.log((shape + count) / (rate + expected)) - variance / 2, variance), height


class Likelihood:
    def __init__(self, sequence: Sequence) -> None:
        self.sequence, self.rates = sequence, Rates(sequence)
        seen = sequence.covers(sequence.day)
        self._day = sequence.day[seen]
        self._excess = (sequence.events.magnitude[seen] - sequence.threshold).clip(0)
        self._secondary = self.rates.secondary_at(self._day)
        self._shadow = self.rates.shadow(self._day)
        self._slots = self.rates.slots(0, sequence.seen_until, sequence.seen)
        self.epochs = int(self._slots.epoch.max(initial=0)) + 1
        self._in_epoch = np.eye(self.epochs)[self._slots.epoch]
        self._in_epoch[~sequence.covers(self._slots.middles)] = 0
        epoch = self._slots.epoch[np.searchsorted(self._slots.edges, self._day) - 1]
        self._counts = np.bincount(epoch, minlength=self.epochs).tolist()

    @property
    def events(self) -> int:
        return len(self._day)

    def __call__(self, logarithms: Floats) -> Floats:
        """Its logarithm, for each row of parameters."""
        draws = Draws.of(logarithms)
        size = max(_VALUES_AT_ONCE // (self.events + 1), 1)
        runs = (draws.take(slice(first, first + size)) for first in range(0, len(draws), size))
        return np.concatenate([self._at_events(run) for run in runs]) + self.filtered(draws)[1]

    def filtered(self, draws: Draws) -> tuple[Drift, Floats]:
        """The drift in the last epoch, then the part of the likelihood that the counts give."""
        share = recorded_share(np.outer(draws.blind, self._slots.shadow))
        expected = self._in_epoch.T @ (self.rates.over(self._slots, draws) * share).T
        drift, total = Drift.unknown(draws), np.zeros(len(draws))
        for count, own in zip(self._counts, expected, strict=True):
            drift, height = drift.next(draws).after(count, own)
            total += height
        return drift, total

    def _at_events(self, draws: Draws) -> Floats:
        sizes = Sizes.of(self.sequence, draws.b[:, None], draws.b_large[:, None])
        rarity = sizes.rarity(self._excess)
        density = self.rates.at(self._day, self._secondary, draws) * sizes.hazard(self._excess)
        recorded = log_detection(np.outer(draws.blind, self._shadow), rarity)
        return (np.log(density) - rarity + recorded).sum(axis=1)

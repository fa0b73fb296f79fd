"""Random continuations of a sequence, each with its own draw of the parameters."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from harness.arrays import Bools, Floats, Ints
from harness.models.aftershocks.likelihood import Drift, Likelihood
from harness.models.aftershocks.parameters import Draws, Sizes
from harness.models.aftershocks.rates import Rates, Slots, log_detection

_HIGHEST_BRANCHING = 0.95
_RUNAWAY, _RUNAWAY_FLOOR = 40, 2000  # times the median first generation, and the least limit
_MOST_EVENTS = 12_000_000


class Events(NamedTuple):
    """Simulated events above the threshold."""

    run: Ints
    day: Floats
    excess: Floats
    recorded: Bools
    parent: Ints
    """An index into these events; -1 for a real one, or none."""
    crest: Floats
    """The largest excess of the event and its ancestors since the forecast opened."""
    fertility: Floats
    """The amplitude of its offspring's rate."""


@dataclass(frozen=True, eq=False)
class Futures:
    """Periods all start at `opens`. Parents come before their offspring in `events`."""

    rates: Rates
    draws: Draws
    opens: float
    ends: Floats
    events: Events
    generations: list[int]
    """The number of events in each."""
    inherited: Floats
    """By run and period, the events that the real past and the background are expected to give."""

    @property
    def runs(self) -> int:
        return len(self.draws)

    def counts(self, magnitude: float, ends: Floats, recorded: bool = False) -> Ints:
        """Simulated events of a continuous magnitude or more, by run and end."""
        events, excess = self.events, magnitude - self.rates.sequence.threshold
        chosen = (events.excess >= excess) & (events.day >= self.opens)
        if recorded:
            chosen &= events.recorded
        slot = events.run[chosen] * (len(ends) + 1) + np.searchsorted(ends, events.day[chosen])
        table = np.bincount(slot, minlength=self.runs * (len(ends) + 1)).reshape(self.runs, -1)
        return table[:, :-1].cumsum(axis=1)

    def expected(self, magnitude: float, until_first: bool = False) -> Floats:
        """The integral of each run's rate of such events, by run and period.

        With `until_first` it leaves out those events' own descendants, so that exp(-integral) is
        the chance of none: far more precise, for a rare size, than a count of runs.
        """
        excess = magnitude - self.rates.sequence.threshold
        integral = self._whole
        if until_first:
            integral = (integral - self._bred(np.flatnonzero(self.events.crest >= excess))).clip(0)
        sizes = Sizes.of(self.rates.sequence, self.draws.b, self.draws.b_large)
        return integral * np.exp(-sizes.rarity(excess))[:, None]

    @cached_property
    def _whole(self) -> Floats:
        return self.inherited + self._bred(slice(None))

    def _bred(self, parents: Ints | slice) -> Floats:
        run = self.events.run[parents]
        return np.transpose([np.bincount(run, own[parents], self.runs) for own in self._offspring])

    @cached_property
    def _offspring(self) -> list[Floats]:
        broods = self.rates.offspring(np.zeros(1), self.events.fertility)
        start = self.opens - self.events.day
        return [broods.untapered(start, end - self.events.day) for end in self.ends]


def simulate(
    likelihood: Likelihood, draws: Draws, opens: float, ends: Floats, rng: np.random.Generator
) -> Futures:
    """From where the catalog ends, which may be before the forecast opens."""
    cascade = _Cascade(likelihood, draws, opens, ends, rng)
    generations, first = [cascade.first()], 0
    totals = np.bincount(generations[0].run, minlength=len(draws))
    limit = max(_RUNAWAY * float(np.median(totals)), _RUNAWAY_FLOOR)
    while len(generations[-1].run) and totals.sum() < _MOST_EVENTS:
        parents = generations[-1]
        generations.append(cascade.next(parents, first, (limit - totals).clip(0)))
        totals += np.bincount(generations[-1].run, minlength=len(draws))
        first += len(parents.run)
    events = Events._make(map(np.concatenate, zip(*generations, strict=True)))
    middles = cascade.slots.middles[:, None]
    inherited = cascade.inherited @ ((middles > opens) & (middles < ends))
    sizes = [len(each.run) for each in generations]
    return Futures(likelihood.rates, draws, opens, ends, events, sizes, inherited)


def first_generation(likelihood: Likelihood, draws: Draws, end: float) -> float:
    """How many events the real past is expected to give a run, without the drift."""
    slots = likelihood.rates.slots(likelihood.sequence.seen_until, end)
    return float(likelihood.rates.over(slots, draws).sum(axis=1).mean())


class _Cascade:
    def __init__(
        self,
        likelihood: Likelihood,
        draws: Draws,
        opens: float,
        ends: Floats,
        rng: np.random.Generator,
    ) -> None:
        self._rates, self._draws, self._rng = likelihood.rates, draws, rng
        self._opens, self._end = opens, float(ends[-1])
        self.slots = self._rates.slots(likelihood.sequence.seen_until, self._end, [opens, *ends])
        self._drift = _drifts(likelihood, draws, self.slots, rng)
        self.inherited = self._rates.over(self.slots, draws) * self._drift
        self._secondary = np.minimum(draws.secondary[:, None] * self._drift, self._most()[:, None])

    def first(self) -> Events:
        born = np.repeat(np.arange(self.inherited.size), self._rng.poisson(self.inherited).ravel())
        run, slot = np.divmod(born, self.inherited.shape[1])
        day = self._rng.uniform(self.slots.edges[slot], self.slots.edges[slot + 1])
        return self._born(run, day, slot, np.full(len(run), -1), np.full(len(run), -np.inf))

    def next(self, parents: Events, first: int, room: Floats) -> Events:
        """A run that outgrows its room lies far above any range that is reported."""
        broods = self._rates.offspring(np.zeros(1), parents.fertility)
        left = self._end - parents.day
        expected = broods.untapered(0, left)
        wanted = np.bincount(parents.run, expected, len(room))
        allowed = room / np.maximum(wanted, np.maximum(room, 1))
        index = np.repeat(np.arange(len(left)), self._rng.poisson(expected * allowed[parents.run]))
        day = parents.day[index] + broods.quantile(0, left[index], self._rng.random(len(index)))
        slot = np.searchsorted(self.slots.edges[1:-1], day)
        return self._born(parents.run[index], day, slot, first + index, parents.crest[index])

    def _born(self, run: Ints, day: Floats, slot: Ints, parent: Ints, crest: Floats) -> Events:
        """The parameters were learned with recorded events as parents, so only those breed."""
        sizes = Sizes.of(self._rates.sequence, self._draws.b[run], self._draws.b_large[run])
        excess = sizes.draw(self._rng)
        blindness = self._draws.blind[run] * self.slots.shadow[slot]
        chance = np.exp(log_detection(blindness, sizes.rarity(excess)))
        recorded = self._rng.random(len(run)) < chance
        fertility = self._rates.offspring(excess, self._secondary[run, slot] * recorded).amplitude
        crest = np.where(day >= self._opens, np.maximum(crest, excess), crest)
        return Events(run, day, excess, recorded, parent, crest, fertility)

    def _most(self) -> Floats:
        """The productivity at which an event would nearly replace itself within a year."""
        edges = np.arange(0, max(self._rates.sequence.reach, 1) + 3, 0.1)
        sizes = Sizes.of(self._rates.sequence, self._draws.b[:, None], self._draws.b_large[:, None])
        shares = -np.diff(np.exp(-sizes.rarity(edges)))
        return _HIGHEST_BRANCHING / (
            shares @ self._rates.offspring(edges[1:] - 0.05).untapered(0, 365)
        )


def _drifts(likelihood: Likelihood, draws: Draws, slots: Slots, rng: np.random.Generator) -> Floats:
    """A random path of the drift for each run, by slot."""
    known, path = likelihood.filtered(draws)[0], []
    last = likelihood.epochs - 1
    for _ in range(last, int(slots.epoch[-1]) + 1):
        path.append(rng.normal(known.mean, np.sqrt(known.variance)))
        known = Drift(path[-1], np.zeros(len(draws))).next(draws)
    return np.exp(np.transpose(path))[:, slots.epoch - last]

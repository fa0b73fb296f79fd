"""The short-term kernel: an event's offspring depend on how the event itself came about.

ETAS, fitted first, says for each event how far the rate stood above the background, and how old,
near and large its likely parents were. The event then has up to three broods, whose number, decay
and spread are regressed on that setting and on its magnitude:

- `prompt` and `lasting`, around its own epicentre;
- `rupture`, if it is an early aftershock of a large event: a share of that event's later offspring,
  which so come to lie along the rupture.

The setting needs the whole past, so the events of a simulation breed by ETAS.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.special import exprel

from harness.arrays import Floats, Ints
from harness.catalogs.catalog import Catalog
from harness.models.branching.broods import (
    AMPLITUDE,
    DECAY,
    RHO,
    SLOTS,
    WIDTH2,
    Broods,
    C,
    Delays,
    Scatter,
)
from harness.models.branching.kernels.blinding import Shadows
from harness.models.branching.kernels.etas import Etas, EtasFollower
from harness.models.branching.kernels.kernel import Links, Range, Values
from harness.models.branching.kernels.short_term_prior import FEATURES, PARTS, QUANTITIES, TERMS
from harness.models.branching.sums.pairs import Pairs, Past

_COUNTED_DAYS = 10.0  # the regression is of the number of offspring within this time
_BUDGET, _RECENT_EVENTS = 100, 3000
_LASTING, _RUPTURE = PARTS.index("lasting"), PARTS.index("rupture")
_EARLY_AFTERSHOCKS = 300
_USUAL_TAU_DAYS = 3000.0
_LIMITS = np.log([[1e-30, 1e-7, 0.1, 1e-8, 1e-8, 0.05], [1e6, 1e3, 5.0, 1e2, 1e6, 20.0]])
RANGES = {name: Range(-12, 12, *prior, linear=True) for name, prior in TERMS.items()}


@dataclass(frozen=True, eq=False)
class Design:
    """All that the broods of some events need, but the coefficients."""

    base: Broods
    part: Ints
    features: Floats
    offsets: Floats
    """For each brood and slot, the logarithm to which the regression adds."""
    floor2: float

    def broods(self, coefficients: Floats) -> tuple[Broods, Floats]:
        """Given coefficients by part, slot and feature. Then the amplitudes' slopes by c and p."""
        logs = self.offsets.copy()
        for part, own in enumerate(coefficients):
            members = np.flatnonzero(self.part == part)
            logs[members] += self.features[members] @ own.T
        count, c, p, decay, width2, rho = np.ascontiguousarray(np.exp(logs.clip(*_LIMITS)).T)
        log_unit = _log_count(c, p)
        ties = [log_unit - _log_count(c * (1 + 1e-6), p), log_unit - _log_count(c, p * (1 + 1e-6))]
        delays = Delays(count * np.exp(-log_unit), c, p, decay)
        broods = replace(self.base, delays=delays, scatter=Scatter(width2 + self.floor2, rho))
        return broods, np.array(ties) / 1e-6


def _log_count(c: Floats | float, p: Floats | float) -> Floats:
    span = np.log1p(_COUNTED_DAYS / c)
    return (1 - p) * np.log(c) + np.log(span * exprel((1 - p) * span))


@dataclass(frozen=True, eq=False)
class ShortTerm:
    etas: Etas
    quiet_rate: float
    """Events a day and km², against which an event's ETAS rate is measured. A map in its place
    would tell each event of later ones."""
    values: Values
    vigour: float = 1.0
    """A factor on the offspring of simulated events."""

    @property
    def min_magnitude(self) -> float:
        return self.etas.min_magnitude

    @property
    def coefficients(self) -> Floats:
        return _factors() @ np.array([self.values[name] for name in TERMS])

    def unborn(self, magnitude: Floats) -> tuple[Delays, Scatter]:
        return self.etas.weakened(self.vigour).unborn(magnitude)

    def weakened(self, factor: float) -> "ShortTerm":
        return replace(self, vigour=self.vigour * factor)

    def follower(self) -> "ShortTermFollower":
        return ShortTermFollower(self)

    def record(self) -> dict[str, Any]:
        return {"etas": self.etas.record(), **{name: self.values[name] for name in TERMS}}


def _factors() -> Floats:
    """Which part, slot and feature each coefficient belongs to."""
    factors = np.zeros((len(PARTS), len(QUANTITIES), len(FEATURES), len(TERMS)))
    for number, name in enumerate(TERMS):
        part, quantity, feature = name.split(".")
        factors[PARTS.index(part), QUANTITIES.index(quantity), FEATURES.index(feature), number] = 1
    return factors


class ShortTermFollower:
    def __init__(self, parameters: ShortTerm) -> None:
        self._parameters, self._coefficients = parameters, parameters.coefficients
        self._etas = EtasFollower(parameters.etas)
        self._runs: list[tuple[Past, Broods]] = []
        """ETAS's broods so far: the settled ones, whose trees are kept, then any recent ones."""
        self._aftershocks: dict[int, int] = {}

    def __call__(self, events: Catalog) -> Broods:
        return self.design(events).broods(self._coefficients)[0]

    def design(self, events: Catalog) -> Design:
        etas, shadows = self._parameters.etas, self._etas.shadows(events)
        base = etas.broods(events, shadows)
        self._remember(base)
        excess, rank = events.magnitude - etas.min_magnitude, self._ranks(shadows)
        columns = self._setting(base) | {
            "level": np.ones(len(events)),
            "magnitude": excess.clip(max=5.5) - 0.5,
            "large": (excess - 2).clip(0, 3),
            "mainshock": shadows.excess.clip(max=5.5) - 3,
            "rank": np.log(np.maximum(rank, 1)) - 3,
        }
        has_part = np.ones((len(events), len(PARTS)), dtype=bool)
        has_part[:, _RUPTURE] = (rank > 0) & (rank <= _EARLY_AFTERSHOCKS)
        parent, part = has_part.nonzero()
        offsets = np.zeros((len(parent), len(QUANTITIES)))
        offsets[:, AMPLITUDE] = np.log(base.delays.amplitude[parent] + 1e-30)
        offsets[:, C] = np.log(etas.c_days)
        offsets[:, WIDTH2] = np.log(etas.d_km2) + etas.gamma * excess[parent]
        offsets[:, RHO] = np.log(etas.rho)
        offsets[part == _LASTING, C] = 0
        offsets[:, DECAY] = -np.log(_USUAL_TAU_DAYS)
        heir = parent[handed := part == _RUPTURE]
        offsets[handed, AMPLITUDE] = np.log(etas.k / rank[heir]) + etas.alpha * shadows.excess[heir]
        offsets[handed, C] = np.log(etas.c_days + shadows.lead[heir])
        offsets[handed, WIDTH2] = np.log(etas.d_km2)
        offsets[:, AMPLITUDE] += _log_count(etas.c_days, etas.p)
        features = np.column_stack([columns[name] for name in FEATURES])[parent]
        return Design(base.take(parent), part, features, offsets, etas.resolution_km**2)

    def _remember(self, new: Broods) -> None:
        parts = [*(broods for _, broods in self._runs), new]
        settled = self._runs[:1] if sum(map(len, parts[1:])) < _RECENT_EVENTS else []
        broods = Broods.joined(parts[len(settled) :])
        broods = replace(broods, parent=np.arange(len(broods)))
        self._runs = [*settled, (past := Past(broods.day, broods.centre_km), broods)]
        if len(broods) >= _RECENT_EVENTS:
            past.forest_for(broods)

    def _ranks(self, shadows: Shadows) -> Ints:
        """1 for a mainshock's first aftershock, and so on; 0 for an event that has none."""
        rank = np.zeros(len(shadows.lead), dtype=np.int64)
        for event in np.flatnonzero(shadows.mainshock >= 0):
            mainshock = int(shadows.mainshock[event])
            rank[event] = self._aftershocks[mainshock] = self._aftershocks.get(mainshock, 0) + 1
        return rank

    def _setting(self, base: Broods) -> dict[str, Floats]:
        """Means over each event's possible parents, by their chances. All are of order 1."""
        own, etas, magnitude = self._parameters, self._parameters.etas, self._etas.magnitude
        finest2 = etas.d_km2 + etas.resolution_km**2

        def sums(broods: Broods, first: int, pairs: Pairs) -> Floats:
            rates = pairs.rates(broods)
            traits = (
                np.log(pairs.delay + etas.c_days),
                np.log(1 + pairs.chord2 / finest2),
                magnitude[first + pairs.brood] - etas.min_magnitude,
            )
            return np.array([pairs.by_target(rates * trait) for trait in (1.0, *traits)])

        totals, first = np.zeros((4, len(base))), 0
        for past, broods in self._runs:
            work = partial(sums, broods, first)
            found = past.over_pairs(broods, base.day, base.centre_km, work, _BUDGET)
            totals, first = totals + np.hstack([totals[:, :0], *found]), first + len(broods)
        triggered, age, distance, size = totals
        rate = triggered + own.quiet_rate
        return {
            "rate": (np.log(rate / own.quiet_rate).clip(max=22) - 6) / 4,
            "quiet": np.log(0.01 + triggered / own.quiet_rate).clip(max=3) / 2 - 1,
            "age": age / rate / 3,
            "distance": (distance / rate).clip(max=10) / 2 - 1,
            "parent": (size / rate).clip(max=5) - 1,
        }


class ShortTermKernel:
    def __init__(self, events: Catalog, etas: Etas, quiet_rate: float) -> None:
        values = {name: own.usual for name, own in RANGES.items()}
        self._usual = ShortTerm(etas, quiet_rate, values)
        self._design = self._usual.follower().design(events)
        self._factors = np.pad(_factors(), [(0, 0), (0, len(SLOTS) - RHO - 1), (0, 0), (0, 0)])

    def parameters(self, values: Values) -> ShortTerm:
        return replace(self._usual, values={name: values[name] for name in TERMS})

    def __call__(self, values: Values) -> tuple[Broods, Links]:
        design = self._design
        broods, ties = design.broods(self.parameters(values).coefficients)
        free_width = 1 - design.floor2 / broods.scatter.width2
        part = np.append(design.part, len(PARTS))
        return broods, Links(part, design.features, self._factors, ties, free_width)

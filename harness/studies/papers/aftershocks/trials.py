"""Our forecasts and the baseline's, each made with only the past, beside the counts that came."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from harness.catalogs.catalog import Catalog
from harness.definitions.aftershocks import bundled_prior, sequence_until
from harness.models.aftershocks.mainshock import Mainshock
from harness.models.aftershocks.outlook import look_ahead
from harness.models.aftershocks.reasenberg_jones import ReasenbergJones, Regime
from harness.randomness import generator_for
from harness.scoring.ranges.loss import LEVELS, quantile_score
from harness.times import DAY


@dataclass(frozen=True)
class Stated:
    quantiles: list[int]
    chance: float


@dataclass(frozen=True)
class Trial:
    """One count: of a magnitude or more, in some days after the issue time."""

    magnitude: float | None
    """None for the mainshock's."""
    days: float
    observed: int
    ours: Stated
    baseline: Stated

    def loss(self, stated: Stated) -> float:
        return float(quantile_score(self.observed, stated.quantiles))

    def holds(self, stated: Stated) -> bool:
        return stated.quantiles[0] <= self.observed <= stated.quantiles[-1]


def trials(
    events: Catalog,
    shock: Mainshock,
    issued: np.datetime64,
    regime: Regime,
    magnitudes: Sequence[float | None],
    periods: Sequence[float] = (7,),
) -> Iterator[Trial]:
    sequence = sequence_until(events, shock, issued)
    rng = generator_for(1, "aftershocks", shock.time, issued)
    outlook = look_ahead(sequence, bundled_prior(), issued, rng, periods)
    later = shock.circle().select(events.select(start=shock.time, end=issued + periods[-1] * DAY))
    day, opens = shock.days_to(later.time), float(shock.days_to(issued))
    baseline = ReasenbergJones.learn(regime, shock.magnitude, day, later.magnitude, opens)
    for asked in magnitudes:
        size = shock.magnitude if asked is None else asked
        numbers = outlook.numbers(size)
        for days, ours, chance in zip(
            periods, numbers.quantiles(LEVELS), numbers.chance, strict=True
        ):
            came = later.select(start=issued, end=issued + days * DAY, min_magnitude=size)
            period = size, opens, opens + days
            theirs = Stated(
                baseline.quantiles(*period, LEVELS).tolist(), baseline.probability(*period)
            )
            yield Trial(asked, days, len(came), Stated(ours.tolist(), float(chance)), theirs)

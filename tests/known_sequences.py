"""Aftershock sequences of known truth, made one event at a time with none of the model's code."""

from dataclasses import dataclass

import numpy as np

from harness.catalogs.catalog import Catalog
from harness.models.aftershocks.mainshock import Mainshock
from harness.times import DAY, parse_time

ORIGIN = parse_time("2021-03-01T12:00:00.250")
PLACE = 13.2, 42.7


@dataclass(frozen=True)
class Truth:
    """Rates are of M 2.95 or more, a day, one day after the parent."""

    magnitude: float = 6.5
    direct: float = 20.0
    p: float = 1.1
    c: float = 0.01
    secondary: float = 0.004
    b: float = 1.0
    blinds: bool = True

    @property
    def mainshock(self):
        return Mainshock(ORIGIN, *PLACE, self.magnitude, 10.0, "main")

    def aftershocks(self, rng, days=40):
        """Times and magnitudes on tenths of all that happen, recorded or not."""
        found, waiting = [], [(0.0, self.direct, self.c, self.p)]
        while waiting:
            born, amplitude, c, p = waiting.pop()
            first, last = c ** (1 - p), (days - born + c) ** (1 - p)
            for _ in range(rng.poisson(amplitude * (last - first) / (1 - p))):
                day = born + (first + rng.random() * (last - first)) ** (1 / (1 - p)) - c
                excess = min(rng.exponential(0.4343 / self.b), 4.2)
                found.append((day, round(2.95 + excess, 1)))
                waiting.append((day, self.secondary * 10 ** (0.9 * excess), 0.002, 1.1))
        return np.reshape(sorted(found), (-1, 2)).T

    def catalog(self, rng, day, size):
        """With the mainshock, ten earlier years of a wide region, and Helmstetter's blindness."""
        seen = size >= self.magnitude - 4.5 - 0.75 * np.log10(day) if self.blinds else day > 0
        steady = rng.uniform(-3650, 40, 400)
        days = np.concatenate([[0], day[seen], steady])
        spread = np.concatenate([[0], np.full(seen.sum(), 0.05), np.full(400, 1.5)])
        small = np.round(2.95 + rng.exponential(0.4343, 400).clip(max=2), 1)
        return Catalog.from_arrays(
            ORIGIN + days * DAY,
            *rng.normal(np.array(PLACE)[:, None], spread),
            np.concatenate([[self.magnitude], size[seen], small]),
            10.0,
            event_id=["main", *(f"e{number}" for number in range(len(days) - 1))],
            name="known",
        )


def known_catalog(seed=1, **truth):
    rng, own = np.random.default_rng(seed), Truth(**truth)
    return own.catalog(rng, *own.aftershocks(rng))

"""Catalogs of known truth, and what a network of known faults would have made of them."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from harness import Catalog, MagnitudeBins, Region, Request
from harness.times import Window

REGION = Region.box(10, 16, 40, 46, cell=0.5)
START, YEARS = np.datetime64("1980-01-01", "us"), 40
WINDOW = Window.between("2020", "2030")


def year_of(times):
    return 1980 + (times - START) / np.timedelta64(1, "D") / 365.25


def time_of(years):
    return START + ((np.asarray(years) - 1980) * 365.25 * 86_400e6).astype("timedelta64[us]")


@dataclass(frozen=True)
class Truth:
    """`rate` events a year above magnitude 4. A `triggered` share follows earlier ones."""

    rate: float = 50
    b: float = 1.0
    triggered: float = 0.0
    complete: tuple = ((1980, 4.0),)
    """From each year on, the smallest magnitude reported; None for a gap."""
    steps: tuple = ((0, 0.0),)
    """From each year on, the steps of which each event takes one."""
    fading: float = 0.0
    """If not 0, half of the events at the smallest magnitude are seen, with this spread."""

    def above(self, magnitude):
        return self.rate * 10 ** (-self.b * (magnitude - 4))

    def catalog(self, seed):
        rng, first = np.random.default_rng(seed), self.complete[0][0]
        lowest = min(m for _, m in self.complete if m is not None) - 0.3 - 3 * self.fading
        count = rng.poisson(self.above(lowest) * (1 - self.triggered) * (2021 - first))
        year, lon = rng.uniform(first - 1, 2020, count), rng.uniform(10.5, 15.5, count)
        lat = 43 + (lon - 13) * rng.choice([-0.8, 0.8], count) + rng.normal(0, 0.1, count)
        found = []
        while len(year):
            size = lowest + rng.exponential(1 / np.log(10) / self.b, len(year))
            found.append((year, lon, lat, size))
            children = rng.poisson(self.triggered * 0.45 * 10 ** (0.55 * self.b * (size - lowest)))
            parent = np.repeat(np.arange(len(year)), children)
            year = year[parent] + 1e-4 * rng.pareto(0.4, len(parent))
            lon, lat = (x[parent] + rng.normal(0, 0.05, len(parent)) for x in (lon, lat))
            year, lon, lat = (x[year < 2020] for x in (year, lon, lat))
        year, lon, lat, size = map(np.concatenate, zip(*found, strict=True))
        true, limit = size.copy(), np.full(len(year), np.inf)
        for since, *steps in self.steps:
            step = rng.choice(steps, len(year))
            rounded = (np.round(true / np.where(step, step, 1)) * step).round(3)
            size = np.where(year >= since, np.where(step, rounded, true), size)
        for since, magnitude in self.complete:
            limit[year >= since] = np.inf if magnitude is None else magnitude
        chance = ndtr((true - limit) / self.fading) if self.fading else size >= limit - 1e-9
        seen = rng.random(len(year)) < chance
        return Catalog.from_arrays(time_of(year[seen]), lon[seen], lat[seen], size[seen], 10)


def request_of(catalog, lowest=4.45, **more):
    bins = MagnitudeBins.regular(lowest, lowest + 4, 0.1)
    return Request(REGION, bins, (0, 30), WINDOW, catalog, **more)


def rate_above(forecast, magnitude):
    return forecast.by_magnitude[forecast.magnitudes.edges > magnitude - 1e-6].sum() / 10


TENTHS = ((0, 0.1),)
CASES = {
    "plain": Truth(),
    "tenths": Truth(steps=TENTHS),
    "halves, then a mixture": Truth(steps=((0, 0.5), (1995, 0.1, 0.01))),
    "converted": Truth(steps=((0, 0.085),)),
    "5.3, later 4.0": Truth(complete=((1980, 5.3), (1995, 4.0)), steps=TENTHS),
    "4.0, later 4.8": Truth(complete=((1980, 4.0), (2005, 4.8)), steps=TENTHS),
    "fading, improving": Truth(complete=((1980, 4.6), (1992, 4.1), (2006, 3.6)), fading=0.2),
    "historical": Truth(20, complete=((1500, 6.5), (1800, 5.5), (1930, 4.8), (1985, 3.8))),
    "15-year gap": Truth(complete=((1980, 4.0), (1992, None), (2007, 4.0))),
    "three gaps": Truth(complete=tuple((1980 + 6 * n, None if n % 2 else 4.0) for n in range(7))),
    "150 events, early end": Truth(7.5, complete=((1980, 4.0), (2000, None))),
    "200 events, b 1.5": Truth(5, 1.5),
    "200 events, b 0.7": Truth(5, 0.7, steps=TENTHS),
    "b 1.5, 4.6 then 4.0": Truth(b=1.5, complete=((1980, 4.6), (2000, 4.0)), steps=TENTHS),
    "b 0.7, 5.3 then 4.0": Truth(b=0.7, complete=((1980, 5.3), (2005, 4.0))),
    "40 events": Truth(1),
}

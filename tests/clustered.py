"""Catalogs with Gutenberg-Richter productivity and Omori decay, under a map of known shape."""

from dataclasses import dataclass

import numpy as np

from harness import Catalog, Forecast, MagnitudeBins, Region
from harness.evaluation.aftershock_interval import with_aftershock_interval
from harness.evaluation.contest import OnOwnGrids
from harness.evaluation.trial import Rules, Trial
from harness.times import Window

START = np.datetime64("2000-01-01", "us")
REGION = Region.box(10, 20, 35, 45, 0.25)
LOWEST = 4.95
_LEAD_DAYS = 1000


def lumpy_map(rng):
    """Shares by cell: a few active areas over a weak floor."""
    lon, lat = REGION.centres
    centres = zip(
        rng.uniform(11, 19, 12), rng.uniform(36, 44, 12), rng.uniform(0.3, 0.9, 12), strict=True
    )
    density = 0.02 + sum(np.exp(-((lon - x) ** 2 + (lat - y) ** 2) / s**2) for x, y, s in centres)
    return density / density.sum()


@dataclass(frozen=True)
class Clustering:
    events: float
    """About so many are expected."""
    years: int
    ratio: float = 0.6
    """Direct aftershocks an event, on average."""
    alpha: float = 1.0
    p: float = 1.15
    span: float = 3.0
    """Of the magnitudes, whose b-value is 1."""

    def catalog(self, shares, rng):
        days = self.years * 365.25
        count = rng.poisson(self.events * (1 - self.ratio) * (1 + _LEAD_DAYS / days))
        cells = rng.choice(len(shares), count, p=shares)
        lon, lat = (centre[cells] + rng.uniform(-0.125, 0.125, count) for centre in REGION.centres)
        generation = np.array(
            [rng.uniform(-_LEAD_DAYS, days, count), lon, lat, self._sizes(count, rng)]
        )
        found, grid = [], np.linspace(0, self.span, 300)
        mean = np.average(10 ** (self.alpha * grid), weights=10**-grid)
        while generation.size:
            found.append(generation)
            offspring = rng.poisson(self.ratio / mean * 10 ** (self.alpha * generation[3]))
            time, lon, lat, size = generation.repeat(offspring, axis=1)
            time = time + 0.01 * rng.pareto(self.p - 1, len(time))
            step = 0.03 * 10 ** (0.4 * size) * rng.standard_normal((2, len(time)))
            generation = np.array([time, lon + step[0], lat + step[1], self._sizes(len(time), rng)])
            generation = generation[:, time < days]
        time, lon, lat, size = np.concatenate(found, axis=1)
        times = START + (time * 86_400e6).astype("m8[us]")
        return Catalog.from_arrays(times, lon, lat, (LOWEST + size).round(1), np.full(len(time), 9))

    def _sizes(self, count, rng):
        return -np.log10(1 - rng.random(count) * (1 - 10**-self.span))


def gain_coverage(clustering, repeats, total_ratio=1.0, seed=1):
    """For a true map over a rougher one: how often each interval holds the long-run gain.

    Returns the shares for the interval by sequences, where it is given, and for the T-test's; and
    the share of catalogs that get the former.
    """
    rng = np.random.default_rng(seed)
    shares = lumpy_map(rng)
    rough = (shares + lumpy_map(rng)) / 2 * total_ratio
    bins, window = (
        MagnitudeBins(np.array([LOWEST])),
        Window.between("2000", f"{2000 + clustering.years}"),
    )
    forecasts = {
        name: Forecast.from_rates(REGION, bins, clustering.events * 0.8 * rates[:, None])
        for name, rates in (("rough", rough), ("true", shares))
    }
    gains = []
    for _ in range(repeats):
        trial = Trial(forecasts["true"], clustering.catalog(shares, rng), [window], Rules((), 1, 1))
        pool = OnOwnGrids(forecasts, trial).pool(*forecasts)
        gains.append(
            with_aftershock_interval(pool.compare("true", "rough", ["T"])[0], pool, "true")
        )
    gains = [gain for gain in gains if gain["observed"]]
    truth = np.average([g["statistic"] for g in gains], weights=[g["observed"] for g in gains])
    second, plain = (
        [each["lower"] < truth < each["upper"] for each in intervals if each["lower"] is not None]
        for intervals in ([gain["bootstrap"] for gain in gains], gains)
    )
    return np.mean(second), np.mean(plain), len(second) / repeats

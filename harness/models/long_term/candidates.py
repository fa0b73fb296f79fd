"""The maps among which the model chooses: thresholds by weightings by kernels, and sequences."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from harness.arrays import Floats, Ints
from harness.geometry.region import Region
from harness.geometry.sphere import EARTH_RADIUS_KM, heading, longitude_latitude
from harness.models.long_term.ladder import Kernels, spread_all, spread_sum
from harness.models.long_term.past import Past
from harness.models.long_term.sequences import still_to_come, zone_km
from harness.models.smoothing.stretching import long_axes, nearer_plane

THRESHOLDS = ("small events", "moderate events", "large events")
WEIGHTINGS = (
    "all events",
    "mainshocks",
    "recent events, lightly declustered",
    "recent events, half declustered",
    "recent mainshocks",
    "the latest events",
)
KERNELS = (
    "round, to the nearest neighbour",
    "round, to the third neighbour",
    "round, to the tenth neighbour",
    "between neighbours, narrow",
    "between neighbours, wide",
    "along strike, narrow",
    "along strike, wide",
)

_MOST_EVENTS = 40_000
_MEMORY_YEARS = 5.0
_NEIGHBOURS, _FARTHEST_KM = 15, 300.0
_SEQUENCE_YEARS, _USUAL_RATE_YEARS = 30, 10
_STEPS, _STEP_SHARES = np.arange(-2, 3), np.array([0.12, 0.23, 0.3, 0.23, 0.12])
# Rates of aftershocks, of magnitude 5 a year and a km², at which an event counts half.
_LIGHT, _USUAL, _FIRM, _STRICT = 3e-3, 1e-3, 2e-4, 3e-5


def by_threshold(past: Past) -> list["Candidates"]:
    """The thresholds go by rank, so they suit any catalog, and need no completeness.

    The largest events span the longest time: in a historical catalog they are mostly the old ones.
    """
    count = min(len(past), _MOST_EVENTS)
    counts = (
        min(len(past), 2 * _MOST_EVENTS),
        max(count / 6, min(count, 100)),
        max(count / 60, min((count + 1) / 2, 150)),
    )
    return [Candidates(past.largest(each)) for each in sorted(counts, reverse=True)]


@dataclass(frozen=True, eq=False)
class Candidates:
    """The maps from one threshold's events. Each sums to about 1 over the region."""

    events: Past

    @property
    def threshold(self) -> float:
        """The size of its small events, a few strays aside."""
        return float(np.quantile(self.events.magnitude, 0.05))

    def each(self, region: Region, area_shares: Floats) -> Floats:
        """[cell, weighting, kernel], on any of the region's cells."""
        maps = np.concatenate([spread_all(kernels, region) for kernels in self._kernels], axis=2)
        return (maps + area_shares[:, None, None]) / self._totals[:, None]

    def mixed(self, shares: Floats, region: Region, area_shares: Floats) -> Floats:
        """Their mixture with `shares[weighting, kernel]`."""
        factors = shares / self._totals[:, None]
        mixture, first = factors.sum() * area_shares, 0
        for kernels in self._kernels:
            mixture += spread_sum(kernels, factors[:, first : first + len(kernels.tail)], region)
            first += len(kernels.tail)
        return mixture

    @cached_property
    def _totals(self) -> Floats:
        """With one event more, which is spread evenly: few events then give a cautious map."""
        return self._weights[:, self.events.cell >= 0].sum(axis=1) + 1

    @cached_property
    def _mainshocks(self) -> Ints:
        chance = self.events.independence(_USUAL)
        return np.flatnonzero(chance >= min(0.5, np.median(chance)))

    @cached_property
    def _neighbours(self) -> tuple[Floats, Ints]:
        """The distances to the nearest other mainshocks, and which they are: [event, rank]."""
        points, main = self.events.points_km, self._mainshocks
        km, nearest = KDTree(points[main]).query(points, _NEIGHBOURS + 1)
        is_main = np.isin(np.arange(len(points)), main)[:, None]
        km, nearest = (np.where(is_main, each[:, 1:], each[:, :-1]) for each in (km, nearest))
        return km.clip(max=_FARTHEST_KM), main[nearest.clip(max=len(main) - 1)]

    @cached_property
    def _weights(self) -> Floats:
        events, km = self.events, self._neighbours[0]
        age, missed = events.years[-1] - events.years, self._stands_for()
        # Centuries of large events are not to be forgotten as fast as decades of small ones.
        memory = max(_MEMORY_YEARS, np.median(age) / 3)
        recent = 1 / (1 + age / memory)
        # The neighbourhood's own rate, scaled to magnitude 5 by a b-value of 1.
        local = 10 / (np.pi * (km[:, 9] ** 2 + 25)) / max(2 * np.median(age), 1)
        local *= 10 ** (np.quantile(events.magnitude, 0.3) - 5)
        weights = np.array(
            [
                missed,
                events.independence(local),
                events.independence(_LIGHT) * missed * recent,
                events.independence(_FIRM / 2) ** 0.5 * recent,
                events.independence(_STRICT) * missed * recent,
                events.independence(_FIRM) * missed / (1 + 5 * age / memory) ** 1.3,
            ]
        )
        return weights / weights.mean(axis=1, keepdims=True)

    def _stands_for(self) -> Floats:
        """Where the mean magnitude is higher by x, the network records 10^-x of the events."""
        points, some = self.events.points_km, self._mainshocks
        some = some[:: max(len(some) // 3000, 1)]
        tree, sizes = KDTree(points[some]), self.events.magnitude[some]
        nearest = tree.query(points[some], range(1, min(len(some), 30) + 1))[1]
        means = sizes.clip(max=np.quantile(sizes, 0.9))[nearest].mean(axis=1)
        return 10 ** (means - means.mean()).clip(-1, 1)[tree.query(points)[1]]

    @cached_property
    def _kernels(self) -> list[Kernels]:
        events, km = self.events, self._neighbours[0]
        widths = np.array([km[:, 0], km[:, 2], 0.7 * km[:, 9]])
        strike = self._strikes()
        return [
            Kernels(events.longitude, events.latitude, widths, np.full(3, 0.1), self._weights),
            self._between([1, 4, 9], 0.5, np.hypot(0.35 * km[:, 2], 4)),
            self._between([0, 2, 5], 0.4, np.hypot(0.3 * km[:, 1], 10)),
            self._along(2.5 * strike, np.hypot(0.25 * km[:, 2], 3)),
            self._along(2.2 * strike, np.hypot(0.3 * km[:, 2], 12)),
        ]

    def _between(self, ranks: list[int], way: float, width_km: Floats) -> Kernels:
        """Part of the way to some neighbours: that fills the gaps of a fault, and narrows it."""
        points, (km, nearest) = self.events.points_km, self._neighbours
        ways = way * (km[:, ranks] < _FARTHEST_KM).T[..., None]
        moved = points + ways * (points[nearest[:, ranks].T] - points)
        return self._in_pieces(moved, np.full(len(ranks), 1 / len(ranks)), width_km, 0.25)

    def _along(self, step: Floats, width_km: Floats) -> Kernels:
        moved = self.events.points_km + _STEPS[:, None, None] * step * width_km[:, None]
        return self._in_pieces(moved, _STEP_SHARES, width_km, 0.2)

    def _in_pieces(self, points: Floats, shares: Floats, width_km: Floats, tail: float) -> Kernels:
        lon, lat = longitude_latitude(points.reshape(-1, 3))
        widths, weights = np.tile(width_km, (1, len(shares))), np.kron(shares, self._weights)
        return Kernels(lon, lat, widths, np.array([tail]), weights.astype(float))

    def _strikes(self) -> Floats:
        """The neighbours' trend, or the nodal plane nearer to it; shorter where it is unsure."""
        points = self.events.points_km / EARTH_RADIUS_KM
        east, north = heading(points, 90), heading(points, 0)
        trend = long_axes(np.hstack([points[:, None], points[self._neighbours[1]]]), east, north)
        planes = self.events.planes.T
        doubled = np.where(np.isfinite(planes[0]), nearer_plane(planes, trend), trend)
        strike = np.sqrt(doubled)
        return strike.real[:, None] * east + strike.imag[:, None] * north


def sequences(past: Past, now: float, window_years: float) -> Kernels:
    """Aftershocks that are due in a window, under two laws of productivity and two kernels.

    They are in proportion to the mainshocks that the window would have at the recent rate.
    """
    events = past[past.years > past.years[-1] - _SEQUENCE_YEARS].largest(_MOST_EVENTS)
    recent = events[events.years >= events.years[-1] - _USUAL_RATE_YEARS]
    span = np.clip(events.years[-1] - events.years[0], 1, _USUAL_RATE_YEARS)
    usual = max(recent.independence(_USUAL)[recent.cell >= 0].sum(), 5) / span * window_years
    excess = events.magnitude.clip(max=9.5) - np.median(recent.magnitude)
    due = still_to_come(now - events.years, window_years) / usual
    zone = zone_km(events.magnitude)
    return Kernels(
        events.longitude,
        events.latitude,
        np.array([zone, np.hypot(zone, 15)]),
        np.full(2, 0.3),
        due * np.array([10 ** (0.5 * excess), 10 ** (0.9 * excess) / 3]),
    )

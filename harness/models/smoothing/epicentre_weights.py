"""How much each past earthquake says about where the next ones will be."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.spatial import KDTree

from harness.arrays import Bools, Floats, Times
from harness.catalogs.catalog import Catalog
from harness.catalogs.declustering import mainshocks
from harness.completeness.coverage import Coverage
from harness.geometry.bins import EDGE_TOLERANCE, bin_index
from harness.geometry.sphere import EARTH_RADIUS_KM, unit_vectors
from harness.times import DAY, Window

Declustering = bool | Literal["branching"]

_B_VALUE = 1.0
_LARGEST_SHIFT = 1.0  # of a neighbourhood's threshold from the usual one, in magnitude
_EVENTS_TO_FIT = 5000
_EVENTS_KEPT_FOR_TIME = 1 / 3  # of the most that any level would put on the map
_LEAST_SHARE_OF_TIME = 0.2  # or a size that was seen briefly would make the map that of a few years
_QUERIES_AT_ONCE = 10_000


@dataclass(frozen=True, eq=False)
class Epicentres:
    events: Catalog
    independence: Floats
    """The probability that no earlier event triggered each; 1 unless a branching model says."""
    doubts: tuple[str, ...] = ()
    seen: Floats | float = 1.0
    """The time in which each one's size could be seen, over that for the map's level."""
    is_steady: Bools | bool = True
    """Whether each comes from a time that shows the small events too."""

    @property
    def mainshocks(self) -> Bools:
        return self.independence >= min(0.5, self.independence.max(initial=0))

    @property
    def points_km(self) -> Floats:
        return unit_vectors(self.events.longitude, self.events.latitude) * EARTH_RADIUS_KM

    def before(self, time: np.datetime64) -> "Epicentres":
        earlier = self.events.time < time
        seen, is_steady = (
            np.broadcast_to(each, earlier.shape)[earlier] for each in (self.seen, self.is_steady)
        )
        return Epicentres(
            self.events.take(earlier), self.independence[earlier], (), seen, is_steady
        )

    def neighbour_km(self, rank: int) -> Floats:
        """The distance to the mainshock of that rank, itself aside; infinite if there is none."""
        points, main = self.points_km, self.mainshocks
        rank = min(rank, max(int(main.sum()) - 1, 1))
        distances = KDTree(points[main]).query(points, [rank, rank + 1])[0]
        return np.where(main, distances[:, 1], distances[:, 0])

    def completeness_weights(self, neighbours: int) -> Floats:
        """How many events each stands for, where the catalog misses more than it usually does.

        Under Gutenberg and Richter's law the mean magnitude is the threshold plus a constant. So
        if that of the nearest mainshocks is higher by x, only 10^(-b x) as many are recorded.
        """
        points, main = self.points_km, self.mainshocks & self.is_steady
        if not main.any():
            return np.ones(len(points))
        tree, magnitudes = KDTree(points[main]), self.events.magnitude[main]
        ranks = range(1, min(neighbours, len(magnitudes)) + 1)
        pieces = np.array_split(points, 1 + len(points) // _QUERIES_AT_ONCE)
        local = np.concatenate([magnitudes[tree.query(p, ranks)[1]].mean(axis=1) for p in pieces])
        return 10 ** (_B_VALUE * (local - magnitudes.mean()).clip(-_LARGEST_SHIFT, _LARGEST_SHIFT))


def age_weights(times: Times, now: np.datetime64, half_weight_years: float) -> Floats:
    """1 / (1 + age / half_weight_years): recent events count most, and none is forgotten."""
    return 1 / (1 + (now - times) / DAY / 365.25 / half_weight_years)


def map_level(events: Catalog, coverage: Coverage) -> float:
    """The completeness that a map works to: the highest that still leaves it many events."""
    sizes = events.magnitude[coverage.sees(events.time, events.magnitude)]
    worth = {}
    for level in sorted({period.magnitude for period in coverage.periods}):
        weights = 1 / coverage.years_seen(sizes[sizes >= level - EDGE_TOLERANCE])
        worth[level] = weights.sum() ** 2 / (weights @ weights) if len(weights) else 0.0
    enough = _EVENTS_KEPT_FOR_TIME * max(worth.values())
    return max(level for level, events in worth.items() if events >= enough)


def weighed(
    events: Catalog, method: Declustering, coverage: Coverage, level: float, constant: float
) -> Epicentres:
    """The events of a map, each with its independence and the time in which it could be seen.

    Periods that are complete at `level` give all their events, and the others their complete ones.
    """
    is_steady = coverage.magnitude_at(events.time) <= level + EDGE_TOLERANCE
    kept = is_steady | coverage.sees(events.time, events.magnitude)
    seen, independence = _share_of_time(events, kept, coverage, level), np.ones(len(events))
    doubts: tuple[str, ...] = ()
    period = coverage.steady(level)[1]
    fitted = (events.time >= period.start) & (events.time < period.end) & kept
    found = _independence(events.take(fitted), period, constant) if method == "branching" else None
    if found is not None:
        independence[fitted] = found
        kept[~fitted] &= mainshocks(events.take(~fitted))
    elif method:
        kept &= mainshocks(events)
        if method == "branching":
            doubts = (
                "The events are too few for a branching fit, so windows decluster them. Lower "
                "min_magnitude, or set decluster = true.",
            )
    return Epicentres(events.take(kept), independence[kept], doubts, seen[kept], is_steady[kept])


def _share_of_time(events: Catalog, kept: Bools, coverage: Coverage, level: float) -> Floats:
    """The time in which each event's size could be seen, over that for the size `level`.

    A period that gives only some events of a size counts by the share that it gives.
    """
    levels = np.unique([period.magnitude for period in coverage.periods])
    size_class = bin_index(levels, events.magnitude)
    given, complete = (
        np.bincount(size_class[chosen & (size_class >= 0)], minlength=len(levels))
        for chosen in (kept, coverage.sees(events.time, events.magnitude))
    )
    shares = coverage.years_seen(levels) / coverage.years_seen(level)
    partly = np.clip(shares * (given + 1) / (complete + 1), _LEAST_SHARE_OF_TIME, 1)
    return np.where(levels < level, partly, shares)[size_class.clip(0)]


def _independence(events: Catalog, period: Window, constant: float) -> Floats | None:
    """The largest events fix the shape of triggering; its strength is then fitted to all."""
    from harness.models.branching.estimation.sample import Method
    from harness.models.branching.fitting import MIN_EVENTS, fit_branching

    if len(events) < MIN_EVENTS:
        return None
    period = Window(min(period.start, events.time[0]), max(period.end, events.time[-1] + DAY))
    sizes, method = np.sort(events.magnitude), Method(magnitude_constant=constant)
    large = float(sizes[-_EVENTS_TO_FIT:][0])
    fit = fit_branching(events, period, large, method=method).all
    if len(fit.events) < len(events):
        shape = {name: fit.peak.values[name] for name in ("a", "theta", "s_r_km", "epsilon_km")}
        method = Method(fixed=shape, magnitude_constant=constant)
        fit = fit_branching(events, period, float(sizes[0]), method=method).all
    return fit.independence

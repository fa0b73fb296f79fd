"""How much each past earthquake says about where the next ones will be."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.spatial import KDTree

from harness.arrays import Bools, Floats, Times
from harness.catalogs.catalog import Catalog
from harness.catalogs.declustering import decluster
from harness.geometry.sphere import EARTH_RADIUS_KM, unit_vectors
from harness.times import DAY, Window

Declustering = bool | Literal["branching"]

_B_VALUE = 1.0
_LARGEST_SHIFT = 1.0  # of a neighbourhood's threshold from the usual one, in magnitude
_EVENTS_TO_FIT = 5000
_QUERIES_AT_ONCE = 10_000


@dataclass(frozen=True, eq=False)
class Epicentres:
    events: Catalog
    independence: Floats
    """The probability that no earlier event triggered each; 1 unless a branching model says."""
    doubts: tuple[str, ...] = ()

    @property
    def mainshocks(self) -> Bools:
        return self.independence >= min(0.5, self.independence.max(initial=0))

    @property
    def points_km(self) -> Floats:
        return unit_vectors(self.events.longitude, self.events.latitude) * EARTH_RADIUS_KM

    def before(self, time: np.datetime64) -> "Epicentres":
        earlier = self.events.time < time
        return Epicentres(self.events.take(earlier), self.independence[earlier])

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
        points, main = self.points_km, self.mainshocks
        tree, magnitudes = KDTree(points[main]), self.events.magnitude[main]
        ranks = range(1, min(neighbours, len(magnitudes)) + 1)
        pieces = np.array_split(points, 1 + len(points) // _QUERIES_AT_ONCE)
        local = np.concatenate([magnitudes[tree.query(p, ranks)[1]].mean(axis=1) for p in pieces])
        return 10 ** (_B_VALUE * (local - magnitudes.mean()).clip(-_LARGEST_SHIFT, _LARGEST_SHIFT))


def age_weights(times: Times, now: np.datetime64, half_weight_years: float) -> Floats:
    """1 / (1 + age / half_weight_years): recent events count most, and none is forgotten."""
    return 1 / (1 + (now - times) / DAY / 365.25 / half_weight_years)


def declustered(
    events: Catalog, method: Declustering, period: Window, magnitude_constant: float
) -> Epicentres:
    """All events, the mainshocks of Gardner & Knopoff's windows, or all with their independence."""
    doubts: tuple[str, ...] = ()
    if method == "branching":
        if (independence := _independence(events, period, magnitude_constant)) is not None:
            return Epicentres(events, independence)
        doubts = (f"{len(events)} events are too few for a branching fit: windows decluster them.",)
    kept = decluster(events) if method else events
    return Epicentres(kept, np.ones(len(kept)), doubts)


def _independence(events: Catalog, period: Window, constant: float) -> Floats | None:
    """The largest events fix the shape of triggering; its strength is then fitted to all."""
    from harness.models.branching.fitting import MIN_EVENTS, fit_branching
    from harness.models.branching.sample import Method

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

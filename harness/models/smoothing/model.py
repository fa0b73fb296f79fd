"""Smoothed seismicity: earthquakes will happen near where they have happened."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from harness.arrays import Floats, Ints
from harness.catalogs.catalog import Catalog
from harness.completeness.coverage import Coverage
from harness.forecasts.forecast import Forecast
from harness.geometry.region import Region
from harness.models.activity import ActivityRule
from harness.models.request import Request
from harness.models.smoothing.epicentre_weights import (
    Declustering,
    Epicentres,
    age_weights,
    map_level,
    weighed,
)
from harness.models.smoothing.stretching import Guide, stretched, strikes
from harness.models.spreading.kernels import DEFAULT_REACH_KM, Shape, Sources, spread

if TYPE_CHECKING:
    from harness.tectonics.zones.partition import Zones

Kernel = Literal["power-law", "fisher", "adaptive", "adaptive-gaussian"]

_SHAPES: dict[Kernel, Shape] = {
    "power-law": "power-law",
    "fisher": "gaussian",
    "adaptive": "steep-power-law",
    "adaptive-gaussian": "gaussian",
}
WIDTHS_KM = (1.0, 2.0, 3.5, 5.0, 7.5, 10.0, 15.0, 25.0, 35.0, 50.0, 75.0, 100.0, 150.0, 250.0)
NEIGHBOURS = (1, 2, 3, 5, 8, 12, 20, 35)
_UNTESTED_WIDTH_KM, _UNTESTED_NEIGHBOURS = 25.0, 2
_ENOUGH_TO_VALIDATE, _TOO_FEW_TO_VALIDATE = 100, 5


@dataclass(frozen=True)
class Smoothed:
    """Past epicentres, each spread by a kernel, give the map; all past events give the number.

    Where `width_km` (fixed kernels) or `neighbours` (adaptive ones) holds several values, the one
    is used under which the earlier history best predicts its last `validation_share`.
    """

    kernel: Kernel = "adaptive"
    width_km: tuple[float, ...] = WIDTHS_KM
    neighbours: tuple[int, ...] = NEIGHBOURS
    min_width_km: float = 0.5
    reach_km: float = DEFAULT_REACH_KM
    decluster: Declustering = False
    min_magnitude: float | None = None
    completeness_neighbours: int | None = None
    half_weight_years: float | None = None
    stretch: int = 0
    """How many of its widths a kernel is drawn out, either way along its strike."""
    stretch_along: Guide = "epicentres"
    floor: float = 0.01
    validation_share: float = 0.3
    zones: "Zones | None" = None
    """Each zone takes its own law of magnitudes."""
    activity: ActivityRule = field(default_factory=ActivityRule)

    @property
    def is_adaptive(self) -> bool:
        return self.kernel.startswith("adaptive")

    def forecast(self, request: Request) -> Forecast:
        activity = self.activity.learn(request)
        epicentres = self.epicentres(request)
        events = epicentres.events
        setting, choice, doubts = self._choose(epicentres, request)
        mass = spread(self.sources(epicentres, setting, request.window.start), request.region)
        area = request.region.area_km2
        if not mass.any():
            doubts = (
                "No past event is within reach of the region, so the map is uniform. Check the "
                "catalog, or change reach_km or min_magnitude.",
            )
        bare = int(np.isnan(events.tensor_nm[:, 0]).sum())
        if bare and self.stretch and self.stretch_along == "nodal-planes":
            doubts += (
                f"{bare:,} events have no mechanism, so their kernels stay round. Set "
                'stretch_along = "epicentres" to stretch them too.',
            )
        shares = self._shares(mass, float(mass.sum()), area / area.sum())
        details = {"kernel": self.kernel, "epicentres": len(events), **choice, **activity.details}
        factors = self.activity.factors(request, shares, activity, self.zones)
        return request.answer(
            factors.spatial,
            factors.spectra,
            terms=factors.terms,
            details=details | factors.details,
            warnings=activity.warnings + epicentres.doubts + doubts,
        )

    def _shares(self, mass: Floats, total: float, even: Floats) -> Floats:
        return (1 - self.floor) * mass / total + self.floor * even if total > 0 else even

    def epicentres(self, request: Request) -> Epicentres:
        """The past events that go on the map."""
        events = request.history.select(min_magnitude=self.min_magnitude, depth_km=request.depth_km)
        events = events.select(region=request.region.surroundings(self.reach_km))
        coverage = self.activity.coverage(request)
        level = map_level(events, coverage)
        return weighed(events, self.decluster, coverage, level, request.magnitude_constant)

    def sources(self, epicentres: Epicentres, setting: float, now: np.datetime64) -> Sources:
        """Their kernels and weights, where `setting` is the width or the neighbour's rank."""
        events, weight = epicentres.events, epicentres.independence / epicentres.seen
        widths, shape = np.full(len(events), float(setting)), _SHAPES[self.kernel]
        if not len(events):
            return Sources(events.longitude, events.latitude, widths, shape, weight)
        if self.is_adaptive:
            distance = np.minimum(epicentres.neighbour_km(int(setting)), self.reach_km)
            widths = np.maximum(distance, self.min_width_km)
        if self.completeness_neighbours:
            weight = weight * epicentres.completeness_weights(self.completeness_neighbours)
        if self.half_weight_years:
            weight = weight * age_weights(events.time, now, self.half_weight_years)
        sources = Sources(events.longitude, events.latitude, widths, shape, weight, self.reach_km)
        if self.stretch:
            return stretched(sources, strikes(epicentres, self.stretch_along), self.stretch)
        return sources

    def _choose(
        self, epicentres: Epicentres, request: Request
    ) -> tuple[float, dict[str, Any], tuple[str, ...]]:
        """The setting, what to record of its choice, and any doubt about it."""
        key = "neighbours" if self.is_adaptive else "width_km"
        candidates = self.neighbours if self.is_adaptive else self.width_km
        if len(candidates) == 1:
            return candidates[0], {key: candidates[0]}, ()
        split = _split(epicentres, self.activity.coverage(request), self.validation_share)
        earlier, events = epicentres.before(split), epicentres.events.take(epicentres.mainshocks)
        later = _validation_events(events.select(start=split, region=request.region), request)
        if min(len(earlier.events), len(later)) < _TOO_FEW_TO_VALIDATE:
            usual = _UNTESTED_NEIGHBOURS if self.is_adaptive else _UNTESTED_WIDTH_KM
            setting = min(candidates, key=lambda candidate: abs(candidate - usual))
            doubt = (
                f"The history is too short to choose {key} by likelihood; {setting:g} is used. "
                f"Set {key} to one value to choose it yourself."
            )
            return setting, {key: setting}, (doubt,)
        gains = [
            self._gain(self.sources(earlier, setting, split), later, request.region)
            for setting in candidates
        ]
        setting = candidates[int(np.argmax(gains))]
        validation = {"events": len(later), key: list(candidates), "nats_over_uniform": gains}
        return setting, {key: setting, "validation": validation}, ()

    def _gain(self, sources: Sources, later: Catalog, region: Region) -> float:
        """Mean log-likelihood ratio to a uniform map, of `later` on the map from `sources`."""
        cells = region.locate(later.longitude, later.latitude)
        if region.is_global:
            # No mass leaves the globe, so only the cells with events need be integrated.
            mass, total = spread_at(sources, region, cells), float(np.sum(sources.weight))
        else:
            everywhere = spread(sources, region)
            mass, total = everywhere[cells], float(everywhere.sum())
        even = region.area_km2[cells] / region.area_km2.sum()
        with np.errstate(divide="ignore"):
            return float(np.log(self._shares(mass, total, even) / even).mean())


def spread_at(sources: Sources, region: Region, cells: Ints) -> Floats:
    """The weight that falls in each of `cells`, with no work on the others."""
    occupied = np.zeros(len(region), dtype=bool)
    occupied[cells] = True
    return spread(sources, region.subset(occupied))[np.unique(cells, return_inverse=True)[1]]


def _split(epicentres: Epicentres, coverage: Coverage, share: float) -> np.datetime64:
    """The time after which lies the last `share` of the years that show the small events."""
    steady = epicentres.events.time[np.broadcast_to(epicentres.is_steady, len(epicentres.events))]
    windows = coverage.windows(float(coverage.magnitude_at(steady).max(initial=coverage.lowest)))
    left = share * np.sum([window.end - window.start for window in windows])
    for window in reversed(windows):
        if left <= window.end - window.start:
            break
        left -= window.end - window.start
    split: np.datetime64 = window.end - left
    return split


def _validation_events(later: Catalog, request: Request) -> Catalog:
    """Events of the size to be forecast, joined by the next largest if they are few."""
    if len(later) <= _ENOUGH_TO_VALIDATE:
        return later
    lowest = float(np.sort(later.magnitude)[-_ENOUGH_TO_VALIDATE])
    return later.select(min_magnitude=min(lowest, request.magnitudes.minimum))

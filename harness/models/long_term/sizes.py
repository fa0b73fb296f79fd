"""Magnitudes that are fit for large events.

A century seldom holds enough great earthquakes to fix a corner magnitude, and its best fit is then
just above the largest event seen. So each zone's corner starts from that of its class of plate
boundary, and the forecast is the mean over all the laws that the zone's events leave possible.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from harness.arrays import Floats
from harness.completeness.coverage import Coverage
from harness.completeness.rates import RateFit, reported_rates
from harness.magnitudes.moment import HANKS_KANAMORI_CONSTANT
from harness.magnitudes.tapered import TaperedLaw
from harness.models.activity import ActivityRule, Factors
from harness.models.request import Request
from harness.tectonics.deformation.boundary_classes import PUBLISHED

if TYPE_CHECKING:
    from harness.tectonics.zones.partition import Zones

_WHOLE = "the region"
_CORNER = {name: each.sizes.corner_magnitude for name, each in PUBLISHED.items()}
# Mixtures of normal laws: share, mean and deviation.
_TRENCH, _CONTINENT = [(1.0, _CORNER["SUB"], 0.4)], [(1.0, _CORNER["CTF"], 0.25)]
_INTERIOR = [(1.0, _CORNER["CTF"], 0.5)]
_RIDGE = [(0.5, _CORNER["OTF slow"], 0.4), (0.5, _CORNER["OTF fast"], 0.4)]
_UNKNOWN = [(0.8, _CORNER["CTF"], 0.3), (0.2, _CORNER["SUB"], 0.6)]
_CORNER_PRIORS = {
    "subduction": _TRENCH,
    "trench": _TRENCH,
    "active": _CONTINENT,
    "active continent": _CONTINENT,
    "stable": _INTERIOR,
    "interior": _INTERIOR,
    "ocean": _RIDGE,
    "slow ridge": _RIDGE,
    "fast ridge": _RIDGE,
}
_BETA_PRIOR = 0.65, 0.07
_BETAS, _CORNERS = np.arange(0.3, 1.4, 0.01), np.arange(5.5, 10.55, 0.1)
_FITTED_FROM, _REGIONAL_RISE, _REGIONAL_UP_TO = 5.45, 1.0, 6.5
_LN_MOMENT = 1.5 * math.log(10)


@dataclass(frozen=True, eq=False)
class Laws:
    """Tapered laws above `threshold`, each with its probability: [beta, corner]."""

    betas: Floats
    corners: Floats
    chances: Floats
    threshold: float
    events: int

    def survival(self, magnitude: ArrayLike) -> Floats:
        slopes = [TaperedLaw(b, np.inf).survival(magnitude, self.threshold) for b in self.betas]
        tapers = [TaperedLaw(0, c).survival(magnitude, self.threshold) for c in self.corners]
        return np.einsum("bc,bm,cm->m", self.chances, slopes, tapers)

    def details(self) -> dict[str, Any]:
        by_corner = self.chances.sum(axis=0)
        low, middle, high = self.corners[np.searchsorted(by_corner.cumsum(), [0.05, 0.5, 0.95])]
        return {
            "events_counted": self.events,
            "beta": round(float(self.chances.sum(axis=1) @ self.betas), 3),
            "corner_magnitude": round(float(middle), 2),
            "corner_range": [round(float(low), 2), round(float(high), 2)],
        }


def possible_laws(
    magnitudes: Floats, coverage: Coverage, zone: str, rule: ActivityRule, constant: float
) -> Laws:
    """Weichert's likelihood of the events that `coverage` sees, times the zone's prior."""
    betas = _BETAS if rule.beta is None else np.array([rule.beta])
    corners = _CORNERS if rule.corner_magnitude is None else np.array([rule.corner_magnitude])
    published = corners - (HANKS_KANAMORI_CONSTANT - constant) / 1.5
    parts = _CORNER_PRIORS.get(zone, _UNKNOWN)
    prior = sum(
        part / sd * np.exp(-(((published - mean) / sd) ** 2) / 2) for part, mean, sd in parts
    )
    thresholds = np.array([period.threshold for period in coverage.periods])
    years, lowest = np.array([period.years for period in coverage.periods]), thresholds.min()
    sizes, counts = np.unique(magnitudes.round(2), return_counts=True)
    ratio, edges = (np.exp(_LN_MOMENT * (each - lowest)) for each in (sizes, thresholds))
    beta, taper = betas[:, None, None], np.exp(_LN_MOMENT * (lowest - corners))[:, None]
    density = np.log(beta / ratio + taper) - beta * np.log(ratio) + (1 - ratio) * taper
    exposure = (edges**-beta * np.exp((1 - edges) * taper)) @ years
    logs = density @ counts - counts.sum() * np.log(exposure) + np.log(prior + 1e-300)
    chances = softmax(logs - ((betas[:, None] - _BETA_PRIOR[0]) / _BETA_PRIOR[1]) ** 2 / 2)
    return Laws(betas, corners, chances, float(lowest), len(magnitudes))


def sized(
    request: Request, shares: Floats, fit: RateFit, rule: ActivityRule, zones: "Zones | None"
) -> Factors:
    """The map's `shares` by zone, and each zone's events in the window if it held the whole map.

    Among the sizes that the region has in plenty, the zones together follow `fit`.
    """
    region, level = request.region, min(fit.threshold, _FITTED_FROM)
    coverage = rule.coverage(request).at_least(level)
    events = request.history.select(region=region, depth_km=request.depth_km)
    events = events.take(coverage.sees(events.time, events.magnitude))
    zone_of_cell = zones.locate(*region.centres) if zones else np.zeros(len(region), dtype=int)
    zone_of_event = zone_of_cell[region.locate(events.longitude, events.latitude)]
    present = np.flatnonzero(np.bincount(zone_of_cell))
    spatial, laws = np.zeros((len(region), len(present))), {}
    for term, zone in enumerate(present):
        name, own = zones.names[zone] if zones else _WHOLE, events.magnitude[zone_of_event == zone]
        np.copyto(spatial[:, term], shares, where=zone_of_cell == zone)
        laws[name] = possible_laws(own, coverage, name, rule, request.magnitude_constant)
    held = spatial.sum(axis=0)
    joint = max(fit.threshold, min(fit.threshold + _REGIONAL_RISE, _REGIONAL_UP_TO))

    def above(own: Laws, magnitude: Floats) -> Floats:
        # Zones differ in nothing below the events that they were fitted to.
        common, fitted = np.minimum(magnitude, joint), np.maximum(magnitude, own.threshold)
        together = held @ [each.survival(np.minimum(fitted, joint)) for each in laws.values()]
        return fit.above(common) * own.survival(fitted) / together

    bins, rounding = request.magnitudes, fit.rounding
    spectra = [reported_rates(partial(above, own), bins, rounding) for own in laws.values()]
    details = {"zones": {name: own.details() for name, own in laws.items()}}
    return Factors(spatial, request.window.years * np.array(spectra), tuple(laws), details)

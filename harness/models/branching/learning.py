"""What a branching forecast learns from the history: the process, and the independent share."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from harness.arrays import Floats, Ints
from harness.catalogs.catalog import Catalog
from harness.geometry.bins import MagnitudeBins
from harness.magnitudes.completeness import completeness_magnitude
from harness.magnitudes.tapered import TaperedLaw
from harness.models.activity import ActivityRule
from harness.models.branching.fitting import MIN_EVENTS, fit_branching
from harness.models.branching.parameters import ALL, PUBLISHED, PUBLISHED_CALIFORNIA, Parameters
from harness.models.branching.process import Process
from harness.models.branching.sample import Method
from harness.models.request import Request
from harness.models.spreading.kernels import Sources, spread
from harness.tectonics.zones.partition import Zones
from harness.times import DAY

_LAW_IF_NO_HISTORY = TaperedLaw(0.65, 8.0)
_ANCHOR_EVENTS, _ANCHOR_GAP = 50, 0.5
_EXTRAPOLATION = 0.5  # in magnitude; further below its threshold, a published set nears explosion
_PRIOR_EVENTS = 10
MIN_INDEPENDENT_SHARE = 0.05


@dataclass(frozen=True)
class Learned:
    process: Process
    source: str
    """Of the parameters: fitted, given or published."""
    events: int
    warnings: tuple[str, ...] = ()

    @property
    def details(self) -> dict[str, Any]:
        names = "mu", "a", "theta", "s_r_km", "epsilon_km"
        return {
            "parameters_are": self.source,
            "min_magnitude": self.process.min_magnitude,
            "events_learned_from": self.events,
            "beta": self.process.law.beta,
            "corner_magnitude": self.process.law.corner_magnitude,
            "parameters": {
                zone: {name: getattr(own, name) for name in names}
                for zone, own in self.process.parameters.items()
            },
        }


@dataclass(frozen=True)
class ProcessRule:
    """Parameters as given by zone, "all" for the common ones; or else fitted to the history."""

    min_magnitude: float | None = None
    """The smallest parent; the history's completeness if None."""
    zones: Zones | None = None
    given: Mapping[str, Parameters] = field(default_factory=dict)

    def learn(self, request: Request) -> Learned:
        local = request.history.select(region=request.region, depth_km=request.depth_km)
        threshold = self._threshold(request, local)
        events = len(local.select(min_magnitude=threshold))
        law, constant = _law(request, local, threshold), request.magnitude_constant
        if self.given:
            given = {
                zone: replace(p, magnitude_constant=constant) for zone, p in self.given.items()
            }
            return Learned(self._process(given, law), "given", events)
        if events < MIN_EVENTS:
            table, published = self._published(threshold, law, constant)
            warning = (
                f"The history is too short to fit: it has {events} events of magnitude "
                f"{threshold:g} or more in the region, and {MIN_EVENTS} are needed. The values of "
                f"Kagan, Bird & Jackson (2010, {table}) are used."
            )
            return Learned(self._process(published, law), "published", events, (warning,))
        fits = fit_branching(
            local,
            request.coverage.steady(threshold)[1],
            threshold,
            region=request.region,
            zones=self.zones,
            method=Method(magnitude_constant=constant),
        )
        fitted = {zone: fit.parameters for zone, fit in fits.by_zone.items()}
        warnings = tuple(
            f"The zone {zone!r} has {count} events, too few to fit: it takes the common parameters."
            for zone, count in fits.too_few.items()
            if count
        )
        return Learned(self._process(fitted, law), "fitted", events, warnings)

    def _process(self, parameters: dict[str, Parameters], law: TaperedLaw) -> Process:
        by_zone = {zone: own for zone, own in parameters.items() if zone != ALL}
        return Process(parameters[ALL], law, self.zones, by_zone)

    def _threshold(self, request: Request, local: Catalog) -> float:
        if self.min_magnitude is not None:
            return self.min_magnitude
        for events in (local, request.history):
            if (complete := completeness_magnitude(events.magnitude)) is not None:
                return complete
        return float(local.magnitude.min(initial=request.magnitudes.minimum))

    def _published(
        self, threshold: float, law: TaperedLaw, constant: float
    ) -> tuple[str, dict[str, Parameters]]:
        """The paper's table for catalogs with the nearer threshold, carried toward ours."""
        zones = (ALL, *(self.zones.names if self.zones else ()))
        table, sets = "Table 2", {zone: PUBLISHED[zone] for zone in zones if zone in PUBLISHED}
        if threshold < (PUBLISHED_CALIFORNIA.min_magnitude + PUBLISHED[ALL].min_magnitude) / 2:
            table, sets = "Table 7", {ALL: PUBLISHED_CALIFORNIA}
        theirs = sets[ALL].min_magnitude + (sets[ALL].magnitude_constant - constant) / 1.5
        lowest = max(threshold, round(theirs - _EXTRAPOLATION, 2))
        return table, {
            zone: replace(own, min_magnitude=theirs, magnitude_constant=constant).at_threshold(
                lowest, 1.5 * law.beta
            )
            for zone, own in sets.items()
        }


def _law(request: Request, local: Catalog, threshold: float) -> TaperedLaw:
    """The law of magnitudes above `threshold`.

    Where the forecast starts well above it, the slope joins the history's counts at the two
    magnitudes: a slope set by the many small events would misjudge the number of large ones.
    """
    if not len(request.history):
        return _LAW_IF_NO_HISTORY
    above = replace(request, magnitudes=MagnitudeBins(np.array([threshold])))
    details = ActivityRule(completeness_magnitude=threshold).learn(above).details
    beta, gap = details["beta"], request.magnitudes.minimum - threshold
    large = len(local.select(min_magnitude=request.magnitudes.minimum))
    if gap >= _ANCHOR_GAP and _ANCHOR_EVENTS <= large < details["events_counted"]:
        beta = math.log10(details["events_counted"] / large) / (1.5 * gap)
    return TaperedLaw(beta, details["corner_magnitude"])


def independent_shares(process: Process, request: Request, zone_of_cell: Ints) -> Floats:
    """For each zone, the share of the history's events that the process does not explain.

    That is its events less the offspring expected there, as at the peak of a fit's likelihood.
    A few events' weight goes to the share of a steady process, for zones that have hardly any.
    """
    parents = parents_among(request.history, process, request)
    period = (
        request.coverage.steady(process.min_magnitude)[1]
        if len(request.history)
        else request.window
    )
    offspring, sigma_km = np.zeros((2, len(parents)))
    for own, members in process.groups(parents.longitude, parents.latitude):
        magnitude, ages = parents.magnitude[members], (period.end - parents.time[members]) / DAY
        offspring[members] = own.productivity(magnitude) * (1 - own.survival(magnitude, ages))
        sigma_km[members] = own.sigma_km(magnitude)
    sources = Sources(parents.longitude, parents.latitude, sigma_km, "gaussian", offspring)
    zones, days = len(process.parameters), float((period.end - period.start) / DAY)
    triggered = np.bincount(zone_of_cell, spread(sources, request.region), zones)
    cells = request.region.locate(parents.longitude, parents.latitude)
    events = np.bincount(zone_of_cell[cells[cells >= 0]], minlength=zones)
    steady = np.array([process.branching_ratio(own, days) for own in process.parameters.values()])
    shares = 1 - (triggered + _PRIOR_EVENTS * steady) / (events + _PRIOR_EVENTS)
    return np.maximum(shares, MIN_INDEPENDENT_SHARE)


def parents_among(events: Catalog, process: Process, request: Request) -> Catalog:
    """The events that breed: those anywhere that are large enough, at the forecast's depths."""
    return events.select(min_magnitude=process.min_magnitude, depth_km=request.depth_km)

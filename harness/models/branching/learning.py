"""What a branching forecast learns from the history: the process, and its independent events."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from harness.arrays import Floats, Ints
from harness.catalogs.catalog import Catalog
from harness.completeness.coverage import Coverage
from harness.magnitudes.rounding import Rounding
from harness.magnitudes.tapered import TaperedLaw
from harness.models.activity import ActivityRule
from harness.models.branching.appraisal.fit_summary import prior_warnings
from harness.models.branching.broods import Broods, Scatter, days_of
from harness.models.branching.estimation.sample import (
    KernelName,
    Method,
    complete_periods,
    gaps_between,
)
from harness.models.branching.fitting import MIN_EVENTS, Fits, fit_branching
from harness.models.branching.grid.ladder import Ladder
from harness.models.branching.kernels.etas import Etas, EtasFollower
from harness.models.branching.kernels.kernel import Triggering
from harness.models.branching.kernels.short_term import ShortTerm
from harness.models.branching.parameters import ALL, PUBLISHED, PUBLISHED_CALIFORNIA, Parameters
from harness.models.branching.process import Process
from harness.models.branching.sizes import CountedSizes, Sizes
from harness.models.request import Request
from harness.tectonics.zones.partition import Zones
from harness.times import Window
from harness.wording import span_text

_EXTRAPOLATION = 0.5  # in magnitude; further below its threshold, a published set nears explosion
_PRIOR_EVENTS = 10
_MOST_EVENTS = 120_000  # unless a threshold is given; more would cost much and add little
_PARENTS_WITHIN_KM = 1000.0
MIN_INDEPENDENT_SHARE = 0.05


@dataclass(frozen=True)
class Learned:
    process: Process
    source: str
    """Of the parameters: fitted, given or published."""
    events: int
    slope_and_corner: TaperedLaw
    rounding: Rounding
    fits: Fits | None = None
    warnings: tuple[str, ...] = ()

    @property
    def details(self) -> dict[str, Any]:
        return {
            "parameters_are": self.source,
            "min_magnitude": self.process.min_magnitude,
            "events_learned_from": self.events,
            "beta": self.slope_and_corner.beta,
            "corner_magnitude": self.slope_and_corner.corner_magnitude,
            "parameters": {zone: own.record() for zone, own in self.process.parameters.items()},
        }


@dataclass(frozen=True)
class ProcessRule:
    """Parameters as given by zone, "all" for the common ones; or else fitted to the history."""

    min_magnitude: float | None = None
    """The smallest parent; the history's completeness if None."""
    zones: Zones | None = None
    given: Mapping[str, Triggering] = field(default_factory=dict)
    kernel: KernelName = "2010"
    sizes: ActivityRule = field(default_factory=ActivityRule)

    def learn(self, request: Request) -> Learned:
        local = request.history.select(region=request.region, depth_km=request.depth_km)
        has_history = len(request.history) or not (self.given or self.kernel == "2010")
        coverage = request.coverage if has_history else None
        threshold, periods = self._threshold(request, local, coverage)
        local = local.select(min_magnitude=threshold)
        events = sum(len(local.select(start=own.start, end=own.end)) for own in periods)
        rates = self.sizes.fit(request) if coverage else None
        tapered = rates.law_from(threshold) if rates else self._law_without_history()
        source, fits, constant = "fitted", None, request.magnitude_constant
        parameters: Mapping[str, Triggering]
        warnings: tuple[str, ...] = ()
        if self.given:
            source, parameters = "given", {z: _on(p, constant) for z, p in self.given.items()}
        elif events < MIN_EVENTS and self.kernel == "2010":
            source, (table, parameters) = "published", self._published(threshold, tapered, constant)
            warnings = (
                f"The history is too short to fit: it has {events} events of magnitude "
                f"{threshold:g} or more in the region, and {MIN_EVENTS} are needed. The values of "
                f"Kagan, Bird & Jackson (2010, {table}) are used.",
            )
        else:
            fits = self._fits(request, local, threshold, periods)
            parameters = {zone: fit.parameters for zone, fit in fits.by_zone.items()}
            warnings = (*prior_warnings(fits), *_of_small_zones(fits), *_of_a_brief_history(fits))
        common = parameters[ALL]
        law: Sizes = tapered
        if rates is not None:
            counted = local if fits is None else fits.all.events
            law = CountedSizes.of(rates, common.min_magnitude, *_rises(common, counted))
        by_zone = {zone: own for zone, own in parameters.items() if zone != ALL}
        process = Process(common, law, self.zones, by_zone)
        rounding = coverage.rounding if coverage else Rounding()
        if coverage and (self.kernel != "2010" or source == "fitted"):
            warnings += (*coverage.notes, *(rates.warnings if rates else ()))
        return Learned(process, source, events, tapered, rounding, fits, warnings)

    def _law_without_history(self) -> TaperedLaw:
        return TaperedLaw(self.sizes.beta or 0.65, self.sizes.corner_magnitude or 8.0)

    def _threshold(
        self, request: Request, local: Catalog, coverage: Coverage | None
    ) -> tuple[float, list[Window]]:
        """The smallest parent before rounding, and the periods that are complete at its size."""
        stated = self.min_magnitude
        if coverage is None:
            return request.magnitudes.minimum if stated is None else stated, []
        level = coverage.steady()[0] if stated is None else stated
        if stated is None and len(local.select(min_magnitude=level)) > _MOST_EVENTS:
            level = float(np.ceil(10 * np.sort(local.magnitude)[-_MOST_EVENTS]) / 10)
        periods = complete_periods(coverage, level)
        if stated is not None and self.given:
            return stated, periods
        # Every event that is reported at the level must lie above the threshold, and no other.
        edge = min(round(float(coverage.rounding.threshold(level)), 3), level)
        return edge, periods

    def _fits(
        self, request: Request, local: Catalog, threshold: float, periods: list[Window]
    ) -> Fits:
        return fit_branching(
            local,
            Window(periods[0].start, periods[-1].end),
            threshold,
            region=request.region,
            zones=self.zones,
            method=Method(magnitude_constant=request.magnitude_constant, kernel=self.kernel),
            gaps=gaps_between(periods),
            min_events=0,
        )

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


def _on(parameters: Triggering, constant: float) -> Triggering:
    if isinstance(parameters, Parameters):
        return replace(parameters, magnitude_constant=constant)
    return parameters


def _of_small_zones(fits: Fits) -> list[str]:
    return [
        f"The zone {zone!r} has {count} events, too few to fit: it takes the common parameters."
        for zone, count in fits.too_few.items()
        if count
    ]


def _of_a_brief_history(fits: Fits) -> list[str]:
    whole = fits.all
    if whole.sample.method.kernel == "2010" or whole.background_days <= whole.sample.days:
        return []
    return [
        f"The history covers {span_text(whole.sample.days)}, too little to show the rate of "
        f"independent events. They are taken to be those of {span_text(whole.background_days)}. "
        "Add earlier years; for one sequence, harness aftershocks needs none."
    ]


def _rises(parameters: Triggering, events: Catalog) -> tuple[Floats, float]:
    """How far completeness stood above the threshold at each event, and the b-value below it."""
    etas = parameters.etas if isinstance(parameters, ShortTerm) else parameters
    if not isinstance(etas, Etas) or etas.blinding is None:
        return np.zeros(0), 1.0
    excess, shadows = events.magnitude - etas.min_magnitude, EtasFollower(etas).shadows(events)
    return etas.blinding.rise_below(excess, shadows), etas.blinding.b_value


def independent_shares(
    process: Process, broods: Broods, request: Request, zone_of_cell: Ints
) -> Floats:
    """For each zone, the share of the history's events that the process does not explain.

    That is its events less the offspring expected there, as at the peak of a fit's likelihood.
    A few events' weight goes to the share of a steady process, for zones that have hardly any.
    """
    period = request.window
    if len(request.history):
        period = request.coverage.steady(process.min_magnitude)[1]
    start, end = float(days_of(period.start)), float(days_of(period.end))
    zones, triggered = len(process.parameters), np.zeros(len(request.region))
    if len(broods):
        delays, ladder = broods.delays, Ladder.suiting(broods.scatter, request.region)
        offspring = delays.recorded(start - broods.day, end - broods.day, broods.misses, False)
        triggered = ladder.spread(broods.centre_km, ladder.weights(broods.scatter) * offspring.T)
    counted = parents_among(request.history, process, request)
    counted = counted.select(start=period.start, end=period.end)
    cells = request.region.locate(counted.longitude, counted.latitude)
    events = np.bincount(zone_of_cell[cells[cells >= 0]], minlength=zones)
    ratios = [process.branching_ratio(own, end - start) for own in process.parameters.values()]
    explained = np.bincount(zone_of_cell, triggered, zones) + _PRIOR_EVENTS * np.array(ratios)
    return np.maximum(1 - explained / (events + _PRIOR_EVENTS), MIN_INDEPENDENT_SHARE)


def fitted_background(fits: Fits, process: Process, request: Request, zone_of_cell: Ints) -> Floats:
    """Independent events a day in each cell, above the threshold. A zone has its own fit's rate."""
    region, whole = request.region, fits.all.background
    shares = whole.density.shares[-1] * region.area_km2 / region.area_km2.sum()
    ladder = Ladder.suiting(Scatter(np.ones(1), 1.0), region)
    for layer, share in zip(whole.density.layers, whole.density.shares, strict=False):
        weights = ladder.weights(Scatter(layer.width_km**2, layer.rho)) * layer.weight[:, None]
        mass = ladder.spread(layer.places_km, weights)
        shares += share * mass / mass.sum()
    per_day = whole.per_day * shares
    for code, zone in enumerate(process.parameters):
        if zone in fits.by_zone and (own := zone_of_cell == code).any():
            per_day[own] *= fits.by_zone[zone].background.per_day / per_day[own].sum()
    return per_day


def parents_among(events: Catalog, process: Process, request: Request) -> Catalog:
    """The events that breed: those in or near the region, large enough, and at its depths."""
    near = request.region.surroundings(_PARENTS_WITHIN_KM)
    return events.select(
        region=near, min_magnitude=process.min_magnitude, depth_km=request.depth_km
    )

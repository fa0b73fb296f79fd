"""How many earthquakes a region has, and of what sizes, learned from its history."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from harness.arrays import Floats
from harness.catalogs.catalog import Catalog
from harness.completeness.coverage import Coverage
from harness.completeness.rates import RateFit, fit_rates
from harness.models.request import Request
from harness.times import short_date

if TYPE_CHECKING:
    from harness.tectonics.zones.partition import Zones

_LAW_DETAILS = ("events_counted", "beta", "corner_magnitude")
_FAR_BELOW, _CLEARLY_POORER = 0.45, 0.16
_UNEVEN_RATIO, _UNEVEN_EVENTS = 3, 30


@dataclass(frozen=True, eq=False)
class Activity:
    spectrum: Floats
    """Expected events in each magnitude bin, over the whole region and window."""
    details: dict[str, Any]
    warnings: tuple[str, ...]
    fit: RateFit


@dataclass(frozen=True, eq=False)
class Factors:
    spatial: Floats
    spectra: Floats
    terms: tuple[str, ...]
    details: dict[str, Any]


@dataclass(frozen=True)
class ActivityRule:
    """The region's past rate, aftershocks included, spread over a tapered Gutenberg-Richter law.

    It is learned over all that the history saw, whichever bins are asked for. Whatever is None is
    estimated.
    """

    beta: float | None = None
    corner_magnitude: float | None = None
    completeness_magnitude: float | None = None

    def coverage(self, request: Request) -> Coverage:
        if (level := self.completeness_magnitude) is None:
            return request.coverage
        # The early years of a long catalog would count as time in which small events were rare.
        whole = request.coverage
        poorest = max(level, whole.steady()[0]) + _CLEARLY_POORER
        able = tuple(period for period in whole.periods if period.magnitude <= poorest)
        return replace(whole, periods=able).complete_from(level)

    def fit(self, request: Request) -> RateFit:
        return self.learn(request).fit

    def learn(self, request: Request) -> Activity:
        coverage = self.coverage(request)
        local = request.history.select(region=request.region, depth_km=request.depth_km)
        fit = fit_rates(local.time, local.magnitude, coverage, self.beta, self.corner_magnitude)
        details = {
            "training_period": str(coverage.span),
            "events_counted": fit.events,
            "counted_above_magnitude": round(fit.threshold, 3),
            "events_a_year": fit.events_a_year,
            "beta": fit.law.beta,
            "corner_magnitude": fit.law.corner_magnitude,
        }
        if fit.corner_is_prior:
            details["corner_rests_on"] = "its prior: too few events come near it"
        spectrum = request.window.years * fit.bin_rates(request.magnitudes)
        doubts = (*coverage.notes, *fit.warnings, *_uneven(local, coverage))
        if fit.events and request.magnitudes.minimum < coverage.lowest - _FAR_BELOW:
            doubts += (
                f"The history is complete only from magnitude {coverage.lowest:g}, so the rates "
                "below it are extrapolated. Raise the lowest bin, or, if smaller events are "
                "complete, set completeness in the catalog's TOML file.",
            )
        return Activity(spectrum, details, doubts, fit)

    def factors(
        self, request: Request, shares: Floats, whole: Activity, zones: "Zones | None"
    ) -> Factors:
        """The region's events shared among cells. In each zone they take that zone's magnitudes."""
        if zones is None:
            return Factors(shares[:, None], whole.spectrum[None], (), {})
        zone_of_cell = zones.locate(*request.region.centres)
        present = np.flatnonzero(np.bincount(zone_of_cell))
        spatial, spectra, laws = np.zeros((len(shares), len(present))), [], {}
        for term, zone in enumerate(present):
            inside = zone_of_cell == zone
            own = self.learn(replace(request, region=request.region.subset(inside)))
            spatial[inside, term] = shares[inside]
            spectra.append(own.spectrum * whole.spectrum.sum() / own.spectrum.sum())
            laws[zones.names[zone]] = {key: own.details[key] for key in _LAW_DETAILS}
        return Factors(spatial, np.array(spectra), tuple(laws), {"zones": laws})


def _uneven(local: Catalog, coverage: Coverage) -> tuple[str, ...]:
    """A rise in number with no change in sizes may be real, so it is only pointed out."""
    magnitude, steady = coverage.steady()
    times = local.select(start=steady.start, end=steady.end, min_magnitude=magnitude).time
    early = int((times < steady.start + (steady.end - steady.start) / 2).sum())
    late = len(times) - early
    if late < _UNEVEN_EVENTS or late <= _UNEVEN_RATIO * early:
        return ()
    since = short_date(steady.start)
    return (
        f"The history since {since} has over {_UNEVEN_RATIO} times as many events in its second "
        "half as in its first, though of like sizes. If the early years are incomplete, the rate "
        "is too low: set history_start.",
    )

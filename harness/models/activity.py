"""How many earthquakes a region has, and of what sizes, learned from its history."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.optimize import minimize

from harness.arrays import Floats
from harness.errors import InputError
from harness.magnitudes.completeness import completeness_magnitude
from harness.magnitudes.tapered import TaperedLaw
from harness.models.request import Request
from harness.times import DAY, Window, short_time

if TYPE_CHECKING:
    from harness.tectonics.zones.partition import Zones

_LAW_DETAILS = ("events_counted", "beta", "corner_magnitude")
# Mean and deviation of normal priors. They span Bird & Kagan's (2004) classes of plate boundary,
# and decide only where events are few.
_BETA_PRIOR = 0.65, 0.05
_CORNER_PRIOR = 8.0, 0.5
_EVENTS_IF_NONE = 0.5  # the mean of Jeffreys's posterior after a count of zero
_EVENTS_TO_JUDGE_SILENCE, _SILENCE_RATIO = 200, 10
_UNEVEN_RATIO, _UNEVEN_EVENTS = 3, 30


@dataclass(frozen=True, eq=False)
class Activity:
    spectrum: Floats
    """Expected events in each magnitude bin, over the whole region and window."""
    details: dict[str, Any]
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Factors:
    spatial: Floats
    spectra: Floats
    terms: tuple[str, ...]
    details: dict[str, Any]


def training_period(request: Request) -> Window:
    """From the history's start until the window opens.

    Quiet years count. Only where a busy catalog is silent far longer than it ever was otherwise is
    it taken to have started late or ended early.
    """
    history, opens = request.history, request.window.start
    if not len(history):
        since = request.history_start
        cut = "" if since is None else f", from {short_time(since)} on,"
        raise InputError(
            f"the catalog {history.name}{cut} has no event before {short_time(opens)} to learn "
            "from. Start later, move the history's start back (--history-start, history_start), "
            "or use a catalog that reaches further back."
        )
    start, end = _nominal_start(request), opens
    if len(history) >= _EVENTS_TO_JUDGE_SILENCE:
        first, last = history.time[[0, -1]]
        longest = max(np.diff(history.time).max(), DAY)
        if first - start > _SILENCE_RATIO * longest:
            start = first
        if end - last > _SILENCE_RATIO * longest and last > start:
            end = last
    return Window(start, end)


def _nominal_start(request: Request) -> np.datetime64:
    if request.history_start is not None:
        return request.history_start
    # Global CMT's files open with fourteen years of deep events alone.
    in_range = request.history.select(depth_km=request.depth_km)
    return (in_range if len(in_range) else request.history).time[0]


@dataclass(frozen=True)
class ActivityRule:
    """The region's past rate, aftershocks included, spread over a tapered Gutenberg-Richter law.

    Events are counted above the lowest bin, or above the history's completeness if that is higher.
    Whatever is None is estimated from the history.
    """

    beta: float | None = None
    corner_magnitude: float | None = None
    completeness_magnitude: float | None = None

    def learn(self, request: Request) -> Activity:
        period = training_period(request)
        local = request.history.select(region=request.region, depth_km=request.depth_km)
        complete = self.completeness_magnitude
        for events in (local, request.history):
            if complete is None:
                complete = completeness_magnitude(events.magnitude)
        threshold = max(request.magnitudes.minimum, -np.inf if complete is None else complete)
        counted = local.select(min_magnitude=threshold)
        law = _fit_law(counted.magnitude, threshold, self.beta, self.corner_magnitude)
        per_year = (len(counted) or _EVENTS_IF_NONE) / period.years
        details = {
            "training_period": str(period),
            "events_counted": len(counted),
            "counted_above_magnitude": threshold,
            "events_a_year": per_year,
            "beta": law.beta,
            "corner_magnitude": law.corner_magnitude,
        }
        spectrum = per_year * request.window.years * law.bin_counts(request.magnitudes, threshold)
        doubts = _doubts(counted.time, period, threshold)
        if period != Window(_nominal_start(request), request.window.start):
            doubts += (f"The catalog seems to cover only {period}, so rates are for that time.",)
        return Activity(spectrum, details, doubts)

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


def _doubts(times: np.ndarray, period: Window, threshold: float) -> tuple[str, ...]:
    if not len(times):
        return (
            f"The history has no event of magnitude {threshold:g} or more in the region, so the "
            "rate is a guess of half an event over the training period.",
        )
    early = int((times < period.start + (period.end - period.start) / 2).sum())
    late = len(times) - early
    if late >= _UNEVEN_EVENTS and late > _UNEVEN_RATIO * early:
        return (
            f"The first half of the history ({period}) has {early:,} events of magnitude "
            f"{threshold:g} or more and the second {late:,}. If the early years are incomplete, "
            "the rate is too low: set history_start.",
        )
    return ()


def _fit_law(
    magnitudes: Floats, threshold: float, beta: float | None, corner: float | None
) -> TaperedLaw:
    def law(free: Floats) -> TaperedLaw:
        return TaperedLaw(
            float(free[0]) if beta is None else beta, float(free[1]) if corner is None else corner
        )

    means, deviations = np.array([_BETA_PRIOR, _CORNER_PRIOR]).T

    def cost(free: Floats) -> float:
        prior = np.sum(((free - means) / deviations) ** 2) / 2
        return float(prior - law(free).log_likelihood(magnitudes, threshold))

    best = minimize(cost, means, method="Nelder-Mead", bounds=[(0.1, 2), (4, 11)])
    return law(best.x.round(3))

"""Maximum-likelihood fits of the branching model, for a whole catalog and for each zone."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from harness.arrays import Floats
from harness.catalogs.catalog import Catalog
from harness.errors import InputError, unknown_name
from harness.geometry.region import Region
from harness.magnitudes.rounding import Rounding
from harness.models.branching.estimation.event_density import EventDensity
from harness.models.branching.estimation.likelihood import BUDGET, Likelihood
from harness.models.branching.estimation.sample import FRACTION, Sample
from harness.models.branching.estimation.sample import Method as Method
from harness.models.branching.estimation.search import Peak, maximise
from harness.models.branching.kernels.etas import Etas, EtasKernel
from harness.models.branching.kernels.gaussian import DEPTH_TERM, GaussianKernel
from harness.models.branching.kernels.kernel import Kernel, Triggering
from harness.models.branching.kernels.short_term import ShortTermKernel
from harness.models.branching.parameters import ALL
from harness.progress import announce
from harness.tectonics.zones.partition import Zones
from harness.times import Window

MIN_EVENTS = 100
"""A quarter of a catalog is typically triggered, and fewer than this cannot fix five parameters."""
Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]
"""Like `map`, or a process pool's: it is given a picklable function and picklable items."""

_START_EPSILONS_KM = (2.0, 6.0, 18.0)
_USUAL_RATE = 1e-8  # events of magnitude 5 or more a day and km², in an active region
_QUIET = 0.3  # of the background rate at a typical independent event
_ROUNDS, _FIRST_BUDGET = 8, 30
# A round that gains less than this ends a fit. New pairs alone are worth nearly as much.
_SETTLED_A_PARAMETER, _SETTLED_AN_EVENT = 0.02, 3e-4
_MAP_SETTLED = 0.003  # nats an event


class TooFewEventsError(InputError):
    """The events cannot support a fit. A forecast may fall back on published values."""


@dataclass(frozen=True, eq=False)
class Background:
    """The independent events of a fit."""

    density: EventDensity
    per_day: float

    def __call__(self, events: Catalog) -> Floats:
        """Their rate a day and km² at each event."""
        return self.per_day * self.density.at(events)


@dataclass(frozen=True, eq=False)
class Fit:
    zone: str
    likelihood: Likelihood
    peak: Peak
    independence: Floats
    """For each of `events`, the probability that no earlier event triggered it."""

    @property
    def sample(self) -> Sample:
        return self.likelihood.sample

    @property
    def events(self) -> Catalog:
        """The fitted events, without those that were parents only."""
        return self.sample.targets

    @property
    def parameters(self) -> Triggering:
        return self.likelihood.parameters(self.peak.values)

    @property
    def independent_fraction(self) -> float:
        return self.peak.values[FRACTION]

    @property
    def background_per_day(self) -> float:
        """The rate of independent events in the fitted area."""
        return self.independent_fraction * len(self.independence) / self.sample.days

    @property
    def background(self) -> "Background":
        """It has at least half an event: the mean of Jeffreys's posterior after a count of zero."""
        days = self.sample.days
        per_day = max(self.background_per_day, 0.5 / days) * days / self.background_days
        return Background(self.likelihood.density, per_day)

    @property
    def background_days(self) -> float:
        """The time that the independent events are taken to have needed.

        A catalog that opens with a mainshock has one in its first instant. So the time is no less
        than half an event takes in an active region of this size, up to a year.
        """
        usual = _USUAL_RATE * self.sample.area.km2 * 10 ** (5 - self.sample.min_magnitude)
        return max(self.sample.days, min(0.5 / usual, 365.0))

    @property
    def log_likelihood_ratio(self) -> float:
        """In nats, over the Poisson model with the same background."""
        return self.peak.evaluation.value + self.peak.evaluation.penalty

    @property
    def bits_per_event(self) -> float:
        return self.log_likelihood_ratio / math.log(2) / max(len(self.independence), 1)

    @property
    def free(self) -> list[str]:
        return self.sample.method.free

    @property
    def at_bound(self) -> dict[str, str]:
        """Estimates that ended on their "lower" or "upper" bound."""
        return {
            name: side
            for name in self.free
            for side, bound in zip(
                ("lower", "upper"), self.likelihood.ranges[name].bounds, strict=True
            )
            if self.peak.values[name] == bound
        }


@dataclass(frozen=True, eq=False)
class Fits:
    by_zone: dict[str, Fit]
    """The fit "all", then each zone that has events enough."""
    too_few: dict[str, int]
    """The other zones, with their numbers of events."""

    @property
    def all(self) -> Fit:
        return self.by_zone[ALL]


def fit_branching(
    catalog: Catalog,
    window: Window,
    min_magnitude: float,
    *,
    region: Region | None = None,
    depth_km: tuple[float, float] | None = None,
    zones: Zones | None = None,
    method: Method | None = None,
    mapper: Mapper = map,
    gaps: Sequence[Window] = (),
    min_events: int = MIN_EVENTS,
) -> Fits:
    """Fit the events of `window` in `region`, together and then each zone in isolation.

    Events of `catalog` before the window or in `gaps` are parents only; cut it first to have none.
    Raises `TooFewEventsError` if even the whole has fewer than `min_events`.
    """
    whole = Sample.select(catalog, window, min_magnitude, region, depth_km, method, gaps)
    _check_fixed(whole.method)
    if len(whole.targets) < min_events:
        known = " and a known depth" if whole.method.depth_term else ""
        remedy = "Leave out the depth term, lower" if whole.method.depth_term else "Lower"
        raise TooFewEventsError(
            f"{catalog.name or 'the catalog'} has {len(whole.targets)} events with magnitude "
            f"{min_magnitude:g} or more{known} from {window}, and a branching fit needs "
            f"{min_events}. {remedy} the threshold, or widen the period or the region."
        )
    samples = {ALL: whole}
    if zones is not None:
        if callable(whole.method.background):
            raise InputError("a known background is for one area. Fit each zone with its own.")
        samples |= {name: whole.in_zone(zones, code) for code, name in enumerate(zones.names)}
    counts = {zone: len(sample.targets) for zone, sample in samples.items()}
    too_few = {zone: n for zone, n in counts.items() if n < MIN_EVENTS and zone != ALL}
    tasks = [(zone, sample) for zone, sample in samples.items() if zone not in too_few]
    return Fits({fit.zone: fit for fit in mapper(fit_sample, tasks)}, too_few)


def fit_sample(task: tuple[str, Sample]) -> Fit:
    """The fit of one named sample."""
    zone, sample = task
    announce(f"Fitting {zone}: {len(sample.targets):,} events")
    if sample.method.kernel != "short-term":
        return _climb(zone, Likelihood(sample, kernel_for(sample)))
    plain = replace(sample, method=replace(sample.method, kernel="etas", fixed={}))
    first = _climb(zone, Likelihood(plain, kernel_for(plain)))
    assert isinstance(first.parameters, Etas)
    announce(f"Fitting {zone}: the setting of each event")
    quiet_rate = first.background.per_day / sample.area.km2
    if first.independence.size:
        rates = first.background(first.events)
        quiet_rate = _QUIET * np.exp(np.average(np.log(rates), weights=first.independence))
    kernel = ShortTermKernel(sample.events, first.parameters, float(quiet_rate))
    return _climb(zone, Likelihood(sample, kernel, first.likelihood), first.independent_fraction)


def kernel_for(sample: Sample) -> Kernel:
    """The 2010 kernel or ETAS, which need nothing but the events."""
    method, events, threshold = sample.method, sample.events, sample.min_magnitude
    if method.kernel == "2010":
        held = method.coda == "hold"
        return GaussianKernel(events, threshold, method.magnitude_constant, method.depth_term, held)
    edge = float(Rounding.of(events.magnitude).threshold(threshold))
    return EtasKernel(events, threshold, not method.complete, edge)


def _climb(zone: str, likelihood: Likelihood, fraction: float | None = None) -> Fit:
    """Rounds of choosing pairs, estimating the background and searching, until all three agree."""
    method, count = likelihood.sample.method, len(likelihood.sample.targets)
    values = {name: own.usual for name, own in likelihood.ranges.items()}
    values |= {FRACTION: fraction or values[FRACTION], **method.fixed}
    likelihood.choose_pairs(values, _FIRST_BUDGET)
    if "epsilon_km" in method.free:
        starts = [values | {"epsilon_km": epsilon} for epsilon in _START_EPSILONS_KM]
        values = max(starts, key=lambda start: likelihood(start).value)
    settled = _SETTLED_A_PARAMETER * len(values) + _SETTLED_AN_EVENT * count
    peak = maximise(likelihood, values, method.fixed, 10 * settled, rounds=2)
    for _ in range(_ROUNDS):
        likelihood.choose_pairs(peak.values, BUDGET)
        moved = likelihood.decluster(peak.values) if method.background == "declustered" else 0.0
        before = likelihood(peak.values).value
        peak = maximise(likelihood, peak.values, method.fixed, settled / 5)
        if peak.evaluation.value - before < settled and moved < _MAP_SETTLED * count:
            break
    if method.kernel != "short-term":
        peak = maximise(likelihood, peak.values, method.fixed)
    return Fit(zone, likelihood, peak, likelihood.independence(peak.values))


def _check_fixed(method: Method) -> None:
    for name, value in method.fixed.items():
        if name == DEPTH_TERM and method.kernel == "2010" and not method.depth_term:
            raise InputError(f"{name} belongs to the depth term. Turn that on, or do not fix it.")
        if name not in method.names:
            raise unknown_name("parameter", name, method.names)
        # A fixed value may lie below the bounds of the search, so long as the model is defined.
        own = method.ranges(0)[name]
        lowest = min(own.low, 0.0 if name == "s_r_km" else 1e-6)
        if not lowest <= value <= own.high:
            raise InputError(
                f"{name} can be fixed from {lowest:g} to {own.high:g}, not at {value:g}."
            )

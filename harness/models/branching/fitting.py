"""Maximum-likelihood fits of the branching model, for a whole catalog and for each zone."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from harness.arrays import Floats
from harness.catalogs.catalog import Catalog
from harness.errors import InputError, unknown_name
from harness.geometry.region import Region
from harness.models.branching.likelihood import Likelihood
from harness.models.branching.parameters import ALL, Parameters
from harness.models.branching.sample import FRACTION, NAMES, Method, Sample
from harness.models.branching.search import BOUNDS, Peak, maximise
from harness.progress import announce
from harness.tectonics.zones.partition import Zones
from harness.times import Window

MIN_EVENTS = 100
"""A quarter of a catalog is typically triggered, and fewer than this cannot fix five parameters."""
Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]
"""Like `map`, or a process pool's: it is given a picklable function and picklable items."""

_START = dict(zip(NAMES, (0.7, 0.15, 0.6, 0.2, 0.4, 10.0, 5.0), strict=True))
_START_EPSILONS_KM = (2.0, 6.0, 18.0)
_DECLUSTERING_ROUNDS, _SETTLED = 10, 0.003


class TooFewEventsError(InputError):
    """The events cannot support a fit. A forecast may fall back on published values."""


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
    def parameters(self) -> Parameters:
        return self.likelihood.parameters(self.peak.values)

    @property
    def independent_fraction(self) -> float:
        return self.peak.values[FRACTION]

    @property
    def background_per_day(self) -> float:
        """The rate of independent events in the fitted area."""
        return self.independent_fraction * len(self.independence) / self.sample.days

    @property
    def log_likelihood_ratio(self) -> float:
        """In nats, over the Poisson model with the same background."""
        return self.peak.evaluation.value

    @property
    def bits_per_event(self) -> float:
        return self.log_likelihood_ratio / math.log(2) / len(self.independence)

    @property
    def free(self) -> list[str]:
        return self.sample.method.free

    @property
    def at_bound(self) -> dict[str, str]:
        """Estimates that ended on their "lower" or "upper" bound."""
        return {
            name: side
            for name in self.free
            for side, bound in zip(("lower", "upper"), BOUNDS[name], strict=True)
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
) -> Fits:
    """Fit the events of `window` in `region`, together and then each zone in isolation.

    Events of `catalog` before the window are parents only; cut it first to have none.
    Raises `TooFewEventsError` if even the whole has fewer than `MIN_EVENTS`.
    """
    whole = Sample.select(catalog, window, min_magnitude, region, depth_km, method)
    _check_fixed(whole.method)
    if len(whole.targets) < MIN_EVENTS:
        known = " and a known depth" if whole.method.depth_term else ""
        remedy = "Leave out the depth term, lower" if whole.method.depth_term else "Lower"
        raise TooFewEventsError(
            f"{catalog.name or 'the catalog'} has {len(whole.targets)} events with magnitude "
            f"{min_magnitude:g} or more{known} from {window}, and a branching fit needs "
            f"{MIN_EVENTS}. {remedy} the threshold, or widen the period or the region."
        )
    samples = {ALL: whole}
    if zones is not None:
        if callable(whole.method.background):
            raise InputError("a known background is for one area. Fit each zone with its own.")
        samples |= {name: whole.in_zone(zones, code) for code, name in enumerate(zones.names)}
    counts = {zone: len(sample.targets) for zone, sample in samples.items()}
    too_few = {zone: count for zone, count in counts.items() if count < MIN_EVENTS}
    tasks = [(zone, sample) for zone, sample in samples.items() if zone not in too_few]
    return Fits({fit.zone: fit for fit in mapper(fit_sample, tasks)}, too_few)


def fit_sample(task: tuple[str, Sample]) -> Fit:
    """The fit of one named sample."""
    zone, sample = task
    announce(f"Fitting {zone}: {len(sample.targets):,} events")
    likelihood, fixed = Likelihood(sample), dict(sample.method.fixed)
    usual = {name: _START[name] for name in likelihood.names}
    starts = [usual | {"epsilon_km": epsilon} | fixed for epsilon in _START_EPSILONS_KM]
    peak = maximise(likelihood, max(starts, key=lambda start: likelihood(start).value), fixed)
    for _ in range(_DECLUSTERING_ROUNDS if sample.method.background == "declustered" else 0):
        likelihood.decluster(peak.values)
        before, peak = peak, maximise(likelihood, peak.values, fixed)
        if all(math.isclose(peak.values[n], before.values[n], rel_tol=_SETTLED) for n in usual):
            break
    return Fit(zone, likelihood, peak, likelihood.independence(peak.values))


def _check_fixed(method: Method) -> None:
    for name, value in method.fixed.items():
        if name not in NAMES:
            raise unknown_name("parameter", name, NAMES)
        if name == NAMES[-1] and not method.depth_term:
            raise InputError(f"{name} belongs to the depth term. Turn that on, or do not fix it.")
        # A fixed value may lie below the bounds of the search, so long as the model is defined.
        may_vanish, highest = name in ("a", "s_r_km"), BOUNDS[name][1]
        if not (1e-6 <= value <= highest or (may_vanish and 0 <= value <= highest)):
            lowest = "0" if may_vanish else "1e-06"
            raise InputError(f"{name} can be fixed from {lowest} to {highest:g}, not at {value:g}.")

"""The epidemic-type aftershock sequence model (Ogata 1998), with a taper on Omori's law.

An event Δm above the threshold adds, at a delay t and a distance r, the rate density

    k exp(alpha Δm) (t + c)^-p exp(-t / tau) · rho / (π D) (1 + r² / D)^(-1 - rho)

where D = d exp(gamma Δm).
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import exprel

from harness.arrays import Bools, Floats
from harness.catalogs.catalog import Catalog
from harness.errors import InputError
from harness.geometry.sphere import KM_PER_DEGREE
from harness.models.branching.broods import (
    AMPLITUDE,
    DECAY,
    RHO,
    WIDTH2,
    Broods,
    C,
    Delays,
    Misses,
    P,
    Scatter,
    days_of,
    places_km,
)
from harness.models.branching.kernels.blinding import Blinding, Shadows
from harness.models.branching.kernels.kernel import Links, Range, Values

_FINEST_KM = 0.005
_ON_A_LATTICE = 0.25


def ranges(threshold: float) -> dict[str, Range]:
    """Catalogs with higher thresholds have larger parents, and poorer locations too."""
    level = min(max(threshold, 0.5), 5.5) - 2.5
    return {
        "k": Range(1e-6, 5.0, 0.025, 0.7),
        "alpha": Range(0.0, 4.0, 1.4, 0.4, linear=True),
        "c_days": Range(1e-6, 5.0, 0.001 * math.exp(0.8 * level), 1.5),
        "p": Range(0.3, 2.5, 1.02, 0.12, linear=True),
        "tau_days": Range(1.0, 1e6, 3000.0, 1.5),
        "d_km2": Range(1e-5, 1e4, 0.3 * math.exp(2.2 * level), 1.5),
        "gamma": Range(0.0, 3.0, 1.0, 0.4, linear=True),
        "rho": Range(0.1, 5.0, 0.65 * math.exp(0.2 * level), 0.4),
    }


NAMES = tuple(ranges(0))


@dataclass(frozen=True)
class Etas:
    """How events at or above `min_magnitude` trigger one another."""

    k: float
    """Offspring a day of an event at the threshold, one day after it."""
    alpha: float
    c_days: float
    p: float
    tau_days: float
    d_km2: float
    gamma: float
    rho: float
    min_magnitude: float
    blinding: Blinding | None = None
    """None if the catalog misses nothing after a large event."""
    resolution_km: float = 0.0
    """Its square is added to D, so that no kernel is sharper than the catalog's coordinates."""

    def __post_init__(self) -> None:
        for name in NAMES:
            value, may_vanish = getattr(self, name), name in ("k", "alpha", "gamma")
            if not (0 < value < math.inf or (value == 0 and may_vanish)):
                least = "0 or more" if may_vanish else "above 0"
                raise InputError(f"the ETAS parameter {name} must be {least}, not {value:g}.")

    def unborn(self, magnitude: Floats) -> tuple[Delays, Scatter]:
        excess = magnitude - self.min_magnitude
        amplitude = self.k * np.exp(self.alpha * excess)
        width2 = self.d_km2 * np.exp(self.gamma * excess) + self.resolution_km**2
        return Delays(amplitude, self.c_days, self.p, 1 / self.tau_days), Scatter(width2, self.rho)

    def weakened(self, factor: float) -> "Etas":
        return replace(self, k=self.k * factor)

    def follower(self) -> "EtasFollower":
        return EtasFollower(self)

    def record(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in (*NAMES, "resolution_km")}
        return own | {"blinding": self.blinding and vars(self.blinding)}

    def broods(self, events: Catalog, shadows: Shadows) -> Broods:
        """An event that came while others were missed carries their offspring too."""
        delays, scatter = self.unborn(events.magnitude)
        excess, misses = events.magnitude - self.min_magnitude, Misses()
        if self.blinding is not None:
            misses = self.blinding.misses(excess, shadows)
            delays = replace(delays, amplitude=self.k * self.fertility(excess, shadows))
        columns = np.arange(len(events)), days_of(events.time), places_km(events)
        return Broods(*columns, delays, scatter, misses, events.depth_km)

    def recorded(self, events: Catalog) -> Bools:
        """Which events of a complete catalog would not be missed."""
        if self.blinding is None:
            return np.ones(len(events), dtype=bool)
        rise = self.blinding.rise(EtasFollower(self).shadows(events))
        return events.magnitude >= self.min_magnitude + rise

    def fertility(self, excess: Floats, shadows: Shadows) -> Floats:
        """exp(alpha Δm), summed over an event and the missed ones that it stands for."""
        if self.blinding is None:
            return np.exp(self.alpha * excess)
        rise = self.blinding.rise_below(excess, shadows)
        beta = self.blinding.b_value * math.log(10)
        missed = beta * rise * np.exp(self.alpha * rise) * exprel((beta - self.alpha) * rise)
        return np.exp(self.alpha * excess) + missed


class EtasFollower:
    def __init__(self, parameters: Etas) -> None:
        self._parameters = parameters
        self.day, self.places_km, self.magnitude = np.zeros(0), np.zeros((0, 3)), np.zeros(0)

    def __call__(self, events: Catalog) -> Broods:
        return self._parameters.broods(events, self.shadows(events))

    def shadows(self, events: Catalog) -> Shadows:
        """Take in new events, and find their mainshocks among all so far."""
        first, threshold = len(self.day), self._parameters.min_magnitude
        self.day = np.append(self.day, days_of(events.time))
        self.places_km = np.vstack([self.places_km, places_km(events)])
        self.magnitude = np.append(self.magnitude, events.magnitude)
        return Shadows.of(self.day, self.places_km, self.magnitude, threshold, first)


def resolution_km(events: Catalog) -> float:
    """Half the step of the coarsest decimal lattice on which many epicentres lie."""
    for step in (0.1, 0.01, 0.001) if len(events) else ():
        steps = np.array([events.longitude, events.latitude]) / step
        if (np.abs(steps - steps.round()) < 1e-3).all(axis=0).mean() > _ON_A_LATTICE:
            return round(step * KM_PER_DEGREE / 2, 3)
    return _FINEST_KM


class EtasKernel:
    def __init__(self, events: Catalog, min_magnitude: float, blinded: bool, edge: float) -> None:
        """`edge` is the threshold before magnitudes were rounded."""
        self._events = events
        self._excess = events.magnitude - min_magnitude
        columns = days_of(events.time), places_km(events), events.magnitude
        self.shadows = Shadows.of(*columns, min_magnitude)
        self._usual = Etas(
            **{name: own.usual for name, own in ranges(min_magnitude).items()},
            min_magnitude=min_magnitude,
            blinding=Blinding.learn(events.magnitude - edge, self.shadows) if blinded else None,
            resolution_km=resolution_km(events),
        )
        self._broods = self._usual.broods(events, self.shadows)

    def parameters(self, values: Values) -> Etas:
        changes: dict[str, Any] = {name: values[name] for name in NAMES}
        return replace(self._usual, **changes)

    def __call__(self, values: Values) -> tuple[Broods, Links]:
        own = self.parameters(values)
        delays, scatter = own.unborn(self._events.magnitude)
        fertility = own.fertility(self._excess, self.shadows)
        nudged = replace(own, alpha=own.alpha + 1e-7).fertility(self._excess, self.shadows)
        one, excess, by_alpha = range(3)
        features = [np.ones(len(fertility)), self._excess, np.log(nudged / fertility) / 1e-7]
        terms = [
            (AMPLITUDE, one, 1 / own.k),
            (AMPLITUDE, by_alpha, 1.0),
            (C, one, 1 / own.c_days),
            (P, one, 1 / own.p),
            (DECAY, one, -1 / own.tau_days),
            (WIDTH2, one, 1 / own.d_km2),
            (WIDTH2, excess, 1.0),
            (RHO, one, 1 / own.rho),
        ]
        links = Links.of_one_part(features, [[term] for term in terms])
        delays = replace(delays, amplitude=own.k * fertility)
        return (
            replace(self._broods, delays=delays, scatter=scatter),
            replace(links, free_width=1 - own.resolution_km**2 / scatter.width2),
        )

"""What is known of a sequence before its first aftershock: the traits that its prior depends on."""

import math
from dataclasses import dataclass

import numpy as np

from harness.arrays import Bools, Floats
from harness.catalogs.catalog import Catalog
from harness.geometry.sphere import distance_km, unit_vectors
from harness.models.aftershocks.mainshock import Mainshock, usual_radius_km
from harness.times import Window

NEIGHBOURHOOD_KM = 300.0
ZONES = ("subduction", "active", "ocean", "stable")
DEEP_KM = 70.0

_USUAL_RATE = 1e-8  # events of M 5 a day and km², where large events happen
_BLOCK_DAYS = 30.0
_FORESHOCK_DAYS = 10.0
_WATCHED_DAYS = 10.0
_NEIGHBOURS = 80
_NEIGHBOUR_KM = 60.0


@dataclass(frozen=True)
class Setting:
    zone: str
    background: float
    """Events a day in the circle above the threshold, with past sequences cut down."""
    traits: dict[str, float]
    """Each is of order 1, and 0 where nothing is known."""


def describe(
    events: Catalog,
    complete: list[Window],
    mainshock: Mainshock,
    zone: str,
    radius_km: float,
    threshold: float,
) -> Setting:
    """`events` are above the threshold, and `complete` the earlier times that hold them all."""
    spans = np.reshape([mainshock.days_to(np.array([w.start, w.end])) for w in complete], (-1, 2))
    day = mainshock.days_to(events.time)
    known = (np.searchsorted(spans.ravel(), day, "right") % 2 == 1) & (day < 0)
    events, day = events.take(known), day[known]
    km = mainshock.km_to(events.longitude, events.latitude)
    days = float(np.diff(spans).sum())
    # The traits are of the usual circle, so that a sequence is the same in whichever is asked for.
    own = day[km <= min(mainshock.radius_km, max(radius_km, NEIGHBOURHOOD_KM))]
    steady, usual = _background(own, days, mainshock.radius_km, threshold)
    foreshocks = np.count_nonzero(own > -_FORESHOCK_DAYS)
    depth = mainshock.depth_km
    traits = {
        **{name: float(name == zone) for name in ZONES[1:]},
        "reach": float(np.clip(mainshock.magnitude - threshold, 0, 4.5)) - 2.5,
        "threshold": float(np.clip(threshold, 2, 5.5)) - 4.5,
        "no depth": float(math.isnan(depth)),
        "below 30 km": 0.0 if math.isnan(depth) else float(np.clip((depth - 30) / 40, 0, 1)),
        "below 70 km": 0.0 if math.isnan(depth) else math.log(np.clip(depth / DEEP_KM, 1, 3)),
        "background": float(np.clip(math.log(steady / usual), -3, 3)) / 2,
        "foreshocks": min(math.log1p(foreshocks / (1 + _FORESHOCK_DAYS * steady)), 3),
        "neighbours": _neighbours(events, day, km, mainshock, threshold),
        "b-value": _log_b(events.magnitude - threshold),
    }
    return Setting(zone, _background(day[km <= radius_km], days, radius_km, threshold)[0], traits)


def _background(
    day: Floats, days: float, radius_km: float, threshold: float
) -> tuple[float, float]:
    """The steady rate, then the usual one that it falls back on."""
    usual = _USUAL_RATE * math.pi * radius_km**2 * 10 ** (5 - threshold)
    counts = np.unique(day // _BLOCK_DAYS, return_counts=True)[1]
    empty = np.zeros(max(round(days / _BLOCK_DAYS) - len(counts), 0))
    typical = float(np.median(np.append(counts, empty))) if len(counts) else 0.0
    steady = np.minimum(counts, 2 + 2 * typical).sum() if days > 3 * _BLOCK_DAYS else 0.0
    return float((steady + 0.5) / (days * (days > 3 * _BLOCK_DAYS) + 0.5 / usual)), usual


def _neighbours(
    events: Catalog, day: Floats, km: Floats, mainshock: Mainshock, threshold: float
) -> float:
    """The logarithm of how many more aftershocks than usual the earlier events nearby had."""
    excess = events.magnitude - threshold
    expected = 0.06 * 10 ** (0.9 * excess)
    weight = expected / (expected + 1.5) * (1 + (km / _NEIGHBOUR_KM) ** 2) ** -1.5
    usable: Bools = (excess >= 0.5) & (day < -_WATCHED_DAYS)
    if not math.isnan(mainshock.depth_km):
        usable &= (events.depth_km > DEEP_KM) == (mainshock.depth_km > DEEP_KM)
    chosen = np.flatnonzero(usable)
    places = unit_vectors(events.longitude, events.latitude)
    total, weights = 0.0, 0.3
    for event in chosen[np.argsort(-weight[chosen])[:_NEIGHBOURS]]:
        first, last = np.searchsorted(day, day[event] + np.array([-_BLOCK_DAYS, _WATCHED_DAYS]))
        reach = usual_radius_km(events.magnitude[event])
        near = first + np.flatnonzero(distance_km(places[first:last], places[event]) <= reach)
        if np.any(excess[near[near < event]] >= excess[event]):
            continue
        ratio = (np.count_nonzero(near > event) + 0.5) / (expected[event] + 0.5)
        total += weight[event] * min(math.log(ratio), 2.5)
        weights += weight[event]
    return float(total / weights)


def _log_b(excess: Floats) -> float:
    """Five times the logarithm of the b-value nearby, drawn toward 1 as by 50 more events."""
    usual = math.log10(math.e)
    return 5 * float(np.clip(math.log((len(excess) + 50) / (excess.sum() / usual + 50)), -0.4, 0.4))

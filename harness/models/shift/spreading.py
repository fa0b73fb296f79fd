"""Widening SHIFT's map, by as much as earlier earthquakes ask for.

Faults are mapped narrowly and much crust is taken as rigid, but epicentres respect neither. So a
kernel moves each term's rate, and a share of it, the floor, is laid evenly over the region. Nothing
enters or leaves the region: the total and the magnitudes stay those that tectonics gives.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import erfc

from harness.arrays import Floats, Ints
from harness.catalogs.catalog import Catalog
from harness.catalogs.declustering import mainshocks
from harness.geometry.region import Region
from harness.models.request import Request
from harness.models.spreading.gaussians import Blurs

WIDTHS_KM = (0.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0, 50.0, 70.0, 100.0, 150.0, 250.0)
FLOORS = (0.001, 0.003, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9)
_UNTESTED_WIDTH_KM, _UNTESTED_FLOOR = 5.0, 0.1
_MAINSHOCKS, _FEWEST = 300, 10
_DECLUSTERED = 10_000  # of the largest events; smaller ones cannot change which are mainshocks
_RUNGS_KM = 2.5 * 2.0 ** np.arange(8)
_NO_SKILL = 0.05  # nats per earthquake over a uniform map


@dataclass(frozen=True)
class Choice:
    width_km: float
    floor: float
    evidence: dict[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    @property
    def details(self) -> dict[str, Any]:
        evidence = {"spread_evidence": self.evidence} if self.evidence else {}
        return {"spread_km": self.width_km, "spread_floor": self.floor, **evidence}


@dataclass(frozen=True)
class Spreading:
    """The kernel is 1 / (r² + width²)^1.5. What is None is chosen on the request's history."""

    width_km: float | None = None
    floor: float | None = None

    def apply(self, spatial: Floats, weights: Floats, request: Request) -> Choice:
        """Spread `spatial[cell, term]` in place. The map to judge is `spatial @ weights`."""
        ladder = _Ladder(request.region)
        choice = self._choose(ladder, spatial @ weights, request)
        for rates in spatial.T:
            rates[:] = ladder.spread(rates, choice.width_km, choice.floor)
        return choice

    def _choose(self, ladder: "_Ladder", rates: Floats, request: Request) -> Choice:
        if self.width_km is not None and self.floor is not None:
            return Choice(self.width_km, self.floor)
        events = _largest_mainshocks(request)
        if len(events) < _FEWEST:
            return self._untested(len(events))
        widths = WIDTHS_KM if self.width_km is None else (self.width_km,)
        floors = np.array(FLOORS if self.floor is None else (self.floor,))
        ratios = ladder.over_uniform(
            rates, request.region.locate(events.longitude, events.latitude)
        )

        def gain(width_km: float, floor: float) -> float:
            return float(np.log((1 - floor) * ratios @ rung_shares(width_km) + floor).mean())

        gains = np.array([[gain(width, floor) for floor in floors] for width in widths])
        # One more event is taken to fall where only the floor is: the next one may.
        caution = np.log(floors) / len(events) if self.floor is None else 0
        row, column = np.unravel_index(np.argmax(gains + caution), gains.shape)
        width, floor, best = widths[row], float(floors[column]), float(gains[row, column])
        evidence = {
            "mainshocks": len(events),
            "min_magnitude": round(float(events.magnitude.min()), 2),
            "nats_over_uniform": {
                "unspread": gain(0, 0),
                "width_alone": gain(width, 0),
                "floor_alone": gain(0, floor),
                "spread": best,
            },
        }
        doubt = (
            f"Even when spread, its map gains only {best:.2f} nats per earthquake over a uniform "
            f"one on {len(events)} earlier mainshocks. Its sources say little about this region."
        )
        return Choice(width, floor, evidence, (doubt,) if best < _NO_SKILL else ())

    def _untested(self, events: int) -> Choice:
        width = _UNTESTED_WIDTH_KM if self.width_km is None else self.width_km
        floor = _UNTESTED_FLOOR if self.floor is None else self.floor
        doubt = (
            f"Choosing the spreading needs {_FEWEST} earlier mainshocks in the region, and the "
            f"history has {events}. It takes {width:g} km and a floor of {floor:g}. Use a richer "
            "catalog, or set spread_km and spread_floor."
        )
        return Choice(width, floor, warnings=(doubt,))


def _largest_mainshocks(request: Request) -> Catalog:
    """Of the sizes and times that the history saw whole. A rich sequence must count only once."""
    events = request.history.select(region=request.region, depth_km=request.depth_km)
    if len(events) < _FEWEST:
        return events.take(mainshocks(events))
    events = events.take(request.coverage.sees(events.time, events.magnitude))
    events = _largest(events, _DECLUSTERED)
    return _largest(events.take(mainshocks(events)), _MAINSHOCKS)


def _largest(events: Catalog, count: int) -> Catalog:
    """With all that tie for the last place."""
    if len(events) <= count:
        return events
    return events.take(events.magnitude >= np.sort(events.magnitude)[-count])


def rung_shares(width_km: float) -> Floats:
    """The kernel's share that stays put, and that of each Gaussian of the ladder.

    The kernel is a Gaussian whose own width is `width_km` over the size of a normal deviate.
    The widest rung takes all that would be wider, which cuts the tail near 1,000 km.

    >>> rung_shares(0).tolist()[:2], round(float(rung_shares(30).sum()), 12)
    ([1.0, 0.0], 1.0)
    """
    below = erfc(width_km / _RUNGS_KM)  # rungs part at their widths over √2, which erfc takes up
    return np.diff(below, prepend=0, append=1)


@dataclass(frozen=True, eq=False)
class _Ladder:
    """Gaussians of doubling widths, of which a kernel of any width is a mixture."""

    region: Region

    @cached_property
    def _blurs(self) -> Blurs:
        return Blurs(self.region, _RUNGS_KM.tolist())

    @cached_property
    def _even(self) -> Floats:
        return self.region.area_km2 / self.region.area_km2.sum()

    @cached_property
    def _staying(self) -> list[Floats]:
        """By rung, the share of each cell's rate that would stay in the region."""
        return [self._blurs.mixed(self._even, rung) / self._even for rung in np.eye(len(_RUNGS_KM))]

    def _moved(self, rates: Floats, shares: Floats) -> Floats:
        if self.region.is_global:
            return self._blurs.mixed(rates, shares)
        rungs = zip(self._staying, np.diag(shares), strict=True)
        moved = [self._blurs.mixed(rates / staying, own) for staying, own in rungs if own.any()]
        total: Floats = np.sum(moved, axis=0)
        return total

    def spread(self, rates: Floats, width_km: float, floor: float) -> Floats:
        total, shares = rates.sum(), rung_shares(width_km)
        if np.allclose(rates, total * self._even, rtol=1e-9, atol=0):
            return rates  # the intraplate rate, which the edges would only ruffle
        if width_km:
            rates = shares[0] * rates + self._moved(rates, shares[1:])
        return rates * ((1 - floor) * total / rates.sum()) + floor * total * self._even

    def over_uniform(self, rates: Floats, cells: Ints) -> Floats:
        """[event, rung]: the map's density over a uniform one's, unmoved and after each rung."""

        def ratio(moved: Floats) -> Floats:
            return moved[cells] / moved.sum() / self._even[cells]

        rungs = np.eye(len(_RUNGS_KM))
        return np.column_stack([ratio(rates), *(ratio(self._moved(rates, r)) for r in rungs)])

"""The share of SHIFT's shallow events, those to 70 km, that lies in a forecast's range of depth."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from harness.arrays import Bools, Ints
from harness.catalogs.catalog import Catalog
from harness.errors import InputError
from harness.models.request import Request

SHALLOW_KM = 70
_FEWEST_EVENTS = 30
_TELESEISMIC_FLOOR_KM = 10  # Global CMT puts no centroid above it
# Depths, and the shares above them that Bird & Liu (2007) found in California's local catalogs.
_SUBDUCTION = (0, 30, SHALLOW_KM), (0, 0.94, 1)
_OTHER = (0, 14, 30, SHALLOW_KM), (0, 0.95, 0.999, 1)


@dataclass(frozen=True)
class DepthShares:
    subduction: float
    other: float


DepthRule = DepthShares | Literal["published", "catalog"]


def depth_shares(
    rule: DepthRule, request: Request, is_subduction: Callable[[Ints], Bools]
) -> tuple[DepthShares, list[str]]:
    """The shares, and warnings. `is_subduction` marks the cells that subduction dominates."""
    top, bottom = request.depth_km
    if top >= SHALLOW_KM:
        raise InputError(
            f"SHIFT is calibrated on events down to {SHALLOW_KM} km, and has none at {top:g} to "
            f"{bottom:g} km. Use a range that starts above {SHALLOW_KM} km."
        )
    warnings = []
    if bottom > SHALLOW_KM:
        warnings.append(
            f"SHIFT forecasts no event below {SHALLOW_KM} km, so it expects too few. End depth_km "
            "there."
        )
    if isinstance(rule, DepthShares):
        return rule, warnings
    if rule == "catalog" and (top > 0 or bottom < SHALLOW_KM):
        shares, doubts = _from_history(request, is_subduction)
        return shares, warnings + doubts
    subduction, other = (np.ptp(np.interp([top, bottom], *c)) for c in (_SUBDUCTION, _OTHER))
    return DepthShares(float(subduction), float(other)), warnings


def _from_history(
    request: Request, is_subduction: Callable[[Ints], Bools]
) -> tuple[DepthShares, list[str]]:
    events = request.history.select(region=request.region)
    if len(events):  # an early network's depths are mostly fixed ones
        events = events.select(start=request.coverage.steady()[1].start)
    events = events.take(events.depth_km <= SHALLOW_KM)
    if len(events) < _FEWEST_EVENTS:
        raise InputError(
            f'depth_share = "catalog" needs {_FEWEST_EVENTS} shallow events of known depth in the '
            f"region before the window, and the catalog has {len(events)}. Use a local catalog, "
            'or "published".'
        )
    near_trench = is_subduction(request.region.locate(events.longitude, events.latitude))
    groups = events.take(near_trench), events.take(~near_trench)
    shares = [_share(g if len(g) >= _FEWEST_EVENTS else events, request.depth_km) for g in groups]
    warnings = []
    if np.quantile(events.depth_km, 0.05) >= _TELESEISMIC_FLOOR_KM:
        warnings.append(
            f"Hardly any depth in the catalog is above {_TELESEISMIC_FLOOR_KM} km. Those of a "
            "worldwide catalog are too deep to give a depth share: use a local one."
        )
    return DepthShares(*shares), warnings


def _share(events: Catalog, depth_km: tuple[float, float]) -> float:
    """With half an event added inside and outside, so that no range is called impossible."""
    return (len(events.select(depth_km=depth_km)) + 0.5) / (len(events) + 1)

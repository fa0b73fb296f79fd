"""The rates of offspring at held-out events, with no grid."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from harness.arrays import Floats
from harness.compiled import in_threads
from harness.models.branching.broods import Broods, days_of, places_km
from harness.models.branching.estimation.area import Area, InsideShares
from harness.models.branching.sums.in_time import rates_in_time
from harness.models.branching.sums.pairs import FINE, Past
from harness.models.held_out import HeldOut, Question

_CORE = 0.1  # in widths; about half a percent of a brood lies within it


def offspring_held_out(
    broods: Broods, question: Question, whole_plane: bool = False, budget: int = FINE
) -> HeldOut:
    """Of the offspring that the catalog records. With `whole_plane`, the region's rate and count
    hold those that fall outside it too."""
    is_first = np.diff(broods.parent, prepend=-1) > 0
    past = Past(broods.day[is_first], broods.centre_km[is_first])
    broods = replace(broods, parent=np.cumsum(is_first) - 1)
    day, zones = days_of(question.events.time), question.zones
    density = past.rates(broods, day, places_km(question.events), budget)
    areas = [
        Area(question.region, zones, code) for code in range(len(zones.names if zones else ()))
    ]
    shares = [np.ones(len(broods)) if whole_plane else _inside(broods, Area(question.region))]
    shares += [_inside(broods, area) for area in areas]
    rate = np.tile(rates_in_time(broods.scaled(shares[0]), day), (2, 1))
    zone = question.zone
    for code, share in enumerate(shares[1:]):
        rate[1, zone == code] = rates_in_time(broods.scaled(share), day[zone == code])

    def expected(block: tuple[float, float]) -> Floats:
        count = np.searchsorted(broods.day, block[1])
        born = broods.take(slice(count))
        start, end = (edge - born.day for edge in block)
        recorded = born.delays.recorded(start, end, born.misses, slopes=False)[0]
        return np.array([share[:count] @ recorded for share in shares])

    counts = in_threads(expected, pairwise(days_of(question.edges).tolist()))
    return HeldOut(density, rate, np.transpose(counts))


def _inside(broods: Broods, area: Area) -> Floats:
    scatter = broods.scatter
    core_km = _CORE * np.sqrt(scatter.width2)
    return InsideShares(area, broods.centre_km, scatter, core_km)(scatter)[0].clip(0)

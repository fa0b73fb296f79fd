"""Which events may belong to one sequence, and so are no separate evidence.

Splitting a sequence makes an interval too narrow, so the windows are generous. But in a busy
region such windows would chain everything together, so a link must also be closer than chance.
"""

import numpy as np

from harness.arrays import Floats, Ints
from harness.catalogs.catalog import Catalog
from harness.geometry.sphere import EARTH_RADIUS_KM, unit_vectors
from harness.times import DAY

LONGEST_DAYS = 1100
"""No event is linked to one that came later than this."""
_LEAST_DAYS, _LEAST_KM = 100, 40
_NEIGHBOURHOOD_KM, _SAME_PLACE_KM = 100, 10
_BY_CHANCE = 0.1


def reach(magnitude: Floats) -> tuple[Floats, Floats]:
    """In km and days: Gardner & Knopoff's window, or a rupture's length if that is more."""
    km = np.maximum(10 ** (0.1238 * magnitude + 0.983), 10 ** (0.59 * magnitude - 2.44))
    days = np.clip(10 ** (0.5409 * magnitude - 0.547), _LEAST_DAYS, LONGEST_DAYS)
    return np.maximum(km, _LEAST_KM), days


def sequence_numbers(events: Catalog) -> Ints:
    """For each event, the first of its sequence.

    An event follows the earlier one that is nearest, by distance squared times delay over size, if
    it is in that one's reach, and if few would come so near at the neighbourhood's rate.
    """
    parents = np.arange(len(events))
    if len(events) < 2:
        return parents
    days = (events.time - events.time[0]) / DAY
    points = EARTH_RADIUS_KM * unit_vectors(events.longitude, events.latitude)
    km, length = reach(events.magnitude)
    sizes = 10 ** (events.magnitude - events.magnitude.min())
    nearest = _BY_CHANCE * _NEIGHBOURHOOD_KM**2 * max(days[-1], LONGEST_DAYS) / _neighbours(points)
    for event, stop in enumerate(np.searchsorted(days, days + length, "right").tolist()):
        later = slice(event + 1, stop)
        squares = np.square(points[later] - points[event]).sum(axis=1)
        nearness = (squares + _SAME_PLACE_KM**2) * (days[later] - days[event]) / sizes[event]
        follows = (squares <= km[event] ** 2) & (nearness < nearest[later])
        nearest[later][follows], parents[later][follows] = nearness[follows], event
    while not np.array_equal(above := parents[parents], parents):
        parents = above
    return parents


def _neighbours(points: Floats) -> Ints:
    from scipy.spatial import KDTree

    return KDTree(points).query_ball_point(points, _NEIGHBOURHOOD_KM, return_length=True)

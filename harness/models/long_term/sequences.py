"""What Omori's law says of each event: how deep in a sequence it lay, and what it has yet to cause.

The law has generic parameters, and looks only back in time. So one pass over a history serves
every earlier forecast, and tells none of them anything of its future.
"""

import numpy as np

from harness.arrays import Floats, Ints
from harness.compiled import kernel

_OMORI_C_YEARS, _OMORI_P = 0.005, 1.1
_LOCATION_ERROR_KM = 3.0
_PARENTS_A_CLASS = 400


def zone_km(magnitude: Floats) -> Floats:
    """The width of the kernel of an event's aftershocks: about half its rupture's length."""
    return np.hypot(_LOCATION_ERROR_KM, 0.005 * 10 ** (0.5 * magnitude.clip(max=9.5)))


def still_to_come(age_years: Floats, window_years: float) -> Floats:
    """The share of an event's direct aftershocks that falls in a window opening at that age."""
    start = 1 + age_years / _OMORI_C_YEARS
    return start ** (1 - _OMORI_P) - (start + window_years / _OMORI_C_YEARS) ** (1 - _OMORI_P)


def triggering(points_km: Floats, years: Floats, magnitude: Floats) -> Floats:
    """The rate of aftershocks where and when each event struck, a year and a km².

    Each parent has one aftershock as large as itself, and the rate is of magnitude 5 and above.
    Only the latest parents of each unit of magnitude count, so larger ones are remembered longer.
    """
    rates, size_class = np.zeros(len(years)), np.floor(magnitude)
    table = np.vstack([points_km.T, years, zone_km(magnitude), 10 ** (magnitude.clip(max=9.5) - 5)])
    for each in np.unique(size_class):
        members = np.flatnonzero(size_class == each)
        parents = table[:, members]
        before = np.searchsorted(members, np.arange(len(years)))
        _add_rates(points_km, years, np.ascontiguousarray(parents), before, rates)
    return rates


@kernel
def _add_rates(points: Floats, years: Floats, parents: Floats, before: Ints, out: Floats) -> None:
    for event in range(len(years)):
        first, end = max(before[event] - _PARENTS_A_CLASS, 0), before[event]
        x, y, z = parents[0, first:end], parents[1, first:end], parents[2, first:end]
        then, zone, offspring = parents[3, first:end], parents[4, first:end], parents[5, first:end]
        here, now, total = points[event], years[event], 0.0
        for i in range(end - first):
            apart2 = (x[i] - here[0]) ** 2 + (y[i] - here[1]) ** 2 + (z[i] - here[2]) ** 2
            blurred2 = apart2 + zone[i] ** 2
            # A decay of 1 / t vectorises, and differs little from the law's.
            age = now - then[i] + _OMORI_C_YEARS
            total += offspring[i] * zone[i] ** 2 / (blurred2 * blurred2 * age)
        out[event] += total * (_OMORI_P - 1) / np.pi

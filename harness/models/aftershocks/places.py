"""Where aftershocks fall: around the epicentre at first, then along the rupture that they trace."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from harness.arrays import Floats
from harness.models.aftershocks.mainshock import Mainshock
from harness.models.aftershocks.sequence import Sequence
from harness.models.branching.broods import Scatter
from harness.models.branching.kernels.blinding import rupture_km

RHO = 0.5
"""Densities fall as the cube of distance."""
RUPTURE_SHARE = 0.11
"""A kernel's width, of its event's rupture length."""
ERROR_KM, ERROR_GROWTH = 0.7, 1.2
"""The least width at a threshold of 2.5, and the slope of its logarithm by the threshold."""
EPICENTRE_WORTH = 1.0
"""In aftershocks, as evidence of where the next will be."""
BLUR = 0.3
"""An aftershock stands for this share of the rupture's length, over the root of their number."""
PAST_WORTH = 0.5
"""The share of the epicentre's weight that goes to the earlier events around it."""
_MOST_POINTS = 400


@dataclass(frozen=True, eq=False)
class Kernels:
    longitude: Floats
    latitude: Floats
    width_km: Floats
    weight: Floats


def scatter(magnitude: ArrayLike, threshold: float) -> Scatter:
    """Of events' direct offspring. Catalogs with higher thresholds have poorer locations."""
    error = ERROR_KM * np.exp(ERROR_GROWTH * (np.clip(threshold, 2, 5) - 2.5))
    length = rupture_km(np.asarray(magnitude, dtype=float))
    return Scatter(error**2 + (RUPTURE_SHARE * length) ** 2, RHO)


def share_inside(shock: Mainshock, threshold: float, radius_km: float) -> float:
    """Of a mainshock's direct offspring."""
    return float(1 - scatter(shock.magnitude, threshold).beyond(np.array(radius_km**2))[0])


def kernels(sequence: Sequence, direct: float, offspring: Floats, background: float) -> Kernels:
    """Given how many events the mainshock, each other event and the background are to give."""
    shock, events, threshold = sequence.mainshock, sequence.events, sequence.threshold
    width2 = scatter(events.magnitude, threshold).width2
    main_km = np.sqrt(scatter([shock.magnitude], threshold).width2)
    later = np.flatnonzero(sequence.day > 0)
    later = later[:: len(later) // _MOST_POINTS + 1]
    blur2 = (BLUR * rupture_km(np.array(shock.magnitude))) ** 2 / max(len(later), 1)
    each = direct / (len(later) + EPICENTRE_WORTH)
    parents = np.argsort(-offspring)[:_MOST_POINTS]
    fertile = offspring[parents] * offspring.sum() / max(offspring[parents].sum(), 1e-300)
    earlier = sequence.record.events.select(end=shock.time, min_magnitude=sequence.completeness)
    earlier = sequence.circle.select(earlier)
    earlier = earlier.take(slice(None, None, len(earlier) // _MOST_POINTS + 1))
    steady = background / (len(earlier) + EPICENTRE_WORTH)
    steady_km = np.sqrt(scatter(threshold, threshold).width2 + (sequence.radius_km / 25) ** 2)
    close = (1 + (shock.km_to(earlier.longitude, earlier.latitude) / main_km) ** 2) ** -(1 + RHO)
    on_faults = PAST_WORTH * close / (close.sum() + 1)
    unplaced = each * EPICENTRE_WORTH
    parts: list[tuple[ArrayLike, ...]] = [
        ([shock.longitude], [shock.latitude], main_km, unplaced * (1 - on_faults.sum())),
        (events.longitude[later], events.latitude[later], np.sqrt(width2[later] + blur2), each),
        (events.longitude[parents], events.latitude[parents], np.sqrt(width2[parents]), fertile),
        (earlier.longitude, earlier.latitude, steady_km, steady + unplaced * on_faults),
        # About a tenth of so wide a kernel is in the circle, and nearly level there.
        (
            [shock.longitude],
            [shock.latitude],
            2 * sequence.radius_km,
            10 * steady * EPICENTRE_WORTH,
        ),
    ]
    columns = zip(*(np.broadcast_arrays(*part) for part in parts), strict=True)
    return Kernels(*map(np.concatenate, columns))

"""Gardner & Knopoff's (1974) window method of removing foreshocks and aftershocks."""

import numpy as np

from harness.arrays import Bools, Floats, Ints
from harness.catalogs.catalog import Catalog
from harness.compiled import kernel
from harness.geometry.sphere import EARTH_RADIUS_KM, unit_vectors
from harness.times import DAY


def window_size(magnitude: Floats) -> tuple[Floats, Floats]:
    """Radius in km and length in days: the usual closed-form fit to the 1974 table."""
    days = np.where(
        magnitude >= 6.5, 10 ** (0.032 * magnitude + 2.7389), 10 ** (0.5409 * magnitude - 0.547)
    )
    return 10 ** (0.1238 * magnitude + 0.983), days


def decluster(catalog: Catalog) -> Catalog:
    """Mainshocks: events in the window, before or after, of no larger mainshock."""
    return catalog.where(mainshocks(catalog), "foreshock or aftershock")


def mainshocks(catalog: Catalog) -> Bools:
    """Which events `decluster` keeps."""
    if not len(catalog):
        return np.zeros(0, dtype=bool)
    radius_km, length = window_size(catalog.magnitude)
    days = (catalog.time - catalog.time[0]) / DAY
    return _mainshocks(
        unit_vectors(catalog.longitude, catalog.latitude),
        np.argsort(-catalog.magnitude, kind="stable"),
        np.searchsorted(days, days - length, "left"),
        np.searchsorted(days, days + length, "right"),
        np.cos(radius_km / EARTH_RADIUS_KM),
    )


@kernel
def _mainshocks(
    points: Floats, largest_first: Ints, opens: Ints, closes: Ints, cosines: Floats
) -> Bools:
    main = np.zeros(len(points), dtype=np.bool_)
    claimed = np.zeros(len(points), dtype=np.bool_)
    for event in largest_first:
        if claimed[event]:
            continue
        main[event] = True
        x, y, z = points[event, 0], points[event, 1], points[event, 2]
        for other in range(opens[event], closes[event]):
            if x * points[other, 0] + y * points[other, 1] + z * points[other, 2] >= cosines[event]:
                claimed[other] = True
    return main

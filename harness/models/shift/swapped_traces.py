"""Telling from a forecast's region that traces have latitude and longitude swapped."""

from collections.abc import Sequence

import numpy as np

from harness.arrays import Bools, Floats
from harness.errors import InputError
from harness.geometry.region import Region
from harness.tectonics.deformation.faults import Fault, Trench

_MARGIN_DEGREES = 2.0


def refuse_swapped(region: Region, faults: Sequence[Fault | Trench]) -> None:
    """Refuse traces far from the region if half of them or more would be at it when swapped.

    Fewer may be chance: a worldwide file has Afar, which mirrors Italy.
    """
    if region.is_global or not faults:
        return
    sizes = [len(fault.trace.longitude) for fault in faults]
    firsts = np.cumsum([0, *sizes[:-1]])
    lon = np.concatenate([fault.trace.longitude for fault in faults])
    lat = np.concatenate([fault.trace.latitude for fault in faults])
    far = ~np.logical_or.reduceat(_is_near(region, lon, lat), firsts)
    mirrored = _is_near(region, lat, lon) & (np.abs(lon) <= 90)
    suspects = np.flatnonzero(far & np.logical_or.reduceat(mirrored, firsts))
    if suspects.size and 2 * suspects.size >= far.sum():
        fault, first = faults[suspects[0]], firsts[suspects[0]]
        others = f" So it is with {suspects.size - 1} more." if suspects.size > 1 else ""
        raise InputError(
            f"{fault.label}: latitude and longitude look swapped. At longitude {lon[first]:g}, "
            f"latitude {lat[first]:g} it is far from the region, and the other way round it is "
            f"there.{others} Give longitude first; if the place is right, leave the fault out."
        )


def _is_near(region: Region, lon: Floats, lat: Floats) -> Bools:
    west, east, south, north = region.extent
    between = (lon - west + _MARGIN_DEGREES) % 360 <= east - west + 2 * _MARGIN_DEGREES
    return between & (lat >= south - _MARGIN_DEGREES) & (lat <= north + _MARGIN_DEGREES)

"""Rates that are uniform over boxes or convex spherical polygons, added to a region's cells.

A shape is cut into north-south strips that cross no cell's edge, and each strip is shared among
its column's cells by area. Shares are of the whole shape, so its total is kept on any grid, and
what lies outside the region is lost. Each call returns the rate of each shape that was not.
"""

import math

import numpy as np

from harness.arrays import Floats, Ints
from harness.compiled import kernel
from harness.geometry.region import Region
from harness.geometry.sphere import wrap_longitude
from harness.tectonics.deformation.continuum import Boxes

_FEWEST_STRIPS = 48
_STRIPS_A_ROW = 8  # so that a thin, steep shape misses no cell that it crosses

# Meridians in radians, the column east of each, sines of the parallels, and the region's slots.
_Lattice = tuple[Floats, Ints, Floats, Ints]


def meridians_of(region: Region) -> Floats:
    """The lattice's meridians, in every turn that a shape around 180°W to 180°E can reach."""
    return (region.lon_edges + 360 * np.arange(-2, 3)[:, None]).ravel()


def add_boxes(region: Region, boxes: Boxes, rates: Floats, out: Floats) -> Floats:
    """Add each box's rate to the cells that it overlaps."""
    west = wrap_longitude(boxes.west)
    sides = np.radians([west, west + boxes.east - boxes.west, boxes.south, boxes.north]).T
    return _add_boxes(
        _lattice(region), np.ascontiguousarray(sides), np.array(rates, dtype=float), out
    )


def add_polygons(region: Region, corners: Floats, rates: Floats, out: Floats) -> Floats:
    """Add the rate of each convex polygon of unit vectors, `corners[polygon, corner]`."""
    middle = corners.sum(axis=1, keepdims=True)
    normals = np.cross(corners, np.roll(corners, -1, axis=1) - corners)
    normals *= np.sign(np.sum(normals * middle, axis=-1, keepdims=True))
    lon, lat = np.arctan2(corners[..., 1], corners[..., 0]), np.arcsin(corners[..., 2].clip(-1, 1))
    central = np.arctan2(middle[..., 1], middle[..., 0])
    lon = np.sort(central + (lon - central + np.pi) % (2 * np.pi) - np.pi, axis=1)
    polar = (normals[..., 2].min(axis=1) >= -1e-12) | (normals[..., 2].max(axis=1) <= 1e-12)
    ends = np.where(polar[:, None], central + np.array([-np.pi, np.pi]), lon[:, [0, -1]])
    rows = np.ptp(lat, axis=1) / np.radians(np.median(np.diff(region.lat_edges)))
    strips = (_FEWEST_STRIPS + _STRIPS_A_ROW * rows) * np.where(polar, 8, 1)
    breaks = np.column_stack([ends[:, 0], lon, ends[:, 1]])
    return _add_polygons(
        _lattice(region), normals, breaks, strips, np.array(rates, dtype=float), out
    )


def _lattice(region: Region) -> _Lattice:
    meridians = np.radians(meridians_of(region))
    columns = np.resize(np.append(np.arange(region.shape[0]), -1), len(meridians))
    slots = np.empty(0, dtype=np.int64) if region.slots is None else np.array(region.slots)
    return meridians, columns, np.sin(np.radians(region.lat_edges)), slots


@kernel
def _add_boxes(lattice: _Lattice, sides: Floats, rates: Floats, out: Floats) -> Floats:
    meridians, columns, sines, slots = lattice
    landed = np.zeros(len(rates))
    for box in np.flatnonzero(rates):
        west, east = sides[box, 0], sides[box, 1]
        low, high = math.sin(sides[box, 2]), math.sin(sides[box, 3])
        density = rates[box] / ((east - west) * (high - low))
        at = max(int(np.searchsorted(meridians, west)) - 1, 0)
        while at + 1 < len(meridians) and meridians[at] < east:
            width = min(east, meridians[at + 1]) - max(west, meridians[at])
            if width > 1e-12:
                landed[box] += _add_strip(
                    sines, slots, columns[at], low, high, density * width, out
                )
            at += 1
    return landed


@kernel
def _add_polygons(
    lattice: _Lattice, normals: Floats, breaks: Floats, counts: Floats, rates: Floats, out: Floats
) -> Floats:
    meridians, columns, sines, slots = lattice
    landed = np.zeros(len(rates))
    for shape in np.flatnonzero(rates):
        own = breaks[shape]
        crossed = meridians[np.searchsorted(meridians, own[0]) :]
        cuts = np.sort(np.concatenate((own, crossed[: np.searchsorted(crossed, own[-1])])))
        widest = (own[-1] - own[0]) / counts[shape]
        area = 0.0
        for adding in (False, True):  # first the whole area, by the same strips
            for cut in range(len(cuts) - 1):
                span = cuts[cut + 1] - cuts[cut]
                if span <= 0:
                    continue
                column = columns[np.searchsorted(meridians, cuts[cut] + span / 2) - 1]
                strips = math.ceil(span / widest) + 1
                for strip in range(strips):
                    lon = cuts[cut] + (strip + 0.5) * span / strips
                    low, high = _extent(normals[shape], lon)
                    if high > low and adding:
                        weight = rates[shape] * span / strips / area
                        landed[shape] += _add_strip(sines, slots, column, low, high, weight, out)
                    elif high > low:
                        area += (high - low) * span / strips
    return landed


@kernel
def _extent(normals: Floats, lon: float) -> tuple[float, float]:
    """Sines of the latitudes between which a meridian is on the inner side of every side."""
    low, high, x, y = -1.0, 1.0, math.cos(lon), math.sin(lon)
    for side in range(len(normals)):
        level, up = normals[side, 0] * x + normals[side, 1] * y, normals[side, 2]
        sine = level / max(math.hypot(level, up), 1e-300)
        if up >= 0:
            low = max(low, -sine)
        else:
            high = min(high, sine)
    return low, high


@kernel
def _add_strip(
    sines: Floats, slots: Ints, column: int, low: float, high: float, weight: float, out: Floats
) -> float:
    rows, landed = len(sines) - 1, 0.0
    row = max(int(np.searchsorted(sines, low)) - 1, 0)
    while column >= 0 and row < rows and sines[row] < high:
        cell = slot = column * rows + row
        if len(slots):
            cell = min(int(np.searchsorted(slots, slot)), len(slots) - 1)
        if not len(slots) or slots[cell] == slot:
            rate = weight * max(min(high, sines[row + 1]) - max(low, sines[row]), 0.0)
            out[cell] += rate
            landed += rate
        row += 1
    return landed

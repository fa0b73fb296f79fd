"""Sharing a fault's earthquakes among cells, in either of SHIFT's two ways.

Both return the rate of each segment that falls in the region.
"""

import numpy as np

from harness.arrays import Floats, Ints
from harness.geometry.region import Region
from harness.geometry.sphere import (
    EARTH_RADIUS_KM,
    KM_PER_DEGREE,
    longitude_latitude,
    normalised,
    unit_vectors,
)
from harness.models.spreading.footprints import add_polygons, meridians_of
from harness.tectonics.deformation.segments import Segments
from harness.tectonics.plates.epicentre_density import END_REACH_KM, PROFILES, Lane

_NARROWEST_BAND_KM = 0.05  # a vertical plane's band needs an area too
_LANE_SPACING_KM = 12.0  # the density changes over 32 km or more


def add_bands(
    region: Region,
    segments: Segments,
    left_km: Floats,
    right_km: Floats,
    rates: Floats,
    out: Floats,
) -> Floats:
    """Add each segment's rate, shared evenly over a band beside it."""
    start, end = segments.start, segments.end
    across = normalised(np.cross(end, start)) / EARTH_RADIUS_KM
    left = -across * left_km[:, None]
    right = across * np.maximum(right_km, _NARROWEST_BAND_KM)[:, None]
    corners = np.stack([start + left, end + left, end + right, start + right], axis=1)
    return add_polygons(region, normalised(corners), rates, out)


def add_lanes(region: Region, segments: Segments, rates: Floats, out: Floats) -> Floats:
    """Add each segment's rate, shared by the density of epicentres about its class of boundary."""
    meridians, landed = meridians_of(region), np.zeros(len(rates))
    for row in np.flatnonzero(rates):
        profile = PROFILES[segments.boundary_class[row].split()[0]]
        lane = Lane(segments.start[row], segments.end[row], segments.direction[row], profile)
        cells, shares = _lane_shares(region, meridians, lane)
        np.add.at(out, cells, rates[row] * shares)
        landed[row] = rates[row] * shares.sum()
    return landed


def _lane_shares(region: Region, meridians: Floats, lane: Lane) -> tuple[Ints, Floats]:
    """Cells, some repeated, and their shares. The whole lane is sampled, so its total is kept."""
    lon, lat = map(float, longitude_latitude(lane.middle))
    reach_km = lane.reach_km
    if abs(lane.direction @ normalised(lane.end - lane.start)) < 0.01:  # a rectangle
        half_length = lane.length_km / 2 + END_REACH_KM
        reach_km = float(np.hypot(half_length, reach_km - half_length))
    reach = reach_km / KM_PER_DEGREE
    south, north, span = max(lat - reach, -90), min(lat + reach, 90), 180.0
    if abs(lat) + reach < 90:
        span = np.degrees(np.arcsin(np.sin(np.radians(reach)) / np.cos(np.radians(lat))))
    step = _LANE_SPACING_KM / KM_PER_DEGREE
    nothing = np.empty(0, dtype=np.int64), np.empty(0)
    if north < region.lat_edges[0] or south > region.lat_edges[-1]:
        return nothing
    lons, widths = _samples(meridians, lon - span, lon + span, step / np.cos(np.radians(lat)))
    lats, heights = _samples(region.lat_edges, south, north, step)
    cells = region.locate(lons[:, None], lats)
    if (cells < 0).all():
        return nothing
    weights = lane.density(unit_vectors(lons[:, None], lats))
    weights *= np.outer(widths, heights * np.cos(np.radians(lats)))
    kept = (cells >= 0) & (weights > 0)
    return cells[kept], weights[kept] / weights.sum()


def _samples(edges: Floats, low: float, high: float, step: float) -> tuple[Floats, Floats]:
    """Middles and widths of pieces from `low` to `high`, at most `step` wide, across no edge."""
    first, last = np.searchsorted(edges, [low, high])
    cuts = np.concatenate([[low], edges[first:last], [high]])
    before = np.append(0, np.cumsum(np.ceil(np.diff(cuts) / step).clip(min=1)))
    fine = np.interp(np.arange(before[-1] + 1), before, cuts)
    return (fine[:-1] + fine[1:]) / 2, np.diff(fine)

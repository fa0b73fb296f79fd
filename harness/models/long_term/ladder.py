"""Many maps at once, from kernels that are mixtures of Gaussians whose widths double.

On each rung of that ladder, epicentres that are close beside its width are merged, and each merged
point is integrated over cells once for all maps. So the cost hardly grows with the number of
events or of maps, and a weighted sum of maps costs as much as one.

The Gaussians are taken in longitude and latitude, and their rows weighed by area. That is exact
for a kernel that is narrow beside its distance from a pole, and a smooth stand-in elsewhere.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from harness.arrays import Floats, Ints
from harness.compiled import kernel
from harness.geometry.region import Region
from harness.geometry.sphere import KM_PER_DEGREE, wrap_longitude
from harness.models.spreading.kernels import runs_of

RUNGS_KM = 2.0 ** np.arange(10)
_MERGED_WITHIN = 0.6  # widths
_REACH = 4.0  # widths; 1e-4 of the mass lies beyond
_WIDEST_DEGREES = 40.0  # of longitude, so that no kernel meets itself round a pole
_FINEST_IN_CELLS = 0.15  # a narrower kernel gives much the same map


@dataclass(frozen=True, eq=False)
class Kernels:
    """Points, and the kernels that several maps put on them."""

    longitude: Floats
    latitude: Floats
    width_km: Floats
    """[kernel, point]"""
    tail: Floats
    """[kernel]: the share of its mass that each rung passes up. 0.5 makes a tail of 1 / r³."""
    weight: Floats
    """[weighting, point]"""


def spread_all(kernels: Kernels, region: Region) -> Floats:
    """The weight in each cell under each weighting and kernel: [cell, weighting, kernel]."""
    shape = len(kernels.weight), len(kernels.tail)
    columns = np.arange(math.prod(shape)).reshape(shape)
    return _spread(kernels, columns, np.ones(shape), region).reshape(len(region), *shape)


def spread_sum(kernels: Kernels, factors: Floats, region: Region) -> Floats:
    """The sum of those maps, each times `factors[weighting, kernel]`."""
    return _spread(kernels, np.zeros(factors.shape, dtype=np.int64), factors, region)[:, 0]


def _spread(kernels: Kernels, columns: Ints, factors: Floats, region: Region) -> Floats:
    out = np.zeros((len(region), int(columns.max()) + 1))
    if not len(kernels.longitude):
        return out
    rungs = _rungs(region)
    height = np.log2(kernels.width_km.clip(rungs[0], rungs[-1]) / rungs[0])
    lon, lat = wrap_longitude(kernels.longitude), kernels.latitude
    side = _MERGED_WITHIN * rungs[0] / KM_PER_DEGREE
    keys = _nested_keys(lon * np.cos(np.radians(lat)) / side, lat / side)
    order = np.argsort(keys)
    keys, places = keys[order], np.column_stack([lon, lat])[order]
    weight, height = kernels.weight.T[order], height.T[order]
    weight, height = np.ascontiguousarray(weight), np.ascontiguousarray(height)
    lattice = np.array(region.lon_edges), np.array(region.lat_edges), *runs_of(region)
    for rung, width_km in enumerate(rungs):
        shares = _shares(height, kernels.tail, rung, rung == len(rungs) - 1)
        boxes = np.cumsum(np.diff(keys >> 2 * rung, prepend=keys[0] >> 2 * rung) != 0)
        middles, masses = np.zeros((boxes[-1] + 1, 2)), np.zeros((boxes[-1] + 1, out.shape[1]))
        _merge(boxes, places, shares, weight, columns, factors, middles, masses)
        middles /= np.bincount(boxes)[:, None]
        _add(middles, masses, width_km / KM_PER_DEGREE, *lattice, out)
    return out


def _rungs(region: Region) -> Sequence[float]:
    cell_km = float(np.median(np.diff(region.lat_edges))) * KM_PER_DEGREE
    return RUNGS_KM[min(_FINEST_IN_CELLS * cell_km, 4) <= RUNGS_KM].tolist()


@kernel
def _shares(height: Floats, tail: Floats, rung: int, is_top: bool) -> Floats:
    """The share of each [point, kernel] on a rung. A width between two rungs stands on both."""
    shares = np.zeros(height.shape)
    for shape in range(len(tail)):
        kept = (1.0 if is_top else 1 - tail[shape]) * tail[shape] ** np.arange(rung + 1)
        for point in range(len(height)):
            below = int(height[point, shape])
            upper = height[point, shape] - below
            if below <= rung:
                shares[point, shape] = (1 - upper) * kept[rung - below]
            if below < rung:
                shares[point, shape] += upper * kept[rung - below - 1]
    return shares


@kernel
def _nested_keys(x: Floats, y: Floats) -> Ints:
    """Morton's order of unit boxes: dropping a key's last two bits doubles the box's side."""
    keys = np.zeros(len(x), dtype=np.int64)
    for point in range(len(x)):
        column, row = int(x[point] + 2**17), int(y[point] + 2**17)
        for bit in range(18):
            keys[point] |= ((column >> bit & 1) << 1 | row >> bit & 1) << 2 * bit
    return keys


@kernel
def _merge(
    boxes: Ints,
    places: Floats,
    shares: Floats,
    weight: Floats,
    columns: Ints,
    factors: Floats,
    sums: Floats,
    masses: Floats,
) -> None:
    """Add up the places of the points in each box, and their mass in each map."""
    for point in range(len(boxes)):
        box = boxes[point]
        sums[box, 0] += places[point, 0]
        sums[box, 1] += places[point, 1]
        for shape in range(shares.shape[1]):
            share = shares[point, shape]
            if share > 0:
                for way in range(weight.shape[1]):
                    mass = share * weight[point, way] * factors[way, shape]
                    masses[box, columns[way, shape]] += mass


@kernel
def _add(
    places: Floats,
    masses: Floats,
    tall: float,
    meridians: Floats,
    parallels: Floats,
    runs_before: Ints,
    runs: Ints,
    out: Floats,
) -> None:
    across, along = np.empty(len(meridians)), np.empty(len(parallels))
    cosines = np.cos(np.radians((parallels[:-1] + parallels[1:]) / 2))
    maps, flat = out.shape[1], out.reshape(-1)
    for source in range(len(places)):
        lat, mass = places[source, 1], masses[source]
        low, high = _integrals(parallels, lat, tall, along) if mass.any() else (0, 0)
        if low >= high:
            continue
        within = along[low:high].sum()
        along[low:high] *= cosines[low:high]
        along[low:high] *= within / max(along[low:high].sum(), 1e-300)
        wide = min(tall / max(math.cos(math.radians(lat)), 1e-9), _WIDEST_DEGREES)
        for turn in range(-1, 2):
            lon = meridians[0] + (places[source, 0] - meridians[0]) % 360 + 360 * turn
            first, end = _integrals(meridians, lon, wide, across)
            for column in range(first, end):
                for run in range(runs_before[column], runs_before[column + 1]):
                    start, stop = max(low, runs[run, 0]), min(high, runs[run, 1])
                    if start >= stop:
                        continue
                    cells = flat[(runs[run, 2] + start - runs[run, 0]) * maps :]
                    rows = along[start:stop]
                    if maps == 1:  # apart, so that the loop over rows vectorises
                        scale = across[column] * mass[0]
                        for row in range(len(rows)):
                            cells[row] += scale * rows[row]
                        continue
                    for row in range(len(rows)):
                        scale, cell = across[column] * rows[row], cells[row * maps :]
                        for each in range(maps):
                            cell[each] += scale * mass[each]


@kernel
def _integrals(edges: Floats, centre: float, width: float, out: Floats) -> tuple[int, int]:
    """Fill in a Gaussian's share of each step within reach, and return those steps."""
    if centre + _REACH * width < edges[0] or centre - _REACH * width > edges[-1]:
        return 0, 0
    first = max(int(np.searchsorted(edges, centre - _REACH * width)) - 1, 0)
    end = min(int(np.searchsorted(edges, centre + _REACH * width)), len(edges) - 1)
    last = math.erf((edges[first] - centre) / width / math.sqrt(2))
    for step in range(first, end):
        below = math.erf((edges[step + 1] - centre) / width / math.sqrt(2))
        out[step], last = (below - last) / 2, below
    return first, end

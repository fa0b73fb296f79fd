"""Gaussians that are narrow beside the Earth, integrated over cells one axis at a time.

In longitude and latitude such a kernel is a product of two normal densities, times
1 + e y (x²/2 - 1) for the meridians' convergence: x and y are in widths, east and north, and
e = width tan(latitude) / radius. Both terms have closed integrals.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import fft, sparse
from scipy.special import ndtr

from harness.arrays import Bools, Floats, Ints
from harness.compiled import kernel
from harness.geometry.region import Region
from harness.geometry.sphere import EARTH_RADIUS_KM, KM_PER_DEGREE

REACH = 6.0
"""In widths; 1.5e-8 of the mass lies beyond."""
_NARROW = 0.06  # the largest width / (radius cos(latitude)); errors go as its square


def is_narrow(latitude_radians: Floats, width_km: Floats) -> Bools:
    return width_km < _NARROW * EARTH_RADIUS_KM * np.cos(latitude_radians)


@kernel
def add_narrow(
    table: Floats, meridians: Floats, parallels: Floats, runs_before: Ints, runs: Ints, out: Floats
) -> None:
    """Add sources, in rows of longitude, latitude (radians), width and weight, to `out`."""
    plain_x, tilted_x = np.empty(len(meridians)), np.empty(len(meridians))
    plain_y, tilted_y = np.empty(len(parallels)), np.empty(len(parallels))
    for source in table:
        lat, tall, weight = source[1], source[2] / EARTH_RADIUS_KM, source[3]
        wide, tilt = tall / math.cos(lat), tall * math.tan(lat)
        low, high = _integrals(parallels, lat, tall, False, plain_y, tilted_y)
        if low >= high:
            continue
        east_of_first = (source[0] - meridians[0]) % (2 * math.pi)
        for turn in range(-1, 2):
            lon = meridians[0] + east_of_first + 2 * math.pi * turn
            first, end = _integrals(meridians, lon, wide, True, plain_x, tilted_x)
            for column in range(first, end):
                plain, tilted = weight * plain_x[column], weight * tilt * tilted_x[column]
                for run in range(runs_before[column], runs_before[column + 1]):
                    start, stop = max(low, runs[run, 0]), min(high, runs[run, 1])
                    if start >= stop:
                        continue
                    cells = out[runs[run, 2] + start - runs[run, 0] :]
                    even, odd = plain_y[start:stop], tilted_y[start:stop]
                    for i in range(stop - start):
                        cells[i] += max(plain * even[i] + tilted * odd[i], 0.0)


@kernel
def _integrals(
    edges: Floats, centre: float, width: float, eastward: bool, plain: Floats, tilted: Floats
) -> tuple[int, int]:
    """Fill in both terms' integrals along one axis, and return the steps within reach."""
    if centre + REACH * width < edges[0] or centre - REACH * width > edges[-1]:
        return 0, 0
    first = max(int(np.searchsorted(edges, centre - REACH * width)) - 1, 0)
    end = min(int(np.searchsorted(edges, centre + REACH * width)), len(edges) - 1)
    last_plain = last_tilted = 0.0
    for edge in range(first, end + 1):
        z = (edges[edge] - centre) / width
        below = 0.5 * math.erfc(-z / math.sqrt(2))
        density = math.exp(-0.5 * z * z) / math.sqrt(2 * math.pi)
        moment = -0.5 * (below + z * density) if eastward else -density
        if edge > first:
            plain[edge - 1], tilted[edge - 1] = below - last_plain, moment - last_tilted
        last_plain, last_tilted = below, moment
    return first, end


def blur(
    counts: Floats, region: Region, widths_km: Sequence[float], shares: Sequence[float]
) -> Floats:
    """Counts that fill their cells evenly, moved by a mixture of Gaussians. What leaves is lost.

    Each parallel is taken as straight, so within a few widths of a pole only the total is right.
    """
    column, row = region.columns_and_rows()
    lattice = np.zeros(region.shape)
    lattice[column, row] = counts
    lat_edges = region.lat_edges
    km_a_degree = KM_PER_DEGREE * np.cos(np.radians((lat_edges[:-1] + lat_edges[1:]) / 2))
    step, overlap = _even_columns(region, REACH * max(widths_km) / km_a_degree.min())
    count = overlap.shape[0]
    waves = fft.rfft(overlap @ sparse.diags(1 / np.diff(region.lon_edges)) @ lattice, axis=0)
    offsets = np.minimum(np.arange(count), count - np.arange(count))
    apart = np.arange(count // 2 + 1)[:, None] * step
    lattice[:] = 0
    for width, share in zip(widths_km, shares, strict=True):
        along = _moved(0, step, apart, apart + step, width / km_a_degree)[offsets]
        response = fft.rfft(along / along.sum(axis=0), axis=0).real
        moved = overlap.T @ fft.irfft(waves * response, count, axis=0)
        lattice += share / step * moved @ _between_rows(lat_edges, width / KM_PER_DEGREE)
    return np.maximum(lattice[column, row], 0)  # transforms leave noise of either sign


def _even_columns(region: Region, margin: float) -> tuple[float, sparse.csr_array]:
    """A ring of equal columns: their width, and the degrees each shares with each real one."""
    west, east, _, _ = region.extent
    widths = np.diff(region.lon_edges)
    step = float(np.median(widths[np.bincount(region.columns_and_rows()[0]).nonzero()]))
    count = math.ceil((east - west + margin) / step) + 1
    if count * step >= 360:
        count = max(round(360 / step), 1)
        step = 360 / count
    starts = (region.lon_edges[:-1] - west + 1e-9) % 360 - 1e-9
    order = np.argsort(starts)
    cuts = np.unique(np.concatenate([starts, starts + widths, np.arange(count + 1) * step]))
    middles, lengths = (cuts[:-1] + cuts[1:]) / 2, np.diff(cuts)
    real = order[np.searchsorted(starts[order], middles) - 1]
    shared = (middles > 0) & (middles < np.minimum((starts + widths)[real], count * step))
    pairs = (middles // step).astype(np.int64)[shared], real[shared]
    return step, sparse.csr_array((lengths[shared], pairs), shape=(count, len(widths)))


def _between_rows(edges: Floats, width: float) -> sparse.csr_array:
    """The share of each row that moves to each row. What would pass a pole stops at it."""
    bounds = np.where(np.abs(edges) == 90, edges + np.sign(edges) * REACH * width, edges)
    near = np.maximum(bounds[:-1] - edges[1:, None], edges[:-1, None] - bounds[1:]) < REACH * width
    source, target = near.nonzero()
    shares = _moved(edges[source], edges[source + 1], bounds[target], bounds[target + 1], width)
    return sparse.csr_array((shares, (source, target)), shape=near.shape)


def _moved(
    low: Floats | float, high: Floats | float, start: Floats, end: Floats, width: Floats | float
) -> Floats:
    """The share of an even spread from `low` to `high` that a Gaussian takes to `start`-`end`."""

    def ramp(distance: Floats) -> Floats:
        z = distance / width
        return distance * ndtr(z) + width * np.exp(-0.5 * z**2) / math.sqrt(2 * math.pi)

    return (ramp(high - start) - ramp(low - start) - ramp(high - end) + ramp(low - end)) / (
        high - low
    )

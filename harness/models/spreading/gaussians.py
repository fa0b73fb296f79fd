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
_FULL_REACH, _FAINTEST_WAVE = 9.0, 1e-12  # beyond either there is only rounding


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
    """Counts that fill their cells evenly, moved by a mixture of Gaussians. What leaves is lost."""
    return Blurs(region, widths_km).mixed(counts, shares)


class Blurs:
    """Gaussians of several widths on one region, prepared once for many maps.

    Each parallel is taken as straight, so within a few widths of a pole only the total is right.
    """

    def __init__(self, region: Region, widths_km: Sequence[float]) -> None:
        self._region, lat_edges = region, region.lat_edges
        km_a_degree = KM_PER_DEGREE * np.cos(np.radians((lat_edges[:-1] + lat_edges[1:]) / 2))
        step, overlap = _even_columns(region, REACH * max(widths_km) / km_a_degree.min())
        self._to_ring = overlap @ sparse.diags_array(1 / np.diff(region.lon_edges))
        self._from_ring, self._count = overlap.T / step, overlap.shape[0]
        self._along = [_response(width / km_a_degree / step, self._count) for width in widths_km]
        self._across = [_between_rows(lat_edges, w / KM_PER_DEGREE).T.tocsr() for w in widths_km]

    def mixed(self, counts: Floats, shares: Sequence[float] | Floats) -> Floats:
        """The counts, of which each width moves its share."""
        region = self._region
        slots = slice(None) if region.slots is None else region.slots
        lattice = np.zeros(region.shape)
        lattice.ravel()[slots] = counts
        waves = fft.rfft((self._to_ring @ lattice).T)
        moved = np.zeros(waves.shape, dtype=complex)
        for along, across, share in zip(self._along, self._across, shares, strict=True):
            if share:
                damped = np.multiply(waves[:, : along.shape[1]], along, order="C")
                moved[:, : along.shape[1]] += (share * across @ damped.view(float)).view(complex)
        lattice = self._from_ring @ fft.irfft(moved, self._count).T
        return np.maximum(lattice.ravel()[slots], 0)  # transforms leave noise of either sign


def _response(widths: Floats, count: int) -> Floats:
    """What is left of each wave round a ring, for widths in columns, until nothing is."""
    reach = min(math.ceil(_FULL_REACH * widths.max()) + 1, count // 2)
    apart = np.arange(-1.0, reach + 2)
    half = np.zeros((len(widths), count // 2 + 1))
    half[:, : reach + 1] = np.diff(_ramp(-apart, widths[:, None]), 2)
    along = half[:, np.minimum(np.arange(count), count - np.arange(count))]
    response = fft.rfft(along / along.sum(axis=1, keepdims=True)).real
    waves = np.flatnonzero(np.abs(response[widths.argmin()]) > _FAINTEST_WAVE)[-1] + 1
    return response[:, :waves].copy()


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
    ends = _ramp(high - start, width) - _ramp(low - start, width)
    return (ends - _ramp(high - end, width) + _ramp(low - end, width)) / (high - low)


def _ramp(distance: Floats, width: Floats | float) -> Floats:
    z = distance / width
    return distance * ndtr(z) + width * np.exp(-0.5 * z**2) / math.sqrt(2 * math.pi)

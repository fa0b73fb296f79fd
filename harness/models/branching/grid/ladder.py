"""Any scatter as a mixture of Gaussians on a ladder of widths, and such mixtures in cells.

A power law is a Gaussian whose precision has a gamma distribution, and a sum of Gaussian steps is
a Gaussian. So all generations of all kernels come down to weights on the same rungs.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammainc, gammaln

from harness.arrays import Floats
from harness.compiled import kernel
from harness.geometry.region import Region
from harness.geometry.sphere import EARTH_RADIUS_KM, KM_PER_DEGREE, unit_vectors
from harness.models.branching.broods import Scatter
from harness.models.spreading.gaussians import REACH, blur, is_narrow
from harness.models.spreading.kernels import Sources, density_at_middles, spread

_GAUSSIAN_STEP, _POWER_LAW_STEP = 0.4, 0.7  # between logarithms of variances
_FINEST, _WIDEST_KM = 0.02, 800.0  # in cells; what falls further is spread over the Earth
_MERGED = 0.5  # in widths: sources this close are spread as one
_NEGLIGIBLE = 1e-9
_MANY_CELLS, _COARSE = 50_000, 0.4
_WIDE_COST, _COARSE_COST = 200, 30  # for a cell, beside the closed form of a narrow Gaussian
_SMOOTH_CELLS = 3.0  # a kernel that is wider hardly changes across a cell


@dataclass(frozen=True, eq=False)
class Ladder:
    """Weights have a column for each rung, and a last one for the whole Earth."""

    region: Region
    variances: Floats

    @classmethod
    def suiting(cls, scatter: Scatter, region: Region) -> "Ladder":
        """For broods that are no narrower than these, if they are Gaussians."""
        finest = min(_FINEST * _cell_km(region), 1.0) ** 2
        step = _POWER_LAW_STEP
        if scatter.is_gaussian:
            finest, step = max(finest, float(scatter.width2.min())), _GAUSSIAN_STEP
        rungs = max(math.ceil(math.log(_WIDEST_KM**2 / finest) / step), 2)
        return cls(region, finest * np.exp(step * np.arange(rungs)))

    def weights(self, scatter: Scatter) -> Floats:
        """A row for each brood."""
        if scatter.is_gaussian:
            return self._shared(scatter.width2)
        rho, half = np.reshape(scatter.rho, (-1, 1)), scatter.width2[:, None] / 2
        log_precision = np.log(half) - np.log(self.variances[1:])
        inner = np.exp(rho * log_precision - np.exp(log_precision) - gammaln(rho)) + 1e-300
        # The ends take the two tails, and the rungs between them share the rest.
        limits = gammainc(rho, half / (self.variances[[0, -1]] * math.exp(_POWER_LAW_STEP / 2)))
        inner *= (limits[:, :1] - limits[:, 1:]) / inner.sum(axis=1, keepdims=True)
        return np.hstack([1 - limits[:, :1], inner, limits[:, 1:]])

    def after(self, step: Floats) -> Floats:
        """The matrix that takes weights to those after one more step."""
        return np.tensordot(self._sums, step, (1, 0))

    def spread(self, centres_km: Floats, weights: Floats) -> Floats:
        """What falls in each cell."""
        region, totals = self.region, weights.sum(axis=0)
        out = region.area_km2 * (totals[-1] / (4 * np.pi * EARTH_RADIUS_KM**2))
        centres_km, fine = np.ascontiguousarray(centres_km), [np.zeros((4, 0))]
        for rung in np.flatnonzero(totals[:-1] > _NEGLIGIBLE * totals.sum()):
            variance = float(self.variances[rung])
            merged = _merged(centres_km, weights[:, rung].copy(), variance)
            if self._gains_by_coarsening(merged[1], math.sqrt(variance)):
                out += self._interpolated(merged, _COARSE * math.sqrt(variance))
            else:
                fine.append(merged)
        return out + spread(_gaussians(np.hstack(fine)), region)

    def spread_cells(self, counts: Floats, weights: Floats) -> Floats:
        """The same for counts that fill their cells evenly, and all have one row of weights."""
        widths = np.sqrt(np.append(self.variances, np.inf))
        narrow, own = widths < _SMOOTH_CELLS * self._cell_km, np.flatnonzero(counts)
        out = np.zeros(len(counts))
        if (used := narrow & (weights > _NEGLIGIBLE * weights.sum())).any():
            out += blur(counts, self.region, widths[used].tolist(), weights[used].tolist())
        lon, lat = self.region.centres
        centres = unit_vectors(lon[own], lat[own]) * EARTH_RADIUS_KM
        lon, lat, _, sums = _merged(centres, counts[own], (_SMOOTH_CELLS * self._cell_km) ** 2)
        centres = unit_vectors(lon, lat) * EARTH_RADIUS_KM
        return out + self.spread(centres, np.outer(sums, weights * ~narrow))

    @cached_property
    def _cell_km(self) -> float:
        return _cell_km(self.region)

    @cached_property
    def _sums(self) -> Floats:
        variances = np.append(self.variances, np.inf)
        shared = self._shared(np.add.outer(variances, variances).ravel())
        return shared.reshape(len(variances), len(variances), -1)

    def _shared(self, variance: Floats) -> Floats:
        """Each variance between the two rungs around it. Only an infinite one leaves the top."""
        rungs = len(self.variances)
        position = np.interp(np.log(variance), np.log(self.variances), np.arange(rungs))
        position[np.isinf(variance)] = rungs
        return np.maximum(1 - np.abs(position[:, None] - np.arange(rungs + 1)), 0)

    def _gains_by_coarsening(self, latitude: Floats, width_km: float) -> bool:
        cells = width_km / self._cell_km
        if len(self.region) <= _MANY_CELLS or cells <= _SMOOTH_CELLS:
            return False
        cost = np.where(is_narrow(np.radians(latitude), np.array(width_km)), 1, _WIDE_COST).sum()
        return bool(cost * (2 * REACH * cells) ** 2 > _COARSE_COST * len(self.region))

    def _interpolated(self, sources: Floats, cell_km: float) -> Floats:
        """Wide Gaussians on a fine grid, by way of a coarse one. One on a pole gains 1.3%."""
        west, east, south, north = self.region.extent
        cell = cell_km / KM_PER_DEGREE
        ring = east - west + 2 * cell >= 360
        west, east = (-180, 180) if ring else (west - cell, east + cell)
        south, north = max(south - cell, -90), min(north + cell, 90)
        lon_edges = np.linspace(west, east, math.ceil((east - west) / cell) + 1)
        lat_edges = np.linspace(south, north, math.ceil((north - south) / cell) + 1)
        coarse = Region(lon_edges, lat_edges)
        # A mean over a fine cell should widen a kernel, and interpolation should not.
        adjusted = sources + np.array([[0], [0], [self._cell_km**2 / 12 - cell_km**2 / 6], [0]])
        density = density_at_middles(_gaussians(adjusted), coarse).reshape(coarse.shape)
        density = np.pad(density, [(1, 1), (0, 0)], "wrap" if ring else "edge")
        region = self.region
        lon, lat = ((edges[:-1] + edges[1:]) / 2 for edges in (region.lon_edges, region.lat_edges))
        by_row = _between(density.T, (lat - south) / (lat_edges[1] - south) - 0.5).T.copy()
        lattice = _between(by_row, (lon - west) % 360 / (lon_edges[1] - west) + 0.5).ravel()
        return (lattice if region.slots is None else lattice[region.slots]) * region.area_km2


def _between(rows: Floats, position: Floats) -> Floats:
    """Rows interpolated at fractional indices. Beyond the ends they stay level."""
    position = position.clip(0, len(rows) - 1)
    below = position.astype(np.int64)
    return rows[below] + np.diff(rows, axis=0, append=0)[below] * (position - below)[:, None]


def _cell_km(region: Region) -> float:
    return float(np.median(np.diff(region.lat_edges))) * KM_PER_DEGREE


@kernel
def _merged(centres_km: Floats, weight: Floats, variance: float) -> Floats:
    """Rows of longitude, latitude, variance and weight, with close sources made one."""
    size = _MERGED * math.sqrt(variance)
    slots, groups = np.full(2 * len(weight) + 1, -1), 0  # a hash table of lattice points
    keys, corners = np.empty(len(weight), np.int64), np.empty((len(weight), 3))
    sums = np.zeros((len(weight), 5))  # of weights, and of their offsets from a corner and squares
    for source in np.flatnonzero(weight > 1e-200):
        key = 0
        for axis in range(3):
            key = key * 1_000_003 + math.floor(centres_km[source, axis] / size)
        slot = key * 2_654_435_761 % len(slots)
        while slots[slot] >= 0 and keys[slots[slot]] != key:
            slot = (slot + 1) % len(slots)
        if slots[slot] < 0:
            slots[slot], keys[groups], corners[groups] = groups, key, centres_km[source]
            groups += 1
        group = slots[slot]
        sums[group, 0] += weight[source]
        for axis in range(3):
            offset = centres_km[source, axis] - corners[group, axis]
            sums[group, 1 + axis] += weight[source] * offset
            sums[group, 4] += weight[source] * offset**2
    out = np.empty((4, groups))
    for group in range(groups):
        total = sums[group, 0]
        dx, dy, dz = sums[group, 1] / total, sums[group, 2] / total, sums[group, 3] / total
        x, y, z = corners[group, 0] + dx, corners[group, 1] + dy, corners[group, 2] + dz
        out[0, group] = math.degrees(math.atan2(y, x))
        out[1, group] = math.degrees(math.atan2(z, math.hypot(x, y)))
        out[2, group] = variance + max(sums[group, 4] / total - dx**2 - dy**2 - dz**2, 0.0) / 2
        out[3, group] = total
    return out


def _gaussians(rows: Floats) -> Sources:
    lon, lat, variance, weight = rows
    return Sources(lon, lat, np.sqrt(variance), "gaussian", weight)

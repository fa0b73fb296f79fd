"""Radial kernels on the sphere, integrated over cells.

Distance is the chord. A cap of chord r has the area πr² exactly, so a kernel normalised on the
plane has unit mass on the sphere, and a Gaussian is Fisher's density with κ = (radius / width)².
Chord and arc differ by 0.1% at 1,000 km.

A cell far from a source takes the density at its middle. Nearer, it is halved until each piece is
small beside the distance over which the density changes, and pieces take 2 by 2 Gauss points.
So a kernel much narrower than a cell keeps its mass, at the poles and the dateline too.
Gaussians that are narrow beside the Earth take the closed form of `gaussians` instead.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from harness.arrays import Floats, Ints
from harness.compiled import in_threads, kernel
from harness.geometry.region import Region
from harness.geometry.sphere import EARTH_RADIUS_KM
from harness.models.spreading import gaussians

Shape = Literal["power-law", "steep-power-law", "gaussian"]
"""1 / (r² + w²); 1 / (r² + w²)^1.5; exp(-r² / 2w²)."""

_POWER_LAW, _STEEP, _GAUSSIAN = range(3)
_CODES = {"power-law": _POWER_LAW, "steep-power-law": _STEEP, "gaussian": _GAUSSIAN}
DEFAULT_REACH_KM = 1000.0
MIN_WIDTH_KM = 0.01
_MIDPOINT_SIZE, _GAUSS_SIZE = 0.08, 0.4  # a piece's largest side, in lengths of change
_RIM_SIZE = 0.02  # of a piece on the rim where a power law is cut, in reaches
_COLUMNS_A_TASK = 32
_RADIUS = EARTH_RADIUS_KM


@dataclass(frozen=True, eq=False)
class Sources:
    """Points that each spread `weight` by a kernel, cut at `reach_km` and normalised within it."""

    longitude: Floats
    latitude: Floats
    width_km: ArrayLike
    shape: Shape
    weight: ArrayLike = 1.0
    reach_km: float = DEFAULT_REACH_KM

    def table(self) -> Floats:
        """A row a source: longitude and latitude in radians, width, reach and amplitude."""
        width = np.broadcast_to(np.maximum(self.width_km, MIN_WIDTH_KM), self.longitude.shape)
        reach = gaussians.REACH * width if self.shape == "gaussian" else self.reach_km + 0 * width
        reach = np.minimum(reach, 2 * _RADIUS)
        if self.shape == "power-law":
            mass = np.pi * np.log1p((reach / width) ** 2)
        elif self.shape == "steep-power-law":
            mass = 2 * np.pi * (1 / width - 1 / np.hypot(width, reach))
        else:
            mass = -2 * np.pi * width**2 * np.expm1(-0.5 * (reach / width) ** 2)
        lon, lat = np.radians(self.longitude), np.radians(self.latitude)
        return np.column_stack([lon, lat, width, reach, np.asarray(self.weight) / mass])


def spread(sources: Sources, region: Region) -> Floats:
    """The weight that falls in each cell. What falls outside the region is lost."""
    return _spread(sources, region, at_middles=False)


def density_at_middles(sources: Sources, region: Region) -> Floats:
    """The weight per km² at the middle of each cell, which is far quicker to find."""
    return _spread(sources, region, at_middles=True) / region.area_km2


def _spread(sources: Sources, region: Region, at_middles: bool) -> Floats:
    runs_before, runs = runs_of(region)
    meridians, parallels = np.radians(region.lon_edges), np.radians(region.lat_edges)
    table, code, out = sources.table(), _CODES[sources.shape], np.zeros(len(region))
    if code == _GAUSSIAN and not at_middles:
        narrow = gaussians.is_narrow(table[:, 1], table[:, 2])
        weighted = np.column_stack([table[:, :3], np.broadcast_to(sources.weight, len(table))])
        gaussians.add_narrow(weighted[narrow], meridians, parallels, runs_before, runs, out)
        table = table[~narrow]

    def fill(first: int) -> None:
        last = min(first + _COLUMNS_A_TASK, region.shape[0])
        _spread_columns(
            table, code, at_middles, meridians, parallels, first, last, runs_before, runs, out
        )

    if len(table):
        in_threads(fill, range(0, region.shape[0], _COLUMNS_A_TASK))
    return out


def runs_of(region: Region) -> tuple[Ints, Ints]:
    """Unbroken stretches of a column: how many lie before each column, and the stretches.

    Each is its first row, the row past its last, and its first cell.
    """
    columns, rows = region.shape
    if region.slots is None:
        firsts = np.arange(columns) * rows
    else:
        breaks = (np.diff(region.slots) != 1) | (region.slots[1:] % rows == 0)
        firsts = np.flatnonzero(np.append(True, breaks))
    column, row = region.columns_and_rows(firsts)
    runs = np.column_stack([row, row + np.diff(firsts, append=len(region)), firsts])
    return np.searchsorted(column, np.arange(columns + 1)), runs


@kernel
def _spread_columns(
    table: Floats,
    shape: int,
    at_middles: bool,
    meridians: Floats,
    parallels: Floats,
    first_column: int,
    end_column: int,
    runs_before: Ints,
    runs: Ints,
    out: Floats,
) -> None:
    middles = (parallels[:-1] + parallels[1:]) / 2
    sines, cosines = np.sin(middles), np.cos(middles)
    areas = _RADIUS**2 * (np.sin(parallels[1:]) - np.sin(parallels[:-1]))
    tallest = (parallels[1:] - parallels[:-1]).max()
    stack, chords2 = np.empty((256, 4)), np.empty(len(middles))
    block_middle = (meridians[first_column] + meridians[end_column]) / 2
    block_half = (meridians[end_column] - meridians[first_column]) / 2
    for source in table:
        lon, lat, width, reach, amplitude = source[0], source[1], source[2], source[3], source[4]
        angle = 2 * math.asin(min(reach / (2 * _RADIUS), 1.0))
        sin_lat, cos_lat = math.sin(lat), math.cos(lat)
        span = math.pi
        if abs(lat) + angle < math.pi / 2:
            span = math.asin(math.sin(angle) / cos_lat)
        if _turn(block_middle - lon) > span + block_half:
            continue
        low = np.searchsorted(parallels, lat - angle) - 1
        high = np.searchsorted(parallels, lat + angle)
        for column in range(first_column, end_column):
            west, east = meridians[column], meridians[column + 1]
            apart = _turn((west + east) / 2 - lon)
            if runs_before[column] == runs_before[column + 1] or apart > span + (east - west) / 2:
                continue
            size = 0.0 if at_middles else _RADIUS * max(tallest, east - west)
            near2, far2 = _midpoint_ring(shape, size, width, reach)
            across, outer2 = cos_lat * math.cos(apart), (reach + size) ** 2
            scale = amplitude * (east - west)
            for run in range(runs_before[column], runs_before[column + 1]):
                start, stop = max(low, runs[run, 0]), min(high, runs[run, 1])
                if start >= stop:
                    continue
                cells = out[runs[run, 2] + start - runs[run, 0] :]
                sin_row, cos_row, area = sines[start:stop], cosines[start:stop], areas[start:stop]
                for i in range(stop - start):
                    chords2[i] = 2 * _RADIUS**2 * (1 - sin_lat * sin_row[i] - across * cos_row[i])
                _add_midpoints(shape, chords2, area, scale, width, near2, far2, cells)
                if near2 == 0 and far2 >= reach**2:
                    continue
                for i in range(stop - start):
                    if chords2[i] < near2 or far2 < chords2[i] < outer2:
                        row = start + i
                        stack[0, 0], stack[0, 1] = west - lon, east - lon
                        stack[0, 2], stack[0, 3] = parallels[row], parallels[row + 1]
                        cells[i] += amplitude * _integral(shape, stack, lat, width, reach)


@kernel
def _turn(angle: float) -> float:
    """The size of a difference in longitude, the short way round."""
    return abs((angle + math.pi) % (2 * math.pi) - math.pi)


@kernel
def _midpoint_ring(shape: int, size: float, width: float, reach: float) -> tuple[float, float]:
    """The squared distances between which a cell of `size` takes the density at its middle."""
    if shape == _GAUSSIAN:
        return (0.0 if size < _MIDPOINT_SIZE * width else (reach + size) ** 2), reach**2
    far = reach if size < _RIM_SIZE * reach else max(reach - size, 0.0)
    near = math.sqrt(max((size / _MIDPOINT_SIZE) ** 2 - width**2, 0.0))
    return min(near, reach + size) ** 2, far**2


@kernel
def _add_midpoints(
    shape: int,
    chords2: Floats,
    area: Floats,
    scale: float,
    width: float,
    near2: float,
    far2: float,
    cells: Floats,
) -> None:
    # A loop for each shape, so that the power laws vectorise.
    floor2 = near2 if near2 > 0 else -1.0
    if shape == _POWER_LAW:
        for i in range(len(area)):
            value = scale * area[i] / (chords2[i] + width**2)
            cells[i] += value if (chords2[i] >= floor2) & (chords2[i] <= far2) else 0.0
    elif shape == _STEEP:
        for i in range(len(area)):
            blurred2 = chords2[i] + width**2
            value = scale * area[i] / (blurred2 * math.sqrt(blurred2))
            cells[i] += value if (chords2[i] >= floor2) & (chords2[i] <= far2) else 0.0
    else:
        for i in range(len(area)):
            if floor2 <= chords2[i] <= far2:
                cells[i] += scale * area[i] * math.exp(-0.5 * chords2[i] / width**2)


@kernel
def _density(shape: int, chord2: float, width: float) -> float:
    if shape == _GAUSSIAN:
        return math.exp(-0.5 * chord2 / width**2)
    blurred2 = chord2 + width**2
    return 1 / (blurred2 if shape == _POWER_LAW else blurred2 * math.sqrt(blurred2))


@kernel
def _integral(shape: int, stack: Floats, lat: float, width: float, reach: float) -> float:
    """The kernel's integral over the piece at the foot of `stack`; longitudes are relative."""
    total, depth = 0.0, 1
    sin_lat, cos_lat = math.sin(lat), math.cos(lat)
    while depth:
        depth -= 1
        west, east, south, north = (
            stack[depth, 0],
            stack[depth, 1],
            stack[depth, 2],
            stack[depth, 3],
        )
        mid_lon, mid_lat = (west + east) / 2, (south + north) / 2
        sin_mid, cos_mid, cos_lon = math.sin(mid_lat), math.cos(mid_lat), math.cos(mid_lon)
        chord2 = 2 * _RADIUS**2 * max(1 - sin_lat * sin_mid - cos_lat * cos_mid * cos_lon, 0.0)
        wide = _RADIUS * (east - west) * (cos_mid + abs(sin_mid) * (north - south) / 2)
        tall = _RADIUS * (north - south)
        chord, slack = math.sqrt(chord2), math.sqrt(wide**2 + tall**2) / 2
        if chord - slack > reach:
            continue
        if shape == _GAUSSIAN:
            allowed = 1.5 * _GAUSS_SIZE * width
        else:
            allowed = _GAUSS_SIZE * math.sqrt(chord2 + width**2)
            if chord + slack > reach:
                allowed = min(allowed, _RIM_SIZE * reach)
        if max(wide, tall) > allowed or max(east - west, north - south) > 0.5:
            stack[depth + 1, 0], stack[depth + 1, 1] = west, east
            stack[depth + 1, 2], stack[depth + 1, 3] = south, north
            if wide > tall or (east - west > 0.5 and max(wide, tall) <= allowed):
                stack[depth, 1] = stack[depth + 1, 0] = mid_lon
            else:
                stack[depth, 3] = stack[depth + 1, 2] = mid_lat
            depth += 2
            continue
        step_lon, step_lat = (east - west) / math.sqrt(12), (north - south) / math.sqrt(12)
        cos_west, cos_east = math.cos(mid_lon - step_lon), math.cos(mid_lon + step_lon)
        for parallel in (mid_lat - step_lat, mid_lat + step_lat):
            sin_row, cos_row = math.sin(parallel), math.cos(parallel)
            for cosine in (cos_west, cos_east):
                chord2 = (
                    2 * _RADIUS**2 * max(1 - sin_lat * sin_row - cos_lat * cos_row * cosine, 0.0)
                )
                if chord2 <= reach**2:
                    area = _RADIUS**2 * (east - west) * (north - south) * cos_row / 4
                    total += area * _density(shape, chord2, width)
    return total

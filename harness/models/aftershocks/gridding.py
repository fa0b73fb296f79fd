"""One period of an outlook as a gridded forecast, and as simulated catalogs that agree with it."""

import math
from functools import cached_property

import numpy as np

from harness.arrays import Floats, Ints
from harness.forecasts.advisory import Circle
from harness.forecasts.forecast import Forecast
from harness.forecasts.simulated import Batch
from harness.geometry.bins import MagnitudeBins
from harness.geometry.region import Region
from harness.geometry.sphere import (
    EARTH_RADIUS_KM,
    KM_PER_DEGREE,
    displaced,
    unit_vectors,
    wrap_longitude,
)
from harness.models.aftershocks.outlook import PERIODS, Outlook
from harness.models.aftershocks.places import kernels, scatter
from harness.models.aftershocks.setting import DEEP_KM
from harness.models.spreading.kernels import Sources, spread
from harness.times import DAY

_CELLS = (0.1, 0.2, 0.5, 1.0, 2.0)
_MOST_CELLS, _PIXELS = 8000, 12_000
_CATALOGS, _EVENTS_A_CATALOG = 1000, 150
_LAST_EDGE = 8.95


class Gridded:
    """`pixels` divide the cells of `region`, and fill the circle."""

    def __init__(self, outlook: Outlook, label: str) -> None:
        self.outlook, self.label, self._period = outlook, label, list(PERIODS).index(label)
        self.region, self.pixels = _regions(outlook.sequence.circle)
        depth = outlook.sequence.mainshock.depth_km
        self._depth_km = (0.0, DEEP_KM if depth <= DEEP_KM / 2 else 700.0)

    @cached_property
    def shares(self) -> Floats:
        """Of the events, in each pixel."""
        futures = self.outlook.futures
        sources = futures.rates.by_source(futures.opens, futures.ends[self._period], futures.draws)
        own = kernels(self.outlook.sequence, *sources)
        reach = 2 * EARTH_RADIUS_KM
        points = Sources(
            own.longitude, own.latitude, own.width_km, "steep-power-law", own.weight, reach
        )
        counts = spread(points, self.pixels)
        return counts / counts.sum()

    @cached_property
    def bins(self) -> MagnitudeBins:
        """From the lowest half magnitude that is simulated, and that keeps the catalogs small."""
        lowest = math.ceil(2 * (self.outlook.sequence.threshold + 0.04)) / 2 - 0.05
        while self._above(lowest) > _EVENTS_A_CATALOG:
            lowest += 0.5
        return MagnitudeBins.regular(round(lowest, 2), max(_LAST_EDGE, round(lowest, 2)), 0.1)

    def forecast(self) -> Forecast:
        above = np.array([self._above(edge) for edge in self.bins.edges])
        cells = self.region.locate(*self.pixels.centres)
        spatial = np.bincount(cells, self.shares, len(self.region)).astype(float)
        spectrum = above - np.append(above[1:], 0)
        return Forecast(self.region, self.bins, spatial[:, None], spectrum[None], self._depth_km)

    def catalogs(self, rng: np.random.Generator) -> Batch:
        """The outlook's own runs, with a place for each event."""
        futures, sequence = self.outlook.futures, self.outlook.sequence
        events, runs = futures.events, min(futures.runs, _CATALOGS)
        placed = (events.run < runs) & (events.day < futures.ends[self._period])
        size = events.excess + sequence.threshold
        lon, lat, first = np.zeros(len(size)), np.zeros(len(size)), 0
        for count in futures.generations:
            own = first + np.flatnonzero(placed[first : first + count])
            if first == 0:
                pixels = rng.choice(len(self.pixels), len(own), p=self.shares)
                lon[own], lat[own] = self._anywhere_in(pixels, rng)
            else:
                parent = events.parent[own]
                lon[own], lat[own] = self._near(lon[parent], lat[parent], size[parent], rng)
            first += count
        kept = placed & (events.day >= futures.opens) & (size >= self.bins.minimum)
        time = self.outlook.issued + (events.day[kept] - futures.opens) * DAY
        depth = np.full(len(time), np.nan_to_num(sequence.mainshock.depth_km, nan=10).clip(0, 700))
        columns = wrap_longitude(lon[kept]), lat[kept], size[kept], depth
        return Batch(runs, events.run[kept], time, *columns)

    def _above(self, magnitude: float) -> float:
        return float(self.outlook.futures.expected(magnitude)[:, self._period].mean())

    def _anywhere_in(self, pixels: Ints, rng: np.random.Generator) -> tuple[Floats, Floats]:
        west, east, south, north = self.pixels.bounds(pixels)
        return rng.uniform(west, east), rng.uniform(south, north)

    def _near(
        self, lon: Floats, lat: Floats, magnitude: Floats, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """A Metropolis step from each parent: offspring cluster, yet keep to the map on average."""
        points = unit_vectors(lon, lat)
        km = scatter(magnitude, self.outlook.sequence.threshold).draw_km(rng)
        moved = displaced(points, km.clip(max=EARTH_RADIUS_KM), rng.uniform(0, 360, len(km)))
        density = np.append(self.shares / self.pixels.area_km2, 0)  # the last is for outside
        home = self.pixels.locate(lon, lat)
        goes = rng.random(len(lon)) * density[home] < density[self.pixels.locate(*moved)]
        stayed = self._anywhere_in(home, rng)
        return np.where(goes, moved[0], stayed[0]), np.where(goes, moved[1], stayed[1])


def _regions(circle: Circle) -> tuple[Region, Region]:
    """Cells with edges on round degrees, then pixels."""
    reach = circle.radius_km / KM_PER_DEGREE
    south, north = max(circle.latitude - reach, -90), min(circle.latitude + reach, 90)
    half = 180.0
    if abs(circle.latitude) + reach < 90:
        sine = math.sin(math.radians(reach)) / math.cos(math.radians(circle.latitude))
        half = math.degrees(math.asin(sine))
    area = 2 * half * (north - south)
    cell = next((size for size in _CELLS if area / size**2 <= _MOST_CELLS), _CELLS[-1])
    west, east = (circle.longitude - half, circle.longitude + half) if half < 180 else (-180, 180)
    lows = np.floor(np.array([west, south]) / cell) * cell
    highs = np.ceil(np.array([east, north]) / cell) * cell
    west, east, south, north = np.round([lows[0], highs[0], lows[1], highs[1]], 6).tolist()
    parts = next(
        n for n in (50, 25, 20, 10, 5, 4, 2, 1) if n == 1 or area * (n / cell) ** 2 < 2 * _PIXELS
    )
    region, pixels = (Region.box(west, east, south, north, size) for size in (cell, cell / parts))
    km = circle.km_to(*pixels.centres)
    pixels = pixels.subset(km <= max(circle.radius_km, km.min()))
    used = np.bincount(region.locate(*pixels.centres), minlength=len(region)) > 0
    return region.subset(used, f"within {circle}"), pixels

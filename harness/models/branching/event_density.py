"""Where independent events fall, as a fit estimates it from the very events that it fits."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree
from scipy.special import ndtr

from harness.arrays import Floats
from harness.geometry.sphere import EARTH_RADIUS_KM, longitude_latitude
from harness.models.branching.area import GOLDEN, Area, displaced
from harness.models.branching.pair_sums import Receivers
from harness.models.spreading.kernels import DEFAULT_REACH_KM, Shape, Sources

_EVEN_SHARE = 0.01  # of each kernel, spread over the Earth so that a lone event is possible
_WIDTH_KM, _MIN_WIDTH_KM = 5.0, 1.0
_NEIGHBOURS, _MOST_NEIGHBOURS = 3, 150
_QUADRATURE_POINTS, _POINTS_A_BATCH = 30_000, 10_000
_PAIR_EDGES_KM = np.append(0, np.unique(np.geomspace(2, DEFAULT_REACH_KM, 28).round()))
_DEPTH_WIDTH_KM, _DEPTH_STEP_KM = 3.0, 0.25


@dataclass(frozen=True, eq=False)
class EventDensity:
    """Power-law kernels around unit vectors, scaled to a total of 1 in an area."""

    points: Floats
    area: Area
    width_km: Floats
    weight: Floats
    steep: bool
    """Whether a kernel is 1 / (r² + width²)^1.5, and not 1 / (r² + width²)."""

    @classmethod
    def fixed(cls, points: Floats, area: Area) -> "EventDensity":
        """Kagan & Jackson's kernel, the same for every event."""
        return cls(points, area, np.full(len(points), _WIDTH_KM), np.ones(len(points)), False)

    def declustered(self, independence: Floats) -> "EventDensity":
        """Each event weighs its chance of being independent, and is spread as far as it takes
        to find a few independent neighbours."""
        tree, widths = KDTree(self.points * EARTH_RADIUS_KM), []
        ranks = np.arange(2, min(_MOST_NEIGHBOURS, len(self.points)) + 1)
        for batch in np.array_split(tree.data, 1 + len(self.points) // _POINTS_A_BATCH):
            distance, neighbour = tree.query(batch, ranks)
            wanted = (independence[neighbour[:, :-1]].cumsum(axis=1) < _NEIGHBOURS).sum(axis=1)
            widths.append(distance[np.arange(len(batch)), wanted])
        width_km = np.concatenate(widths).clip(_MIN_WIDTH_KM, DEFAULT_REACH_KM)
        return EventDensity(self.points, self.area, width_km, independence, True)

    def leaving_each_out(self, receivers: Receivers) -> Floats:
        """The density per km² at each point from all the others. `receivers` holds the points."""
        shape: Shape = "steep-power-law" if self.steep else "power-law"
        sources = Sources(*longitude_latitude(self.points), self.width_km, shape, self.weight)
        _, _, width, reach, amplitude = sources.table().T
        table = np.vstack([self.points.T * EARTH_RADIUS_KM, reach, width, amplitude])
        own = amplitude / width ** (3 if self.steep else 2)
        others = np.maximum(receivers.power_law(table, self.steep) - own, 0)
        near = others / (self.weight.sum() - self.weight)
        density = (1 - _EVEN_SHARE) * near + _EVEN_SHARE / (4 * np.pi * EARTH_RADIUS_KM**2)
        return density / self._share_inside()

    def draw(self, count: int, generator: np.random.Generator) -> tuple[Floats, Floats]:
        """Longitudes and latitudes of random places."""
        places = np.zeros((2, 0))
        while places.shape[1] < count:
            tried = np.array(self._places(*generator.random((3, count))))
            places = np.hstack([places, tried[:, self.area.holds(*tried)]])
        return places[0, :count], places[1, :count]

    def _places(self, pick: Floats, quantile: Floats, turn: Floats) -> tuple[Floats, Floats]:
        """Places anywhere on Earth, from three numbers between 0 and 1 for each."""
        running = np.cumsum(self.weight)
        source = np.searchsorted(running, pick * running[-1])
        width = self.width_km[source]
        near, span = (
            np.minimum(quantile / (1 - _EVEN_SHARE), 1),
            1 + (DEFAULT_REACH_KM / width) ** 2,
        )
        blur = (1 - near * (1 - span**-0.5)) ** -2 if self.steep else span**near
        anywhere = np.maximum(quantile - (1 - _EVEN_SHARE), 0) / _EVEN_SHARE
        chord2 = np.where(anywhere > 0, 4 * EARTH_RADIUS_KM**2 * anywhere, width**2 * (blur - 1))
        return displaced(self.points[source], np.sqrt(chord2), 360 * turn)

    def _share_inside(self) -> float:
        if not self.area.has_edge:
            return 1.0
        rank = np.arange(_QUADRATURE_POINTS) + 0.5
        places = self._places(rank / len(rank), rank * GOLDEN % 1, rank * np.sqrt(2) % 1)
        return float(self.area.holds(*places).mean())


def depth_density(depth_km: Floats, limits_km: tuple[float, float]) -> Floats:
    """The density per km at each depth from Gaussians around all the others, within limits."""
    levels, level, counts = np.unique(
        np.round(depth_km / _DEPTH_STEP_KM), return_inverse=True, return_counts=True
    )
    levels = levels * _DEPTH_STEP_KM / _DEPTH_WIDTH_KM
    others = np.exp(-0.5 * (levels[:, None] - levels) ** 2) @ counts - 1
    top, bottom = np.array(limits_km) / _DEPTH_WIDTH_KM
    inside = np.average(ndtr(bottom - levels) - ndtr(top - levels), weights=counts)
    near = others[level] / (np.sqrt(2 * np.pi) * _DEPTH_WIDTH_KM * (len(depth_km) - 1) * inside)
    return (1 - _EVEN_SHARE) * near + _EVEN_SHARE / max(np.ptp(depth_km), _DEPTH_WIDTH_KM)


def pair_density(places_km: Floats) -> Floats:
    """How densely the other events lie around an event, on average, at each whole km from it.

    Places are Cartesian, for a density per km², or one column of depths, for one per km.
    """
    count, tree = len(places_km), KDTree(places_km)
    within = np.append(count, tree.count_neighbors(tree, _PAIR_EDGES_KM[1:] - 1e-6))
    sizes = 2 * _PAIR_EDGES_KM if places_km.shape[1] == 1 else np.pi * _PAIR_EDGES_KM**2
    density = np.maximum(np.diff(within), 1) / (count * (count - 1) * np.diff(sizes))
    return np.repeat(density, np.diff(_PAIR_EDGES_KM).astype(int))

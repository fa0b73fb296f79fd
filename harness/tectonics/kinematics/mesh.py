"""A mesh of spherical triangles within an outline, finer along faults."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import Delaunay, KDTree

from harness.arrays import Floats, Ints
from harness.errors import InputError
from harness.geometry.sphere import EARTH_RADIUS_KM, heading, normalised
from harness.tectonics.deformation.continuum import Triangles

_WIDEST_DEGREES = 35  # from the centre; the projection then stretches lengths by half
_MOST_NODES = 100_000
_ROW_HEIGHT = np.sqrt(3) / 2
_FINE_BAND = 1.2  # a lattice reaches this many of its own spacings from a fault


@dataclass(frozen=True, eq=False)
class Domain:
    """The model's domain, and its gnomonic projection, in which great circles are straight."""

    corners: Floats
    """Unit vectors. Side k runs from corner k to the next."""

    def __post_init__(self) -> None:
        if not (self.corners @ self.centre > np.cos(np.radians(_WIDEST_DEGREES))).all():
            raise InputError(
                f"the outline reaches more than {_WIDEST_DEGREES}° from its centre. Model a "
                "smaller region."
            )
        if not self.polygon.is_valid or self.polygon.area < 1:
            raise InputError(
                "the outline crosses itself or has no area. List its corners in order."
            )

    @cached_property
    def centre(self) -> Floats:
        return normalised(self.corners.sum(axis=0))

    @cached_property
    def polygon(self) -> shapely.Polygon:
        return shapely.Polygon(self.flat(self.corners))

    @cached_property
    def _axes(self) -> Floats:
        return np.array([heading(self.centre, 90), heading(self.centre, 0)])

    def flat(self, points: Floats) -> Floats:
        """East and north in km. Points of the far hemisphere land very far away."""
        height = np.maximum(points @ self.centre, 1e-3)[..., None]
        offset = EARTH_RADIUS_KM * (points @ self._axes.T) / height
        return np.where(height > 1e-3, offset, 1e3 * EARTH_RADIUS_KM)

    def lifted(self, flat: Floats) -> Floats:
        return normalised(self.centre + flat @ self._axes / EARTH_RADIUS_KM)

    def lines(self, start: Floats, end: Floats) -> shapely.Geometry:
        """An array of projected segments."""
        return shapely.linestrings(np.stack([self.flat(start), self.flat(end)], axis=1))


@dataclass(frozen=True, eq=False)
class Mesh:
    domain: Domain
    nodes: Floats
    """Unit vectors."""
    elements: Ints
    """Three nodes each."""
    side: Ints
    """The side of the outline that each node is on, or -1. A corner is on the side it starts."""

    @cached_property
    def triangles(self) -> Triangles:
        return Triangles(self.nodes[self.elements])

    @cached_property
    def centres(self) -> Floats:
        return normalised(self.triangles.corners.sum(axis=1))

    def element_at(self, points: Floats) -> Ints:
        """The element that holds each unit vector, or -1."""
        tree = shapely.STRtree(shapely.polygons(self.domain.flat(self.triangles.corners)))
        point, element = tree.query(shapely.points(self.domain.flat(points)), "intersects")
        found = np.full(len(points), -1)
        found[point] = element
        return found


def build_mesh(domain: Domain, traces: Floats, fine_km: float, coarse_km: float) -> Mesh:
    """Triangles whose sides double from `fine_km`, near segments `traces[k, end]`, to `coarse_km`.

    Faults cut through elements, so nodes need not follow them.
    """
    doublings = max(int(np.log2(coarse_km / fine_km) + 1e-9), 0) if len(traces) else 0
    spacings = (fine_km if len(traces) else coarse_km) * 2.0 ** np.arange(doublings, -1, -1)
    lines = shapely.segmentize(domain.lines(traces[:, 0], traces[:, 1]), fine_km / 2)
    near_faults = KDTree(shapely.get_coordinates(lines))
    rim, side = _rim(domain.polygon, spacings, near_faults)
    flat = np.vstack([rim, _interior(domain.polygon, spacings, near_faults, rim)])
    elements = Delaunay(flat).simplices.astype(np.int64)
    shapes = shapely.polygons(flat[elements])
    # Nodes in line along a side make slivers, and a concave outline makes triangles outside it.
    inside = shapely.contains_xy(domain.polygon, flat[elements].mean(axis=1))
    elements = elements[inside & (shapely.area(shapes) > 1e-6 * spacings[-1] ** 2)]
    used, elements = np.unique(elements, return_inverse=True)
    side = np.append(side, np.full(len(flat) - len(rim), -1))
    return Mesh(domain, domain.lifted(flat[used]), elements.reshape(-1, 3), side[used])


def _rim(polygon: shapely.Polygon, spacings: Floats, faults: KDTree) -> tuple[Floats, Ints]:
    """Nodes along the outline, and the side of each."""
    ring = shapely.get_coordinates(polygon)
    nodes, sides = [], []
    for number, (start, along) in enumerate(zip(ring[:-1], np.diff(ring, axis=0), strict=True)):
        count = max(int(np.ceil(np.linalg.norm(along) / spacings[0])), 1)
        _refuse_too_many(count)
        marks = np.arange(count) / count
        for halvings, spacing in enumerate(spacings[1:], 1):
            middles = marks + 0.5**halvings / count
            near = faults.query(start + middles[:, None] * along)[0] < _FINE_BAND * spacing
            marks = np.append(marks, middles[near])
        nodes.append(start + marks[:, None] * along)
        sides += [number] * len(marks)
    return np.vstack(nodes), np.array(sides)


def _interior(polygon: shapely.Polygon, spacings: Floats, faults: KDTree, rim: Floats) -> Floats:
    """Nested triangular lattices: the coarsest everywhere, each finer one nearer the faults."""
    # The odd origin keeps rows of nodes off the round coordinates that made-up faults have.
    origin, cell = np.array([0.3183, 0.2718]), np.array([[1, 0], [0.5, _ROW_HEIGHT]])
    _refuse_too_many(polygon.area / (_ROW_HEIGHT * spacings[0] ** 2))
    reach = int(2 * np.abs(polygon.bounds).max() / spacings[0]) + 2
    steps = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1).T
    around = np.mgrid[-2:3, -2:3].reshape(2, -1).T
    kept = []
    for level, spacing in enumerate(spacings):
        if level:
            steps = np.unique((2 * steps[:, None] + around).reshape(-1, 2), axis=0)
        points = origin + spacing * steps @ cell
        if level:
            near = faults.query(points)[0] < _FINE_BAND * spacing
            steps, points = steps[near], points[near]
        points = points[shapely.contains_xy(polygon, points)]
        # Half a spacing from the outline, no node can displace one of its sides.
        kept.append(
            points[shapely.distance(polygon.exterior, shapely.points(points)) > spacing / 2]
        )
        _refuse_too_many(len(rim) + len(points))
    return np.unique(np.vstack(kept).round(6), axis=0)


def _refuse_too_many(nodes: float) -> None:
    if nodes > _MOST_NODES:
        raise InputError(
            f"the mesh would have more than {_MOST_NODES:,} nodes. Raise fine_km or coarse_km."
        )

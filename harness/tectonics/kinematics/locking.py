"""Elastic bending around locked faults, from dislocations in a half-space.

Near a locked patch the motion is that of two triangular dislocations. Farther off, where nearly all
stations are, a few point sources give the same to five digits at a small part of the cost.
"""

from importlib import import_module
from types import ModuleType

import numpy as np

from harness.arrays import Floats
from harness.errors import InputError, RunError
from harness.geometry.sphere import distance_km, heading, normalised
from harness.progress import tracked
from harness.tectonics.kinematics.network import Network

POISSON_RATIO = 0.25
_SHARPEST_MITRE = np.radians(60)
_VERTICAL = np.radians(89.5)  # the solution loses its digits on sides that are all but vertical
_TRIANGLES = [[0, 2, 1], [0, 3, 2]]  # in this order, normals point into the hanging wall
_FAR_RADII = 4.0  # from a patch's middle
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


def earthquake_velocities(network: Network, points: Floats) -> Floats:
    """From the slip unknowns to the part of the long-term velocity that comes in earthquakes.

    A point has two rows, east and north. GPS sees the long-term velocity less this.
    """
    response = np.zeros((len(points), 2, network.unknowns))
    locked = [k for k, each in enumerate(network.faults) if np.ptp(each.locking_km) > 1e-3]
    compass = np.stack([heading(points, 90), heading(points, 0)], axis=1)
    for k in tracked(locked if len(points) else [], "Dislocations of locked faults"):
        columns = slice(2 * network.part[k], 2 * network.part[k] + 2)
        moved = compass @ _displacements(network, k, points)
        response[:, :, columns] += moved @ network.slip_of_unknowns[k].T
    return response.reshape(2 * len(points), network.unknowns)


def _halfspace() -> ModuleType:
    try:
        return import_module("cutde.halfspace")
    except ImportError:
        raise InputError(
            "correcting GPS for locked faults needs the package cutde. Run: pip install cutde"
        ) from None


def _displacements(network: Network, k: int, points: Floats) -> Floats:
    """[point, axis, slip] for left-lateral and up-dip slip. The half-space touches the segment."""
    middle = normalised(network.start[k] + network.end[k])
    axes = np.array([network.strike[k], -network.right[k]])
    flat = points @ axes.T
    flat *= (distance_km(middle, points) / np.maximum(np.hypot(*flat.T), 1e-15))[:, None]
    patch = _patch(network, k)
    centre = patch.mean(axis=0)
    radius = np.linalg.norm(patch - centre, axis=1).max()
    near = np.hypot(np.hypot(*(flat - centre[:2]).T), centre[2]) < _FAR_RADII * radius
    moved = np.empty((len(points), 2, 2))
    moved[~near] = _of_point_sources(patch, flat[~near])
    if near.any():
        moved[near] = _of_triangles(patch, flat[near])
    if not np.isfinite(moved).all():
        raise RunError(
            f"{network.faults[k].fault.label}: the dislocation is singular at a station. Raise "
            "fault_distance_km, or lock the fault from below the surface."
        )
    # The two axes, carried along great circles to each point.
    turn = (points @ axes.T / (1 + points @ middle)[:, None])[:, None, :]
    return (axes.T - (middle + points)[:, :, None] * turn) @ moved


def _of_triangles(patch: Floats, flat: Floats) -> Floats:
    surface = np.ascontiguousarray(np.column_stack([flat, np.zeros(len(flat))]))
    triangles = np.ascontiguousarray(patch[_TRIANGLES])
    moved: Floats = _halfspace().disp_matrix(surface, triangles, POISSON_RATIO)
    return moved.sum(axis=2)[:, :2, :2]


def _of_point_sources(patch: Floats, flat: Floats) -> Floats:
    """Okada's (1985) point source, integrated over the patch by Gauss's rule."""
    share = (1 + _NODES[:, None]) / 2
    first, last = (patch[a] + share * (patch[b] - patch[a]) for a, b in ((0, 3), (1, 2)))
    sources = (first + share[:, None] * (last - first)).reshape(-1, 3)
    fall = patch[0, 1:] - patch[3, 1:]
    width = np.hypot(*fall)
    cos, sin = fall / width
    areas = np.outer(_WEIGHTS, _WEIGHTS * (last - first)[:, 0]).ravel() * width / 4

    x, y, depth = flat[:, 0] - sources[:, :1], flat[:, 1] - sources[:, 1:2], -sources[:, 2:]
    squared = x * x + y * y + depth * depth
    r = np.sqrt(squared)
    beyond, cubed = r + depth, 1 / (r * squared)
    plain = (1 - 2 * POISSON_RATIO) * sin / (r * beyond * beyond)
    curved = plain * (2 * r + beyond) / (squared * beyond)
    i1, i2 = y * (plain - x * x * curved), x * (plain - y * y * curved)
    i3 = (1 - 2 * POISSON_RATIO) * sin * x * cubed - i2
    normal = 3 * (y * sin - depth * cos) * cubed / squared
    strike, dip = x * normal, (y * cos + depth * sin) * normal
    terms = x * strike + i1, x * dip - cos * i3, y * strike + i2, y * dip - cos * i1
    return np.stack([areas @ term for term in terms], axis=1).reshape(-1, 2, 2) / (-2 * np.pi)


def _patch(network: Network, k: int) -> Floats:
    """Corners of a segment's locked band, in km along strike, to the left and up."""
    top, bottom = network.faults[k].locking_km
    depth = np.array([top, top, bottom, bottom])
    across = depth / np.tan(network.dip[k]) * (network.dip[k] < _VERTICAL)
    ends = network.length_km[k] / 2 * np.array([-1, 1, 1, -1])
    # Mitred ends meet the neighbours' at depth, where a wide trench would else gape or overlap.
    first, last = _mitre(network, k), _mitre(network, k + 1)
    along = ends + across * np.array([first, -last, -last, first])
    if along[2] - along[3] < 0.1 * network.length_km[k]:
        along = ends
    return np.column_stack([along, -across, -depth])


def _mitre(network: Network, k: int) -> float:
    """The tangent of half the turn to the right at the start of a segment."""
    if k == len(network) or not network.continues[k]:
        return 0.0
    strike = network.strike[k]
    turn = np.arctan2(strike @ network.right[k - 1], strike @ network.strike[k - 1])
    return float(np.tan(turn / 2)) if abs(turn) < _SHARPEST_MITRE else 0.0

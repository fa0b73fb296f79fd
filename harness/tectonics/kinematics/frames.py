"""Plate velocities in the frame of the GPS data, and checks that the two agree."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from harness.arrays import Floats
from harness.errors import InputError, unknown_name
from harness.geometry.sphere import EARTH_RADIUS_KM, heading, longitude_latitude
from harness.tectonics.kinematics.inversion import Problem, Weights
from harness.tectonics.kinematics.mesh import Mesh
from harness.tectonics.kinematics.misfits import rms
from harness.tectonics.kinematics.network import Network
from harness.tectonics.kinematics.stations import Stations
from harness.tectonics.plates.model import PlateModel

FREE, BENEATH = "free", "plates"
_STABLE_KM = 400
_FRAME_MM_A = 5.0
_FEWEST_STABLE = 3
_UNIT_FACTOR = 5
_UNLIKE, _ALIKE = 0.3, 0.7  # correlations


@dataclass(frozen=True)
class Plates:
    """Rotations in the GPS data's frame. The plate model is read only if it is needed."""

    model: Callable[[], PlateModel]
    frame: str | None
    """The plate that is at rest."""
    poles: Mapping[str, Floats]
    """Euler vectors in radians a million years, which replace the model's."""

    def velocity(self, plate: str, points: Floats) -> Floats:
        """East and north, in mm/a."""
        if plate in self.poles:
            vectors = EARTH_RADIUS_KM * np.cross(self.poles[plate], points)
        elif plate == self.frame:
            vectors = np.zeros_like(points)
        elif plate not in (known := self.model().rotations):
            raise unknown_name("plate", plate, [*known, *self.poles, FREE, BENEATH])
        elif self.frame is None:
            raise InputError(
                f"the velocity of the plate {plate} needs a frame. Set frame to the plate that is "
                'at rest in the GPS data, such as "NA".'
            )
        else:
            vectors = self.model().velocity(plate, self.frame, points)
        return np.column_stack([np.sum(vectors * heading(points, a), axis=1) for a in (90, 0)])


def edge_velocities(
    mesh: Mesh, network: Network, sides: Sequence[str], plates: Plates, slack_km: float
) -> tuple[Floats, list[str]]:
    """Each node's velocity, NaN if it has none, and the plates that were used.

    A node within `slack_km` of a fault is left free: which plate it is on is in doubt.
    """
    names = np.array([*sides, FREE], dtype=object)[mesh.side]
    names[network.within(mesh.nodes, slack_km)] = FREE
    if (asked := names == BENEATH).any():
        names[asked] = plates.model().plate_at(*longitude_latitude(mesh.nodes[asked]))
    velocity = np.full((len(mesh.nodes), 2), np.nan)
    used = sorted({str(name) for name in names} - {FREE})
    for name in used:
        velocity[names == name] = plates.velocity(name, mesh.nodes[names == name])
    return velocity, used


def held_in_orogens(problem: Problem, model: PlateModel) -> list[str]:
    """A warning if the edge is held to a rigid plate where the crust is known to deform."""
    held = np.isfinite(problem.edge_mm_a[:, 0])
    doubtful = model.in_orogen(*longitude_latitude(problem.mesh.nodes[held]))
    sides = ", ".join(map(str, np.unique(problem.mesh.side[held][doubtful]) + 1))
    warning = (
        f"These sides of the outline move with a rigid plate but cross an orogen: {sides}. Move "
        f'them out of it, or make them "{FREE}".'
    )
    return [warning] if sides else []


def stable_plate_check(
    stations: Stations, plates: Plates, names: Sequence[str]
) -> list[dict[str, Any]]:
    """Median velocities, relative to each plate, of the file's stations in its stable interior."""
    model = plates.model()
    lon, lat = longitude_latitude(stations.points)
    apart_km = KDTree(model.steps.middle).query(stations.points)[0] * EARTH_RADIUS_KM
    stable = (apart_km > _STABLE_KM) & ~model.in_orogen(lon, lat)
    on_plate = model.plate_at(lon, lat)
    records = []
    for name in names:
        if not (chosen := stable & (on_plate == name)).any():
            continue
        relative = stations.velocity_mm_a[chosen] - plates.velocity(name, stations.points[chosen])
        east, north = np.median(relative, axis=0)
        count, speed = int(chosen.sum()), np.hypot(east, north)
        if speed > _FRAME_MM_A and count >= _FEWEST_STABLE:
            raise InputError(
                f"{stations.source}: its {count} stations in the stable interior of {name} move at "
                f"{speed:.1f} mm/a relative to that plate, so the frame is not {plates.frame} or "
                "the unit is wrong. Correct frame or unit, or set fit_frame = true under [gps]."
            )
        records.append({"plate": name, "stations": count, "east_mm_a": east, "north_mm_a": north})
    return records


def check_against_plates(problem: Problem, weights: Weights, unit_is_stated: bool) -> list[str]:
    """Compare the stations with the model that plates and faults give alone. Returns warnings."""
    stations, held = problem.stations, problem.held_nodes >= 2
    if len(stations) < _FEWEST_STABLE or not (held or len(problem.network)):
        return []
    blind = problem.solve(weights, np.zeros(len(stations), dtype=bool))
    both = np.column_stack([stations.velocity_mm_a.ravel(), blind.station_velocity_mm_a.ravel()])
    turning = stations.rotation_rows @ np.linalg.lstsq(stations.rotation_rows, both)[0]
    seen, expected = (both - turning).T
    warnings, sources = [], "the plates and faults" if held else "the faults"
    if rms(expected) > 1 and rms(seen) > 0:
        ratio = rms(seen) / rms(expected)
        likeness = np.mean(seen * expected) / (rms(seen) * rms(expected))
        if likeness < _UNLIKE:
            warnings.append(
                f"The stations' relative velocities are unlike what {sources} give: the "
                f"correlation is {likeness:.2f}. Check the columns of east and north, the rakes "
                "and the sides' plates."
            )
        elif likeness > _ALIKE and not 1 / _UNIT_FACTOR < ratio < _UNIT_FACTOR:
            odd = f"{stations.source}: the stations' relative velocities are {ratio:.2g} times what"
            # Faults alone may hold little of the motion, or have rates that are mere guesses.
            if held or (ratio < 1 and not unit_is_stated):
                raise InputError(
                    f"{odd} {sources} give, so the unit looks wrong. Set unit under [gps]."
                )
            warnings.append(f"{odd} {sources} give. Check the units of both.")
    offset = np.sqrt(2) * rms(turning[:, 0] - turning[:, 1])
    if held and offset > _FRAME_MM_A and not problem.fit_frame:
        warnings.append(
            f"The stations move together at {offset:.1f} mm/a relative to what the plates and "
            "faults give. Check the frame, or set fit_frame = true under [gps]."
        )
    return warnings

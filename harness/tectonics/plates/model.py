"""A model of rigid plates: their outlines and rotations, their boundary steps, and orogens."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from harness.arrays import Bools, Floats, Ints
from harness.errors import unknown_name
from harness.geometry.sphere import EARTH_RADIUS_KM, distance_km, normalised, unit_vectors

Names = NDArray[np.str_]

STEP_CLASSES = ("CRB", "CTF", "CCB", "OSR", "OTF", "OCB", "SUB")

# Sides are cut this short, so that projected they stay within metres of their great circles.
_SIDE_KM = 20.0


@dataclass(frozen=True, eq=False)
class Steps:
    """Great-circle pieces of plate boundary, one a row. Left and right face from start to end."""

    number: Ints
    start: Floats
    """Unit vectors, as `end` is."""
    end: Floats
    boundary_class: Names
    left_plate: Names
    right_plate: Names
    polarity: Ints
    """1 where the right plate goes under the left, -1 for the reverse, else 0. Not only on SUB."""
    length_km: Floats
    speed_mm_a: Floats
    velocity_azimuth: Floats
    """Of the left plate relative to the right one."""
    opening_mm_a: Floats
    """Negative where the plates converge."""
    right_lateral_mm_a: Floats
    elevation_m: Floats
    age_ma: Floats
    """NaN where the age of the sea floor is unknown."""
    in_orogen: Bools

    def __len__(self) -> int:
        return len(self.number)

    def __getitem__(self, rows: Any) -> Self:
        """The steps that a mask, a slice or an array of indices selects."""
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    @cached_property
    def middle(self) -> Floats:
        return normalised(self.start + self.end)

    @cached_property
    def strike(self) -> Floats:
        """Unit vectors at the middle, toward the end."""
        return normalised(self.end - self.start)

    @cached_property
    def leftward(self) -> Floats:
        """Unit vectors at the middle, square to the step and toward the left plate."""
        return np.asarray(np.cross(self.middle, self.strike), dtype=float)


@dataclass(frozen=True, eq=False)
class Outline:
    """A ring of great-circle sides. It may cross 180° or hold a pole, but not its own antipode."""

    name: str
    points: Floats
    """Unit vectors; the last repeats the first."""

    def contains(self, points: Floats) -> Bools:
        """Whether each unit vector lies inside."""
        frame, lowest, shape = self._projected
        near = points @ frame[2] >= lowest
        inside = np.zeros(near.shape, dtype=bool)
        inside[near] = shapely.contains_xy(shape, _stereographic(points[near], frame))
        return inside

    @cached_property
    def fine_points(self) -> Floats:
        """The ring with points added along its longer sides."""
        cuts = np.ceil(distance_km(self.points[:-1], self.points[1:]) / _SIDE_KM)
        along = np.append(0, np.cumsum(cuts))
        marks = np.arange(along[-1] + 1)
        return normalised(np.column_stack([np.interp(marks, along, x) for x in self.points.T]))

    @cached_property
    def _projected(self) -> tuple[Floats, float, shapely.Geometry]:
        ring = self.fine_points
        # The vector area points to the middle of the smaller side, or straight away from it.
        centre = normalised(np.cross(ring[:-1], ring[1:]).sum(axis=0))
        centre *= np.sign(centre @ ring.mean(axis=0))
        first = normalised(np.cross(centre, np.eye(3)[np.abs(centre).argmin()]))
        frame = np.array([first, np.cross(centre, first), centre])
        shape = shapely.make_valid(shapely.Polygon(_stereographic(ring, frame)))
        shapely.prepare(shape)
        return frame, float((ring @ centre).min()) - 1e-6, shape


def _stereographic(points: Floats, frame: Floats) -> Floats:
    turned = points @ frame.T
    return turned[:, :2] / (1 + turned[:, 2:])


@dataclass(frozen=True, eq=False)
class PlateModel:
    steps: Steps
    plates: tuple[Outline, ...]
    orogens: tuple[Outline, ...]
    rotations: Mapping[str, Floats]
    """Each plate's Euler vector in radians a million years, all in one frame."""

    def plate_at(self, longitude: ArrayLike, latitude: ArrayLike) -> Names:
        """The name of the plate that holds each point."""
        shaped = unit_vectors(longitude, latitude)
        points = shaped.reshape(-1, 3)
        found = np.full(len(points), -1)
        for index, plate in enumerate(self.plates):
            found[plate.contains(points)] = index
        for row in np.flatnonzero(found < 0):  # on an outline, within rounding
            found[row] = np.argmax([(p.fine_points @ points[row]).max() for p in self.plates])
        return np.array([plate.name for plate in self.plates])[found].reshape(shaped.shape[:-1])

    def in_orogen(self, longitude: ArrayLike, latitude: ArrayLike) -> Bools:
        """Whether each point lies in a zone of distributed deformation."""
        shaped = unit_vectors(longitude, latitude)
        points = shaped.reshape(-1, 3)
        inside = np.zeros(len(points), dtype=bool)
        for orogen in self.orogens:
            inside |= orogen.contains(points)
        return inside.reshape(shaped.shape[:-1])

    def velocity(self, plate: ArrayLike, relative_to: ArrayLike, points: Floats) -> Floats:
        """Vectors in mm/a at unit vectors. Each plate is one name, or a name for each point."""
        rotation = self._rotation_of(plate) - self._rotation_of(relative_to)
        return EARTH_RADIUS_KM * np.asarray(np.cross(rotation, points), dtype=float)

    @cached_property
    def step_velocity(self) -> Floats:
        """Of the left plate relative to the right at the middle of each step, from the poles."""
        return self.velocity(self.steps.left_plate, self.steps.right_plate, self.steps.middle)

    def velocity_misfit_mm_a(self) -> Floats:
        """How far the velocity that each step states is from the one that the poles give."""
        steps = self.steps
        stated = (
            steps.opening_mm_a[:, None] * steps.leftward
            + steps.right_lateral_mm_a[:, None] * steps.strike
        )
        return np.asarray(np.linalg.norm(self.step_velocity - stated, axis=-1))

    def _rotation_of(self, plate: ArrayLike) -> Floats:
        names, which = np.unique(np.asarray(plate, dtype=str), return_inverse=True)
        for name in names.tolist():
            if name not in self.rotations:
                raise unknown_name("plate", name, self.rotations)
        vectors = np.array([self.rotations[name] for name in names]).reshape(-1, 3)
        return vectors[which.reshape(np.shape(plate))]

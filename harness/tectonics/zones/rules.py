"""The five tectonic zones at any point, by the appendix of Kagan, Bird & Jackson (2010)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from harness.arrays import Bools, Floats, Ints
from harness.errors import unknown_name
from harness.geometry.sphere import EARTH_RADIUS_KM, distance_km, normalised, unit_vectors
from harness.tectonics.plates.crust import Crust
from harness.tectonics.plates.epicentre_density import PROFILES
from harness.tectonics.plates.model import PlateModel, Steps

INTERIOR, CONTINENT, SLOW_RIDGE, FAST_RIDGE, TRENCH = range(5)
FAST_MM_A = 40

OCEANIC_PART_OF_OROGEN = {
    "Alps": TRENCH,
    "Laptev Sea": SLOW_RIDGE,
    "Persia-Tibet-Burma": TRENCH,
    "Ninety East-Sumatra": TRENCH,
    "Philippines": TRENCH,
    "New Hebrides-Fiji": FAST_RIDGE,
    "western Aleutians": TRENCH,
    "Alaska-Yukon": TRENCH,
    "Gorda-California-Nevada": FAST_RIDGE,
    "Rivera-Cocos": FAST_RIDGE,
    "Peru": TRENCH,
    "Puna-Sierras Pampeanas": TRENCH,
    "west central Atlantic": SLOW_RIDGE,
}


def assign_zones(
    model: PlateModel,
    crust: Crust,
    longitude: Floats,
    latitude: Floats,
    square_ends_km: float | None = None,
) -> Ints:
    """The code of each point's zone. The first rule that holds decides.

    The paper does not say how the band beside a step ends. Here it is round, unless
    `square_ends_km` cuts it off square that far beyond the step.
    """
    points, steps = _Points(unit_vectors(longitude, latitude), square_ends_km), model.steps
    oceanic = crust.is_oceanic(longitude, latitude)
    kind = steps.boundary_class
    spreading, fast = np.isin(kind, ("OSR", "OTF")), steps.speed_mm_a >= FAST_MM_A
    near_slow = points.beside(steps[spreading & ~fast])
    near_fast = points.beside(steps[spreading & fast])
    near_continental = points.beside(steps[np.isin(kind, ("CRB", "CTF", "CCB"))])
    rules = [
        (points.in_lanes(model), TRENCH),
        (points.beside(steps[kind == "OCB"]), TRENCH),
        *_orogen_rules(model, points.vectors, oceanic),
        (~oceanic & (near_continental | near_slow | near_fast), CONTINENT),
        (near_slow, SLOW_RIDGE),
        (near_fast, FAST_RIDGE),
    ]
    return np.select([holds for holds, _ in rules], [zone for _, zone in rules], INTERIOR)


def _orogen_rules(model: PlateModel, points: Floats, oceanic: Bools) -> Iterator[tuple[Bools, int]]:
    for orogen in model.orogens:
        if orogen.name not in OCEANIC_PART_OF_OROGEN:
            raise unknown_name("orogen", orogen.name, OCEANIC_PART_OF_OROGEN, "the plate model")
        inside = orogen.contains(points)
        yield inside & ~oceanic, CONTINENT
        yield inside, OCEANIC_PART_OF_OROGEN[orogen.name]


@dataclass(frozen=True, eq=False)
class _Points:
    """Unit vectors, indexed so that a step looks only at those near it."""

    vectors: Floats
    square_ends_km: float | None

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.vectors, leafsize=64, balanced_tree=False, compact_nodes=False)

    def _untaken_near(self, start: Floats, end: Floats, reach_km: float, taken: Bools) -> Ints:
        radius = (distance_km(start, end) / 2 + reach_km) / EARTH_RADIUS_KM
        near = np.array(self._tree.query_ball_point(normalised(start + end), radius), np.int64)
        return near[~taken[near]]

    def beside(self, steps: Steps) -> Bools:
        """Whether each point is within its class's half-width of any of `steps`."""
        taken = np.zeros(len(self.vectors), dtype=bool)
        for start, end, kind in zip(steps.start, steps.end, steps.boundary_class, strict=True):
            half_width = PROFILES[kind].landward_km
            near = self._untaken_near(start, end, half_width + (self.square_ends_km or 0), taken)
            across, beyond = _across_and_beyond_km(self.vectors[near], start, end)
            if self.square_ends_km is None:
                taken[near] = np.hypot(across, beyond) <= half_width
            else:
                taken[near] = (across <= half_width) & (beyond <= self.square_ends_km)
        return taken

    def in_lanes(self, model: PlateModel) -> Bools:
        """Whether each point is in the lane of any subduction step."""
        steps = model.steps[model.steps.boundary_class == "SUB"]
        landward, seaward = PROFILES["SUB"].landward_km, PROFILES["SUB"].seaward_km
        taken = np.zeros(len(self.vectors), dtype=bool)
        for row, (start, end) in enumerate(zip(steps.start, steps.end, strict=True)):
            left, right = steps.left_plate[row], steps.right_plate[row]
            pole = normalised(model.rotations[left] - model.rotations[right])
            overriding_side = steps.polarity[row] * steps.leftward[row]
            if np.cross(pole, steps.middle[row]) @ overriding_side < 0:
                pole = -pole
            near = self._untaken_near(start, end, max(landward, seaward), taken)
            offset = _offset_along_motion_km(self.vectors[near], start, end, pole)
            taken[near] = (offset >= -seaward) & (offset <= landward)
        return taken


def _across_and_beyond_km(points: Floats, start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """Distance from a step's great circle, and along that circle past the nearer end."""
    middle, strike = normalised(start + end), normalised(end - start)
    across = EARTH_RADIUS_KM * np.arcsin(points @ np.cross(middle, strike))
    along = EARTH_RADIUS_KM * np.arctan2(points @ strike, points @ middle)
    return np.abs(across), np.maximum(np.abs(along) - distance_km(start, end) / 2, 0)


def _offset_along_motion_km(points: Floats, start: Floats, end: Floats, pole: Floats) -> Floats:
    """How far a turn about `pole` has carried each point from a step; NaN if it never meets it.

    Following the small circles themselves leaves no gap between the lanes of neighbouring steps.
    """
    height, first, last = points @ pole, start @ pole, end @ pole
    offset = np.full(len(points), np.nan)
    met = (height >= min(first, last)) & (height < max(first, last))
    points, height = points[met], height[met]
    crossing = normalised(start + ((height - first) / (last - first))[:, None] * (end - start))
    turn = np.arctan2(
        np.cross(crossing, points) @ pole,
        np.sum(crossing * points, axis=-1) - height * (crossing @ pole),
    )
    offset[met] = EARTH_RADIUS_KM * turn * np.sqrt(np.maximum(1 - height**2, 0))
    return offset

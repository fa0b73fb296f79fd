"""Which boundary steps and which earthquakes count as ridge or transform."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from harness.arrays import Bools, Floats, Ints
from harness.catalogs.catalog import Catalog
from harness.geometry.sphere import EARTH_RADIUS_KM, distance_km, unit_vectors
from harness.tectonics.plates.mechanisms import faulting_style, principal_axes
from harness.tectonics.plates.model import Steps

MAX_DEPTH_KM = 70.0
RIGIDITY_PA = 49e9
PAPER_LEFT_OUT = (("IN", "AU"),)

_RIDGE_DIP = np.radians(45)
_MACQUARIE_TIME = np.datetime64("1989-05-23T10:55")
_SAME_EVENT = np.timedelta64(2, "m")


@dataclass(frozen=True)
class Rules:
    name: str
    spreading: bool
    reach_km: float
    threshold: float
    """The magnitude from which the paper takes Global CMT to be complete since 1982."""
    early_threshold: float
    """The same since 1977."""
    left_out: tuple[tuple[str, str], ...] = (*PAPER_LEFT_OUT, ("PS", "SU"))
    """Plate boundaries that are neither ridge nor transform, whatever their steps.

    India-Australia is diffuse, and the paper leaves it out. Six steps of Philippine Sea-Sunda pass
    the rules, but join two trenches, and would claim the Philippine fault's earthquakes on land.
    """
    macquarie: bool = False
    """Whether to count the great earthquake of 1989, beside a trench. The paper does not."""


RIDGES = Rules("ridges", spreading=True, reach_km=63.7, threshold=5.2, early_threshold=5.4)
TRANSFORMS = Rules(
    "transforms", spreading=False, reach_km=111.0, threshold=5.5, early_threshold=5.8
)


@dataclass(frozen=True, eq=False)
class Selection:
    rules: Rules
    steps: Steps
    events: Catalog
    step_of_event: Ints

    @property
    def event_speed_mm_a(self) -> Floats:
        return self.steps.speed_mm_a[self.step_of_event]

    @property
    def moment_rate_per_m(self) -> Floats:
        """N m a year on each step for each metre of coupled thickness (equation 2).

        A vertical transform can take up only the motion along it.
        """
        slip_mm_a = np.abs(self.steps.right_lateral_mm_a)
        if self.rules.spreading:
            slip_mm_a = slip_mm_a + self.steps.opening_mm_a / np.cos(_RIDGE_DIP)
            slip_mm_a = slip_mm_a / np.sin(_RIDGE_DIP)
        return RIGIDITY_PA * self.steps.length_km * slip_mm_a


def select(catalog: Catalog, steps: Steps, rules: Rules) -> Selection:
    """The steps of one kind, and the shallow events of its mechanism, each on its nearest step."""
    steps = steps[_obeys(steps, rules)]
    events = catalog.select(depth_km=(0, MAX_DEPTH_KM))
    known = np.isfinite(events.tensor_nm).all(axis=1) & np.isfinite(events.moment_nm)
    events = events.where(known, "no moment tensor")
    style = faulting_style(principal_axes(events.tensor_nm))
    wanted = "normal" if rules.spreading else "strike-slip"
    events = events.where(style == wanted, "another mechanism")
    if not rules.macquarie:
        other = np.abs(events.time - _MACQUARIE_TIME) > _SAME_EVENT
        events = events.where(other, "the Macquarie earthquake")
    nearest = _nearest_step(unit_vectors(events.longitude, events.latitude), steps, rules.reach_km)
    near = nearest >= 0
    return Selection(rules, steps, events.where(near, f"far from {rules.name}"), nearest[near])


def _obeys(steps: Steps, rules: Rules) -> Bools:
    eligible = np.isfinite(steps.age_ma) & (steps.boundary_class != "SUB")
    for pair in rules.left_out:
        eligible &= ~(np.isin(steps.left_plate, pair) & np.isin(steps.right_plate, pair))
    along = np.abs(steps.right_lateral_mm_a)
    moving = steps.opening_mm_a >= along if rules.spreading else np.abs(steps.opening_mm_a) < along
    return np.asarray(eligible & moving & (steps.speed_mm_a > 0))


def _nearest_step(points: Floats, steps: Steps, reach_km: float) -> Ints:
    """The index of the nearest step within reach of each point, or -1."""
    nearest = np.full(len(points), -1)
    if not len(points) or not len(steps):
        return nearest
    radius = (reach_km + distance_km(steps.start, steps.middle).max()) / EARTH_RADIUS_KM
    pairs = KDTree(points).sparse_distance_matrix(
        KDTree(steps.middle), radius, output_type="ndarray"
    )
    apart_km = _distance_to_steps(points[pairs["i"]], steps[pairs["j"]])
    order = np.lexsort((pairs["j"], apart_km))
    order = order[apart_km[order] <= reach_km]
    reached, first = np.unique(pairs["i"][order], return_index=True)
    nearest[reached] = pairs["j"][order[first]]
    return nearest


def _distance_to_steps(points: Floats, steps: Steps) -> Floats:
    along = np.arctan2(np.vecdot(points, steps.strike), np.vecdot(points, steps.middle))
    half = distance_km(steps.start, steps.middle) / EARTH_RADIUS_KM
    along = np.clip(along, -half, half)[:, None]
    return distance_km(points, np.cos(along) * steps.middle + np.sin(along) * steps.strike)

"""How well each earthquake fits the steps near it (Bird & Kagan 2004, equation 2)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
from scipy.spatial import KDTree

from harness.arrays import Bools, Floats, Ints
from harness.catalogs.catalog import Catalog
from harness.compiled import in_threads
from harness.geometry.sphere import EARTH_RADIUS_KM, heading, unit_vectors
from harness.tectonics.classification.model_earthquakes import (
    SHALLOW_KM,
    Subduction,
    model_earthquakes,
)
from harness.tectonics.plates.epicentre_density import (
    END_REACH_KM,
    PROFILES,
    CrossProfile,
    LanePlace,
    lane_directions,
)
from harness.tectonics.plates.mechanisms import faulting_style, principal_axes
from harness.tectonics.plates.model import STEP_CLASSES, Names, PlateModel

# Depths given to events that are only known to be shallow. Centroids use the first alone.
_NOMINAL_KM, _NOMINAL_HYPOCENTRE_KM = 33.0, 35.0
_EVENTS_AT_ONCE = 4000


@dataclass(frozen=True)
class Rules:
    profiles: Mapping[str, CrossProfile] = field(default_factory=lambda: PROFILES)
    subduction: Subduction = field(default_factory=Subduction)
    end_reach_km: float = END_REACH_KM
    """How far past the end of a step its earthquakes can appear. The paper sets no limit."""


@dataclass(frozen=True, eq=False)
class Matches:
    """Equation 2 but for the rate of the class, with a row an event and a column a class."""

    model: PlateModel
    events: Catalog
    total: Floats
    """Over all steps of the class."""
    best: Floats
    best_step: Ints
    """An index into the model's steps, or -1."""
    epicentre_in_orogen: Bools

    @cached_property
    def style(self) -> Names:
        return faulting_style(principal_axes(self.events.tensor_nm))

    def take(self, rows: Bools | Ints) -> "Matches":
        columns = self.total[rows], self.best[rows], self.best_step[rows]
        return Matches(self.model, self.events.take(rows), *columns, self.epicentre_in_orogen[rows])


def shallow(events: Catalog) -> Catalog:
    """The events that the method is made for. One of unknown depth is kept."""
    return events.where(~(events.depth_km > SHALLOW_KM), f"deeper than {SHALLOW_KM:g} km")


def known_depth_km(events: Catalog) -> Floats:
    """Depths, with NaN for the nominal ones."""
    hypocentre = np.isnan(events.tensor_nm).any(axis=1)
    nominal = hypocentre & (events.depth_km == _NOMINAL_HYPOCENTRE_KM)
    return np.where(nominal | (events.depth_km == _NOMINAL_KM), np.nan, events.depth_km)


def match_steps(events: Catalog, model: PlateModel, rules: Rules | None = None) -> Matches:
    """Compare the shallow events with every step in reach."""
    events = shallow(events)
    parts = [
        events.take(slice(first, first + _EVENTS_AT_ONCE))
        for first in range(0, max(len(events), 1), _EVENTS_AT_ONCE)
    ]
    matched = in_threads(partial(_match_part, model, rules or Rules()), parts)
    total, best, step = map(np.concatenate, zip(*matched, strict=True))
    in_orogen = model.in_orogen(events.longitude, events.latitude)
    return Matches(model, events, total, best, step, in_orogen)


def lanes_near(
    points: Floats, model: PlateModel, candidates: Bools, reach_km: float
) -> tuple[Ints, Ints, LanePlace]:
    """Pairs of a point and a candidate step, among them all within reach, and the point's place."""
    steps, members = model.steps, np.flatnonzero(candidates)
    radius = (reach_km + steps.length_km[members].max(initial=0) / 2) / EARTH_RADIUS_KM
    pairs = KDTree(points).sparse_distance_matrix(
        KDTree(steps.middle[members]), radius, output_type="ndarray"
    )
    pairs = pairs[np.lexsort((pairs["j"], pairs["i"]))]  # sums must not depend on the other events
    point, step = pairs["i"], members[pairs["j"]]
    directions = lane_directions(model)[step]
    place = LanePlace.of(points[point], steps.middle[step], steps.strike[step], directions)
    return point, step, place


def least_of_each(group: Ints, value: Floats) -> Ints:
    """The index of the smallest value in each group."""
    order = np.lexsort((value, group))
    return order[np.diff(group[order], prepend=-1) != 0]


def _match_part(model: PlateModel, rules: Rules, events: Catalog) -> tuple[Floats, Floats, Ints]:
    shape = (len(events), len(STEP_CLASSES))
    total, best, best_step = np.zeros(shape), np.zeros(shape), np.full(shape, -1)
    points = unit_vectors(events.longitude, events.latitude)
    axes, depth_km = principal_axes(events.tensor_nm), known_depth_km(events)
    for column, name in enumerate(STEP_CLASSES):
        event, step, weight = _match_class(name, model, rules, points, axes, depth_km)
        total[:, column] = np.bincount(event, weight, len(events))
        top = least_of_each(event, -weight)
        top = top[weight[top] > 0]
        best[event[top], column], best_step[event[top], column] = weight[top], step[top]
    return total, best, best_step


def _match_class(
    name: str, model: PlateModel, rules: Rules, points: Floats, axes: Floats, depth_km: Floats
) -> tuple[Ints, Ints, Floats]:
    """Pairs of an event and a step of one class, with the weight of each."""
    profile = rules.profiles[name]
    reach_km = max(profile.seaward_km, profile.landward_km) + rules.end_reach_km
    event, step, place = lanes_near(points, model, model.steps.boundary_class == name, reach_km)
    length_km = model.steps.length_km[step]
    density = place.density(profile, length_km)
    near = (density > 0) & (np.abs(place.along_km) <= length_km / 2 + rules.end_reach_km)
    event, step = event[near], step[near]
    steps = model.steps[step]
    turned = _in_frame_of_step(axes[event], points[event], steps.strike)
    kinds = model_earthquakes(name, steps, place.offset_km[near], depth_km[event], rules.subduction)
    fit = sum(kind.match(turned) for kind in kinds)
    return event, step, steps.length_km * steps.speed_mm_a * density[near] * fit


def _in_frame_of_step(axes: Floats, points: Floats, strike: Floats) -> Floats:
    """Components east, north and up, turned to along the step, left of it and up."""
    east, north = (np.sum(strike * heading(points, azimuth), axis=1) for azimuth in (90, 0))
    angle = np.arctan2(north, east)[:, None]
    x, y, up = np.moveaxis(axes, -1, 0)
    cosine, sine = np.cos(angle), np.sin(angle)
    return np.stack([x * cosine + y * sine, y * cosine - x * sine, up], axis=-1)

"""Apparent half-widths of plate boundaries, from distances to epicentres (Bird & Kagan 2004)."""

import numpy as np

from harness.arrays import Floats
from harness.catalogs.catalog import Catalog
from harness.geometry.sphere import unit_vectors
from harness.tectonics.classification.step_matching import lanes_near, least_of_each, shallow
from harness.tectonics.plates.mechanisms import faulting_style, principal_axes
from harness.tectonics.plates.model import STEP_CLASSES, PlateModel

FARTHEST_KM = 300.0
SIDES = (*STEP_CLASSES[:-1], "SUB landward", "SUB seaward")

_CLASSES_OF_STYLE = {
    "normal": ("CRB", "OSR", "SUB"),
    "strike-slip": ("CTF", "OTF", "SUB"),
    "thrust": ("CCB", "OCB", "SUB"),
}


def boundary_distances_km(events: Catalog, model: PlateModel) -> dict[str, Floats]:
    """For each of `SIDES`, the distances of the events whose nearest suitable step is of it.

    A step suits an event that lies beside it, or in its lane, with a mechanism of its kind.
    Events and steps in orogens are left out, and so are events with no mechanism.
    """
    events, steps = shallow(events), model.steps
    events = events.take(~model.in_orogen(events.longitude, events.latitude))
    points = unit_vectors(events.longitude, events.latitude)
    styles = faulting_style(principal_axes(events.tensor_nm))
    names, offsets = [], []
    for style, classes in _CLASSES_OF_STYLE.items():
        suitable = np.isin(steps.boundary_class, classes) & ~steps.in_orogen
        event, step, place = lanes_near(points[styles == style], model, suitable, FARTHEST_KM)
        distance = np.abs(place.offset_km)
        beside = (np.abs(place.along_km) <= steps.length_km[step] / 2) & (distance <= FARTHEST_KM)
        nearest = np.flatnonzero(beside)[least_of_each(event[beside], distance[beside])]
        names.append(steps.boundary_class[step[nearest]])
        offsets.append(place.offset_km[nearest])
    name, offset = np.concatenate(names), np.concatenate(offsets)
    side = np.where(name == "SUB", np.where(offset >= 0, "SUB landward", "SUB seaward"), name)
    return {each: np.sort(np.abs(offset[side == each])) for each in SIDES}


def distance_statistics(distances_km: Floats) -> dict[str, float]:
    """The five measures of Table 1. Twice the root mean square is the apparent half-width."""
    values = distances_km if len(distances_km) else np.array([np.nan])
    return {
        "within_75_percent_km": float(np.quantile(values, 0.75)),
        "within_90_percent_km": float(np.quantile(values, 0.9)),
        "twice_median_km": 2 * float(np.median(values)),
        "twice_mean_km": 2 * float(np.mean(values)),
        "half_width_km": 2 * float(np.sqrt(np.mean(values**2))),
    }

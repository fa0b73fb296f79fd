"""Faults, trenches and plate boundaries as one table of segments, and their earthquake rates."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from harness.arrays import Floats
from harness.geometry.sphere import distance_km, normalised
from harness.tectonics.deformation.boundary_classes import PUBLISHED, Calibration
from harness.tectonics.deformation.faults import (
    Fault,
    Trench,
    joined_segments,
    moment_rate_nm_s,
    plane_slip_rate,
    transform_class,
)
from harness.tectonics.plates.epicentre_density import lane_directions
from harness.tectonics.plates.model import Names, PlateModel

_LONGEST_KM = 100
# Equation 3 of Bird & Liu (2007): a ridge's coupled thickness at rest, and how fast it thins.
_RIDGE_THICKNESS_KM, _RIDGE_SPEED_MM_A = 1.48, 19.0


@dataclass(frozen=True, eq=False)
class Segments:
    """Great-circle pieces, one a row, between unit vectors."""

    start: Floats
    end: Floats
    boundary_class: Names
    dip: Floats
    slip_mm_a: Floats
    """On the plane."""
    opening_mm_a: Floats
    """Horizontal."""
    direction: Floats
    """Of the lane of epicentres: toward the upper plate along the motion, or else square."""

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, rows: Any) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def length_km(self) -> Floats:
        return distance_km(self.start, self.end)

    def by_class(self) -> list[tuple[str, Self]]:
        names = np.unique(self.boundary_class).tolist()
        return [(name, self[self.boundary_class == name]) for name in names]

    def events_a_year(self, calibration: Calibration) -> Floats:
        """Each segment's events above its class's threshold (equations 2 to 4)."""
        events = np.zeros(len(self))
        for name in np.unique(self.boundary_class).tolist():
            own, analogue = self.boundary_class == name, calibration[name]
            moment = moment_rate_nm_s(analogue, self.length_km, self.slip_mm_a, self.dip)[own]
            if name == "OSR":
                moment *= _ridge_thickness_ratio(self.opening_mm_a[own])
            events[own] = analogue.event_rate(moment)
        return events


def _ridge_thickness_ratio(opening_mm_a: Floats) -> Floats:
    """Equation 3 over the mean thickness that it was fitted to, so any calibration can scale it."""
    thickness_km = _RIDGE_THICKNESS_KM * np.exp(-np.abs(opening_mm_a) / _RIDGE_SPEED_MM_A)
    return thickness_km / PUBLISHED["OSR"].coupled_thickness_km


def fault_segments(faults: Sequence[Fault], calibration: Calibration) -> Segments:
    """The segments of one or more faults."""
    start, end, owner = joined_segments([fault.trace for fault in faults])
    counts = np.ceil(distance_km(start, end) / _LONGEST_KM).astype(np.int64)
    whole = np.repeat(np.arange(len(start)), counts)
    rank, owner = np.arange(len(whole)) - np.searchsorted(whole, whole), owner[whole]
    step = ((end - start) / counts[:, None])[whole]
    start, end = (normalised(start[whole] + step * (rank + k)[:, None]) for k in (0, 1))

    classes = np.array([fault.boundary_class for fault in faults])[owner]
    table = [(f.slip_rate_mm_a, f.rake, _dip(f, calibration), f.horizontal) for f in faults]
    rate, rake, dip, horizontal = np.array(table, dtype=float)[owner].T
    left_lateral, up_dip = rate * np.cos(np.radians(rake)), rate * np.sin(np.radians(rake))
    shortening = np.where(horizontal, up_dip, up_dip * np.cos(np.radians(dip)))
    slip = np.where(horizontal, plane_slip_rate(left_lateral, shortening, dip), rate)
    strike, right = normalised(end - start), normalised(np.cross(end, start))
    skew = np.where(classes == "SUB", np.arctan2(-left_lateral, np.abs(shortening)), 0)[:, None]
    direction = right * np.cos(skew) + strike * np.sin(skew)
    return Segments(start, end, classes, dip, slip, -shortening, direction)


def _dip(fault: Fault, calibration: Calibration) -> float:
    # The calibration gave every transform 73°, so a nominal 90° would bias rate and band. Nor can
    # a plane steeper than that take up horizontal motion without boundless slip.
    if fault.dip is None or fault.is_strike_slip:
        return calibration[fault.boundary_class].dip
    if fault.horizontal and fault.dip > calibration["CTF"].dip:
        return calibration[fault.boundary_class].dip
    return fault.dip


def trench_segments(trenches: Sequence[Trench], calibration: Calibration) -> Segments:
    """The segments of one or more trenches."""
    steps = [trench.steps(_LONGEST_KM) for trench in trenches]
    start, end, velocity = map(np.concatenate, zip(*steps, strict=True))
    parallel = np.sum(velocity * normalised(end - start), axis=1)
    closing = np.abs(np.sum(velocity * normalised(np.cross(end, start)), axis=1))
    dip = np.full(len(start), calibration["SUB"].dip, dtype=float)
    slip = plane_slip_rate(parallel, closing, dip)
    return Segments(
        start, end, np.full(len(start), "SUB"), dip, slip, -closing, normalised(velocity)
    )


def plate_segments(model: PlateModel, calibration: Calibration) -> Segments:
    """A segment for each step of a plate model, in its order."""
    steps = model.steps
    transform = steps.boundary_class == "OTF"
    classes = np.where(transform, transform_class(steps.speed_mm_a), steps.boundary_class)
    dip = np.array([calibration[name].dip for name in classes], dtype=float)
    slip = plane_slip_rate(steps.right_lateral_mm_a, steps.opening_mm_a, dip)
    return Segments(
        steps.start, steps.end, classes, dip, slip, steps.opening_mm_a, lane_directions(model)
    )

"""Faults and trenches with long-term slip rates, and their classes (Bird & Liu 2007)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from harness.arrays import Floats, Ints
from harness.geometry.sphere import distance_km, heading, normalised, unit_vectors
from harness.tectonics.deformation.boundary_classes import BoundaryClass
from harness.times import SECONDS_PER_YEAR

CrustType = Literal["continental", "oceanic"]
CrustAt = Callable[[float, float], CrustType]
"""The crust at a longitude and latitude, for a source that does not state its own."""


def all_continental(_longitude: float, _latitude: float) -> CrustType:
    return "continental"


# Bird (2003) calls a boundary a transform within this angle of the relative motion.
TRANSFORM_DEGREES = 20
FASTEST_MM_A = 300  # no plate boundary is faster


@dataclass(frozen=True, eq=False)
class Trace:
    """A line of great-circle segments. A fault dips to the right of it."""

    longitude: Floats
    latitude: Floats

    @cached_property
    def segments(self) -> tuple[Floats, Floats]:
        """Unit vectors of the start and the end of each segment that has a length."""
        return joined_segments([self])[:2]


def joined_segments(traces: Sequence[Trace]) -> tuple[Floats, Floats, Ints]:
    """The segments of many traces at once, and the trace that each is of."""
    points = unit_vectors(
        np.concatenate([trace.longitude for trace in traces]),
        np.concatenate([trace.latitude for trace in traces]),
    )
    owner = np.repeat(np.arange(len(traces)), [len(trace.longitude) for trace in traces])
    real = (owner[:-1] == owner[1:]) & (distance_km(points[:-1], points[1:]) > 1e-6)
    return points[:-1][real], points[1:][real], owner[1:][real]


@dataclass(frozen=True, eq=False)
class Fault:
    """A fault that slips at one rate. Slip is measured on its plane; angles are in degrees."""

    name: str
    trace: Trace
    slip_rate_mm_a: float
    rake: float
    dip: float | None = None
    """None takes the dip of the fault's class."""
    crust: CrustType = "continental"
    subduction: bool = False
    horizontal: bool = False
    """Whether rate and rake are those of the two sides' horizontal motion, and not of the slip."""
    origin: str = ""
    """Where it was read, for messages."""

    @classmethod
    def from_components(
        cls, name: str, trace: Trace, right_lateral_mm_a: float, opening_mm_a: float, **more: Any
    ) -> "Fault":
        """A fault by the horizontal motion along and across it. Shortening is negative opening."""
        rake = math.degrees(math.atan2(-opening_mm_a, -right_lateral_mm_a))
        speed = math.hypot(right_lateral_mm_a, opening_mm_a)
        return cls(name, trace, speed, rake, horizontal=True, **more)

    @property
    def label(self) -> str:
        return f"{self.origin}, fault {self.name!r}".removeprefix(", ")

    @property
    def is_strike_slip(self) -> bool:
        """Whether the rake is within 20° of the horizontal. Subduction never is."""
        off_level = abs((self.rake + 90) % 180 - 90)
        return not self.subduction and off_level <= TRANSFORM_DEGREES + 1e-9

    @property
    def boundary_class(self) -> str:
        """The most comparable class of plate boundary (Table 1)."""
        oceanic = self.crust == "oceanic"
        if self.subduction:
            return "SUB"
        if self.is_strike_slip:
            return str(transform_class(self.slip_rate_mm_a)) if oceanic else "CTF"
        if self.rake % 360 < 180:
            return "OCB" if oceanic else "CCB"
        return "OSR" if oceanic else "CRB"


@dataclass(frozen=True, eq=False)
class Trench:
    """A subduction zone, whose lower plate moves toward `azimuth` under the upper one."""

    name: str
    trace: Trace
    convergence_mm_a: Floats
    """At each point of the trace."""
    azimuth: float

    @property
    def label(self) -> str:
        return f"trench {self.name!r}"

    def steps(self, longest_km: float) -> tuple[Floats, Floats, Floats]:
        """Starts, ends and relative velocity vectors in mm/a, of pieces of the trace."""
        points = unit_vectors(self.trace.longitude, self.trace.latitude)
        along = np.append(0, np.cumsum(distance_km(points[:-1], points[1:])))
        cuts = np.union1d(along, np.linspace(0, along[-1], int(along[-1] / longest_km) + 2))
        cuts = cuts[np.append(True, np.diff(cuts) > 1e-3)]
        nodes = normalised(np.column_stack([np.interp(cuts, along, axis) for axis in points.T]))
        speed = np.interp((cuts[:-1] + cuts[1:]) / 2, along, self.convergence_mm_a)
        direction = heading(normalised(nodes[:-1] + nodes[1:]), self.azimuth)
        return nodes[:-1], nodes[1:], speed[:, None] * direction


def plane_slip_rate(parallel: Floats, orthogonal: Floats, dip: Floats | float) -> Floats:
    """Slip rate on a dipping plane, from horizontal velocity along and across its trace."""
    return np.hypot(parallel, orthogonal / np.cos(np.radians(dip)))


def moment_rate_nm_s(
    analogue: BoundaryClass, length_km: Floats, slip_rate_mm_a: Floats | float, dip: Floats | float
) -> Floats:
    """Equation 2: coupled thickness, times rigidity, slip rate and length, over the sine of dip."""
    area_m2 = analogue.coupled_thickness_km * length_km * 1e6 / np.sin(np.radians(dip))
    return analogue.rigidity_gpa * 1e9 * area_m2 * slip_rate_mm_a * 1e-3 / SECONDS_PER_YEAR


def transform_class(speed_mm_a: ArrayLike) -> NDArray[np.str_]:
    """The class of an oceanic transform of each speed."""
    slow, fast = np.less(speed_mm_a, 39.5), np.greater(speed_mm_a, 68.5)
    return np.where(slow, "OTF slow", np.where(fast, "OTF fast", "OTF medium"))

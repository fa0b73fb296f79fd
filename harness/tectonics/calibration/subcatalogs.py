"""The subcatalogs of Bird & Kagan (2004), and what the paper assumes of the faults of each."""

import math
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np

from harness.arrays import Bools, Floats
from harness.magnitudes.moment import HANKS_KANAMORI_CONSTANT, moment_magnitude
from harness.tectonics.classification.assignment import Classification
from harness.tectonics.deformation.faults import plane_slip_rate
from harness.tectonics.plates.model import Steps
from harness.times import SECONDS_PER_YEAR

Estimate = tuple[float, float, float]
"""The best value, then the ends of its 95% range."""


@dataclass(frozen=True)
class Subcatalog:
    name: str
    threshold_nm: float
    dip: Estimate
    rigidity_gpa: Estimate
    seismogenic_depth_km: float
    has_great_events: bool = True
    """Whether its corner is high enough for a century of m > 7.1 to say something of it."""
    speed_mm_a: tuple[float, float] = (0, math.inf)
    faulting: Literal["any", "normal", "other"] = "any"

    @property
    def boundary_class(self) -> str:
        return self.name.split()[0]

    @property
    def threshold_magnitude(self) -> float:
        return float(moment_magnitude(self.threshold_nm, HANKS_KANAMORI_CONSTANT))

    def members(self, classified: Classification) -> Bools:
        """Its events of any size, in orogens or not."""
        chosen = (classified.boundary_class == self.boundary_class) & self._at_speed(
            classified.speed_mm_a
        )
        if self.faulting == "any":
            return chosen
        return chosen & ((classified.matches.style == "normal") == (self.faulting == "normal"))

    def steps_of(self, steps: Steps) -> Steps:
        """Its steps outside orogens."""
        of_class = steps.boundary_class == self.boundary_class
        return steps[of_class & self._at_speed(steps.speed_mm_a) & ~steps.in_orogen]

    def velocity_mm_a(self, steps: Steps) -> tuple[Floats, Floats]:
        """Along and across the steps. On a ridge, normal faults take the opening and no more."""
        return (
            steps.right_lateral_mm_a * (self.faulting != "normal"),
            steps.opening_mm_a * (self.faulting != "other"),
        )

    def line_integral_n_s(self, steps: Steps) -> Estimate:
        """Equation 11 for each metre of coupled thickness, over the ranges of dip and rigidity."""
        own = self.steps_of(steps)
        values = [
            rigidity * 1e9 * float(own.length_km @ plane_slip_rate(*self.velocity_mm_a(own), dip))
            / math.sin(math.radians(dip)) / SECONDS_PER_YEAR
            for dip, rigidity in product(self.dip, self.rigidity_gpa)
        ]  # fmt: skip
        return values[0], min(values), max(values)

    def _at_speed(self, speed_mm_a: Floats) -> Bools:
        return np.logical_and(speed_mm_a >= self.speed_mm_a[0], speed_mm_a < self.speed_mm_a[1])


_RIFT, _TRANSFORM, _THRUST = (55, 45, 65), (73, 66, 80), (20, 15, 25)
_CONTINENT, _OCEAN, _MIXED = (27.7, 22.1, 34.0), (25.7, 21.0, 30.9), (49, 28, 70)

# The paper labels the transforms 3-39, 40-68 and ≥69 mm/a. Cuts at 40 and 69 give its slow and
# medium lengths to the kilometre; 39.5 and 68.5 miss them by 574 and 101 km.
SUBCATALOGS = (
    Subcatalog("CRB", 1.13e17, _RIFT, _CONTINENT, 6),
    Subcatalog("CTF", 3.5e17, _TRANSFORM, _CONTINENT, 12),
    Subcatalog("CCB", 3.5e17, _THRUST, _CONTINENT, 13),
    Subcatalog("OSR", 1.13e17, _RIFT, _OCEAN, 8, False, faulting="normal"),
    Subcatalog("OSR other", 1.13e17, _RIFT, _OCEAN, 8, False, faulting="other"),
    Subcatalog("OTF slow", 2e17, _TRANSFORM, _OCEAN, 14, True, (0, 40)),
    Subcatalog("OTF medium", 2e17, _TRANSFORM, _OCEAN, 14, False, (40, 69)),
    Subcatalog("OTF fast", 2e17, _TRANSFORM, _OCEAN, 14, False, (69, math.inf)),
    Subcatalog("OCB", 3.5e17, _THRUST, _MIXED, 14),
    Subcatalog("SUB", 3.5e17, (14, 14, 14), _MIXED, 26),
)

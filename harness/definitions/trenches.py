"""A trench, as the definition of a SHIFT model or of an inversion gives it."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from harness.errors import InputError
from harness.tectonics.deformation.faults import FASTEST_MM_A, Trace, Trench
from harness.tectonics.deformation.formats.fault_files import SLOWEST_TRENCH_MM_A
from harness.workspace.settings import OneOrMore, Settings

Degrees = Annotated[float, Field(ge=-360, le=360)]


class TrenchSettings(Settings):
    name: str
    trace: tuple[tuple[Degrees, Degrees], ...]
    convergence_mm_a: OneOrMore[Annotated[float, Field(gt=0, le=FASTEST_MM_A)]]
    azimuth: Degrees

    @model_validator(mode="after")
    def _is_a_trench(self) -> Self:
        if len(self.convergence_mm_a) not in (1, len(self.trace)) or len(set(self.trace)) < 2:
            raise InputError(
                f"{self.name} needs two different points, and one convergence rate or one a point."
            )
        if any(abs(latitude) > 90 for _, latitude in self.trace):
            raise InputError(
                f"{self.name} is off the Earth: latitude and longitude look swapped. Give "
                "longitude first."
            )
        if max(self.convergence_mm_a) < SLOWEST_TRENCH_MM_A:
            raise InputError(f"the convergence of {self.name} looks like m/a. Give mm a year.")
        return self

    def build(self) -> Trench:
        lon, lat = np.array(self.trace).T
        rates = np.broadcast_to(self.convergence_mm_a, lon.shape)
        return Trench(self.name, Trace(lon, lat), rates, self.azimuth)

"""The TOML definition of a kinematic inversion."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from harness.definitions.trenches import Degrees, TrenchSettings
from harness.errors import InputError
from harness.tectonics.deformation.formats.fault_files import SlipUnit
from harness.tectonics.kinematics.frames import BENEATH
from harness.tectonics.kinematics.geology import Assumed
from harness.tectonics.kinematics.inversion import Weights
from harness.workspace.settings import OneOrMore, Settings


def _top_first(depths: tuple[float, float]) -> tuple[float, float]:
    if not 0 <= depths[0] <= depths[1] <= 100:
        raise InputError("give the top and then the bottom, from 0 to 100 km.")
    return depths


def _on_the_earth(latitude: float) -> float:
    if abs(latitude) > 90:
        raise InputError(f"a latitude of {latitude:g} is off the Earth. Give longitude first.")
    return latitude


Latitude = Annotated[float, AfterValidator(_on_the_earth)]
Depths = Annotated[tuple[float, float], AfterValidator(_top_first)]
Positive = Annotated[float, Field(gt=0)]
Length = Annotated[float, Field(ge=1e-3, le=1e6)]
Area = Annotated[float, Field(ge=1e-2, le=1e8)]


class MeshSettings(Settings):
    outline: tuple[tuple[Degrees, Latitude], ...]
    sides: OneOrMore[str] = (BENEATH,)
    fine_km: float = Field(default=10.0, ge=0.1)
    coarse_km: Positive = 80.0

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if not 3 <= len(self.outline) == len(set(self.outline)):
            raise InputError("the outline needs three or more corners. List each once.")
        if len(self.sides) not in (1, len(self.outline)):
            raise InputError(
                f"the outline has {len(self.outline)} sides, and sides names {len(self.sides)}. "
                "Give one for all, or one each."
            )
        if self.coarse_km < self.fine_km:
            raise InputError("coarse_km is below fine_km. Swap them.")
        return self


class GpsSettings(Settings):
    file: str
    unit: SlipUnit | None = None
    fit_frame: bool = False
    floor_mm_a: Positive = 0.5
    fault_distance_km: Positive = 2.0
    outside: Literal["refuse", "drop"] = "refuse"
    exclude: OneOrMore[str] = ()


class AssumedSettings(Settings):
    locking_km: Depths = Assumed.locking_km
    uncertainty: Positive = Assumed.uncertainty

    @property
    def assumed(self) -> Assumed:
        return Assumed(self.locking_km, self.uncertainty)


class FaultSettings(AssumedSettings):
    file: OneOrMore[str] = ()
    part_km: float = Field(default=30.0, ge=1)


class LockedTrenchSettings(TrenchSettings, AssumedSettings):
    locking_km: Depths
    dip: float | None = Field(default=None, ge=2, le=70)


class BoundarySettings(AssumedSettings):
    plates: tuple[str, str]
    box: tuple[Degrees, Degrees, Latitude, Latitude] | None = None


class StressSettings(Settings):
    file: str


class WeightSettings(Settings):
    length_km: Length = Weights.length_km
    area_km2: Area = Weights.area_km2
    strain_rate_per_s: float = Field(default=Weights.strain_rate_per_s, ge=1e-19, le=1e-11)


class ValidationSettings(Settings):
    lengths_km: tuple[Length, ...] = Field(default=(1.0, 10.0, 100.0, 1000.0), min_length=1)
    areas_km2: tuple[Area, ...] = Field(default=(40.0, 400.0, 4000.0), min_length=1)
    seed: int = Field(default=1, ge=0)


class InversionSettings(Settings):
    title: str | None = None
    frame: str | None = None
    poles: dict[str, tuple[Degrees, Latitude, Annotated[float, Field(ge=-100, le=100)]]] = Field(
        default_factory=dict
    )
    mesh: MeshSettings
    gps: GpsSettings | None = None
    faults: FaultSettings = FaultSettings()
    trenches: tuple[LockedTrenchSettings, ...] = ()
    boundaries: tuple[BoundarySettings, ...] = ()
    stress: StressSettings | None = None
    weights: WeightSettings = WeightSettings()
    cross_validation: ValidationSettings = ValidationSettings()

    @model_validator(mode="after")
    def _has_data(self) -> Self:
        if not (self.gps or self.faults.file or self.trenches or self.boundaries):
            raise InputError("too few constraints: there is no data. Add [gps] or [faults].")
        return self

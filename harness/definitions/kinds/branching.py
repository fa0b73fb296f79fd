"""Settings of the branching model."""

from typing import Self

from pydantic import Field, model_validator

from harness.definitions.model_kinds import Inputs, ModelSettings, Width
from harness.errors import InputError, unknown_name
from harness.models.branching.forecasting import Branching
from harness.models.branching.learning import ProcessRule
from harness.models.branching.parameters import ALL, Parameters
from harness.models.request import Model, TimeDependentModel
from harness.workspace.settings import Settings


class ParameterSettings(Settings):
    mu: float = Field(ge=0, le=100)
    a: float = Field(ge=0, le=3)
    theta: float = Field(ge=0.001, le=3)
    s_r_km: float = Field(ge=0, le=10)
    epsilon_km: Width


class BranchingSettings(ModelSettings):
    background: str = "smoothed"
    min_magnitude: float | None = Field(None, ge=-5, le=9)
    zones: str | None = None
    parameters: dict[str, ParameterSettings] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _parameters_are_whole(self) -> Self:
        if self.parameters and ALL not in self.parameters:
            raise InputError(f"add parameters.{ALL}, for wherever no zone has its own.")
        if self.parameters and self.min_magnitude is None:
            raise InputError("add min_magnitude, the threshold that the parameters are for.")
        return self

    def build(self, inputs: Inputs) -> Model:
        background = inputs.model(self.background)
        if isinstance(background, TimeDependentModel):
            raise InputError(
                f"{inputs.role}: the background {self.background!r} has triggering of its own, "
                "which would count twice. Use a long-term model, such as smoothed."
            )
        zones = None if self.zones is None else inputs.zones(self.zones)
        known, given = (ALL, *(zones.names if zones else ())), {}
        for zone, values in self.parameters.items():
            if zone not in known:
                raise unknown_name("zone", zone, known, f"{inputs.role}: parameters")
            assert self.min_magnitude is not None
            given[zone] = Parameters(**values.model_dump(), min_magnitude=self.min_magnitude)
        return Branching(background, ProcessRule(self.min_magnitude, zones, given))


SETTINGS = BranchingSettings

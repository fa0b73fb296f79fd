"""Settings of the branching models."""

from typing import Literal, Self

from pydantic import Field, model_validator

from harness.definitions.model_kinds import Inputs, ModelSettings, Width
from harness.errors import InputError, unknown_name
from harness.models.activity import ActivityRule
from harness.models.branching.forecasting import Branching
from harness.models.branching.kernels.etas import Etas
from harness.models.branching.kernels.kernel import Triggering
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


class EtasSettings(Settings):
    k: float = Field(ge=0, le=100)
    alpha: float = Field(ge=0, le=6)
    c_days: float = Field(ge=1e-8, le=100)
    p: float = Field(ge=0.1, le=4)
    tau_days: float = Field(1e9, ge=0.01)
    d_km2: float = Field(ge=1e-6, le=1e6)
    gamma: float = Field(ge=0, le=4)
    rho: float = Field(ge=0.05, le=20)


class BranchingSettings(ModelSettings):
    kernel: Literal["2010", "etas", "short-term"] = "2010"
    background: str | None = None
    """If None: smoothed for the 2010 kernel and for given parameters, or else the fit's own."""
    min_magnitude: float | None = Field(None, ge=-5, le=9)
    beta: float | None = Field(None, gt=0, le=2)
    corner_magnitude: float | None = Field(None, ge=4, le=12)
    zones: str | None = None
    parameters: dict[str, ParameterSettings] = Field(default_factory=dict)
    etas: dict[str, EtasSettings] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _parameters_are_whole(self) -> Self:
        for key, kernel in (("parameters", "2010"), ("etas", "etas")):
            if not (given := getattr(self, key)):
                continue
            if self.kernel != kernel:
                raise InputError(f'the values under {key} are for kernel = "{kernel}" alone.')
            if ALL not in given:
                raise InputError(f"add {key}.{ALL}, for wherever no zone has its own.")
            if self.min_magnitude is None:
                raise InputError("add min_magnitude, the threshold that the parameters are for.")
        return self

    def build(self, inputs: Inputs) -> Model:
        name = self.background or ("smoothed" if self.kernel == "2010" or self.etas else None)
        background = None if name is None else inputs.model(name)
        if isinstance(background, TimeDependentModel):
            raise InputError(
                f"{inputs.role}: the background {name!r} has triggering of its own, "
                "which would count twice. Use a long-term model, such as smoothed."
            )
        zones = None if self.zones is None else inputs.zones(self.zones)
        known, given = (ALL, *(zones.names if zones else ())), dict[str, Triggering]()
        key, kind = ("etas", Etas) if self.etas else ("parameters", Parameters)
        for zone, values in getattr(self, key).items():
            if zone not in known:
                raise unknown_name("zone", zone, known, f"{inputs.role}: {key}")
            assert self.min_magnitude is not None
            given[zone] = kind(**values.model_dump(), min_magnitude=self.min_magnitude)
        sizes = ActivityRule(self.beta, self.corner_magnitude)
        rule = ProcessRule(self.min_magnitude, zones, given, self.kernel, sizes)
        return Branching(background, rule)


SETTINGS = BranchingSettings

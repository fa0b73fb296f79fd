"""Settings of smoothed seismicity."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from harness.definitions.model_kinds import ActivitySettings, Inputs, Width
from harness.errors import InputError
from harness.models.request import Model
from harness.models.smoothing.epicentre_weights import Declustering
from harness.models.smoothing.model import NEIGHBOURS, WIDTHS_KM, Kernel, Smoothed
from harness.models.smoothing.stretching import Guide, Traces
from harness.models.spreading.kernels import DEFAULT_REACH_KM
from harness.workspace.settings import OneOrMore


class SmoothedSettings(ActivitySettings):
    kernel: Kernel = "adaptive"
    width_km: OneOrMore[Width] | None = Field(None, min_length=1)
    neighbours: OneOrMore[Annotated[int, Field(ge=1)]] | None = Field(None, min_length=1)
    min_width_km: Width = Smoothed.min_width_km
    reach_km: float = Field(DEFAULT_REACH_KM, ge=10, le=20_000)
    decluster: Declustering = False
    min_magnitude: float | None = None
    completeness_neighbours: int | None = Field(None, ge=5, le=1000)
    half_weight_years: float | None = Field(None, gt=0)
    stretch: int = Field(0, ge=0, le=10)
    stretch_along: str | None = None
    zones: str | None = None
    floor: float = Field(Smoothed.floor, ge=0, le=1)
    validation_share: float = Field(Smoothed.validation_share, gt=0, lt=1)

    @model_validator(mode="after")
    def _width_suits_kernel(self) -> Self:
        keys = ["neighbours", "width_km"]
        right, wrong = keys if self.kernel.startswith("adaptive") else reversed(keys)
        if getattr(self, wrong) is not None:
            raise InputError(f"the {self.kernel} kernel takes {right}, not {wrong}.")
        return self

    @field_validator("decluster", mode="before")
    @classmethod
    def _a_known_method(cls, value: Any) -> Any:
        if value not in (True, False, "branching"):
            raise InputError(f'give true, false or "branching", not {value!r}.')
        return value

    @model_validator(mode="after")
    def _stretched_if_guided(self) -> Self:
        if self.stretch_along is not None and not self.stretch:
            raise InputError("stretch_along needs stretch, the number of widths. Add stretch = 2.")
        return self

    def build(self, inputs: Inputs) -> Model:
        shared = self.model_dump(exclude=set(ActivitySettings.model_fields))
        shared["width_km"] = self.width_km or WIDTHS_KM
        shared["neighbours"] = self.neighbours or NEIGHBOURS
        shared["zones"] = inputs.zones(self.zones) if self.zones else None
        shared["stretch_along"] = stretch_guide(self.stretch_along or "epicentres", inputs)
        return Smoothed(**shared, activity=self.rule)


def stretch_guide(name: str, inputs: Inputs) -> Guide:
    """A rule by its name, or the faults, trenches and plate boundaries of a SHIFT model."""
    if name == "epicentres":
        return "epicentres"
    if name == "nodal-planes":
        return "nodal-planes"
    from harness.models.shift.model import Shift

    remedy = 'Give "epicentres", "nodal-planes" or a SHIFT model that has faults or plates.'
    try:
        model = inputs.model(name)
    except InputError as error:
        raise InputError(f"{inputs.role}: stretch_along: {error} {remedy}") from None
    pieces = []
    if isinstance(model, Shift):
        pieces += [line.trace.segments for line in model.faults]
        pieces += [line.trace.segments for line in model.trenches]
        pieces += [(model.plates.steps.start, model.plates.steps.end)] if model.plates else []
    if not pieces:
        raise InputError(f"{inputs.role}: stretch_along: {name!r} has no faults. {remedy}")
    return Traces(*map(np.concatenate, zip(*pieces, strict=True)))


SETTINGS = SmoothedSettings

"""Settings of a hybrid of other named models."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from harness.definitions.model_kinds import ActivitySettings, Inputs
from harness.errors import InputError
from harness.models.hybrid.forecasting import Component, Hybrid, Learning, UpdatedHybrid
from harness.models.hybrid.forms import MAX_EXPONENT, Form
from harness.models.request import Model, TimeDependentModel
from harness.times import Duration
from harness.workspace.settings import DurationText, Instant, Settings

_OF_THE_HISTORY = ("beta", "corner_magnitude", "completeness_magnitude", "zones")


class LearningSettings(Settings):
    windows: int = Field(Learning.windows, ge=1, le=100)
    length: DurationText = "5y"
    min_magnitude: float | None = Field(None, ge=-5, le=10)
    hindsight: bool = False

    def build(self) -> Learning:
        length = Duration.parse(self.length)
        return Learning(self.windows, length, self.min_magnitude, self.hindsight)


class HybridSettings(ActivitySettings):
    components: tuple[str, ...] = Field(min_length=1)
    form: Form = "linear"
    weights: tuple[Annotated[float, Field(ge=0)], ...] | None = None
    learn: LearningSettings | None = None
    floor: float = Field(Hybrid.floor, ge=0, le=1)
    activity: Literal["components", "history"] = "components"
    zones: str | None = None
    default_history_start: Instant | None = None

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if len(set(self.components)) < len(self.components):
            raise InputError("a model is in components twice. Remove one.")
        for key in _OF_THE_HISTORY:
            if self.activity != "history" and getattr(self, key) is not None:
                raise InputError(f'{key} needs activity = "history". Add that, or remove {key}.')
        return self

    @model_validator(mode="after")
    def _weights_fit(self) -> Self:
        if self.weights is None:
            return self
        if self.learn is not None:
            raise InputError("weights are either fixed or learned. Remove weights or learn.")
        if len(self.weights) != len(self.components) or not any(self.weights):
            raise InputError(
                f"give one weight for each of the {len(self.components)} components, not all 0."
            )
        if self.form == "log-linear" and max(self.weights) > MAX_EXPONENT:
            raise InputError(f"log-linear weights are exponents: give 0 to {MAX_EXPONENT:g}.")
        return self

    def build(self, inputs: Inputs) -> Model:
        parts = tuple(component(name, inputs) for name in self.components)
        updated = any(isinstance(part.model, TimeDependentModel) for part in parts)
        return (UpdatedHybrid if updated else Hybrid)(
            parts,
            self.form,
            self.weights or (self.learn.build() if self.learn else Learning()),
            self.floor,
            self.rule if self.activity == "history" else None,
            inputs.zones(self.zones) if self.zones else None,
            self.default_history_start,
        )


def component(name: str, inputs: Inputs) -> Component:
    model = inputs.model(name)
    named = inputs.components[-1]
    return Component(named.name, model, named.inputs_date, bool(named.undated))


SETTINGS = HybridSettings

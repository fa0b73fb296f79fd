"""Settings of the uniform model."""

from harness.definitions.model_kinds import ActivitySettings, Inputs
from harness.models.request import Model
from harness.models.uniform import Uniform


class UniformSettings(ActivitySettings):
    def build(self, inputs: Inputs) -> Model:
        return Uniform(self.rule)


SETTINGS = UniformSettings

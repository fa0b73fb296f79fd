"""Settings of a model that is a function or an object, handed over in Python."""

import hashlib
import uuid

from harness.datasets.catalogs import GIVEN_IN_PYTHON
from harness.definitions.given_models import (
    Absent,
    GivenModel,
    GivenRepeated,
    GivenUpdating,
    has_updates,
)
from harness.definitions.model_kinds import Inputs, ModelSettings
from harness.models.repeated import Repeated
from harness.models.request import Model
from harness.workspace.provenance import InputFile


class PythonSettings(ModelSettings):
    source: str = ""
    """Its text, for the record. It is never run."""
    time_dependent: bool = True

    def build(self, inputs: Inputs) -> Model:
        sha256 = hashlib.sha256(self.source.encode()).hexdigest()
        inputs.used.append(InputFile(inputs.role, GIVEN_IN_PYTHON, sha256))
        # What a function gives also depends on globals, files and other functions, which no hash
        # can follow. So it counts as new in every run.
        inputs.unrecorded.append(uuid.uuid4().hex)
        if (given := inputs.given) is None:
            return Repeated(Absent()) if self.time_dependent else Absent()
        if not self.time_dependent:
            return GivenModel(given)
        return GivenUpdating(given) if has_updates(given) else GivenRepeated(GivenModel(given))


SETTINGS = PythonSettings

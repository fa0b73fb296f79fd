"""What the settings of all kinds of model share, and the kinds by name.

Models read no files. A kind's `build` reads them through `Inputs`, which records their hashes.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import TYPE_CHECKING, Annotated

import numpy as np
from pydantic import Field

from harness.datasets.store import dataset_files
from harness.definitions import kinds
from harness.files import PathLike
from harness.models.request import Model
from harness.times import Window
from harness.workspace.folder import Workspace
from harness.workspace.provenance import InputFile
from harness.workspace.settings import Instant, Settings

if TYPE_CHECKING:
    from harness.definitions.named_models import NamedModel
    from harness.models.activity import ActivityRule
    from harness.tectonics.zones.partition import Zones

# The kernels' own least width. Importing it would load numba for a run of finished files.
Width = Annotated[float, Field(ge=0.01, le=5000)]


@dataclass
class Inputs:
    """What one model is built from: files, data sets, zones and other models."""

    role: str
    workspace: Workspace
    locate: Callable[[PathLike], Path]
    load_model: Callable[[str], "NamedModel"]
    windows: Sequence[Window] = ()
    update: str | None = None
    """The windows that it will be asked for, and the interval at which it may be reissued."""
    used: list[InputFile] = field(default_factory=list)
    components: list["NamedModel"] = field(default_factory=list)
    dates: list[np.datetime64] = field(default_factory=list)
    """Dates that the files themselves state. They count as `inputs_date` does."""

    def file(self, name: PathLike) -> Path:
        """A path from the model's definition, or the name of a data set of one file."""
        path = self.locate(name)
        self.used.append(InputFile.of(self.role, path))
        return path

    def dataset(self, name: str) -> list[Path]:
        """All files of a named data set."""
        files = dataset_files(name)
        self.used += [InputFile.of(self.role, path) for path in files]
        return files

    def zones(self, name: str) -> "Zones":
        from harness.tectonics.zones.sources import load_zones

        zones = load_zones(name, self.locate)
        self.used.append(InputFile(self.role, f"zones {Path(name).name}", zones.fingerprint))
        return zones

    def model(self, name: str) -> Model:
        """Another named model, as the experiment amends it. Its inputs become this model's too."""
        self.components.append(self.load_model(name))
        self.used += [replace(file, role=self.role) for file in self.components[-1].inputs]
        return self.components[-1].model


class ModelSettings(Settings):
    kind: str
    description: str | None = None
    inputs_date: Instant | None = None
    """The date of the newest input other than the catalog."""

    def build(self, inputs: Inputs) -> Model:
        raise NotImplementedError


class SimulationSettings(ModelSettings):
    """Of a model that may give simulated catalogs."""

    simulations: int | None = Field(None, ge=1)
    pseudo_events: float | None = Field(None, ge=0)


class ActivitySettings(ModelSettings):
    beta: float | None = Field(None, gt=0, le=2)
    corner_magnitude: float | None = Field(None, ge=4, le=12)
    completeness_magnitude: float | None = Field(None, ge=-5, le=10)

    @property
    def rule(self) -> "ActivityRule":
        from harness.models.activity import ActivityRule  # it loads SciPy's optimisers

        return ActivityRule(self.beta, self.corner_magnitude, self.completeness_magnitude)


KINDS = tuple(module.name for module in iter_modules(kinds.__path__))


def settings_of_kind(kind: str) -> type[ModelSettings]:
    return import_module(f"{kinds.__name__}.{kind}").SETTINGS

"""What the settings of all kinds of model share, and a model once it is built.

Models read no files. A kind's `build` reads them through `Inputs`, which records their hashes.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field

from harness.datasets.registry import DATASETS
from harness.datasets.store import dataset_files
from harness.errors import InputError
from harness.files import PathLike
from harness.forecasts.forecast import Forecast
from harness.models.request import Model, Request
from harness.times import Window, parse_time, short_time
from harness.wording import listed
from harness.workspace.folder import Workspace
from harness.workspace.provenance import InputFile
from harness.workspace.settings import Instant, Settings

if TYPE_CHECKING:
    from harness.models.activity import ActivityRule
    from harness.tectonics.zones.partition import Zones

# The kernels' own least width. Importing it would load numba for a run of finished files.
Width = Annotated[float, Field(ge=0.01, le=5000)]


@dataclass(frozen=True)
class Periods:
    """The windows that a model will be asked for, and the interval at which it may be reissued."""

    windows: Sequence[Window] = ()
    update: str | None = None
    as_they_come: bool = False
    """Whether each is asked for only when it is due, so that its file need not be there yet."""


@dataclass
class Inputs:
    """What one model is built from: files, data sets, zones and other models."""

    role: str
    workspace: Workspace
    locate: Callable[[PathLike], Path]
    load_model: Callable[[str], "NamedModel"]
    periods: Periods = field(default_factory=Periods)
    given: Any = None
    """The function or the object, if the model was handed over in Python."""
    unrecorded: list[str] = field(default_factory=list)
    """What else tells its forecasts from an earlier run's, and is of no use to a reader."""
    used: list[InputFile] = field(default_factory=list)
    components: list["NamedModel"] = field(default_factory=list)
    dates: list[np.datetime64] = field(default_factory=list)
    """Dates of its data sets, and those that its files state. They count as `inputs_date` does."""
    fetched: Path | None = None
    """The folder of its files, if they came from git or Zenodo."""

    def in_source(self, name: str) -> str:
        """A path that starts in what was fetched, if anything was."""
        return str(self.fetched / name) if self.fetched else name

    def file(self, name: PathLike) -> Path:
        """A path from the model's definition, or the name of a data set of one file."""
        path = self.locate(name)
        self.used.append(InputFile.of(self.role, path))
        self.date_by(str(name))
        return path

    def dataset(self, name: str) -> list[Path]:
        """All files of a named data set."""
        files = dataset_files(name)
        self.used += [InputFile.of(self.role, path) for path in files]
        self.date_by(name)
        return files

    def date_by(self, name: str) -> None:
        """If this names a data set, take the model to know all that it does."""
        if name in DATASETS and (date := DATASETS[name].dated):
            self.dates.append(parse_time(date))

    def zones(self, name: str) -> "Zones":
        from harness.tectonics.zones.sources import load_zones, zone_dates

        zones = load_zones(name, self.locate)
        self.used.append(InputFile(self.role, f"zones {Path(name).name}", zones.fingerprint))
        self.dates += map(parse_time, zone_dates(name))
        return zones

    def model(self, name: str) -> Model:
        """Another named model, as the experiment amends it. Its inputs become this model's too."""
        self.components.append(self.load_model(name))
        self.used += [replace(file, role=self.role) for file in self.components[-1].inputs]
        return self.components[-1].model


class ModelSettings(Settings):
    ready_made: ClassVar[bool] = False
    """Whether its forecasts were made elsewhere, so that without a date they may know anything."""

    kind: str
    description: str | None = None
    inputs_date: Instant | None = None
    """The date of the newest input other than the catalog."""
    made_for: str | None = None
    """The catalog that it needs, if the bundled one is too poor."""

    @property
    def waits_for_inputs(self) -> bool:
        """Whether it uses each of its inputs only in windows that open after that one's date."""
        return False

    def pinned(self, inputs: Inputs) -> Self:
        """Fetch what it takes from elsewhere. The settings returned name exactly what came."""
        return self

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


@dataclass(frozen=True)
class NamedModel:
    name: str
    settings: ModelSettings
    model: Model
    inputs: tuple[InputFile, ...]
    components: tuple["NamedModel", ...] = ()
    definition_file: Path | None = None
    stated_dates: tuple[np.datetime64, ...] = ()
    unrecorded: tuple[str, ...] = ()

    @property
    def inputs_date(self) -> np.datetime64 | None:
        """The newest that it, or any model inside it, declares."""
        if self.settings.waits_for_inputs:
            return self.settings.inputs_date
        dates = [self.settings.inputs_date, *self.stated_dates]
        dates += [part.inputs_date for part in self.components]
        return max((date for date in dates if date is not None), default=None)

    @property
    def undated(self) -> list[str]:
        """The ready-made forecasts in it that have no date. That of a wrapper is not theirs."""
        parts = (part for part in self.with_components() if part.settings.ready_made)
        return list(dict.fromkeys(part.name for part in parts if part.inputs_date is None))

    @property
    def identity(self) -> list[Any]:
        """All that it is built from. Only the description is left out: no model is handed that."""
        return [
            self.name,
            self.settings.model_dump(mode="json", exclude={"description"}),
            [file.record() for file in self.inputs],
            [*map(str, self.stated_dates), *self.unrecorded],
            [part.identity for part in self.components],
        ]

    def with_components(self) -> list["NamedModel"]:
        return [self, *(inner for part in self.components for inner in part.with_components())]

    def forecast(self, request: Request) -> Forecast:
        try:
            return self.model.forecast(request)
        except InputError as error:
            raise InputError(f"model {self.name!r}: {error}") from None

    def has_hindsight(self, window: Window) -> bool:
        """Whether an input other than the catalog is newer than the window's start."""
        newest = self.inputs_date
        return newest is not None and bool(window.start < newest)

    def hindsight_warnings(self, windows: Sequence[Window]) -> list[str]:
        """What it may know of these windows, in sentences that lack their subject."""
        warnings, undated = [], self.undated if windows else []
        if undated == [self.name]:
            warnings.append("declares no inputs_date: it may know of its windows.")
        elif undated:
            warnings.append(
                f"is built on {listed(undated)}, with no inputs_date: it may know of its windows."
            )
        if (date := self.inputs_date) is not None and any(map(self.has_hindsight, windows)):
            late = sum(map(self.has_hindsight, windows))
            which = f"{late} of the {len(windows)} windows"
            when = f"the start of {'every window' if late == len(windows) else which}"
            when = "the window opens" if len(windows) == 1 else when
            warnings.append(
                f"uses an input dated {short_time(date)}, after {when}: there its test is not "
                "blind."
            )
        return warnings

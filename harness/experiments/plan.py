"""An experiment with every name looked up and every input read: ready to run."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from harness.arrays import Ints
from harness.catalogs.catalog import Catalog
from harness.datasets.catalogs import CatalogSource
from harness.definitions.kinds.files import FileForEachPeriod
from harness.definitions.named_models import NamedModel, load_model
from harness.errors import InputError
from harness.experiments.definition import Experiment
from harness.files import PathLike
from harness.forecasts.conform import shared_domain
from harness.forecasts.forecast import Forecast
from harness.geometry.raster import Raster
from harness.intervals import interval_of, intervals_of
from harness.models.fixed import Fixed
from harness.models.repeated import Repeated
from harness.models.request import Request
from harness.scoring.targets import Targets, targets_of
from harness.times import Window, parse_time
from harness.workspace.folder import Workspace, is_floatcsep
from harness.workspace.provenance import InputFile
from harness.workspace.settings import Definition

if TYPE_CHECKING:
    from harness.tectonics.zones.partition import Zones

_MAX_ASCII_ROWS = 1_500_000  # 100 MB; a larger forecast is stored as HDF5
_MAX_ROWS_UNASKED = 150_000_000  # about 10 GB in all


@dataclass(frozen=True, eq=False)
class Plan:
    name: str
    definition_file: Path
    workspace: Workspace
    experiment: Experiment
    domain: Forecast
    """A forecast of nothing, with the bins that every model is scored on and their joint mask."""
    windows: list[Window]
    models: list[NamedModel]
    source: CatalogSource
    catalog: Catalog
    inputs: list[InputFile]
    zones: "Zones | None" = None
    _targets: dict[Window, Targets] = field(default_factory=dict)
    _intervals: dict[Window, list[Window]] = field(default_factory=dict)

    @cached_property
    def raster(self) -> Raster:
        return Raster.over(self.domain.region)

    @cached_property
    def zone_of_cell(self) -> Ints:
        assert self.zones is not None
        return self.zones.locate(*self.domain.region.centres)

    @property
    def span(self) -> Window:
        """From the first start to the last end."""
        return Window(self.windows[0].start, max(window.end for window in self.windows))

    @property
    def history_start(self) -> np.datetime64 | None:
        return history_start_of(self.source, self.experiment.history_start)

    def model(self, name: str) -> NamedModel:
        return next(model for model in self.models if model.name == name)

    def request(self, window: Window) -> Request:
        return Request(
            self.domain.region,
            self.domain.magnitudes,
            self.domain.depth_km,
            window,
            self.catalog,
            self.history_start,
            self.experiment.magnitude_constant,
        )

    def targets(self, window: Window) -> Targets:
        if window not in self._targets:
            self._targets[window] = targets_of(self.domain, self.catalog, window.start, window.end)
        return self._targets[window]

    def intervals(self, window: Window) -> list[Window]:
        """The periods of a window's updates; without updates, the window itself."""
        if window not in self._intervals:
            self._intervals[window] = intervals_of(window, self.experiment.update)
        return self._intervals[window]

    def updates_to_write(self, window: Window) -> set[int]:
        """The numbers of the intervals that hold a time of `write_updates`."""
        times = [t for t in self.experiment.write_updates or () if window.start <= t < window.end]
        return set(interval_of(self.intervals(window), np.array(times, "datetime64[us]")).tolist())

    @property
    def file_format(self) -> str:
        cells, bins = self.domain.shape
        return self.experiment.write_format or ("h5" if cells * bins > _MAX_ASCII_ROWS else "dat")

    @property
    def too_large_to_write(self) -> bool:
        cells, bins = self.domain.shape
        rows = (
            cells * (1 if self.file_format == "h5" else bins) * len(self.windows) * len(self.models)
        )
        asked = self.experiment.write is not None or self.experiment.write_format is not None
        return not asked and rows > _MAX_ROWS_UNASKED

    def forecast_file(self, model: str, window: Window) -> Path | None:
        """Where in the workspace a window's forecast goes, if it is to be written."""
        write = self.experiment.write
        if write is False or self.too_large_to_write:
            return None
        if isinstance(write, tuple) and model not in write:
            return None
        return Path("forecasts", self.name, model, f"{window.label}.{self.file_format}")

    def update_file(self, model: str, interval: Window) -> Path:
        return Path(
            "forecasts", self.name, model, "updates", f"{interval.label}.{self.file_format}"
        )


def history_start_of(source: CatalogSource, chosen: np.datetime64 | None) -> np.datetime64 | None:
    """The chosen start of the history, else the date from which the data set is steady."""
    if chosen is None and source.dataset and source.dataset.complete_from:
        return parse_time(source.dataset.complete_from)
    return chosen


def plan_experiment(name: PathLike, workspace: Workspace) -> Plan:
    """Read and check an experiment and all its inputs, before any work is done."""
    path = workspace.definition("experiment", name)
    if not is_floatcsep(path):
        return plan_definition(Definition.read(path), workspace, path.stem)
    from harness.interop.floatcsep.translation import other_targets, translate

    made = translate(path, workspace)
    plan = plan_definition(made.definition, workspace, made.name)
    warnings = (*made.notices, *other_targets(plan), *plan.domain.warnings)
    return replace(plan, domain=replace(plan.domain, warnings=warnings))


def plan_definition(definition: Definition, workspace: Workspace, name: str) -> Plan:
    """The plan of an experiment's tables, whose output goes into folders called `name`."""
    experiment = definition.validated(Experiment, definition.tables)
    if not name.strip(". ") or Path(name).name != name:
        raise InputError(f"{definition.path}: {name!r} cannot name an experiment's folders.")
    inputs = [InputFile.of("experiment", path) for path in _defining_files(definition.path)]

    def resolve(path: PathLike) -> Path:
        return workspace.resolve(path, definition.path)

    def outline(path: PathLike) -> Path:
        inputs.append(InputFile.of("region", resolve(path)))
        return resolve(path)

    try:
        region = experiment.region.build(outline)
    except InputError as error:
        raise definition.error(["region"], str(error)) from None
    try:
        source = CatalogSource.find(experiment.catalog, resolve)
    except InputError as error:
        raise definition.error(["catalog"], str(error)) from None
    windows = experiment.all_windows()
    models = [
        load_model(model, workspace, definition, windows=windows, update=experiment.update)
        for model in experiment.models
    ]
    inputs += [InputFile.of("catalog", path) for path in source.files]
    inputs += [file for model in models for file in model.inputs]
    zones = None
    if experiment.zones is not None:
        from harness.tectonics.zones.sources import load_zones

        try:
            zones = load_zones(experiment.zones, resolve)
        except InputError as error:
            raise definition.error(["zones"], str(error)) from None
        inputs.append(InputFile("zones", Path(experiment.zones).name, zones.fingerprint))
    bins = experiment.magnitudes.build()
    nothing = np.empty((len(region), 0)), np.empty((0, len(bins)))
    return Plan(
        name,
        definition.path,
        workspace,
        experiment,
        _jointly_masked(Forecast(region, bins, *nothing, experiment.depth_km), models),
        windows,
        models,
        source,
        source.read(experiment.origin, experiment.magnitude_constant),
        inputs,
        zones,
    )


def _defining_files(path: Path) -> list[Path]:
    if not path.is_file():
        return []
    if is_floatcsep(path):
        from harness.interop.floatcsep.config import Config

        return Config(path).files
    return [path]


def _jointly_masked(domain: Forecast, models: list[NamedModel]) -> Forecast:
    """The bins that every model's file has and tests, so that all face the same events."""
    files = {}
    for named in (part for whole in models for part in whole.with_components()):
        model = named.model.model if isinstance(named.model, Repeated) else named.model
        if isinstance(model, Fixed):
            files[named.name] = model.rates
        elif isinstance(model, FileForEachPeriod) and model.first_grid:
            files[named.name] = model.first_grid
    return shared_domain(domain, files)

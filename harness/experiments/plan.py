"""An experiment with every name looked up and every input read: ready to run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from harness.catalogs.catalog import Catalog
from harness.datasets.catalogs import GIVEN_IN_PYTHON, CatalogSource
from harness.datasets.updating import bring_up_to_date, downloaded_until
from harness.definitions.kinds.files import FileForEachPeriod
from harness.definitions.model_kinds import NamedModel, Periods
from harness.definitions.named_models import load_model
from harness.errors import InputError
from harness.evaluation.status import Present, Today
from harness.evaluation.trial import Rules, Trial
from harness.experiments.definition import Experiment
from harness.files import PathLike
from harness.forecasts.conform import shared_domain
from harness.forecasts.forecast import Forecast
from harness.intervals import interval_of, intervals_of
from harness.models.fixed import Fixed
from harness.models.repeated import Repeated
from harness.models.request import Model, Request
from harness.times import Window
from harness.workspace.folder import Workspace
from harness.workspace.provenance import InputFile
from harness.workspace.settings import Definition

if TYPE_CHECKING:
    from harness.tectonics.zones.partition import Zones

_MAX_ASCII_ROWS = 1_500_000  # 100 MB; a larger forecast is stored as HDF5
_MAX_ROWS_UNASKED = 150_000_000  # about 10 GB in all


@dataclass(frozen=True)
class Sealed:
    """The sealed forecasts of one model for one window, which stand in for the model."""

    model: Model
    identity: tuple[str, ...]
    proven: bool
    """Whether all were made before their periods, by the clock. Then none can have hindsight."""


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
    """Without the events after `today`."""
    inputs: list[InputFile]
    today: Today
    present: Present
    zones: "Zones | None" = None
    warnings: tuple[str, ...] = ()
    sealed: Mapping[tuple[str, Window], Sealed] = field(default_factory=dict)

    @cached_property
    def trial(self) -> Trial:
        asked = self.experiment
        rules = Rules(
            asked.tests,
            asked.simulations,
            asked.seed,
            asked.variance,
            asked.block,
            update=asked.update,
            zones_name=asked.zones,
        )
        since, present = self.history_start, self.present
        return Trial(
            self.domain, self.catalog, self.windows, rules, since, self.zones, present=present
        )

    @property
    def history_start(self) -> np.datetime64 | None:
        return self.experiment.history_start

    def model(self, name: str) -> NamedModel:
        return next(model for model in self.models if model.name == name)

    def windows_open_to_hindsight(self, model: str) -> list[Window]:
        if not self.experiment.prospective:
            return self.windows
        found = ((window, self.sealed.get((model, window))) for window in self.windows)
        return [window for window, sealed in found if sealed and not sealed.proven]

    def request(self, window: Window, history: Catalog | None = None) -> Request:
        if history is None:
            history, present = self.catalog, self.present
            # The time that is still to come was not quiet.
            if present.known_until < window.start and not present.is_estimate:
                history = replace(history, stated=replace(history.stated, end=present.known_until))
        return Request(
            self.domain.region,
            self.domain.magnitudes,
            self.domain.depth_km,
            window,
            history,
            self.history_start,
            self.experiment.magnitude_constant,
        )

    def intervals(self, window: Window) -> list[Window]:
        """All periods of a window's updates, elapsed or not."""
        return intervals_of(window, self.experiment.update)

    def updates_to_write(self, window: Window) -> list[Window]:
        """The intervals that hold a time of `write_updates`."""
        times = [t for t in self.experiment.write_updates or () if window.start <= t < window.end]
        if not times or self.experiment.prospective:
            return []
        intervals = self.intervals(window)
        return [intervals[n] for n in np.unique(interval_of(intervals, np.array(times)))]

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
        return not (asked or self.experiment.prospective) and rows > _MAX_ROWS_UNASKED

    def forecast_file(self, model: str, window: Window) -> Path | None:
        """Where in the workspace a window's forecast goes, if it is written but not sealed."""
        write = self.experiment.write
        if write is False or self.experiment.prospective or self.too_large_to_write:
            return None
        if isinstance(write, tuple) and model not in write:
            return None
        return Path("forecasts", self.name, model, f"{window.label}.{self.file_format}")

    def update_file(self, model: str, interval: Window) -> Path:
        return Path(
            "forecasts", self.name, model, "updates", f"{interval.label}.{self.file_format}"
        )


def plan_definition(
    definition: Definition,
    workspace: Workspace,
    name: str,
    defined_in: Sequence[Path],
    today: Today,
    refresh: bool = False,
) -> Plan:
    """The plan of an experiment's tables, whose output goes into folders called `name`.

    With `refresh`, a prospective experiment's catalog is brought up to date first.
    """
    experiment = definition.validated(Experiment, definition.tables)
    if not name.strip(". ") or Path(name).name != name:
        raise InputError(f"{definition.path}: {name!r} cannot name an experiment's folders.")
    inputs = [InputFile.of("experiment", path) for path in defined_in]

    def resolve(path: PathLike) -> Path:
        return workspace.resolve(path, definition.path)

    def outline(path: PathLike) -> Path:
        inputs.append(InputFile.of("region", resolve(path)))
        return resolve(path)

    given = definition.given or {}
    try:
        region = given["region"] if "region" in given else experiment.region.build(outline)
    except InputError as error:
        raise definition.error(["region"], str(error)) from None
    try:
        source = CatalogSource.find(given.get("catalog", experiment.catalog), resolve)
    except InputError as error:
        raise definition.error(["catalog"], str(error)) from None
    windows = experiment.all_windows()
    periods = Periods(windows, experiment.update, as_they_come=experiment.prospective)
    models = [
        load_model(name, workspace, definition, periods=periods) for name in experiment.models
    ]
    warnings = bring_up_to_date(source, today.time) if refresh and experiment.prospective else []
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
    catalog = source.read(experiment.origin, experiment.magnitude_constant)
    for role, value in (("region", region), ("catalog", catalog)):
        if role in given:
            inputs.append(InputFile(role, GIVEN_IN_PYTHON, value.fingerprint))
    date = today if experiment.prospective else today.suiting(catalog)
    catalog = date.known_of(catalog)
    return Plan(
        name,
        definition.path,
        workspace,
        experiment,
        _jointly_masked(Forecast(region, bins, *nothing, experiment.depth_km), models),
        windows,
        models,
        source,
        catalog,
        inputs,
        today,
        Present.of(catalog, windows, date.time, experiment.waiting_time, downloaded_until(source)),
        zones,
        tuple(warnings),
    )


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

"""Settings of a model whose forecasts lie in files, one for each period."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from pathlib import Path

from pydantic import field_validator

from harness.definitions.kinds.file import FileSettings
from harness.definitions.model_kinds import Inputs, SimulationSettings
from harness.errors import InputError, unknown_name
from harness.forecasts.conform import conform
from harness.forecasts.forecast import Forecast
from harness.forecasts.formats.simulations import holds_simulations, read_simulations
from harness.intervals import intervals_of
from harness.models.fixed import Fixed
from harness.models.repeated import Repeated
from harness.models.request import Model, Request
from harness.times import Window, short_time

_PLACEHOLDER = re.compile(r"\{(\w+)(?::([^{}]*))?\}")
_ENDS = ("start", "end")
_OF_GRIDS = ("years", "latitude_first", "depth_km", "masks")
_OF_SIMULATIONS = ("simulations", "pseudo_events")


class FilesSettings(FileSettings, SimulationSettings):
    time_dependent: bool = False
    """Whether there is a file for each interval of an experiment with `update`."""

    @field_validator("path")
    @classmethod
    def _known_placeholders(cls, path: str) -> str:
        for name, _ in _PLACEHOLDER.findall(path):
            if name not in _ENDS:
                raise unknown_name("placeholder", name, _ENDS)
        return path

    @property
    def only_file(self) -> str | None:
        return None if _PLACEHOLDER.search(self.path) else self.path

    def build(self, inputs: Inputs) -> Model:
        asked = inputs.periods
        update = asked.update if self.time_dependent else None
        periods = [period for window in asked.windows for period in intervals_of(window, update)]
        names = {period: inputs.in_source(name_for(self.path, period)) for period in periods}
        if len(set(names.values())) < len(names):
            raise InputError(
                f"{inputs.role}: {self.path!r} gives several periods the same file. Put {{start}} "
                "and {end} in it, finely enough to tell them apart."
            )
        missing = [period for period in periods if not inputs.locate(names[period]).is_file()]
        if asked.as_they_come:
            names = {period: names[period] for period in sorted(names.keys() - missing)}
        elif missing:
            raise InputError(
                f"{inputs.locate(names[missing[0]])}: no such file, for the {inputs.role} from "
                f"{missing[0]}. Files are missing for {len(missing):,} of {len(periods):,} periods."
            )
        paths = {period: inputs.file(name).resolve() for period, name in names.items()}
        model = FileForEachPeriod(self, paths, self._first_grid(list(paths.values()), inputs.role))
        return Repeated(model) if self.time_dependent else model

    def _first_grid(self, paths: list[Path], role: str) -> Forecast | None:
        if not paths:
            return None
        simulated = holds_simulations(paths[0])
        for key in _OF_GRIDS if simulated else _OF_SIMULATIONS:
            if getattr(self, key) is not None:
                kind = "catalog-based" if simulated else "gridded"
                raise InputError(f"{role}: its files are {kind}, so {key} cannot apply. Remove it.")
        return self.read(paths[0]) if not simulated else None


def name_for(pattern: str, period: Window) -> str:
    """The name of a period's file.

    >>> name_for("{start}_{end:%Y%m%d}.csv", Window.between("2020-01-01T06:00", "2020-02-01"))
    '2020-01-01T060000Z_20200201.csv'
    """
    return _PLACEHOLDER.sub(partial(_filled, period), pattern)


def _filled(period: Window, placeholder: re.Match[str]) -> str:
    time, form = getattr(period, placeholder[1]), placeholder[2]
    return format(time.astype(datetime), form) if form else short_time(time).replace(":", "")


@dataclass(frozen=True)
class FileForEachPeriod:
    """Each file is read when its turn comes, so that all need not fit in memory."""

    settings: FilesSettings
    paths: Mapping[Window, Path]
    first_grid: Forecast | None
    """The first file, if they are gridded. Its bins and mask stand for all."""

    def forecast(self, request: Request) -> Forecast:
        if (path := self.paths.get(request.window)) is None:
            name = name_for(self.settings.path, request.window)
            raise InputError(f"it has no file for {request.window} ({name}).")
        if holds_simulations(path) != (self.first_grid is None):
            raise InputError(f"{path}: its files must be all gridded or all catalog-based.")
        if self.first_grid is None:
            simulations = read_simulations(path, self.settings.simulations)
            return simulations.answer(request, self.settings.pseudo_events)
        rates, years = self.settings.read(path), self.settings.years
        made = Fixed(rates, years or request.window.years).forecast(request)
        first = conform(self.first_grid, request.region, request.magnitudes).tested
        if made.tested is not None and (first is None or (first & ~made.tested).any()):
            raise InputError(f"{path}: it masks or lacks bins that the model's first file has.")
        return replace(made, details={**made.details, "file": path.name})


SETTINGS = FilesSettings

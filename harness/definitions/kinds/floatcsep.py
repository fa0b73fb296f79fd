"""Settings of a program written for floatCSEP: it reads input/ and writes to forecasts/."""

import os
import re
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, ClassVar, Literal

from pydantic import Field, field_validator

from harness.catalogs.formats.files import write_catalog
from harness.definitions.kinds.file import FileSettings
from harness.definitions.model_kinds import Inputs, SimulationSettings
from harness.definitions.own_models import on_every_bin
from harness.definitions.programs import argument_files
from harness.definitions.programs.environments import Build, Environment
from harness.definitions.programs.sources import files_under
from harness.errors import InputError, RunError
from harness.files import write_text
from harness.forecasts.forecast import Forecast
from harness.forecasts.formats.simulations import holds_simulations, read_simulations
from harness.models.fixed import Fixed
from harness.models.request import Model, Request
from harness.workspace.execution import CannotStart
from harness.workspace.provenance import InputFile

_LEFT_BY_TOOLS = re.compile(r"\.git|\.harness-cache|__pycache__|\.DS_Store|.*\.egg-info")


class FloatcsepSettings(FileSettings, SimulationSettings):
    ready_made: ClassVar[bool] = False

    path: str = "."
    func: str = Field(min_length=1)
    func_kwargs: dict[str, Any] = Field(default_factory=dict)
    environment: Build = "venv"
    args_file: str = "args.txt"
    input_cat: str = "catalog.csv"
    prefix: str
    fmt: str = "csv"
    forecast_type: Literal["catalog", "gridded"] = "catalog"
    time_limit_s: float = Field(86_400, gt=0, le=30 * 86_400)

    @field_validator("args_file", "input_cat", "prefix", "fmt")
    @classmethod
    def _names_no_folder(cls, name: str) -> str:
        if re.search(r"[/\\\0]|^\.*$", name):
            raise InputError(f"{name!r} cannot be part of a file's name.")
        return name

    @field_validator("args_file")
    @classmethod
    def _known_ending(cls, name: str) -> str:
        if not name.lower().endswith(argument_files.ENDINGS):
            raise InputError(f"its name must end in one of {', '.join(argument_files.ENDINGS)}.")
        return name

    @property
    def only_file(self) -> None:
        return None

    def build(self, inputs: Inputs) -> Model:
        if not inputs.workspace.allow_programs:
            raise CannotStart(
                f"{inputs.role} would be built and run: {self.func}. A definition cannot start a "
                "program by itself. If you trust it, add --allow-programs."
            )
        if not (folder := inputs.locate(inputs.in_source(self.path)).resolve()).is_dir():
            raise InputError(f"{folder}: no such folder, for the {inputs.role}.")
        root = inputs.workspace.root.resolve()
        written = {folder / "forecasts", folder / "input" / self.input_cat, root / "reports"}
        files = files_under(folder, lambda path: path in written or _is_left_by_a_tool(path))
        defaults = argument_files.read_defaults(folder / "input" / self.args_file)
        environment = Environment.of(folder, files, self.environment, inputs.role)
        inputs.used.append(InputFile(inputs.role, "its files", environment.sha256))
        return FloatcsepProgram(self, environment, defaults)


def _is_left_by_a_tool(path: Path) -> bool:
    return bool(_LEFT_BY_TOOLS.fullmatch(path.name)) or (path / "pyvenv.cfg").exists()


@dataclass(frozen=True)
class FloatcsepProgram:
    settings: FloatcsepSettings
    environment: Environment
    defaults: Mapping[str, Any]

    def forecast(self, request: Request) -> Forecast:
        from filelock import FileLock

        asked, folder = self.settings, self.environment.folder
        start, end = (time.astype(datetime) for time in (request.window.start, request.window.end))
        name = f"{asked.prefix}_{start.date()}_{end.date()}.{asked.fmt}"
        output = folder / "forecasts" / name
        period = {"start_date": start.isoformat(), "end_date": end.isoformat()}
        text = argument_files.text_of(asked.args_file, self.defaults, period | asked.func_kwargs)
        shell = ["cmd", "/c"] if os.name == "nt" else ["sh", "-c"]
        with FileLock(self.environment.lock):  # it has one input folder for all its windows
            # What it forecast for a later window knows the events of this one.
            shutil.rmtree(output.parent, ignore_errors=True)
            output.parent.mkdir(parents=True, exist_ok=True)
            write_text(folder / "input" / asked.args_file, text)
            history = request.history.select(min_magnitude=request.magnitudes.minimum)
            write_catalog(history, aside := self.environment.place / "history.csv")
            aside.replace(folder / "input" / asked.input_cat)
            self.environment.run([*shell, asked.func], asked.time_limit_s)
            if not output.is_file():
                raise RunError(f"the program ended without writing forecasts/{name}.")
            try:
                return self._read(output, request)
            except InputError as error:
                raise RunError(str(error).replace(str(output), name)) from None

    def _read(self, output: Path, request: Request) -> Forecast:
        asked, simulated = self.settings, holds_simulations(output)
        if simulated != (asked.forecast_type == "catalog"):
            found = "catalog" if simulated else "gridded"
            raise InputError(f"{output} is not of its forecast_type. Set that to {found}.")
        if simulated:
            return read_simulations(output, asked.simulations).answer(request, asked.pseudo_events)
        rates = Fixed(asked.read(output), asked.years or request.window.years)
        return on_every_bin(rates.forecast(request), request)


SETTINGS = FloatcsepSettings

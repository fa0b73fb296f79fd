"""Settings of a model that is a program of the user's."""

import os
import re
import shlex
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from harness.definitions.model_kinds import Inputs, SimulationSettings
from harness.definitions.own_models import PLACEHOLDERS, Program
from harness.definitions.programs.environments import Environment
from harness.definitions.programs.sources import SourceSettings, files_under
from harness.errors import InputError, unknown_name
from harness.models.repeated import Repeated
from harness.models.request import Model
from harness.workspace.execution import CannotStart


class ProgramSettings(SourceSettings, SimulationSettings):
    command: tuple[str, ...] = Field(min_length=1)
    time_limit_s: float = Field(600, gt=0, le=30 * 86_400)
    files: tuple[str, ...] = ()
    time_dependent: bool = False
    environment: Literal["venv", "conda"] | None = None

    @model_validator(mode="after")
    def _has_something_to_build(self) -> Self:
        if self.environment and not (self.git or self.zenodo):
            raise InputError("an environment is built from a model's source: give git or zenodo.")
        return self

    @field_validator("command", mode="before")
    @classmethod
    def _an_argument_list(cls, command: Any) -> Any:
        if isinstance(command, str):
            raise InputError('give a list of arguments, as ["./model", "{history}", "{output}"].')
        if isinstance(command, list | tuple):
            named = {
                match[1]
                for part in command
                if (match := re.search(r"(?:^|=)\{(\w+)\}$", str(part)))
            }
            for name in sorted(named - set(PLACEHOLDERS)):
                raise unknown_name("placeholder", name, PLACEHOLDERS)
            if not any(mark in str(command) for mark in ("{output}", "{request}")):
                raise InputError("no argument tells the program where to write: add {output}.")
        return command

    def build(self, inputs: Inputs) -> Model:
        if not inputs.workspace.allow_programs:
            raise CannotStart(
                f"{inputs.role} would run a program: {shlex.join(self.command)}. A definition "
                "cannot start one by itself. If you trust it, add --allow-programs."
            )
        folder, environment, scripts = inputs.workspace.root.resolve(), None, []
        if source := inputs.fetched:
            environment = Environment.of(source, files_under(source), self.environment, inputs.role)
        else:
            # A script among the arguments is an input: editing it makes the forecasts again.
            scripts = [folder / part for part in self.command if os.path.isfile(folder / part)]  # noqa: PTH113
        for name in (*self.files, *map(str, scripts)):
            inputs.file(name)
        simulated = self.simulations, self.pseudo_events
        program = Program(self.command, folder, self.time_limit_s, *simulated, environment)
        return Repeated(program) if self.time_dependent else program


SETTINGS = ProgramSettings

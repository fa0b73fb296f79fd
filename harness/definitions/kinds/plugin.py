"""Settings of a model that an installed package offers by entry point."""

import sys
from contextlib import redirect_stdout, suppress
from importlib.util import find_spec
from typing import Any

from pydantic import Field

from harness.definitions.model_kinds import Inputs, ModelSettings
from harness.definitions.own_models import ENTRY_POINT_GROUP, Plugin, installed_models
from harness.errors import InputError, unknown_name
from harness.models.repeated import Repeated
from harness.models.request import Model


class PluginSettings(ModelSettings):
    entry_point: str
    options: dict[str, Any] = Field(default_factory=dict)
    files: tuple[str, ...] = ()
    time_dependent: bool = False

    def build(self, inputs: Inputs) -> Model:
        installed = installed_models()
        if not installed:
            raise InputError(
                f"no installed package offers {self.entry_point!r}, or any other model, in the "
                f"entry-point group {ENTRY_POINT_GROUP}. Install yours with pip."
            )
        if self.entry_point not in installed:
            raise unknown_name("entry point", self.entry_point, installed)
        # Its source counts as an input. A package that cannot be imported fails when it is run.
        spec = None
        with suppress(Exception), redirect_stdout(sys.stderr):
            spec = find_spec(installed[self.entry_point].module)
        for name in (*self.files, *([spec.origin] if spec and spec.origin else [])):
            inputs.file(name)
        plugin = Plugin(self.entry_point, self.options)
        return Repeated(plugin) if self.time_dependent else plugin


SETTINGS = PluginSettings

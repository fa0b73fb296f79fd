"""Settings of SHIFT on the faults and strain rates of a kinematic inversion."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self

from pydantic import model_validator

from harness.arrays import Floats
from harness.definitions.inversions.assembly import Inversion, definition_path
from harness.definitions.inversions.running import run_inversion
from harness.definitions.kinds.shift import ShiftSettings
from harness.definitions.model_kinds import Inputs
from harness.errors import InputError
from harness.forecasts.forecast import Forecast
from harness.models.request import Model, Request
from harness.models.shift.model import Shift
from harness.models.shift.total_range import total_range
from harness.tectonics.deformation.formats.continuum_csv import read_strain
from harness.tectonics.deformation.formats.fault_files import read_faults


@dataclass(frozen=True, eq=False, kw_only=True)
class _InvertedShift(Shift):
    """Its forecasts carry the inversion's warnings, and a range for their total."""

    inverted: Shift
    """The same model with the inversion's sources alone, of which `draws` holds the errors."""
    draws: Mapping[str, Floats]
    warnings: tuple[str, ...]

    def forecast(self, request: Request) -> Forecast:
        forecast = super().forecast(request)
        details = dict(forecast.details)
        if self.draws:
            details["total_range"] = total_range(self.inverted, request, forecast, self.draws)
        return replace(forecast, details=details, warnings=(*forecast.warnings, *self.warnings))


class KinematicSettings(ShiftSettings):
    inversion: str
    cross_validate: bool = False

    @model_validator(mode="after")
    def _has_a_source(self) -> Self:
        if self.off_fault_share:
            raise InputError("the inversion gives the strain off faults. Remove off_fault_share.")
        return self

    def build(self, inputs: Inputs) -> Model:
        path = definition_path(self.inversion, inputs.workspace, inputs.locate)
        inversion = Inversion.read(inputs.file(path.resolve()), inputs.workspace)
        inputs.used += [replace(file, role=inputs.role) for file in inversion.inputs]
        for name in inversion.datasets:
            inputs.date_by(name)
        outcome, crust_at = run_inversion(inversion, self.cross_validate), self._crust_at(inputs)
        # Through the files, so that this is the model that a user would make from them.
        with TemporaryDirectory() as folder:
            files = outcome.save(Path(folder))
            faults = read_faults(files["faults"], "mm/a", crust_at) if "faults" in files else []
            strain = read_strain(files["strain"], crust_at=crust_at, sure=True)
        model = super().build(inputs)
        assert isinstance(model, Shift)
        inverted = replace(model, faults=faults, strain=[strain])
        model = replace(model, faults=[*faults, *model.faults], strain=[strain, *model.strain])
        warnings = (f"Inversion {inversion.name}: {each}" for each in outcome.summary["warnings"])
        return _InvertedShift(
            **vars(model), inverted=inverted, draws=outcome.draws, warnings=tuple(warnings)
        )


SETTINGS = KinematicSettings

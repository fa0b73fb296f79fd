"""Settings of a forecast read from a file."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, ClassVar

from pydantic import AfterValidator, Field

from harness.definitions.model_kinds import Inputs
from harness.definitions.programs.sources import SourceSettings
from harness.errors import InputError
from harness.forecasts.assembly import NO_DEPTHS
from harness.forecasts.forecast import UNSTATED_DEPTHS, Forecast
from harness.forecasts.formats.files import read_forecast
from harness.forecasts.formats.simulations import holds_simulations
from harness.forecasts.summing import refuse_a_sum
from harness.geometry.bins import checked_depths
from harness.models.fixed import Fixed
from harness.models.request import Model


class FileSettings(SourceSettings):
    ready_made: ClassVar[bool] = True

    path: str
    years: float | None = Field(None, gt=0)
    latitude_first: bool | None = None
    depth_km: Annotated[tuple[float, float], AfterValidator(checked_depths)] | None = None
    """The depths that the rates are for, whatever the file says."""
    masks: bool | None = None
    """False scores every bin of a table, whatever its flag."""

    @property
    def only_file(self) -> str | None:
        return self.path

    def build(self, inputs: Inputs) -> Model:
        if holds_simulations(path := inputs.file(inputs.in_source(self.path))):
            raise InputError(f'{path}: this forecast is catalog-based. Give it kind = "files".')
        return Fixed(self.read(path), self.years)

    def read(self, path: Path) -> Forecast:
        masks = self.masks is not False
        rates = read_forecast(path, latitude_first=bool(self.latitude_first), masks=masks)
        refuse_a_sum(rates, path)
        if self.depth_km is not None and self.depth_km != rates.depth_km:
            rates = _for_depths(rates, self.depth_km)
        return rates


def _for_depths(rates: Forecast, depth_km: tuple[float, float]) -> Forecast:
    said = "Its rates are taken to be for {:g} to {:g} km, as depth_km says.".format(*depth_km)
    if rates.depth_km != UNSTATED_DEPTHS:
        said += " Its file has {:g} to {:g} km.".format(*rates.depth_km)
    kept = (warning for warning in rates.warnings if warning != NO_DEPTHS)
    return replace(rates, depth_km=depth_km, warnings=(*kept, said))


SETTINGS = FileSettings

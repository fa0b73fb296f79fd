"""Settings of the long-term model. It needs none."""

from dataclasses import replace

from harness.datasets.store import MissingDatasetError, without_downloads
from harness.definitions.kinds.hybrid import component
from harness.definitions.model_kinds import ActivitySettings, Inputs
from harness.errors import InputError
from harness.models.hybrid.forecasting import Component
from harness.models.long_term.model import LongTerm
from harness.models.request import Model
from harness.models.shift.model import Shift
from harness.workspace.settings import OneOrMore

TECTONICS = "shift-strain", "shift-plates", "shift-neokinema", "shift-california"


class LongTermSettings(ActivitySettings):
    tectonics: OneOrMore[str] | None = None
    """Named models. If None, those of `TECTONICS` whose data are at hand."""
    zones: str = "usgs"
    hindsight: bool = False

    @property
    def waits_for_inputs(self) -> bool:
        return not self.hindsight

    def build(self, inputs: Inputs) -> Model:
        earlier = len(inputs.dates)
        zones = inputs.zones(self.zones)
        date = max(inputs.dates[earlier:], default=None)
        if self.tectonics and len(set(self.tectonics)) < len(self.tectonics):
            raise InputError(f"{inputs.role}: a model is in tectonics twice. Remove one.")
        models, absent = [_unspread(name, inputs) for name in self.tectonics or ()], []
        for name in TECTONICS if self.tectonics is None else ():
            try:
                with without_downloads():
                    models.append(_unspread(name, inputs))
            except MissingDatasetError:
                absent.append(name)
        return LongTerm(tuple(models), tuple(absent), zones, date, self.hindsight, self.rule)


def _unspread(name: str, inputs: Inputs) -> Component:
    """A spreading is chosen on the whole history, so it would know the earlier windows' targets."""
    part = component(name, inputs)
    if isinstance(part.model, Shift):
        return replace(part, model=replace(part.model, spreading=None))
    return part


SETTINGS = LongTermSettings

"""Any model made time-dependent, by asking it afresh in each interval."""

from dataclasses import dataclass, replace

from harness.catalogs.catalog import Catalog
from harness.forecasts.forecast import Forecast
from harness.models.request import Model, Request, Updater
from harness.times import Window


@dataclass(frozen=True)
class Repeated:
    model: Model

    def forecast(self, request: Request) -> Forecast:
        return self.model.forecast(request)

    def start(self, request: Request) -> Updater:
        return _GrowingHistory(self.model, request, request.history)


@dataclass
class _GrowingHistory:
    model: Model
    request: Request
    history: Catalog

    def observe(self, events: Catalog) -> None:
        grown = Catalog.merge([self.history, events], self.history.name)
        self.history = replace(grown, stated=replace(self.history.stated, end=events.stated.end))

    def forecast(self, interval: Window) -> Forecast:
        return self.model.forecast(replace(self.request, window=interval, history=self.history))

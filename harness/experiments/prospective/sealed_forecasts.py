"""Writing a forecast for its seal, and reading it back to be scored."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from harness.catalogs.catalog import Catalog
from harness.experiments.plan import Plan
from harness.experiments.prospective.seals import BrokenSeal, Slot, Stored
from harness.forecasts.conform import conform
from harness.forecasts.forecast import Forecast
from harness.forecasts.formats import catalog_csv
from harness.forecasts.formats.files import read_forecast, write_forecast
from harness.forecasts.formats.simulations import read_simulations
from harness.forecasts.simulated import CatalogForecast
from harness.models.request import Request, Updater
from harness.times import Window


def bins_fingerprint(domain: Forecast) -> str:
    bins = (
        domain.region.fingerprint,
        domain.magnitudes.edges.tolist(),
        [*map(float, domain.depth_km)],
    )
    return hashlib.sha256(repr(bins).encode()).hexdigest()


def with_catalogs(forecast: Forecast) -> CatalogForecast | None:
    return forecast if isinstance(forecast, CatalogForecast) and forecast.is_their_mean else None


def write_for_seal(plan: Plan, slot: Slot, forecast: Forecast, folder: Path) -> Path:
    """Updates are many, so unless a format is asked for they take the one that is small."""
    if simulated := with_catalogs(forecast):
        path = folder / slot.name(".csv.gz")
        catalog_csv.write([simulated.catalogs], path)
        return path
    asked = plan.experiment
    ending = asked.write_format or (
        "h5" if slot.update or asked.write is False else plan.file_format
    )
    write_forecast(forecast, path := folder / slot.name(f".{ending}"))
    return path


def _read(stored: Stored, request: Request, domain: Forecast) -> Forecast:
    seal, path = stored.seal, stored.forecast_path
    bins = request.region, request.magnitudes
    made: Forecast
    if seal.simulations is None:
        made = replace(conform(read_forecast(path), *bins), region=request.region)
    else:
        simulations = read_simulations(path, seal.simulations)
        made = simulations.gridded(*bins, request.depth_km, pseudo_events=seal.pseudo_events)
    if made.tested is not None and (domain.tested is None or (domain.tested & ~made.tested).any()):
        raise BrokenSeal(
            f"{path.name} was sealed with a mask that the experiment no longer has. Restore the "
            "file that the mask came from."
        )
    return replace(made, details=seal.details, warnings=seal.warnings)


@dataclass(frozen=True)
class SealedOnce:
    """A model that answers with what it sealed."""

    by_period: Mapping[Window, Stored]
    domain: Forecast

    def forecast(self, request: Request) -> Forecast:
        return _read(self.by_period[request.window], request, self.domain)


@dataclass(frozen=True)
class SealedUpdates(SealedOnce):
    def start(self, request: Request) -> Updater:
        return _Reader(self, request)


@dataclass(frozen=True)
class _Reader:
    sealed: SealedOnce
    request: Request

    def observe(self, events: Catalog) -> None:
        """What is sealed hears of nothing."""

    def forecast(self, interval: Window) -> Forecast:
        return _read(self.sealed.by_period[interval], self.request, self.sealed.domain)

"""The bins of catalog-based forecasts that are scored without an experiment."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from harness.datasets.regions import region_named
from harness.errors import InputError
from harness.forecasts.forecast import UNSTATED_DEPTHS, Forecast
from harness.forecasts.formats.assembly import noted
from harness.forecasts.formats.simulations import Simulations
from harness.geometry.bins import MagnitudeBins
from harness.geometry.region import Region


@dataclass(frozen=True)
class Gridding:
    """What is None comes from the first gridded forecast."""

    region: Region | str | None = None
    magnitudes: MagnitudeBins | str | None = None
    depth_km: tuple[float, float] | None = None
    forecast_simulations: int | None = None
    pseudo_events: float | None = None

    def settings(self) -> dict[str, Any]:
        """Those that are set, for the provenance."""
        given = {key: value for key, value in vars(self).items() if value is not None}
        if isinstance(self.region, Region):
            given["region"] = self.region.name
        if isinstance(self.magnitudes, MagnitudeBins):
            given["magnitudes"] = self.magnitudes.edges
        return given

    def applied(
        self,
        given: Mapping[str, Forecast | Simulations],
        factor: float,
        start: np.datetime64 | None,
        end: np.datetime64 | None,
    ) -> dict[str, Forecast]:
        """Gridded forecasts times `factor`, and catalog-based ones cut to the period."""
        grids = [forecast for forecast in given.values() if isinstance(forecast, Forecast)]
        if len(grids) == len(given) and self.settings():
            raise InputError(
                f"{' and '.join(self.settings())}: for catalog-based forecasts only, and none is "
                "given. A gridded forecast is scored on its own bins."
            )
        if not grids and factor != 1:
            raise InputError("simulated catalogs cannot be scaled. Leave out the forecast's years.")
        return {
            name: forecast.scaled(factor)
            if isinstance(forecast, Forecast)
            else self._gridded(forecast, grids[0] if grids else None, start, end)
            for name, forecast in given.items()
        }

    def _gridded(
        self,
        simulations: Simulations,
        like: Forecast | None,
        start: np.datetime64 | None,
        end: np.datetime64 | None,
    ) -> Forecast:
        from harness.experiments.definition import checked_depths  # slow, and seldom needed

        region = region_named(self.region) if isinstance(self.region, str) else self.region
        bins = self.magnitudes
        bins = MagnitudeBins.parse(bins) if isinstance(bins, str) else bins
        depth_km = checked_depths(self.depth_km or (like.depth_km if like else UNSTATED_DEPTHS))
        if like:
            region, bins = region or like.region, bins or like.magnitudes
        if region is None or bins is None:
            raise InputError(
                f"{simulations.events.name}: a catalog-based forecast has no bins of its own. Give "
                "--region and --magnitudes, or a gridded forecast beside it."
            )
        made: Forecast = simulations.gridded(region, bins, depth_km, start, end, self.pseudo_events)
        if like and (region, bins) == (like.region, like.magnitudes):
            made = made.masked(like.tested)
        if depth_km == UNSTATED_DEPTHS:
            made = noted(made, "Events of any depth count. If it has a limit, give --max-depth.")
        return made

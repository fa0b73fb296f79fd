"""Forecasts that are given as values or files, and the bins of those that are catalog-based."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from harness.datasets.regions import as_region
from harness.errors import InputError
from harness.files import PathLike
from harness.forecasts.forecast import UNSTATED_DEPTHS, Forecast, noted
from harness.forecasts.formats.files import read_forecast
from harness.forecasts.formats.simulations import Simulations, holds_simulations, read_simulations
from harness.forecasts.summing import refuse_a_sum
from harness.geometry.bins import BinsLike, MagnitudeBins, as_bins, checked_depths
from harness.geometry.region import Region, RegionLike
from harness.workspace.folder import Workspace
from harness.workspace.provenance import InputFile

ForecastLike = Forecast | PathLike
Forecasts = ForecastLike | Sequence[ForecastLike] | Mapping[str, ForecastLike]


@dataclass(frozen=True)
class Gridding:
    """What is None comes from the first gridded forecast."""

    region: RegionLike | None = None
    magnitudes: BinsLike | None = None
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
        region = None if self.region is None else as_region(self.region)
        bins = None if self.magnitudes is None else as_bins(self.magnitudes)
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


def read_forecasts(
    forecasts: Forecasts, inputs: list[InputFile], latitude_first: bool
) -> dict[str, Forecast]:
    """Gridded forecasts by name."""
    grids = {}
    for name, given in read_given(forecasts, inputs, latitude_first, None).items():
        if isinstance(given, Simulations):
            raise InputError(
                f"{given.events.name}: this forecast is catalog-based, and a gridded one is "
                'needed. `harness forecast` writes the mean rates of a model of the kind "files".'
            )
        refuse_a_sum(given, name)
        grids[name] = given
    return grids


def read_given(
    forecasts: Forecasts, inputs: list[InputFile], latitude_first: bool, simulations: int | None
) -> dict[str, Forecast | Simulations]:
    """Forecasts of either kind by name. Their files are added to `inputs`."""
    if isinstance(forecasts, Forecast | str | os.PathLike):
        forecasts = [forecasts]
    if not isinstance(forecasts, Mapping | Sequence):
        raise InputError(
            f"a {type(forecasts).__name__} is not a forecast, a path or a list of them. Turn one "
            "of pyCSEP's into ours with Forecast.from_pycsep."
        )
    if not isinstance(forecasts, Mapping):
        forecasts = dict(zip(names_of(forecasts), forecasts, strict=True))
    if not forecasts:
        raise InputError("no forecast is given.")
    models: dict[str, Forecast | Simulations] = {}
    for name, given in forecasts.items():
        if isinstance(given, Forecast):
            models[name] = given
            continue
        path = Workspace.at().input_file(given)
        if holds_simulations(path):
            models[name] = read_simulations(path, simulations)
        else:
            models[name] = read_forecast(path, latitude_first=latitude_first)
        inputs.append(InputFile.of(f"model {name}", path))
    return models


def names_of(forecasts: Sequence[ForecastLike]) -> list[str]:
    """File names without endings; where two are alike, their folders' names or their places."""
    paths = [Path("forecast" if isinstance(given, Forecast) else given) for given in forecasts]
    stems = [Path(path.name.removesuffix(".gz")).stem for path in paths]
    for names in (stems, [path.parent.name for path in paths]):
        if all(names) and len(set(names)) == len(names):
            return names
    return [
        stem if stems.count(stem) == 1 else f"{stem}-{place}" for place, stem in enumerate(stems, 1)
    ]

"""A catalog-based forecast: many simulated catalogs, and the grid of their mean rates."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from harness.arrays import Floats, Ints, Times
from harness.forecasts.forecast import Forecast
from harness.geometry.bins import MagnitudeBins
from harness.geometry.region import Region
from harness.magnitudes.tapered import TaperedLaw

MAX_SIMULATIONS = 10_000_000
_B_OF_ONE = TaperedLaw(2 / 3, np.inf)
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Batch:
    """Some simulations: each event, and which of them, counted from 0, it belongs to."""

    simulations: int
    simulation: Ints
    time: Times
    longitude: Floats
    latitude: Floats
    magnitude: Floats
    depth_km: Floats


class Binned(NamedTuple):
    """For each simulated event in a tested bin: its simulation, its cell and its magnitude bin."""

    simulation: Ints
    cells: Ints
    bins: Ints


@dataclass(frozen=True, eq=False, repr=False)
class CatalogForecast(Forecast):
    """Mean rates that keep the catalogs behind them. It serves wherever a Forecast does."""

    catalogs: Batch = field(kw_only=True)
    pseudo_events: float = field(default=0.0, kw_only=True)

    @classmethod
    def of(
        cls,
        catalogs: Batch,
        region: Region,
        magnitudes: MagnitudeBins,
        depth_km: tuple[float, float],
        pseudo_events: float = 0.0,
    ) -> "CatalogForecast":
        """The mean count in each bin, of catalogs already cut to the period and the depths.

        `pseudo_events` are added to all simulations together, spread by area and by a b-value of
        1, so that no bin is empty.
        """
        _, cells, bins = _located(catalogs, region, magnitudes)
        used, column = np.unique(bins, return_inverse=True)
        shape = len(region), len(used)
        counts = np.bincount(cells * shape[1] + column, minlength=shape[0] * shape[1])
        spatial, spectra = counts.reshape(shape).astype(float), np.eye(len(magnitudes))[used]
        if pseudo_events or not used.size:
            spread = pseudo_events * region.area_km2 / region.area_km2.sum()
            spatial = np.column_stack([spatial, spread])
            spectra = np.vstack([spectra, _B_OF_ONE.bin_counts(magnitudes, magnitudes.minimum)])
        rates: tuple[Floats, Floats] = spatial / catalogs.simulations, spectra
        return cls(
            region, magnitudes, *rates, depth_km, catalogs=catalogs, pseudo_events=pseudo_events
        )

    @cached_property
    def binned(self) -> Binned:
        located = _located(self.catalogs, self.region, self.magnitudes)
        tested = self.is_tested(located.cells, located.bins)
        return Binned(*(column[tested] for column in located))

    @property
    def is_their_mean(self) -> bool:
        """False once the rates were scaled or added to: the catalogs then say nothing of them."""
        counts = np.bincount(self.binned.cells, minlength=self.shape[0])
        added = self.by_cell * self.catalogs.simulations - counts
        slack = _ROUNDING * (1 + counts.sum() + self.pseudo_events)
        return bool(added.min() >= -slack and added.sum() <= self.pseudo_events + slack)


def _located(catalogs: Batch, region: Region, magnitudes: MagnitudeBins) -> Binned:
    cells = region.locate(catalogs.longitude, catalogs.latitude)
    bins = magnitudes.locate(catalogs.magnitude)
    inside = (cells >= 0) & (bins >= 0)
    return Binned(catalogs.simulation[inside], cells[inside], bins[inside])

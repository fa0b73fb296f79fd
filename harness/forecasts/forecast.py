"""Expected numbers of earthquakes by cell and magnitude, kept in factored form."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from harness import upward
from harness.arrays import Bools, Floats, Ints, frozen
from harness.errors import InputError
from harness.files import PathLike
from harness.forecasts import pycsep_objects
from harness.forecasts.assembly import UNSTATED_DEPTHS as UNSTATED_DEPTHS
from harness.forecasts.assembly import Rows, assemble
from harness.forecasts.labelled import Labelled
from harness.forecasts.lattice import Lattice
from harness.geometry.bins import BinsLike, MagnitudeBins, as_bins
from harness.geometry.region import Region, RegionLike
from harness.times import TimeLike
from harness.wording import html_summary

MAX_TABLE_BINS = 500_000_000


def check_table_size(cells: int, bins: int) -> None:
    if cells * bins > MAX_TABLE_BINS:
        raise InputError(
            f"{cells:,} cells by {bins:,} magnitude bins are more than the limit of "
            f"{MAX_TABLE_BINS:,} rates in a table. {MAX_TABLE_BINS // bins:,} cells would fit, "
            "and so would a model's factors in a .h5 file."
        )


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """Expected counts over one period: `spatial[cell, term] @ spectra[term, bin]`.

    A model has a few terms, so a global grid never needs all its bins in memory. A table of rates
    is the case of one term a magnitude bin: see `from_rates`.

    >>> region, bins = Region.box(0, 2, 0, 1, cell=1), MagnitudeBins.regular(5, 6, 1)
    >>> Forecast(region, bins, np.array([[1.0], [3.0]]), np.array([[0.5, 0.25]])).rates().tolist()
    [[0.5, 0.25], [1.5, 0.75]]
    """

    region: Region
    magnitudes: MagnitudeBins
    spatial: Floats
    spectra: Floats
    depth_km: tuple[float, float] = (0.0, 30.0)
    tested: Bools | None = None
    """False where a bin is masked, and its rate zero; one column if whole cells are."""
    terms: tuple[str, ...] = ()
    """What each term stands for, where the model says."""
    details: Mapping[str, Any] = field(default_factory=dict)
    """What the model learned or chose, in values that JSON can hold."""
    warnings: tuple[str, ...] = ()
    summed: int = 0
    """How many updates it is the sum of, if it is one. Then only its total is a forecast."""

    def __post_init__(self) -> None:
        spatial, spectra = frozen(self.spatial), frozen(self.spectra)
        cells, bins = len(self.region), len(self.magnitudes)
        if spectra.shape[1:] != (bins,) or spatial.shape != (cells, len(spectra)):
            raise InputError(
                f"rates of shape {spatial.shape} by {spectra.shape} do not fit {cells} cells and "
                f"{bins} magnitude bins."
            )
        for factor in (spatial, spectra):
            if not (factor.min(initial=0) >= 0 and factor.max(initial=0) < np.inf):
                raise InputError("a forecast's rates must be finite and not negative.")
        object.__setattr__(self, "spatial", spatial)
        object.__setattr__(self, "spectra", spectra)

    @classmethod
    def from_rates(
        cls,
        region: RegionLike,
        magnitudes: BinsLike,
        rates: ArrayLike,
        depth_km: tuple[float, float] = (0.0, 30.0),
    ) -> "Forecast":
        """A forecast from a table with a row a cell, in the region's order, and a column a bin.

        >>> import harness, numpy as np
        >>> harness.Forecast.from_rates("italy", "5:7:1", np.full((8993, 3), 1e-4))
        Forecast(2.6979 events in 8,993 cells by 3 magnitude bins)
        """
        cells: Region = region if isinstance(region, Region) else upward.region(region)
        bins = as_bins(magnitudes)
        try:
            table = np.array(rates, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"rates must be a table of numbers, not {rates!r:.60}.") from None
        if table.shape == (len(cells),) and len(bins) == 1:
            table = table[:, None]
        if table.shape != (len(cells), len(bins)):
            raise InputError(
                f"rates of shape {table.shape} do not fit {len(cells)} cells and {len(bins)} "
                "magnitude bins. Give a row for each of region.centres, and a column a bin."
            )
        return cls(cells, bins, table, np.eye(len(bins)), depth_km)

    @staticmethod
    def from_pycsep(gridded: Any, depth_km: tuple[float, float] | None = None) -> "Forecast":
        """From pyCSEP's GriddedForecast, as it is scaled. That holds no depths, so give them."""
        return forecast_of(pycsep_objects.rows_of(gridded, depth_km))

    def to_pycsep(
        self, name: str | None = None, start: TimeLike | None = None, end: TimeLike | None = None
    ) -> Any:
        """As pyCSEP's GriddedForecast, without the masked cells. Filter catalogs by depth there."""
        check_table_size(*self.shape)
        cells = np.flatnonzero(self.tested_cells)
        grid = pycsep_objects.grid_of(self.region, cells, self.magnitudes, self.tested)
        return pycsep_objects.gridded(grid, self.magnitudes, self.rates(cells), name, start, end)

    def to_pandas(self) -> Any:
        """A DataFrame with a row a cell: its centre, its area and its expected earthquakes.

        The count is over all magnitudes, and NaN in a masked cell. `rates()` has it by bin.

        >>> import harness
        >>> forecast = harness.Forecast.from_rates("10,12,44,45:1", "5:6:1", [[4, 1], [8, 2]])
        >>> forecast.to_pandas()[["longitude", "latitude", "expected"]].values.tolist()
        [[10.5, 44.5, 5.0], [11.5, 44.5, 10.0]]
        """
        import pandas as pd

        longitude, latitude = self.region.centres
        cells = {"longitude": longitude, "latitude": latitude, "area_km2": self.region.area_km2}
        return pd.DataFrame(cells | {"expected": np.where(self.tested_cells, self.by_cell, np.nan)})

    def to_xarray(self) -> Any:
        """A Dataset: `rates` by magnitude, lat and lon, their sum `expected`, and `area_km2`.

        Masked bins, and pixels outside the region, are NaN. Cells that are not all of one size lie
        along one dimension, `cell`. It needs the extra `xarray`.

        >>> import harness
        >>> forecast = harness.Forecast.from_rates("10,12,44,45:1", "5:6:1", [[4, 1], [8, 2]])
        >>> float(forecast.to_xarray().rates.sel(magnitude=6, lon=11.5, lat=44.5))
        2.0
        """
        arrays = labelled(self)
        pixels = self.shape[0] if arrays.lattice is None else int(np.prod(arrays.lattice.shape))
        check_table_size(pixels, self.shape[1])
        return arrays.to_xarray()

    def plot(
        self,
        kind: str | None = None,
        *,
        catalog: Any = None,
        baseline: "Forecast | PathLike | None" = None,
        ax: Any = None,
        file: PathLike | None = None,
        **options: Any,
    ) -> Any:
        """A map of the rates with a catalog's events, or of their ratio to a baseline's.

        It is `harness.plot`, which has the kinds and the other options.

        >>> import harness
        >>> forecast = harness.Forecast.from_rates("10,12,44,45:1", "5:6:1", [[4, 1], [8, 2]])
        >>> ax = forecast.plot(catalog="gcmt-bundled", start="2012", end="2013")
        """
        options |= {"catalog": catalog, "baseline": baseline, "ax": ax, "file": file}
        return upward.plot(self, kind, **options)

    def __repr__(self) -> str:
        cells, bins = self.shape
        return f"Forecast({self.total:.6g} events in {cells:,} cells by {bins} magnitude bins)"

    def _repr_html_(self) -> str:
        facts = {
            "Region": self.region.name,
            "Magnitude": f"{self.magnitudes.minimum:g} and above",
            "Depth": "any"
            if self.depth_km == UNSTATED_DEPTHS
            else "{:g} to {:g} km".format(*self.depth_km),
        }
        return html_summary(repr(self), facts, self.warnings)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of cells and of magnitude bins."""
        return len(self.region), len(self.magnitudes)

    @cached_property
    def by_cell(self) -> Floats:
        """Expected earthquakes in each cell, over all magnitudes."""
        return frozen(self.spatial @ self.spectra.sum(axis=1))

    @cached_property
    def by_magnitude(self) -> Floats:
        """Expected earthquakes in each magnitude bin, over all cells."""
        return frozen(self.spatial.sum(axis=0) @ self.spectra)

    @property
    def by_term(self) -> Floats:
        """Expected earthquakes from each of `terms`."""
        return self.spatial.sum(axis=0) * self.spectra.sum(axis=1)

    @cached_property
    def total(self) -> float:
        """Expected earthquakes in all bins, over the whole period."""
        return float(self.by_cell.sum())

    @property
    def tested_cells(self) -> Bools:
        """Whether each cell has a bin that is not masked."""
        if self.tested is None:
            return np.ones(self.shape[0], dtype=bool)
        return np.asarray(self.tested.any(axis=1))

    def rates(self, cells: Ints | slice = slice(None)) -> Floats:
        """The table of expected counts, a row for each of `cells`."""
        spatial = self.spatial[cells]
        check_table_size(len(spatial), self.shape[1])
        return spatial @ self.spectra

    def rates_at(self, cells: Ints, bins: Ints) -> Floats:
        """The expected count in each pair of cell and magnitude bin."""
        return np.einsum("ik,ki->i", self.spatial[cells], self.spectra[:, bins])

    def is_tested(self, cells: Ints, bins: Ints) -> Bools:
        """Whether each pair of cell and magnitude bin is free of the mask."""
        tested = np.True_ if self.tested is None else self.tested
        return np.broadcast_to(tested, self.shape)[cells, bins]

    def scaled(self, factor: float) -> "Forecast":
        """This forecast with every rate multiplied by `factor`."""
        return replace(self, spectra=self.spectra * factor)

    def masked(self, tested: Bools | None) -> "Forecast":
        """This forecast without the rate, or the events, of bins where `tested` is False."""
        if tested is None or tested.all():
            return self
        keep = tested.reshape(self.shape[0], -1)
        keep = keep if self.tested is None else keep & self.tested
        if (keep == keep[:, :1]).all():
            keep = keep[:, :1]
            return replace(self, spatial=self.spatial * keep, tested=frozen(keep, bool))
        return replace(
            self,
            spatial=self.rates() * keep,
            spectra=np.eye(self.shape[1]),
            tested=frozen(keep, bool),
            terms=(),
        )


def forecast_of(rows: Rows) -> Forecast:
    """The forecast in the rows of any format."""
    region, bins, rates, depth_km, tested, warnings = assemble(rows)
    whole = Forecast(region, bins, rates, np.eye(len(bins)), depth_km, warnings=warnings)
    return whole.masked(tested)


def labelled(forecast: Forecast) -> Labelled:
    factors = forecast.spatial, forecast.spectra, forecast.tested
    lattice = Lattice.of(forecast.region)
    return Labelled(forecast.region, forecast.magnitudes, *factors, forecast.depth_km, lattice)


def noted(forecast: Forecast, *warnings: str) -> Forecast:
    return replace(forecast, warnings=(*forecast.warnings, *warnings)) if warnings else forecast

"""To and from pyCSEP's GriddedForecast."""

from datetime import datetime
from typing import Any

import numpy as np

from harness.arrays import Bools, Floats, Ints
from harness.errors import InputError
from harness.forecasts import fitness
from harness.forecasts.assembly import Rows, Source, checked_bins
from harness.geometry.bins import MagnitudeBins
from harness.geometry.quadtree import quadkeys_of, tile_bounds
from harness.geometry.region import Region
from harness.times import TimeLike, parse_time

_NAME = "the GriddedForecast"


def rows_of(gridded: Any, depth_km: tuple[float, float] | None) -> Rows:
    if not all(hasattr(gridded, name) for name in ("data", "region", "magnitudes")):
        raise InputError(f"a {type(gridded).__name__} is not a GriddedForecast of pyCSEP.")
    grid = gridded.region
    if hasattr(grid, "quadkeys"):
        corners = tile_bounds([str(key) for key in grid.quadkeys])
    else:
        # `dh` is one cell's height, even where the cells are not square.
        lon, lat = np.array([polygon.points for polygon in grid.polygons], dtype=float).T
        corners = np.array([lon.min(axis=0), lon.max(axis=0), lat.min(axis=0), lat.max(axis=0)])
        corners = corners.round(10)
    depths = None if depth_km is None else np.outer(depth_km, np.ones(corners.shape[1]))
    flags = None if grid.poly_mask is None else np.asarray(grid.poly_mask, dtype=float)
    bins = checked_bins(_NAME, np.asarray(gridded.magnitudes).astype(float))
    rates = np.asarray(gridded.data).astype(float)
    return Rows(Source(_NAME), corners, depths, bins, rates, flags)


def grid_of(region: Region, cells: Ints, magnitudes: MagnitudeBins, tested: Bools | None) -> Any:
    """pyCSEP's region of the `cells` that are tested."""
    from csep.core.regions import CartesianGrid2D, QuadtreeGrid2D

    edges = magnitudes.edges.copy()
    try:
        fitness.check_whole_cells_masked(tested)
        fitness.magnitude_step(magnitudes)
        if keys := quadkeys_of(region):
            return QuadtreeGrid2D.from_quadkeys([keys[cell] for cell in cells], magnitudes=edges)
        origins = np.column_stack(region.bounds(cells)[::2])
        return CartesianGrid2D.from_origins(origins, fitness.square_side(region), edges)
    except fitness.CannotHoldError as error:
        raise InputError(
            f"pyCSEP cannot hold this forecast's {error}. To run its tests on it, score with the "
            "engine pycsep."
        ) from None


def gridded(
    grid: Any,
    magnitudes: MagnitudeBins,
    rates: Floats,
    name: str | None,
    start: TimeLike | None,
    end: TimeLike | None,
) -> Any:
    from csep.core.forecasts import GriddedForecast

    period = {"start_time": _datetime(start), "end_time": _datetime(end)}
    edges = magnitudes.edges.copy()
    return GriddedForecast(data=rates, region=grid, magnitudes=edges, name=name, **period)


def _datetime(time: TimeLike | None) -> datetime | None:
    return None if time is None else parse_time(time).astype("datetime64[us]").astype(datetime)

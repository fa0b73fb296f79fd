"""Drawing a catalog or a forecast."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from harness.api.given_forecasts import ForecastLike
from harness.api.result import Result
from harness.catalogs.catalog import Catalog
from harness.datasets.catalogs import CatalogLike, read_catalog
from harness.datasets.regions import as_region
from harness.datasets.registry import DATASETS
from harness.endings import check_figure_name
from harness.errors import InputError, unknown_name
from harness.files import PathLike
from harness.forecasts.conform import conform, on_shared_bins
from harness.forecasts.forecast import Forecast
from harness.forecasts.formats.files import read_forecast
from harness.geometry.bins import EDGE_TOLERANCE, MagnitudeBins
from harness.geometry.region import Region, RegionLike
from harness.plots import catalog_figures
from harness.plots.drawing import drawn
from harness.plots.event_figures import draw_expected_sizes
from harness.plots.forecast_figures import draw_rates, draw_ratio
from harness.plots.maps import mark_epicentres, padded_extent
from harness.times import TimeLike
from harness.wording import counted, dropped_text
from harness.workspace.folder import Workspace

_Named = tuple[Path, Forecast]


def plot(
    source: CatalogLike | ForecastLike | Sequence[ForecastLike],
    kind: str | None = None,
    *,
    catalog: CatalogLike | None = None,
    baseline: ForecastLike | None = None,
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    region: RegionLike | None = None,
    min_magnitude: float | None = None,
    depth_km: tuple[float, float] | None = None,
    ax: Axes | None = None,
    file: PathLike | None = None,
) -> Axes:
    """Draw a catalog or a forecast, given as a value, a name or a file.

    A catalog has the kinds "map", "magnitude-frequency" and "magnitude-time". By default all three
    are drawn, or the map alone on `ax`. A forecast has the first two, with the events of `catalog`
    that fall in its bins. With a `baseline`, or a pair of forecasts, the map is of their ratio.

    The filters are those of `Catalog.select`. `region` and `min_magnitude` cut a forecast too.

    >>> import harness
    >>> ax = harness.plot("gcmt-bundled", "magnitude-time", region="italy", file="italy.svg")
    >>> ax.get_ylabel()
    'Magnitude'
    """
    if not isinstance(kind, str | None):
        raise InputError(
            f'the kind of figure is a name such as "map", not a {type(kind).__name__}. To add '
            "events or a second forecast, write catalog=... or baseline=..."
        )
    if isinstance(source, Result):
        raise InputError(
            "plot draws catalogs and forecasts. Results have a function for each figure, such as "
            "plot_gains, plot_test, plot_rate_map, plot_surface and plot_aftershocks."
        )
    if file is not None:
        check_figure_name(file)
    cells = None if region is None else as_region(region)
    filters: dict[str, Any] = {
        "start": start,
        "end": end,
        "region": cells,
        "min_magnitude": min_magnitude,
        "depth_km": depth_km,
    }
    found = _identified(source)
    if isinstance(found, Catalog):
        if catalog is not None or baseline is not None:
            raise InputError(
                f"{found.name} is a catalog, and only a forecast is drawn with another catalog or "
                "a baseline."
            )
        return drawn(_of_catalog(found.select(**filters), kind, cells, ax), ax, file)
    if baseline is not None:
        found += [_named_forecast(baseline, "baseline")]
    if len(found) > 2:
        raise InputError(f"{len(found)} forecasts are given. Give one, or two for their ratio.")
    if catalog is None and any(limit is not None for limit in (start, end, depth_km)):
        raise InputError("times and depths choose among a catalog's events. Give one to draw.")
    names = _told_apart([path for path, _ in found])
    forecasts = [_cut(forecast, cells, min_magnitude) for _, forecast in found]
    forecasts = list(on_shared_bins(*forecasts)) if len(forecasts) == 2 else forecasts
    events = (
        None if catalog is None else _targets(read_catalog(catalog).select(**filters), forecasts[0])
    )
    return drawn(
        _of_forecasts(dict(zip(names, forecasts, strict=True)), kind, events, ax), ax, file
    )


def _identified(source: Any) -> Catalog | list[_Named]:
    """A file is tried as a forecast first, since that reader is the stricter."""
    listed = list(source) if isinstance(source, list | tuple) else [source]
    if any(isinstance(each, Forecast) for each in listed):
        return list(map(_named_forecast, listed, ["forecast", *["baseline"] * len(listed)]))
    first = listed[0] if listed else None
    if not isinstance(first, str | os.PathLike) or not _may_be_forecast(first):
        return read_catalog(source)
    try:
        found = [_named_forecast(first)]
    except InputError as not_a_forecast:
        try:
            return read_catalog(source)
        except InputError as not_a_catalog:
            reasons = dict.fromkeys(map(str, (not_a_catalog, not_a_forecast)))
            if len(reasons) == 1:
                raise
            raise InputError(
                f"{first} is neither a catalog nor a gridded forecast.\n  As a catalog: "
                f"{not_a_catalog}\n  As a forecast: {not_a_forecast}"
            ) from None
    return found + [_named_forecast(each) for each in listed[1:]]


def _may_be_forecast(name: PathLike) -> bool:
    if Path(name).is_file():
        return Path(name).suffix.lower() != ".toml"
    return str(name) in DATASETS and not DATASETS[str(name)].is_catalog


def _named_forecast(given: ForecastLike, role: str = "forecast") -> _Named:
    if isinstance(given, Forecast):
        return Path(role), given
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"a {type(given).__name__} is not a forecast or the path of one.")
    return Path(given), read_forecast(Workspace.at().input_file(given))


def _told_apart(paths: list[Path]) -> list[str]:
    """A run's files of one window have one name, and differ in their model's folder."""
    for names in ([path.name for path in paths], [path.parent.name for path in paths]):
        if all(names) and len(set(names)) == len(names):
            return names
    return ["the first", "the second"]


def _of_catalog(
    events: Catalog, kind: str | None, region: Region | None, ax: Axes | None
) -> Callable[[], Axes]:
    if not len(events):
        raise InputError(
            f"no event of {events.name or 'the catalog'} is left to draw (dropped: "
            f"{dropped_text(events.dropped)}). Widen the filters."
        )
    extent = None if region is None else padded_extent(*np.reshape(region.extent, (2, 2)))
    if kind is None and ax is None:
        return partial(catalog_figures.draw_overview, events, extent)
    kinds: dict[str, Callable[[], Axes]] = {
        "map": partial(catalog_figures.draw_map, events, extent, ax),
        "magnitude-frequency": partial(catalog_figures.draw_frequency, events, ax),
        "magnitude-time": partial(catalog_figures.draw_time, events, ax),
    }
    if (kind := kind or "map") not in kinds:
        raise unknown_name("kind of figure", kind, kinds)
    return kinds[kind]


def _of_forecasts(
    forecasts: dict[str, Forecast], kind: str | None, events: Catalog | None, ax: Axes | None
) -> Callable[[], Axes]:
    (name, first), *others = forecasts.items()
    if kind == "magnitude-frequency":
        expected = {name: forecast.by_magnitude for name, forecast in forecasts.items()}
        sizes = np.zeros(0) if events is None else events.magnitude
        return partial(draw_expected_sizes, first.magnitudes.edges, expected, sizes, ax, first=1)
    if kind not in (None, "map"):
        raise unknown_name("kind of figure of a forecast", kind, ["map", "magnitude-frequency"])

    def draw() -> Axes:
        if others:
            axes = draw_ratio(first, others[0][1], (name, others[0][0]), ax)
        else:
            axes = draw_rates(first, name, ax)
        if events is not None:
            above_lowest = events.magnitude - first.magnitudes.minimum
            mark_epicentres(axes, events.longitude, events.latitude, above_lowest)
            axes.set_xlabel(f"Circles: {counted(len(events), 'earthquake')}", size=9)
        return axes

    return draw


def _cut(forecast: Forecast, region: Region | None, min_magnitude: float | None) -> Forecast:
    """The cells whose centres are in `region`, and the bins that start at or above a magnitude."""
    cells, edges = forecast.region, forecast.magnitudes.edges
    if region is not None:
        if not (inside := region.locate(*cells.centres) >= 0).any():
            raise InputError(f"the forecast has no cell in {region.name}.")
        cells = cells.subset(inside)
    if min_magnitude is not None:
        edges = edges[edges >= min_magnitude - EDGE_TOLERANCE]
        if not edges.size:
            raise InputError(
                f"the forecast's last bin starts at {forecast.magnitudes.edges[-1]:g}, below "
                f"magnitude {min_magnitude:g}."
            )
    return conform(forecast, cells, MagnitudeBins(edges))


def _targets(events: Catalog, forecast: Forecast) -> Catalog:
    events = events.select(
        region=forecast.region,
        min_magnitude=forecast.magnitudes.minimum,
        depth_km=forecast.depth_km,
    )
    cells = forecast.region.locate(events.longitude, events.latitude)
    return events.take(forecast.is_tested(cells, forecast.magnitudes.locate(events.magnitude)))

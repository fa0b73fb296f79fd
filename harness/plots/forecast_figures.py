"""Maps of a forecast that is at hand: its rates, or their ratio to another's."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from harness.forecasts.forecast import Forecast
from harness.geometry.raster import Raster
from harness.plots.drawing import shortened
from harness.plots.maps import DensityMaps, map_axes, padded_extent, shade

_WIDEST_RATIO = 1000.0
_RATIO_TICKS = {2: (0.5, 0.7, 1, 1.5, 2), 5: (0.2, 0.5, 1, 2, 5), 10: (0.1, 0.3, 1, 3, 10)}


def draw_rates(forecast: Forecast, name: str, ax: Axes | None = None) -> Axes:
    """Expected events by area. Masked cells stay blank."""
    raster = Raster.over(forecast.region)
    pixels = {
        "lon_edges": raster.lon_edges,
        "lat_edges": raster.lat_edges,
        "area_km2": raster.sums(forecast.region.area_km2 * forecast.tested_cells),
    }
    counts, sizes = raster.sums(forecast.by_cell), f"M ≥ {forecast.magnitudes.minimum:g}"
    axes = DensityMaps(pixels, [counts], sizes).draw(counts, ax)
    total = f"{forecast.total:,.0f}" if forecast.total >= 100 else f"{forecast.total:.3g}"
    axes.set_title(f"{shortened(name)}: {total} expected")
    return axes


def draw_ratio(
    forecast: Forecast, baseline: Forecast, names: tuple[str, str], ax: Axes | None = None
) -> Axes:
    """Of two forecasts on the same bins. Where only one is zero, the scale's end is shown."""
    raster = Raster.over(forecast.region)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = raster.sums(forecast.by_cell) / raster.sums(baseline.by_cell)
        logs = np.abs(np.log(ratio))
    reach = np.exp(np.quantile(logs[np.isfinite(logs)], 0.99)) if np.isfinite(logs).any() else 1
    top = next((end for end in (*_RATIO_TICKS, 100) if reach <= end), _WIDEST_RATIO)
    edges = raster.lon_edges, raster.lat_edges
    axes = map_axes(padded_extent(*edges), ax)
    label = f"Ratio of the expected events of M ≥ {forecast.magnitudes.minimum:g}"
    bar = shade(axes, *edges, ratio.clip(1 / top, top), LogNorm(1 / top, top), label, "RdBu_r")
    if ticks := _RATIO_TICKS.get(int(top)):
        bar.set_ticks(ticks, labels=[f"{tick:g}" for tick in ticks])
        bar.minorticks_off()
    first, second = map(shortened, names)
    axes.set_title(f"Red: {first} expects more\nBlue: {second} expects more")
    return axes

"""Where one model beat another, and likelihood and gain from window to window."""

from collections.abc import Iterator
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import SymLogNorm

from harness.arrays import Floats
from harness.evaluation.records import Document, model_names, ranked_names
from harness.evaluation.results import Results
from harness.plots.date_axis import tick_dates
from harness.plots.drawing import (
    Picture,
    legend_name,
    new_axes,
    picture,
    plain_number,
    series_style,
    shortened,
)
from harness.plots.maps import is_wide, map_axes, mark_events, padded_extent, shade
from harness.times import parse_time

_TILES_A_SIDE = {False: 24, True: 72}
_DECADES_SHOWN = 2
_SUMS: dict[str, Literal["cumulative_log_likelihood", "cumulative_gain_nats"]] = {
    "likelihood": "cumulative_log_likelihood",
    "gain": "cumulative_gain_nats",
}


def gain_maps(results: Results) -> Iterator[Picture]:
    """The first model against the second; with Pairs, every model against the baseline too."""
    document = results.document
    ranked = ranked_names(document)
    if "log_rates_1" not in results.maps or not document["targets"]:
        return
    pairs, baseline = [ranked[:2]], document["experiment"]["baseline"]
    if document.get("pairs"):
        others = [[model, baseline] for model in ranked if model != baseline]
        pairs += [pair for pair in others if set(pair) != set(pairs[0])]
    for model, other in pairs:
        axes = draw_gain_map(results, model, other)
        description = f"Map of the gain of {model} over {other}"
        wide = is_wide(padded_extent(results.maps["lon_edges"], results.maps["lat_edges"]))
        yield picture(axes, f"gain-map-{model}-over-{other}", description, wide)


def draw_gain_map(results: Results, model: str, other: str, ax: Axes | None = None) -> Axes:
    document = results.document
    lon_edges, lat_edges, gains = gain_tiles(results, model, other)
    top = float(np.abs(gains[np.isfinite(gains)]).max(initial=0)) or 1.0
    linear = 10 ** (np.ceil(np.log10(top)) - _DECADES_SHOWN)
    axes = map_axes(padded_extent(lon_edges, lat_edges), ax)
    norm, label = SymLogNorm(linear, vmin=-top, vmax=top), "Information gain in each tile, nats"
    bar = shade(axes, lon_edges, lat_edges, np.clip(gains, -top, top), norm, label, "RdBu")
    bar.ax.xaxis.set_major_formatter(plain_number)
    mark_events(axes, document["targets"], document["experiment"]["magnitude_edges"][0])
    axes.set_title(f"Blue: {shortened(model)} did better\nRed: {shortened(other)} did better")
    return axes


def gain_tiles(results: Results, model: str, other: str) -> tuple[Floats, Floats, Floats]:
    """Edges in longitude and latitude, and the gain in each tile. The tiles add up to the whole."""
    maps, names = results.maps, model_names(results.document)
    own, reference = (
        maps[f"log_rates_{number}"] - maps[f"expected_{number}"]
        for number in map(names.index, (model, other))
    )
    lon_edges, lat_edges = maps["lon_edges"], maps["lat_edges"]
    step = -(-max(own.shape) // _TILES_A_SIDE[is_wide(padded_extent(lon_edges, lat_edges))])
    rows, columns = (np.arange(0, size, step) for size in own.shape)

    def tiled(pixels: Floats) -> Floats:
        return np.add.reduceat(np.add.reduceat(pixels, rows, axis=0), columns, axis=1)

    with np.errstate(invalid="ignore"):
        gains = np.where(tiled(maps["area_km2"]) > 0, tiled(own - reference), np.nan)
    return lon_edges[[*columns, -1]], lat_edges[[*rows, -1]], gains


def sequential_figures(results: Document) -> Iterator[Picture]:
    for quantity in ("likelihood", "gain"):
        if axes := draw_sequential(results, quantity):
            description = f"{_title_of(results, quantity)}, at the end of each window"
            yield picture(axes, f"sequential-{quantity}", description)


def draw_sequential(results: Document, quantity: str, ax: Axes | None = None) -> Axes | None:
    """The "likelihood" or the "gain" so far, at the end of each window."""
    steps, key = results.get("sequential") or [], _SUMS[quantity]
    # Rolling windows make several series, each with its own start; the earliest is drawn.
    since = min((step["since"] for step in steps), default="")
    if not (drawn := [step for step in steps if key in step and step["since"] == since]):
        return None
    axes = ax or new_axes()
    for number, model in enumerate(model_names(results)):
        if own := [step for step in drawn if step["model"] == model]:
            times = [parse_time(since), *(parse_time(step["window_end"]) for step in own)]
            values = np.array([0, *(step[key] for step in own)], dtype=float)
            marks: dict[str, Any] = {"marker": "o", "markersize": 3} if len(own) < 30 else {}
            style = {**marks, **series_style(number)}
            axes.plot(np.array(times), values, label=legend_name(model), **style)
    axes.set(title=_title_of(results, quantity), ylabel="Nats")
    tick_dates(axes)
    axes.legend()
    return axes


def _title_of(results: Document, quantity: str) -> str:
    gain = f"gain over {results['experiment']['baseline']}"
    return f"Cumulative {gain if quantity == 'gain' else 'log-likelihood'}"

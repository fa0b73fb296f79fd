"""A map of zones, each in its own colour."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Patch

from harness.arrays import Ints
from harness.geometry.region import Region
from harness.plots.drawing import Picture, picture
from harness.plots.maps import Extent, is_wide, map_axes, padded_extent
from harness.tectonics.zones.partition import OTHER, Zones

_PIXELS_A_SIDE = 1800
_MOST_IN_LEGEND = 20
_QUIET = "#f1f3f6"
_COLOURS = {
    **dict.fromkeys(("interior", "stable", OTHER), _QUIET),
    **dict.fromkeys(("active continent", "active"), "#e69f00"),
    **dict.fromkeys(("slow ridge", "ocean"), "#009e73"),
    "fast ridge": "#cc79a7",
    **dict.fromkeys(("trench", "subduction"), "#3d94cf"),
}


def map_of(zones: Zones, name: str, ax: Axes | None = None) -> Axes:
    """The part of the Earth that holds every zone but "other"."""
    globe = Region.globe(0.1)
    named = (np.array(zones.names) != OTHER)[zones.locate(*globe.centres)]
    box = np.array((globe.subset(named) if named.any() else globe).extent)
    extent = padded_extent(box[:2], box[2:])
    return _draw(zones.names, zone_pixels(zones, extent), extent, name, ax)


def zone_pixels(zones: Zones, extent: Extent) -> Ints:
    """The zone at the middle of each pixel of a map, south row first."""
    west, east, south, north = extent
    size = max(east - west, north - south) / _PIXELS_A_SIDE
    lon, lat = (
        np.linspace(low, high, 2 * int(np.ceil((high - low) / size - 1e-6)) + 1)[1::2]
        for low, high in ((west, east), (south, north))
    )
    return zones.locate(lon, lat[:, None])


def draw_zones(names: tuple[str, ...], pixels: Ints, extent: Extent, name: str) -> Picture:
    axes = _draw(names, pixels, extent, name, None)
    return picture(axes, f"map-{name}", f"Map of the zones of {name}", is_wide(extent))


def _draw(names: tuple[str, ...], pixels: Ints, extent: Extent, name: str, ax: Axes | None) -> Axes:
    axes, colours = map_axes(extent, ax), _colours(names)
    axes.imshow(
        (255 * to_rgba_array(colours)).astype(np.uint8)[pixels],
        extent=extent,
        origin="lower",
        aspect=axes.get_aspect(),
        zorder=1,
    )
    if len(names) <= _MOST_IN_LEGEND:
        keys = [Patch(facecolor=colour, edgecolor="#39424e", linewidth=0.5) for colour in colours]
        columns = 5 if is_wide(extent) else 3
        if ax:
            axes.legend(keys, names, loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=columns)
        else:
            axes.figure.legend(keys, names, loc="outside lower center", ncols=columns)
    axes.set_title(f"Zones: {name}")
    return axes


def _colours(names: tuple[str, ...]) -> list[str | tuple[float, float, float, float]]:
    known = [_COLOURS.get(name) for name in names]
    if all(known) and len(set(known)) == len(names):
        return [_COLOURS[name] for name in names]
    # tab20 pairs each strong colour with a pale one: the ten strong ones go first.
    return [
        _QUIET if name == OTHER else colormaps["tab20"]((2 * n + n // 10 % 2) % 20)
        for n, name in enumerate(names)
    ]

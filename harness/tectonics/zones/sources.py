"""Zones by name or from a file: PB2002's five, the bundled four, GeoJSON polygons or a .grd."""

import re
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from harness.datasets.locations import bundled_root
from harness.datasets.registry import DATASETS
from harness.errors import InputError, unknown_name
from harness.files import PathLike
from harness.geometry.polygons import read_polygons
from harness.tectonics.grids.grd import read_grd, write_grd
from harness.tectonics.grids.node_grid import NodeGrid
from harness.tectonics.zones.grid import ZONE_DATASETS, pb2002_zone_grid
from harness.tectonics.zones.partition import FIVE_ZONES, OTHER, GridZones, PolygonZones, Zones

_GRD_NAME = re.compile(r"\.grd(\.gz)?$", re.IGNORECASE)
_USGS_DATE = "2012-12-31"


def load_zones(name_or_path: PathLike, resolve: Callable[[PathLike], Path] = Path) -> Zones:
    """Read "pb2002", "usgs", "FILE.geojson" or "FILE.grd". `resolve` finds a file by its path.

    >>> load_zones("usgs").names
    ('subduction', 'stable', 'ocean', 'active')
    """
    text = str(name_or_path)
    if text.lower() == "pb2002":
        return GridZones(FIVE_ZONES, pb2002_zone_grid())
    if text.lower() == "usgs":
        return _usgs_zones()
    if re.search(r"\.(geo)?json(\.gz)?$", text, re.IGNORECASE):
        return _polygon_zones(resolve(text))
    if _GRD_NAME.search(text):
        return _grd_zones(resolve(text))
    raise unknown_name("zones", text, ["pb2002", "usgs", "FILE.geojson", "FILE.grd"])


def zone_dates(name: str) -> list[str]:
    """The dates of the data behind named zones. A user's file has none."""
    if name.lower() == "pb2002":
        return [date for dataset in ZONE_DATASETS if (date := DATASETS[dataset].dated)]
    return [_USGS_DATE] if name.lower() == "usgs" else []


def write_zones(zones: Zones, path: PathLike) -> None:
    """Write the five zones as Bird's .grd."""
    if not isinstance(zones, GridZones):
        raise InputError(
            f"{path}: a .grd file has no names, so its codes always mean the five zones of "
            "pb2002. Polygon zones cannot be written as one: use their GeoJSON file."
        )
    if not _GRD_NAME.search(str(path)):
        raise InputError(f"{path}: zones are written as Bird's grid. End the name in .grd.")
    write_grd(path, zones.grid)


@cache
def _usgs_zones() -> Zones:
    zones = _polygon_zones(bundled_root() / "forecasts" / "inputs" / "usgs-regions.geojson.gz")
    # These polygons cover the globe, so nothing is left for "other".
    return PolygonZones(zones.names[:-1], zones.shapes, zones.zone_of_shape)


def _polygon_zones(path: Path) -> PolygonZones:
    shapes, properties = zip(*read_polygons(path), strict=True)
    unnamed: dict[int, str] = {}
    labels = [_label(each, unnamed) for each in properties]
    if "all" in labels:
        raise InputError(f"{path}: 'all' stands for every zone together. Rename that zone.")
    names = (*(label for label in dict.fromkeys(labels) if label != OTHER), OTHER)
    return PolygonZones(names, shapes, tuple(map(names.index, labels)))


def _label(properties: object, unnamed: dict[int, str]) -> str:
    """A feature's `zone`, else its `name`, else a number that all its polygons share."""
    given = properties if isinstance(properties, dict) else {}
    for key in ("zone", "name"):
        if given.get(key) is not None and (label := str(given[key]).strip()):
            return label
    return unnamed.setdefault(id(properties), f"unnamed {len(unnamed) + 1}")


def _grd_zones(path: Path) -> GridZones:
    grid = read_grd(path)
    strange = ~np.isin(grid.values, range(len(FIVE_ZONES)))
    if strange.any():
        row, column = np.argwhere(strange[::-1])[0]
        codes = ", ".join(f"{code} {name}" for code, name in enumerate(FIVE_ZONES))
        raise InputError(
            f"{path}: value {column + 1} of row {row + 1} is {grid.values[-1 - row, column]:g}. "
            f"A grid of zones holds only the codes {codes}."
        )
    grid = NodeGrid(grid.west, grid.east, grid.south, grid.north, grid.values.astype(np.uint8))
    return GridZones(FIVE_ZONES if grid.is_global else (*FIVE_ZONES, OTHER), grid)

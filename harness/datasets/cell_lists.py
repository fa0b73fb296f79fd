"""A region from a file that lists its cells: their corners, or a gridded forecast."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from harness.errors import InputError
from harness.files import read_text
from harness.forecasts.formats.files import read_forecast
from harness.geometry.region import Region

_SEPARATOR = re.compile(r"[\s,]+")


def listed_region(path: Path, cell: float | None = None) -> Region:
    """The cells of a forecast, or of rows of longitude and latitude at the south-west corner.

    Unless `cell` is given, its size is the usual spacing of the corners.
    """
    is_text = path.suffix.lower() not in (".h5", ".hdf5", ".xml")
    lines = enumerate(read_text(path).split("\n") if is_text else [], 1)
    rows = (
        (n, _SEPARATOR.split(line.strip())) for n, line in lines if re.match(r"\s*[^#\s]", line)
    )
    first = next(rows, None)
    if not is_text or (first and len(first[1]) > 2):
        return replace(read_forecast(path).region, name=f"the cells of {path.name}")
    headed = first is None or all(name.replace("_", "").isalpha() for name in first[1])
    listed = [*([] if headed or first is None else [first]), *rows]
    if not listed:
        raise InputError(f"{path}: it lists no cell. Each row is a longitude and a latitude.")
    lon, lat = np.array([_corner(path, *row) for row in listed]).T
    size = _spacing(path, lon, lat) if cell is None else cell
    if not 0 < size <= 90 - lat.max() + 1e-9:
        raise InputError(f"{path}: cells of {size:g}° do not fit between its corners and the pole.")
    try:
        region, _ = Region.from_bounds(lon, (lon + size).round(10), lat, (lat + size).round(10))
    except InputError as error:
        raise InputError(f"{path}: with cells of {size:g}°, {error}") from None
    return replace(region, name=f"the cells of {path.name}")


def _corner(path: Path, line: int, fields: list[str]) -> tuple[float, float]:
    try:
        lon, lat = map(float, fields)
    except ValueError:
        lon = lat = np.nan
    if not (abs(lon) <= 360 and -90 <= lat < 90):
        raise InputError(
            f"{path}, line {line}: write the longitude and then the latitude of a cell's "
            "south-west corner."
        )
    return lon, lat


def _spacing(path: Path, *axes: np.ndarray) -> float:
    usual = []
    for axis in axes:
        steps, counts = np.unique(np.diff(np.unique(axis.round(6))).round(6), return_counts=True)
        usual += steps[counts == counts.max(initial=0)].tolist()
    if not usual:
        raise InputError(f"{path}: one corner does not show the size of a cell. List two or more.")
    return float(min(usual))

"""Regions by name: CSEP's testing regions, read from pyCSEP's files, and the globe."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from harness.datasets.locations import pycsep_artifacts
from harness.errors import InputError, unknown_name
from harness.files import PathLike, read_text
from harness.geometry.region import Region, RegionLike

_TESTING_CELL = 0.1
_TESTING_REGIONS = {
    "relm": ("RELMTestArea.dat", "the RELM testing area of California"),
    "italy": ("italy.testing.nodes.dat", "the CSEP testing region of Italy"),
    "nz": ("nz.testing.nodes.dat", "the CSEP testing region of New Zealand"),
}
_FORMS = [*_TESTING_REGIONS, "global:CELL", "W,E,S,N:CELL", "FILE.geojson:CELL"]


def region_named(text: str, resolve: Callable[[PathLike], Path] = Path) -> Region:
    """Read "relm", "italy", "nz", "global:0.5", "W,E,S,N[:CELL]" or "FILE.geojson[:CELL]".

    >>> import harness
    >>> len(harness.region_named("global:10")), len(harness.region_named("-125,-114,32,42:0.5"))
    (648, 440)
    """
    match = re.fullmatch(r"(?:box:)?(.*?)(?::(-?\d*\.?\d+(?:e-?\d+)?))?", text.strip(), re.DOTALL)
    assert match is not None
    name, cell = match[1], float(match[2] or _TESTING_CELL)
    if name.lower() in _TESTING_REGIONS and cell == _TESTING_CELL:
        return _testing_region(name.lower())
    if name.lower() == "global":
        return Region.globe(cell)
    if re.search(r"\.(geo)?json(\.gz)?$", name, re.IGNORECASE):
        return polygon_region(resolve(name), cell)
    if "," in name:
        return Region.box(*parse_box(name), cell)
    raise unknown_name("region", text, _FORMS)


def as_region(given: RegionLike, resolve: Callable[[PathLike], Path] = Path) -> Region:
    """A region from any way of giving one. A box has cells of 0.1°."""
    if isinstance(given, Region):
        return given
    if isinstance(given, str | os.PathLike):
        return region_named(os.fspath(given), resolve)
    try:
        west, east, south, north = map(float, given)
    except (TypeError, ValueError):
        raise InputError(
            'the region must be a Region, text such as "relm", or (west, east, south, north), not '
            f"{given!r:.60}."
        ) from None
    return Region.box(west, east, south, north)


def parse_box(text: str) -> tuple[float, float, float, float]:
    """Read "W,E,S,N"."""
    try:
        west, east, south, north = map(float, text.split(","))
    except ValueError:
        raise InputError(f"box {text!r}: write W,E,S,N, as in -125,-114,32,42.") from None
    return west, east, south, north


def polygon_region(path: Path, cell: float) -> Region:
    """The cells whose centres lie in the polygons of a GeoJSON file."""
    from harness.geometry.polygons import read_outline

    return Region.polygon(read_outline(path), cell, path.name)


@cache
def _testing_region(name: str) -> Region:
    file, title = _TESTING_REGIONS[name]
    lon, lat = np.loadtxt(read_text(pycsep_artifacts() / "Regions" / file).split("\n")).T
    half = _TESTING_CELL / 2
    region, _ = Region.from_bounds(lon - half, lon + half, lat - half, lat + half)
    return replace(region, name=title)

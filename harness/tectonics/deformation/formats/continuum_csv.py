"""Strain rates and scalar moment rates as tables, with a row a grid cell or a triangle."""

from collections.abc import Callable, Collection
from typing import Literal

import numpy as np

from harness.arrays import Floats
from harness.errors import InputError
from harness.files import PathLike, read_text
from harness.geometry.sphere import unit_vectors, wrap_longitude
from harness.tables.named_table import LONGITUDE, NamedTable
from harness.tectonics.deformation.boundary_classes import PUBLISHED
from harness.tectonics.deformation.continuum import (
    REGIMES,
    Boxes,
    Elements,
    MomentField,
    StrainField,
    Triangles,
)
from harness.tectonics.deformation.faults import CrustAt, all_continental
from harness.tectonics.plates.model import Names
from harness.times import SECONDS_PER_YEAR

StrainUnit = Literal["nanostrain/a", "microstrain/a", "1/a", "1/s"]

_A_YEAR = {"nanostrain/a": 1e-9, "microstrain/a": 1e-6, "1/a": 1.0, "1/s": SECONDS_PER_YEAR}
_COMPONENTS = ("exx", "eee"), ("eyy", "enn"), ("exy", "een")
_PLAUSIBLE_PEAK_A_YEAR = 1e-11, 1e-3
_PLAUSIBLE_TOTAL_NM_A = 1e10, 1e24  # the whole Earth releases about 1e22


def read_strain(
    path: PathLike,
    unit: StrainUnit = "nanostrain/a",
    crust_at: CrustAt = all_continental,
    *,
    sure: bool = False,
) -> StrainField:
    """A strain-rate field. An element with no `regime` takes its crust.

    If the unit is `sure`, rates of any size are believed.
    """
    table = NamedTable.parse(read_text(path), path)
    elements = elements_of(table)
    exx, eyy, exy = strain_rates(table, unit, sure)
    regime = _choices(table, ("regime", "crust", "crust_type"), REGIMES, str.lower)
    return StrainField(elements, exx, eyy, exy, regime).with_crust(crust_at)


def strain_rates(table: NamedTable, unit: StrainUnit, sure: bool = False) -> Floats:
    """The three components, a year."""
    rates = np.array([table.numbers(*names) for names in _COMPONENTS]) * _A_YEAR[unit]
    size = np.abs(rates).max(axis=0)
    low, high = _PLAUSIBLE_PEAK_A_YEAR
    table.refuse(
        (size == size.max()) & ((size < low) | (size > high)) & (not sure),
        f"in {unit}, the highest strain rate is {size.max():.2g} a year, outside {low:g} to "
        f"{high:g}, so the unit looks wrong. Set strain_unit to one of {', '.join(_A_YEAR)}.",
    )
    return rates


def read_moment_rates(path: PathLike) -> MomentField:
    """Moment rates of whole elements, in the column `moment_rate_nm_a`."""
    table = NamedTable.parse(read_text(path), path)
    elements, rates = elements_of(table), table.numbers("moment_rate_nm_a", "moment_rate")
    table.refuse(rates < 0, "a moment rate cannot be negative. Give N m a year.")
    low, high = _PLAUSIBLE_TOTAL_NM_A
    if not low <= rates.sum() <= high:
        raise InputError(
            f"{path}: the moment rates sum to {rates.sum():.2g}, outside {low:g} to {high:g}, so "
            "the unit looks wrong. Give N m a year, and not their logarithms."
        )
    classes = _choices(table, ("class",), PUBLISHED, str)
    assumed = {n: table.numbers(n) for n in ("thickness_km", "rigidity_gpa") if table.has(n)}
    for name, values in assumed.items():
        table.refuse((values <= 0) | (values > 200), f"{name} must be above 0 and up to 200.")
    return MomentField(elements, rates, np.where(classes == "", "CTF", classes), **assumed)


def _choices(
    table: NamedTable, columns: tuple[str, ...], known: Collection[str], tidy: Callable[[str], str]
) -> Names:
    """An optional column of words; "" where it is blank or absent."""
    texts = table.texts(*columns) if table.has(*columns) else [""] * len(table.rows)
    names = np.array([tidy(text) for text in texts])
    table.refuse(
        ~np.isin(names, ["", *known]), f"the {columns[0]} must be one of {', '.join(known)}."
    )
    return names


def elements_of(table: NamedTable) -> Elements:
    """Triangles by their corners, cells by their sides, or the cells of a grid by their centres."""
    if table.has(*(f"{name}3" for name in LONGITUDE)):
        corners = np.stack([unit_vectors(*table.points(corner)) for corner in "123"], axis=1)
        table.refuse(Triangles(corners).area_km2 < 1e-6, "the triangle has no area. Remove it.")
        return Triangles(corners)
    if table.has("west"):
        west, east, south, north = map(table.numbers, ("west", "east", "south", "north"))
        east = np.where(east < west, east + 360, east)
        width_fits = (east > west) & (east - west <= 360) & (np.abs(west) <= 360)
        table.refuse(
            ~(width_fits & (south >= -90) & (south < north) & (north <= 90)),
            "the cell must be 0 to 360 degrees wide, with -90 <= south < north <= 90.",
        )
        return Boxes(west, east, south, north)
    lon, lat = table.points()
    places = np.column_stack([wrap_longitude(lon), lat]).round(6)
    repeated = np.ones(len(lon), dtype=bool)
    repeated[np.unique(places, axis=0, return_index=True)[1]] = False
    table.refuse(repeated, "this cell has a row already, and would count twice. Keep one.")
    width, height = _spacing(table, lon, "longitudes"), _spacing(table, lat, "latitudes")
    return Boxes.around(lon, lat, width, height)


def _spacing(table: NamedTable, centres: Floats, what: str) -> float:
    gaps = np.diff(np.unique(centres.round(6)))
    if gaps.size:
        neighbours = gaps < 1.5 * gaps.min()
        steps = gaps / gaps[neighbours].mean()
        # Scattered points pass for a very fine grid, but hardly any of them are then neighbours.
        if (np.abs(steps - steps.round()) < 0.05 * steps**0.5).all() and neighbours.mean() >= 0.5:
            return float(gaps[neighbours].mean())
    raise InputError(
        f"{table.path}: the {what} show no regular spacing, so the cells' size is unknown. Give "
        "centres on a grid, or the columns west, east, south and north."
    )

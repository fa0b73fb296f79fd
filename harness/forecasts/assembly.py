"""From the rows of any format to one table of rates, with every check that they share."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from harness.arrays import Bools, Floats, Ints
from harness.errors import InputError
from harness.geometry.bins import MagnitudeBins
from harness.geometry.region import MisalignedCellError, Region

UNSTATED_DEPTHS = (-100.0, 1000.0)
"""The depths of a forecast whose source gives none: those of any earthquake."""
NO_DEPTHS = "No depths come with its rates, so they are taken to be for the depths that are scored."
_HIGHEST_GROUND_KM = 9
_ROWS_A_BLOCK = 1 << 15  # whose work stays in the processor's cache
_DECIMALS = 5  # takes float32 noise off a magnitude or a depth


@dataclass(frozen=True)
class Source:
    """Where rows came from, so that an error can name a row's place."""

    name: str
    place_of: Callable[[int], str] = lambda row: f"cell {row + 1}"

    def error(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.name}, {self.place_of(row)}: {problem}")

    def refuse(self, bad: Bools, problem: str) -> None:
        if bad.any():
            raise self.error(int(bad.reshape(len(bad), -1).any(axis=1).argmax()), problem)


@dataclass(frozen=True)
class Rows:
    """Rows in any order. Each holds one magnitude bin of a cell's depth layer, or all of them."""

    source: Source
    corners: Floats
    """West, east, south and north, by row."""
    depths: Floats | None
    """Top and bottom, by row."""
    magnitudes: Floats | MagnitudeBins
    """The lower and upper edge by row; or the bins, if `rates` has a column for each."""
    rates: Floats
    flags: Floats | None = None
    """1 where a row is tested."""


class Assembled(NamedTuple):
    region: Region
    magnitudes: MagnitudeBins
    rates: Floats
    depth_km: tuple[float, float]
    tested: Bools
    warnings: tuple[str, ...]
    """What had to be summed or assumed."""


def assemble(rows: Rows) -> Assembled:
    source, rates = rows.source, rows.rates.reshape(len(rows.rates), -1)
    source.refuse(
        ~((rates >= 0) & (rates < 1e100)), "the rate must be a finite number, zero or more."
    )
    region, cells = _cells(source, rows.corners)
    depths, layers = _layers(source, rows.depths)
    magnitudes, bins = _magnitude_bins(source, rows.magnitudes)
    if depths[0] > 0 and depths[-1] <= 12 and len(magnitudes) == 1 and magnitudes.minimum <= 0:
        raise source.error(
            0,
            f"depths of {depths[0]:g} to {depths[-1]:g} km and magnitudes from "
            f"{magnitudes.minimum:g} look swapped. Put the depths first, or add a header.",
        )
    shape = len(region), len(depths) - 1, len(magnitudes) // rates.shape[1]
    slots = np.asarray((cells * shape[1] + layers) * shape[2] + bins, dtype=np.int64)
    _check_each_once(source, slots, shape, depths, magnitudes)
    table, tested = np.empty(rates.shape), np.ones(len(slots), dtype=bool)
    table[slots] = rates
    if rows.flags is not None:
        source.refuse(~np.isfinite(rows.flags), "the flag must be 1 (tested) or 0 (masked).")
        tested[slots] = rows.flags == 1
    made = _of_one_layer(
        source, region, magnitudes, depths, table.reshape(*shape[:2], -1), tested.reshape(shape)
    )
    return made._replace(warnings=(*made.warnings, NO_DEPTHS)) if rows.depths is None else made


def checked_bins(name: str, edges: Floats) -> MagnitudeBins:
    """Bins from the lower edges that the file `name` gives."""
    try:
        if not ((edges >= -5) & (edges <= 12)).all():
            raise InputError("magnitude edges must lie between -5 and 12.")
        return MagnitudeBins(edges.astype(float).round(_DECIMALS))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _cells(source: Source, corners: Floats) -> tuple[Region, Ints]:
    # Neighbouring rows mostly repeat a cell, so only the rows that change it are looked at.
    changes = np.append(True, (corners[:, 1:] != corners[:, :-1]).any(axis=0))
    firsts = np.flatnonzero(changes)
    cells = replace(source, place_of=lambda index: source.place_of(int(firsts[index])))
    west, east, south, north = corners[:, firsts]
    cells.refuse(
        ~((south >= -90) & (south < north) & (north <= 90)),
        "the latitudes must rise, and lie within ±90. Longitudes come first, unless a header or "
        "--latitude-first says otherwise.",
    )
    cells.refuse(
        ~((np.abs(west) <= 360) & (np.abs(east) <= 540) & (west != east)),
        "the cell needs two different longitudes within ±360.",
    )
    cells.refuse(
        (east < west) & ~((east + 360 > west) & (east + 360 - west < 180)),
        "the western edge must come before the eastern one.",
    )
    try:
        region, index = Region.from_bounds(west, east + 360 * (east < west), south, north)
    except MisalignedCellError as error:
        raise cells.error(error.index, f"{error}.") from None
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None
    return region, np.repeat(index, np.diff(firsts, append=len(changes)))


def _steps(source: Source, ends: Floats, what: str) -> tuple[Floats, Ints]:
    """The lower edges of intervals that must follow one another, and each row's interval."""
    count = ends.shape[1]
    blocks = [slice(start, start + _ROWS_A_BLOCK) for start in range(0, count, _ROWS_A_BLOCK)]
    distinct = np.concatenate([np.unique(ends[0, block]) for block in blocks])
    edges = np.unique(distinct.round(_DECIMALS))
    following = np.append(edges[1:], np.nan)
    index, apart = np.empty(count, dtype=np.int64), np.empty(count, dtype=bool)
    for block in blocks:
        low, high = ends[:, block].clip(max=1e6).round(_DECIMALS)
        index[block] = np.searchsorted(edges, low)
        apart[block] = np.abs(high - following[index[block]]) > 2 * 10.0**-_DECIMALS
    source.refuse(
        apart,
        f"this {what} does not end where the next begins. They must neither overlap nor leave "
        "gaps.",
    )
    return edges, index


def _magnitude_bins(
    source: Source, ends: Floats | MagnitudeBins
) -> tuple[MagnitudeBins, Ints | int]:
    if isinstance(ends, MagnitudeBins):
        return ends, 0
    low, high = ends
    source.refuse(
        ~((low >= -5) & (low <= 12) & (low < high)),
        "the two magnitudes must rise, from a lower one between -5 and 12.",
    )
    edges, bins = _steps(source, ends, "magnitude bin")
    return checked_bins(source.name, edges), bins


def _layers(source: Source, ends: Floats | None) -> tuple[Floats, Ints | int]:
    """The depths that bound the layers, and each row's layer."""
    if ends is None:
        return np.array(UNSTATED_DEPTHS), 0
    top, bottom = ends
    source.refuse(
        ~((top >= -100) & (top < bottom) & (bottom <= 6400)),
        "the two depths must be a top and a deeper bottom, in km.",
    )
    if bottom.max() <= 0 and top.min() < -_HIGHEST_GROUND_KM:
        raise source.error(0, "the depths are all above sea level. Count them downwards, as 0 30.")
    if (ends == ends[:, :1]).all():
        return ends[:, 0], 0
    tops, layers = _steps(source, ends, "depth layer")
    bottoms = bottom[layers == len(tops) - 1]
    source.refuse(
        (layers == len(tops) - 1) & (np.abs(bottom - bottoms[0]) > 10.0**-_DECIMALS),
        f"this layer does not end at {bottoms[0]:g} km, as the first of its kind does. Every cell "
        "needs the same depths.",
    )
    return np.append(tops, bottoms[0]), layers


def _check_each_once(
    source: Source,
    slots: Ints,
    shape: tuple[int, int, int],
    depths: Floats,
    magnitudes: MagnitudeBins,
) -> None:
    a_cell = shape[1] * shape[2]
    if len(slots) == shape[0] * a_cell and np.bincount(slots, minlength=len(slots)).all():
        return
    order = np.argsort(slots, kind="stable")
    ordered = slots[order]
    repeats = order[1:][ordered[1:] == ordered[:-1]]
    if repeats.size:
        raise source.error(int(repeats.min()), "this cell and magnitude bin came before. Keep one.")
    cell, missing = divmod(int(np.append(ordered != np.arange(len(slots)), True).argmax()), a_cell)
    layer, step = divmod(missing, shape[2])
    lacks = [f"magnitude {magnitudes.edges[step]:g}"] * (shape[2] > 1)
    lacks += [f"depths {depths[layer]:g} to {depths[layer + 1]:g} km"] * (shape[1] > 1)
    raise source.error(
        int(np.flatnonzero(slots // a_cell == cell)[-1]),
        f"this cell has no row for {' at '.join(lacks)}. Every cell needs every bin; the file may "
        "be cut off.",
    )


def _of_one_layer(
    source: Source,
    region: Region,
    magnitudes: MagnitudeBins,
    depths: Floats,
    rates: Floats,
    tested: Bools,
) -> Assembled:
    """`rates` and `tested` are by cell, layer and bin. Wholly masked outer layers are left out."""
    used = np.flatnonzero(tested.any(axis=(0, 2)))
    kept = slice(used[0], used[-1] + 1) if used.size else slice(None)
    whole = np.asarray(tested[:, kept].all(axis=1))
    if not whole.any():
        raise InputError(
            f"{source.name}: every bin is masked{', in one layer or another' * bool(used.size)}. "
            "Flag 1 marks a bin that is tested."
        )
    top, bottom = depths[[used[0], used[-1] + 1]].tolist()
    warnings = []
    if len(depths) > 2:
        warnings.append(
            f"Of the file's {len(depths) - 1} depth layers, the {len(used)} that are tested are "
            f"summed into one, from {top:g} to {bottom:g} km."
        )
        if partly := int((tested[:, kept].any(axis=1) & ~whole).sum()):
            warnings.append(f"Bins masked in some layers only ({partly:,}) are masked in all.")
    summed = rates[:, 0] if len(depths) == 2 else rates[:, kept].sum(axis=1)
    return Assembled(region, magnitudes, summed, (top, bottom), whole, tuple(warnings))

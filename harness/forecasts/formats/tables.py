"""Reading the text formats: RELM ASCII, floatCSEP's wide CSV, and the quadtree form of each.

They differ in two ways only. A row places its cell by four edges or by a quadkey, and it holds
one magnitude bin or, under a header of magnitudes, all of them.
"""

from dataclasses import dataclass, field

import numpy as np

from harness.arrays import Floats
from harness.errors import InputError
from harness.files import PathLike
from harness.forecasts.assembly import Rows, checked_bins
from harness.forecasts.forecast import Forecast, forecast_of, noted
from harness.forecasts.formats.headers import CORNERS, DEPTHS, RELM_COLUMNS, meanings
from harness.forecasts.formats.text_table import TextTable
from harness.geometry.bins import MagnitudeBins
from harness.geometry.quadtree import MAX_ZOOM, is_quadkey, tile_bounds
from harness.tables.numbers import any_number_in

_RELM_LAYOUT = " ".join(RELM_COLUMNS)
_TILE_SLACK_DEGREES = 0.051  # edges beside a quadkey may be rounded to one decimal


@dataclass(frozen=True)
class _Layout:
    width: int
    named: dict[str, int]
    """The column of `tile` and of each of `RELM_COLUMNS` that is there."""
    bins: dict[float, int] = field(default_factory=dict)
    """The column of each lower magnitude edge, rising, in a wide table."""
    warnings: tuple[str, ...] = ()
    declared: bool = False

    def __str__(self) -> str:
        rates = [f"and {len(self.bins)} rates"] if self.bins else []
        return " ".join([*sorted(self.named, key=self.named.__getitem__), *rates])


def read(path: PathLike, text: str, latitude_first: bool = False, masks: bool = True) -> Forecast:
    """`latitude_first` holds where neither a header nor the numbers show the order."""
    table = TextTable.find(path, text)
    if table is None or not table.first_row:
        raise InputError(
            f"{path}: the file holds no rates. Each row of RELM ASCII is {_RELM_LAYOUT}; a wide "
            "CSV has the header lon_min,lon_max,lat_min,lat_max,depth_min,depth_max,4.95,5.05,..."
        )
    layout = _declared(table, table.header) if table.header else _by_position(table)
    names = [name for name in RELM_COLUMNS if name in layout.named]
    wanted = [*(layout.named[name] for name in names), *layout.bins.values()]
    values = table.columns(layout.width, wanted, str(layout))

    def take(first: str, count: int) -> Floats | None:
        return values[names.index(first) :][:count] if first in names else None

    corners, warnings = _corners(table, layout, take("lon0", 4), latitude_first)
    if layout.width - 1 in (layout.named.get("rate"), *layout.bins.values()):
        warnings += table.ending_doubts()
    magnitudes: Floats | MagnitudeBins
    if layout.bins:
        magnitudes = checked_bins(str(path), np.array(list(layout.bins)))
        rates = values[len(names) :].T
    else:
        magnitudes = values[names.index("mag0") :][:2]
        rates = values[names.index("rate")]
    flags = values[names.index("flag")] if "flag" in names else None
    if flags is not None and not masks and (flagged := int((flags != 1).sum())):
        flags = None
        warnings += (f"Its mask (rows: {flagged:,}) is not applied: those rates and events count.",)
    rows = Rows(table.source, corners, take("depth0", 2), magnitudes, rates, flags)
    return noted(forecast_of(rows), *layout.warnings, *warnings)


def _by_position(table: TextTable) -> _Layout:
    first = table.first_row
    names = ["tile", *RELM_COLUMNS] if _starts_with_a_tile(first) else list(RELM_COLUMNS)
    names = names[:-1] if len(first) == len(names) - 1 else names
    named = {name: column for column, name in enumerate(names)}
    place, title = table.title
    if abs(len(title) - len(first)) > (len(first) != len(names)) or len(first) < 4:
        return _Layout(len(names), named)
    if len(first) != len(names) or any_number_in(title[-2]) is not None:
        raise InputError(
            f"{table.path}, {table.line_at(place)}: the header {', '.join(title[:6])}, ... does "
            "not place the cells of a gridded forecast. Name the columns lon_min, lon_max, "
            "lat_min and lat_max, or tile."
        )
    warning = f"The header's names are not known, so the columns are read as {' '.join(names)}."
    return _Layout(len(names), named, warnings=(warning,))


def _starts_with_a_tile(fields: list[str]) -> bool:
    if len(fields) < 10 or not is_quadkey(fields[0]):
        return False
    edges = np.array([any_number_in(text) for text in fields[1:5]], dtype=float)
    return bool(np.abs(tile_bounds(fields[:1]).ravel() - edges).max() <= _TILE_SLACK_DEGREES)


def _declared(table: TextTable, header: list[str]) -> _Layout:
    found = meanings(header) or []
    edges = [any_number_in(name) for name in header]
    bins = [(edge, column) for column, edge in enumerate(edges) if edge is not None]
    keys = [key for key in found if key]
    if len(set(keys)) < len(keys) or len(dict(bins)) < len(bins):
        raise InputError(f"{table.path}: two columns of the header mean the same. Keep one.")
    width = len(header)
    if not bins:
        found = _filled_by_position(found, len(table.first_row))
        width = len(found)
    named = {key: column for column, key in enumerate(found) if key}
    used = {*named.values(), *(column for _, column in bins)}
    unused = {column: name for column, name in enumerate(header) if column not in used}
    # Beside the rates, or with a digit in its name, a column may be a bin whose edge is misspelt.
    doubtful = bins and any(
        any(abs(column - other) == 1 for _, other in bins) or any(map(str.isdigit, name))
        for column, name in unused.items()
    )
    per_bin = {"mag0", "mag1", "rate"}
    if (per_bin & set(named) if bins else per_bin - set(named)) or doubtful:
        raise InputError(
            f"{table.path}: the header {', '.join(header[:12])} does not say where the rates are. "
            "Name the columns mag0, mag1 and rate, or head a column of rates with each lower "
            "magnitude edge, as a plain number, and remove other columns."
        )
    passed_over = ", ".join(filter(None, unused.values()))
    warnings = (f"Columns that are not used: {passed_over}.",) if passed_over else ()
    return _Layout(width, named, dict(sorted(bins)), warnings, declared=True)


def _filled_by_position(found: list[str | None], width: int) -> list[str | None]:
    """A header in RELM's order may have odd names after the cell's, and none for the flag."""
    usual = ["tile"] * ("tile" in found) + list(RELM_COLUMNS)
    in_order = all(key in (None, *CORNERS, name) for key, name in zip(found, usual, strict=False))
    if not in_order or len(found) not in (len(usual) - 1, len(usual)):
        return found
    filled: list[str | None] = [
        key or (name if name in (*DEPTHS, "mag0", "mag1", "rate") and name not in found else None)
        for key, name in zip(found, usual, strict=False)
    ]
    return [*filled, "flag"] if len(found) < width == len(usual) else filled


def _corners(
    table: TextTable, layout: _Layout, given: Floats | None, latitude_first: bool
) -> tuple[Floats, tuple[str, ...]]:
    if given is None or "tile" in layout.named:
        return _tile_corners(table, layout.named["tile"], given), ()
    if layout.declared or not _is_latitude_first(given, latitude_first):
        return given, ()
    if latitude_first:
        return given[[2, 3, 0, 1]], ()
    return given[[2, 3, 0, 1]], ("Read with latitudes first, since columns 3 and 4 pass ±90.",)


def _is_latitude_first(corners: Floats, otherwise: bool) -> bool:
    """Only longitudes pass ±90. One cell that does so among others may be a slip of the pen."""
    first, second = (
        ((pair > 90) | (pair < -90)).any(axis=0) for pair in (corners[:2], corners[2:])
    )
    if first.any() or not second.any():
        return otherwise and not first.any()
    beyond = corners[:, second]
    return bool(otherwise or second.all() or (beyond != beyond[:, :1]).any())


def _tile_corners(table: TextTable, column: int, given: Floats | None) -> Floats:
    keys = ["".join(fields[column : column + 1]) for _, fields in table.rows()]
    known = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    which = np.array([known[key] for key in keys])
    table.source.refuse(
        ~np.array([is_quadkey(key) for key in known])[which],
        f"a quadkey is 1 to {MAX_ZOOM} of the digits 0 to 3. Keep the column as text in a "
        "spreadsheet.",
    )
    table.source.refuse(
        np.array([any(key[:n] in known for n in range(len(key))) for key in known])[which],
        "this tile lies within another; cells must not overlap. A spreadsheet may have taken the "
        "leading zeros off the quadkeys.",
    )
    corners = tile_bounds(list(known))[:, which]
    if given is not None:
        table.source.refuse(
            ~(np.abs(corners - given) <= _TILE_SLACK_DEGREES).T,
            "the edges are not those of the quadkey's tile.",
        )
    return corners

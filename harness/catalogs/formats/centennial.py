"""The Centennial catalog (Engdahl & Villaseñor 2002): a line of fixed columns an event."""

import re

import numpy as np

from harness.catalogs.catalog import Catalog
from harness.catalogs.reading import Reading
from harness.tables.faults import readable
from harness.tables.lines import written_lines
from harness.times import parse_time

PACHECO_SYKES = "Mw P&S"
"""The label of magnitudes from the moments of Pacheco & Sykes (1992)."""

_DATE = (slice(12, 16), slice(16, 19), slice(19, 22), slice(23, 26), slice(26, 29))
_SECOND = slice(29, 35)
_PLACE = (slice(36, 44), slice(44, 52), slice(52, 58))
_FIRST_MAGNITUDE, _MAGNITUDE_WIDTH = 66, 13


def recognises(text: str) -> bool:
    """Whether the text opens like the Centennial catalog."""
    return (
        re.match(r"\n*[^,\n]{12}\d{4}( [ \d]\d){2} ( [ \d]\d){2} [ \d]\d\.\d\d ", text) is not None
    )


def parse(
    text: str, source: str, label: str | None = None, *, reading: Reading | None = None
) -> Catalog:
    """Events with their preferred magnitude, whatever its scale. Depth 0 means unknown.

    With a `label` of scale and author, such as "Mw P&S", only that magnitude is read, and events
    without it are counted out. A day of 0, which means unknown, is read as the month's first.
    """

    def row(line: str) -> tuple[np.datetime64, list[float]]:
        try:
            return _time(line), [*_place(line), _magnitude(line, label)]
        except ValueError as error:
            raise ValueError(
                f"not a line of the Centennial catalog ({error}). Fields must keep their columns."
            ) from None

    rows, faults = readable(written_lines(text), row)
    skipped, warnings = (reading or Reading()).bad_rows(faults, len(rows) + len(faults), source)
    times, numbers = ([each[part] for each in rows.values()] for part in (0, 1))
    table = np.array(numbers).reshape(-1, 4)
    known = ~np.isnan(table[:, 3])
    latitude, longitude, depth_km, magnitude = table[known].T
    return Catalog.from_arrays(
        np.array(times, dtype="datetime64[us]")[known],
        longitude,
        latitude,
        magnitude,
        np.where(depth_km == 0, np.nan, depth_km),
        dropped={f"no {label or 'magnitude'}": int((~known).sum()), **skipped},
        warnings=warnings,
    )


def _time(line: str) -> np.datetime64:
    year, month, day, hour, minute = (int(line[column]) for column in _DATE)
    clock = f"{hour:02}:{minute:02}:{float(line[_SECOND]):05.2f}"
    return parse_time(f"{year:04}-{month:02}-{day or 1:02} {clock}")


def _place(line: str) -> list[float]:
    latitude, longitude, depth_km = (float(line[column]) for column in _PLACE)
    if not (abs(latitude) <= 90 and abs(longitude) <= 360):
        raise ValueError("the place is off the Earth")
    return [latitude, longitude, depth_km]


def _magnitude(line: str, label: str | None) -> float:
    if len(line) < _FIRST_MAGNITUDE + 4:
        raise ValueError("it is cut off before the magnitude")
    for start in range(_FIRST_MAGNITUDE, len(line), _MAGNITUDE_WIDTH):
        field = line[start : start + _MAGNITUDE_WIDTH]
        if label is None or field[5:].rstrip(" *") == label:
            return float(field[:4]) or np.nan
    return np.nan

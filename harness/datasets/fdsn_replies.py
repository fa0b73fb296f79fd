"""The replies of an FDSN event service, as rows under ComCat's column names."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from harness.errors import InputError
from harness.files import read_text, spreadsheet_safe

Row = dict[str, str]

_NEEDED = ("time", "latitude", "longitude", "depth", "mag", "id")
_FROM_TEXT = {
    "time": "time",
    "latitude": "latitude",
    "longitude": "longitude",
    "longtitude": "longitude",  # SCEDC's spelling
    "et": "type",
    "depth/km": "depth",
    "magnitude": "mag",
    "magtype": "magType",
    "eventid": "id",
    "eventlocationname": "place",
    "eventtype": "type",
    "author": "locationSource",
    "magauthor": "magSource",
}


def is_comcat_csv(path: Path) -> bool:
    return set(_NEEDED) <= set(read_text(path).partition("\n")[0].split(","))


def csv_rows(path: Path) -> list[Row]:
    """The events of a reply in ComCat's CSV."""
    try:
        lines = [line for line in csv.reader(io.StringIO(read_text(path)), strict=True) if line]
    except csv.Error as error:
        raise InputError(f"{path} is not whole CSV ({error})") from None
    return _rows(lines[0], lines[1:], path) if lines else []


def text_rows(path: Path) -> list[Row]:
    """The events of a reply in FDSN text. ISC ends it with remarks, and SCEDC with a count."""
    text = read_text(path)
    filled = [line.strip() for line in text.split("\n") if line.strip()]
    table = [line for line in filled if "|" in line or line[0] != "#"]
    lines = [line.split("|") for line in table[1:] if line[0] != "#"]
    stated = re.search(r"^# *of events *: *(\d{1,9})", text, re.MULTILINE)
    if stated and int(stated[1]) != len(lines):
        raise InputError(f"{path} counts {stated[1]} events but has {len(lines)}")
    if not table:
        if filled and "#eventid".startswith(filled[0].lower()):
            raise InputError(f"{path} is cut off")
        return []
    header = [_FROM_TEXT.get(name.strip("# ").lower(), "") for name in table[0].split("|")]
    if "place" in header:  # the format has no quotes, so a bar in a place's name splits it
        at = header.index("place")
        for fields in lines:
            if (extra := len(fields) - len(header)) > 0:
                fields[at : at + extra + 1] = ["|".join(fields[at : at + extra + 1])]
    rows = _rows(header, lines, path)
    return [row | {"time": row["time"].replace("/", "-").replace(" ", "T", 1)} for row in rows]


def _rows(header: list[str], lines: list[list[str]], path: Path) -> list[Row]:
    if missing := [name for name in _NEEDED if name not in header]:
        raise InputError(f"{path} is not a list of events: it has no {missing[0]} column")
    if any(len(fields) != len(header) for fields in lines):
        raise InputError(f"{path} has a row that is cut off")
    return [
        {name: field.strip() for name, field in zip(header, fields, strict=True) if name}
        for fields in lines
    ]


def csv_lines(rows: list[Row]) -> Iterator[str]:
    """The rows as CSV under a header, which is there even with no rows."""
    header = list(dict.fromkeys([*_NEEDED[:-1], *(rows[0] if rows else _NEEDED)]))
    yield _csv_line(header)
    for row in rows:
        yield _csv_line(row.get(name, "") for name in header)


def _csv_line(fields: Iterable[str]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(map(_safe, fields))
    return line.getvalue()


def _safe(field: str) -> str:
    if (safe := spreadsheet_safe(field)) != field:
        try:
            float(field)
        except ValueError:
            return safe
    return field

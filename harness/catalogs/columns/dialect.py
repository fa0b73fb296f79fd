"""Where a catalog's table begins: at its header, or at a row of some program's known columns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice

from harness.catalogs.columns.contents import SAMPLED, header_over
from harness.catalogs.columns.headings import Header, header_of
from harness.catalogs.columns.parting import parted
from harness.tables.aligned import Alignment
from harness.tables.faults import BadRowsError
from harness.tables.fields import Fields
from harness.tables.layout import Dialect, Line, Opening, opening_of
from harness.tables.lines import cells, lines, sniffed
from harness.tables.numbers import is_number
from harness.tables.splitting import Layout, split
from harness.tables.time_shapes import time_kind

_SEARCHED = 100_000  # how far down a header is looked for
_LONGEST_HEADER = 20_000
_CSEP = ["lon", "lat", "mag", "time_string", "depth", "catalog_id", "event_id"]
ZMAP = ["lon", "lat", "year", "month", "day", "mag", "depth", "hour", "minute", "second"]
_CLOCK = "year month day hour minute second"
_HYPODD = f"id lat lon depth - - - - - - {_CLOCK} mag"
_GROWCLUST = f"{_CLOCK} id lat lon depth mag"
# Relocation programs write no header. Each layout is told by its width and where its date is.
_RELOCATED = {
    14: f"{_CLOCK} lat lon depth mag - - - id",  # the list of events that both programs start from
    17: _HYPODD,
    18: _HYPODD,  # hypoDD.loc
    24: _HYPODD,  # hypoDD.reloc
    25: _GROWCLUST,
}
_LONG_ROW = 20  # catalogs made with GrowClust keep its first columns, and add their own
_ID_AND_PLACE = re.compile(r"\d{4,} -?\d\d?\.\d{3,} -?\d+\.\d{3,} -?\d+\.\d+ -?\d\.\d+")
_RULE = re.compile(r"[ \t|+:]*[-=_]{3}[-=_ \t|+:]*\n?")
_DATE_AND_CLOCK = re.compile(r"(19|20)\d\d (0?[1-9]|1[0-2]) [0-3]?\d [0-2]?\d [0-6]?\d -?[\d.]+")


@dataclass(frozen=True)
class CatalogTable:
    header: Header
    separator: str
    line: int
    """The number of the header's line, or of the first row's if there is no header."""
    has_header: bool = True
    titles: int = 0
    """Lines above the header that are neither blank nor comments."""
    open_ended: bool = False
    ruled: bool = False
    """Whether a line of dashes stands under the header."""
    alignment: Alignment | None = None

    def fields(self, text: str, source: str) -> Fields:
        """The fields of a table in which every line must be a row."""
        fields = self.fields_and_faults(text, source)
        if fields.faults:
            raise BadRowsError.of(fields.faults[0], source)
        return fields

    def fields_and_faults(self, text: str, source: str) -> Fields:
        header, first = self.header, self.line + self.has_header + self.ruled
        columns = header.names, header.wanted, self.open_ended, self.alignment
        layout = Layout(_Catalogs({}), self.separator, first, *columns)
        written = cache(lambda: text.split("\n"))

        def cells_of(line: str) -> list[str]:
            return (self.alignment and self.alignment.cells(line)) or cells(line, self.separator)

        def look_up(role: str, places: list[int]) -> list[str] | None:
            if (at := header.asides.get(role)) is None:
                return None
            return ["".join(cells_of(written()[n - 1])[at : at + 1]) for n in places]

        fields = split(text, source, layout)
        fields.units, fields.look_up = dict(header.units), look_up
        return fields


def find_table(text: str, mapped: Mapping[str, str | int]) -> CatalogTable | None:
    """The table's header, or the line most like one. None if there is no line at all."""
    dialect = _Catalogs(mapped)
    opening = opening_of(text[:_SEARCHED], dialect)
    if not opening.header and opening.first_row:
        return _bare_table(text, opening.first_row, dialect)
    line = opening.header or max(opening.others, key=dialect.likeness, default=None)
    if line is None:
        return None
    titles = sum(title.number < line.number for title in opening.titles)
    below = _first_rows(text, line.start + len(line.text), dialect)
    ruled = bool(below and _RULE.fullmatch(below[0]))
    ruled = ruled and text.startswith(below[0], line.start + len(line.text))
    heading = dialect.heading(line.text).rjust(len(line.text[:_LONGEST_HEADER]))
    way = parted(heading, below[ruled:], mapped)
    named = header_of(line.names, mapped)
    if way is None or (way.header.missing and not named.missing and not way.header.clock_alone):
        return CatalogTable(named, line.separator, line.number, titles=titles, ruled=ruled)
    # Columns that the user numbers may leave the rest to be found in a table with no header.
    names, found = way.header.names, way.header.positions
    is_row = any(time_kind(names[at]) for at in found.values())
    is_row |= "latitude" in found and is_number(names[found["latitude"]]) and not _are_labels(names)
    has_header = line.is_comment or not is_row
    return CatalogTable(
        way.header,
        way.separator,
        line.number,
        has_header,
        titles,
        way.open_ended,
        ruled,
        way.alignment,
    )


def _are_labels(names: list[str]) -> bool:
    """A frame with no names is saved under 0, 1, 2 and so on."""
    numbers = [name for name in names if name]
    return any(numbers == [str(n + first) for n in range(len(numbers))] for first in (0, 1))


def _first_rows(text: str, start: int, dialect: Dialect) -> list[str]:
    below = (each for _, each in lines(text, start, start + _SEARCHED))
    rows = (each for each in below if each.strip(',;|" \t\n') and not dialect.is_comment(each))
    return list(islice(rows, SAMPLED))


def _bare_table(text: str, first: Line, dialect: "_Catalogs") -> CatalogTable | None:
    """Where the user numbers the columns, the others are still looked at."""
    table = dialect.bare(first)
    if table is None or any(table.header.names):
        return table
    names = table.header.names
    rows = [cells(row, table.separator) for row in _first_rows(text, first.start, dialect)]
    columns = [["".join(row[at : at + 1]) for row in rows] for at in range(len(names))]
    return replace(table, header=header_over(names, columns, dialect.mapped))


@dataclass(frozen=True)
class _Catalogs(Dialect):
    mapped: Mapping[str, str | int]

    def heading(self, line: str) -> str:
        return super().heading(line[:_LONGEST_HEADER])

    def fit(self, names: list[str]) -> int:
        return len(header_of(names, self.mapped).positions)

    def likeness(self, line: Line) -> int:
        """To a header. A row may hold a name, such as ML, but it holds a time too."""
        return 0 if any(map(time_kind, line.names)) else self.fit(line.names)

    def is_header(self, line: Line) -> bool:
        return not header_of(line.names, self.mapped).missing

    def is_row(self, line: Line, above: Opening) -> bool:
        if above.header is None:
            return not above.titles and self.bare(line) is not None
        if not (above.header.is_comment and self.is_header(line)):
            return True
        return is_number(line.names[header_of(line.names, self.mapped).positions["latitude"]])

    def bare(self, line: Line) -> CatalogTable | None:
        """A table that opens with this row: as the user numbers it, or as a program writes it."""
        text = line.text[:_LONGEST_HEADER]
        separator, cells = sniffed(text, lambda cells: self._implied(cells) is not None)
        header = self._implied(cells)
        return CatalogTable(header, separator, line.number, has_header=False) if header else None

    def _implied(self, cells: list[str]) -> Header | None:
        numeric = list(map(is_number, cells))
        header = header_of([""] * len(cells), self.mapped)
        # The time may be left to be found by its content.
        needed = ("latitude", "longitude", "magnitude") if header.missing else ("latitude",)
        columns = [header.positions.get(role) for role in needed]
        if all(at is not None and numeric[at] for at in columns) and not _are_labels(cells):
            return header
        if len(cells) >= 5 and all(numeric[:2]) and re.match(r"\d{4}-\d\d-\d\d", cells[3]):
            names = _CSEP
        elif (
            len(cells) >= 9 and all(numeric[:9]) and re.match(r"[12]\d{3}\b|\d\.\d+e\+03", cells[2])
        ):
            names = ZMAP
        elif relocated := _relocated(cells):
            names = relocated
        else:
            return None
        header = header_of((names + [""] * len(cells))[: len(cells)], self.mapped)
        # Tables of one's own often open with the date and clock too.
        if names[0] == "year" and _RELOCATED.get(len(cells)) != _GROWCLUST:
            layout = " ".join(name or "-" for name in names)
            header.notices.append(f"it has no header, and was read as GrowClust's: {layout}.")
        return header


def _relocated(row: list[str]) -> list[str]:
    layouts = [_RELOCATED.get(len(row), "")]
    if len(row) >= _LONG_ROW and _ID_AND_PLACE.fullmatch(" ".join(row[6:11])):
        layouts.append(_GROWCLUST)
    for layout in filter(None, layouts):
        names = [name.strip("-") for name in layout.split()]
        if _DATE_AND_CLOCK.fullmatch(" ".join(row[names.index("year") :][:6])):
            return names
    return []

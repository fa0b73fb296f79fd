"""Where a catalog's table begins: at its header, or at a row of some program's known columns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from itertools import islice

from harness.catalogs.columns.contents import SAMPLED
from harness.catalogs.columns.headings import Header, header_of
from harness.catalogs.columns.parting import parted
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
# Relocation programs write no header. Each layout is told by its width and where its date is.
_RELOCATED = {
    14: f"{_CLOCK} lat lon depth mag - - - id",  # the list of events that both programs start from
    18: _HYPODD,  # hypoDD.loc
    24: _HYPODD,  # hypoDD.reloc
    25: f"{_CLOCK} id lat lon depth mag",  # GrowClust
}
_DATE_AND_CLOCK = re.compile(r"(19|20)\d\d (0?[1-9]|1[0-2]) [0-3]?\d [0-2]?\d [0-6]?\d -?\d*\.\d+")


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

    def fields(self, text: str, source: str) -> Fields:
        """The fields of a table in which every line must be a row."""
        fields = self.fields_and_faults(text, source)
        if fields.faults:
            raise BadRowsError.of(fields.faults[0], source)
        return fields

    def fields_and_faults(self, text: str, source: str) -> Fields:
        header, first = self.header, self.line + self.has_header
        layout = Layout(
            _Catalogs({}), self.separator, first, header.names, header.positions, self.open_ended
        )
        written = cache(lambda: text.split("\n"))

        def look_up(role: str, places: list[int]) -> list[str] | None:
            if (at := header.asides.get(role)) is None:
                return None
            return ["".join(cells(written()[n - 1], self.separator)[at : at + 1]) for n in places]

        fields = split(text, source, layout)
        fields.units, fields.look_up = dict(header.units), look_up
        return fields


def find_table(text: str, mapped: Mapping[str, str | int]) -> CatalogTable | None:
    """The table's header, or the line most like one. None if there is no line at all."""
    dialect = _Catalogs(mapped)
    opening = opening_of(text[:_SEARCHED], dialect)
    if not opening.header and opening.first_row:
        return dialect.bare(opening.first_row)
    line = opening.header or max(opening.others, key=lambda x: dialect.fit(x.names), default=None)
    if line is None:
        return None
    titles = sum(title.number < line.number for title in opening.titles)
    below = (each for _, each in lines(text, line.start + len(line.text), line.start + _SEARCHED))
    rows = (each for each in below if each.strip(',;|" \t\n') and not dialect.is_comment(each))
    way = parted(dialect.heading(line.text), list(islice(rows, SAMPLED)), mapped)
    named = header_of(line.names, mapped)
    if way is None or (way.header.missing and not named.missing and not way.header.clock_alone):
        return CatalogTable(named, line.separator, line.number, titles=titles)
    # Columns that the user numbers may leave the rest to be found in a table with no header.
    is_row = any(time_kind(way.header.names[at]) for at in way.header.positions.values())
    has_header = line.is_comment or not is_row
    return CatalogTable(way.header, way.separator, line.number, has_header, titles, way.open_ended)


@dataclass(frozen=True)
class _Catalogs(Dialect):
    mapped: Mapping[str, str | int]

    def heading(self, line: str) -> str:
        return super().heading(line[:_LONGEST_HEADER])

    def fit(self, names: list[str]) -> int:
        return len(header_of(names, self.mapped).positions)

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
        if not header.missing and numeric[header.positions["latitude"]]:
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
        return header_of((names + [""] * len(cells))[: len(cells)], self.mapped)


def _relocated(row: list[str]) -> list[str]:
    names = [name.strip("-") for name in _RELOCATED.get(len(row), "").split()]
    at = names.index("year") if names else 0
    return names if _DATE_AND_CLOCK.fullmatch(" ".join(row[at : at + 6])) else []

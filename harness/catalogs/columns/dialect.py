"""Where a catalog's table begins: at its header, or at a row of CSEP's or ZMAP's columns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from harness.catalogs.columns.headings import Header, header_of
from harness.tables.fields import Fields
from harness.tables.layout import Dialect, Line, Opening, opening_of
from harness.tables.lines import sniffed
from harness.tables.numbers import is_number
from harness.tables.splitting import Layout, split

_SEARCHED = 100_000  # how far down a header is looked for
_LONGEST_HEADER = 20_000
_CSEP = ["lon", "lat", "mag", "time_string", "depth", "catalog_id", "event_id"]
_ZMAP = ["lon", "lat", "year", "month", "day", "mag", "depth", "hour", "minute", "second"]


@dataclass(frozen=True)
class CatalogTable:
    header: Header
    separator: str
    line: int
    """The number of the header's line, or of the first row's if there is no header."""
    has_header: bool = True
    titles: int = 0
    """Lines above the header that are neither blank nor comments."""

    def fields(self, text: str, source: str) -> Fields:
        header, first = self.header, self.line + self.has_header
        layout = Layout(_Catalogs({}), self.separator, first, header.names, header.positions)
        fields = split(text, source, layout)
        fields.units = dict(header.units)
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
    return CatalogTable(header_of(line.names, mapped), line.separator, line.number, titles=titles)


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
        """A table that opens with this row: as the user numbers it, CSEP's or ZMAP's."""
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
            names = _ZMAP
        else:
            return None
        return header_of((names + [""] * len(cells))[: len(cells)], self.mapped)

"""Splitting the text of a table into fields: its separator, its header and its rows."""

import csv
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from harness.catalogs.fields import Fields
from harness.catalogs.formats.headings import Header, header_of
from harness.errors import InputError

SPACES = " "
_SEPARATORS = (",", ";", "\t", "|", SPACES)
_SEARCHED, _LINES_SEARCHED = 100_000, 500  # how far down a header is looked for
_LONGEST_HEADER = 20_000
_BLOCK = 1 << 18
_QUICK_WIDTH = 40

_CSEP = ["lon", "lat", "mag", "time_string", "depth", "catalog_id", "event_id"]
_ZMAP = ["lon", "lat", "year", "month", "day", "mag", "depth", "hour", "minute", "second"]
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|\.\d+)(e[-+]?\d+)?|nan", re.IGNORECASE | re.ASCII)
# Not #N/A or #DIV/0!, which a spreadsheet leaves in a row.
_COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?]|#+[,;\t])|%|```)")

Mapped = Mapping[str, str | int]


@dataclass(frozen=True)
class Layout:
    header: Header
    separator: str
    line: int
    """The number of the header's line, or of the first row's if there is no header."""
    has_header: bool = True
    titles: int = 0
    """Lines above the header that are neither blank nor comments."""


def find_layout(text: str, mapped: Mapped) -> Layout | None:
    """The table's header, or the line most like one. None if there is no line at all."""
    best, commented, titles = None, None, 0
    for number, line in enumerate(islice(_lines(text[:_SEARCHED], 0), _LINES_SEARCHED), 1):
        if not line.strip(',;|" \t\n'):
            continue
        line = line[:_LONGEST_HEADER]
        is_comment = _is_comment(line)
        if not (is_comment or titles or commented) and (bare := _bare(line, number, mapped)):
            return bare
        named = line.lstrip("#% ")
        layouts = (
            Layout(header_of(_cells(named, mark), mapped), mark, number, titles=titles)
            for mark in _SEPARATORS
        )
        layout = max(layouts, key=lambda each: (_fit(each), each.separator in named.strip()))
        complete = not layout.header.missing and "latitude" in layout.header.positions
        if is_comment:
            commented = layout if complete else commented
        elif complete and not (commented and _holds_numbers(layout)):
            return layout
        elif commented:
            break
        else:
            titles += 1
        if best is None or _fit(layout) > _fit(best):
            best = layout
    return commented or best


def _fit(layout: Layout) -> int:
    return len(layout.header.positions)


def _holds_numbers(layout: Layout) -> bool:
    header = layout.header
    return _NUMBER.fullmatch(header.names[header.positions["latitude"]]) is not None


def _bare(line: str, number: int, mapped: Mapped) -> Layout | None:
    """The layout of a table that opens with a row: as the user numbers it, CSEP's or ZMAP's."""
    for separator in _SEPARATORS:
        cells = [cell.strip() for cell in _cells(line, separator)]
        numeric = [_NUMBER.fullmatch(cell) is not None for cell in cells]
        header = header_of([""] * len(cells), mapped)
        if not header.missing and numeric[header.positions["latitude"]]:
            return Layout(header, separator, number, has_header=False)
        if len(cells) >= 5 and all(numeric[:2]) and re.match(r"\d{4}-\d\d-\d\d", cells[3]):
            names = _CSEP
        elif (
            len(cells) >= 9 and all(numeric[:9]) and re.match(r"[12]\d{3}\b|\d\.\d+e\+03", cells[2])
        ):
            names = _ZMAP
        else:
            continue
        header = header_of((names + [""] * len(cells))[: len(cells)], mapped)
        return Layout(header, separator, number, has_header=False)
    return None


def _cells(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        line = re.sub(r" (?=[(\[])", "", " ".join(line.split()))  # a unit stays with its name
    return next(csv.reader([line.rstrip("\n")], delimiter=separator, skipinitialspace=True), [])


def _lines(text: str, start: int) -> Iterator[str]:
    while start < len(text):
        stop = text.find("\n", start) + 1 or len(text)
        yield text[start:stop]
        start = stop


def split(text: str, source: str, layout: Layout) -> Fields:
    """The fields of the rows below the header, read a block at a time to spare memory."""
    first = layout.line + layout.has_header
    start = sum(map(len, islice(_lines(text, 0), first - 1)))
    blocks = [Fields.of_rows(source, layout.header.positions, {})]
    while start < len(text):
        stop = text.find("\n", start + _BLOCK) + 1 or len(text)
        block = _plain_rows(text[start:stop], source, first, layout)
        if block is None:
            block, stop = _any_rows(text, start, stop, source, first, layout)
            first += text.count("\n", start, stop)
        else:
            first += len(block)
        blocks.append(block)
        start = stop
    columns = {
        role: np.concatenate([block.columns.pop(role) for block in blocks])
        for role in layout.header.positions
    }
    fields = Fields(source, columns, np.concatenate([block.places for block in blocks]))
    fields.units = dict(layout.header.units)
    for block in blocks:
        fields.dropped += block.dropped
    return fields


def _plain_rows(block: str, source: str, first: int, layout: Layout) -> Fields | None:
    """What `_any_rows` gives, by NumPy's parser, or None unless each line is a tidy row."""
    header, separator = layout.header, layout.separator
    lines = block.split("\n")
    if block.endswith("\n"):
        lines.pop()
    marked = "#" in block or "%" in block
    if not lines[0].strip() or (marked and any(map(_is_comment, lines))):
        return None
    if block.count('"') % 2:
        return None
    used = set(header.positions.values())
    kinds = [
        (f"c{at}", f"S{_QUICK_WIDTH}" if at in used else "U1") for at in range(len(header.names))
    ]
    delimiter = None if separator == SPACES else separator
    try:
        rows = np.loadtxt(lines, kinds, comments=None, delimiter=delimiter, quotechar='"', ndmin=1)
    except ValueError:
        return None
    if len(rows) != len(lines):
        return None
    columns = {}
    for role, at in header.positions.items():
        width = int(np.strings.str_len(rows[f"c{at}"]).max())
        texts = rows[f"c{at}"].astype(f"S{max(width, 1)}")
        content = texts.tobytes()
        if width == _QUICK_WIDTH or not content.isascii() or b'"' in content:
            return None
        columns[role] = np.strings.strip(texts) if _has_blanks(content) else texts
    if (columns["latitude"] == b"").any():
        return None
    return Fields(source, columns, np.arange(first, first + len(rows)))


def _has_blanks(content: bytes) -> bool:
    return any(blank in content for blank in b" \t\v\f")


def _is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def _any_rows(
    text: str, start: int, stop: int, source: str, first: int, layout: Layout
) -> tuple[Fields, int]:
    """The rows that open between `start` and `stop`, and where the last of them ends."""
    width, positions = len(layout.header.names), list(layout.header.positions.values())
    named = max(at for at, name in enumerate(layout.header.names) if name or at in positions) + 1
    rows, commented, number = {}, 0, first - 1
    lines = _lines(text, start)

    def counted(source_lines: Iterator[str]) -> Iterator[str]:
        nonlocal start, number
        for line in source_lines:
            start, number = start + len(line), number + 1
            yield " ".join(line.split()) if layout.separator == SPACES else line

    remaining = counted(lines)
    while start < stop:
        line = next(remaining)
        opens = number
        if _is_comment(line):
            cells = _cells(line[:_LONGEST_HEADER], layout.separator)
            commented += len(cells) >= named and sum(map(_is_number, cells)) >= 2
            continue
        row = _row(chain([line], remaining), layout.separator, f"{source}, line {opens}")
        if number > opens and any(cell.count(layout.separator) >= named - 1 for cell in row):
            raise InputError(
                f"{source}, line {opens}: a quote opens here and takes in the rows down to line "
                f"{number}. Close it, or remove it."
            )
        if not any(map(str.strip, row)):
            continue
        if len(row) < named or any(map(str.strip, row[width:])):
            raise InputError(
                f"{source}, line {opens}: {len(row)} fields where the table has {width}. The "
                "line is cut off, or a field that holds the separator lacks its quotes. If it "
                "is a note, start it with #."
            )
        rows[opens] = [row[at] for at in positions]
    fields = Fields.of_rows(source, layout.header.positions, rows)
    fields.dropped["commented out"] += commented
    return fields, start


def _is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell.strip()) is not None


def _row(lines: Iterator[str], separator: str, where: str) -> list[str]:
    try:
        return next(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True), [])
    except csv.Error as error:
        raise InputError(f"{where}: not valid CSV ({error}). Check the quotes.") from None

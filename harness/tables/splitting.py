"""Splitting the rows of a table into fields."""

import csv
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from harness.tables.aligned import Alignment
from harness.tables.faults import BadRowsError, Fault
from harness.tables.fields import Fields
from harness.tables.layout import Dialect
from harness.tables.lines import SPACES, block_end, cells, lines
from harness.tables.numbers import is_number

_BLOCK = 1 << 18
_QUICK_WIDTH, _WIDTH_STEP = 40, 10


@dataclass(frozen=True)
class Layout:
    dialect: Dialect
    separator: str
    first_line: int
    """The number of the line on which the rows may begin."""
    names: list[str]
    positions: Mapping[str, int]
    """The columns that are wanted, by role."""
    open_ended: bool = False
    """The last column is free text, in which the separator may stand."""
    alignment: Alignment | None = None


class Record(NamedTuple):
    line: int
    last_line: int
    """Later than `line` if a quoted cell spans several."""
    end: int
    cells: list[str]
    is_comment: bool


def records(
    text: str, source: str, dialect: Dialect, separator: str, start: int, line: int
) -> Iterator[Record]:
    """The rows and comments from `start`, which is on this `line`, blank ones included."""
    end, last = start, line - 1

    def counted() -> Iterator[str]:
        nonlocal end, last
        for _, each in lines(text, start):
            end, last = end + len(each), last + 1
            yield " ".join(each.split()) if separator == SPACES else each

    def unclosed(line: int) -> Iterator[str]:
        yield from ()
        raise _misquoted(source, line, "a quote is never closed. Close it.")

    remaining = counted()
    for each in remaining:
        opens, is_comment = last, dialect.is_comment(each)
        if is_comment or '"' not in each:
            row = cells(each, separator)
        else:
            rest, strict = chain([each], remaining, unclosed(opens)), dialect.strict_quotes
            try:
                row = next(
                    csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=strict)
                )
            except csv.Error as error:
                problem = f"not valid CSV ({error}). Check the quotes."
                raise _misquoted(source, opens, problem) from None
            row = list(map(str.strip, row))
        yield Record(opens, last, end, row, is_comment)


def _misquoted(source: str, line: int, problem: str) -> BadRowsError:
    return BadRowsError.of(Fault.at(line, "stray quote", problem), source)


def wrong_width(source: str, row: Record, width: int) -> BadRowsError:
    problem = (
        f"{len(row.cells)} fields where the table has {width}. The line is cut off, or a field "
        "that holds the separator lacks its quotes. If it is a note, start it with #."
    )
    return BadRowsError.of(Fault.at(row.line, "wrong number of fields", problem), source)


def split(text: str, source: str, layout: Layout) -> Fields:
    """The wanted fields of all rows, and the `faults` of lines that have none to give.

    They are read a block at a time, to spare memory.
    """
    first = layout.first_line
    start = sum(len(line) for _, line in islice(lines(text), first - 1))
    blocks = [Fields.of_rows(source, layout.positions, {})]
    room = dict.fromkeys(layout.positions.values(), _WIDTH_STEP)  # narrow fields are parsed sooner
    while start < len(text):
        stop = block_end(text, start, _BLOCK)
        block = _plain_rows(text[start:stop], source, first, layout, room)
        if block is None:
            block, stop = _any_rows(text, start, stop, source, first, layout)
            first += text.count("\n", start, stop)
        else:
            first += len(block)
        blocks.append(block)
        start = stop
    columns = {
        role: np.concatenate([block.columns.pop(role) for block in blocks])
        for role in layout.positions
    }
    fields = Fields(source, columns, np.concatenate([block.places for block in blocks]))
    for block in blocks:
        fields.dropped += block.dropped
        fields.faults += block.faults
    return fields


def _plain_rows(
    block: str, source: str, first: int, layout: Layout, room: dict[int, int]
) -> Fields | None:
    """What `_any_rows` gives, by NumPy's parser, or None unless each line is a tidy row.

    `room` holds a width for each wanted column, and is widened where a field does not fit.
    """
    positions, separator = layout.positions, layout.separator
    written = block.split("\n")
    if block.endswith("\n"):
        written.pop()
    marked = "#" in block or "%" in block
    if not written[0].strip() or (marked and any(map(layout.dialect.is_comment, written))):
        return None
    if written[-1].count('"') % 2:  # a quote left open higher up shows in the number of rows
        return None
    if (
        layout.alignment and layout.alignment.has_phrases
    ):  # a word of free text may make up for a blank
        return None
    used = {at: f"S{width}" for at, width in room.items()}
    kinds = [(f"c{at}", used.get(at, "U1")) for at in range(len(layout.names))]
    delimiter = None if separator == SPACES else separator
    try:
        rows = np.loadtxt(
            written, kinds, comments=None, delimiter=delimiter, quotechar='"', ndmin=1
        )
    except ValueError:
        return None
    if len(rows) != len(written):
        return None
    widths = {at: int(np.strings.str_len(rows[f"c{at}"]).max()) for at in used}
    if cut := [at for at in used if widths[at] == room[at] < _QUICK_WIDTH]:
        room |= {at: room[at] + _WIDTH_STEP for at in cut}
        return _plain_rows(block, source, first, layout, room)
    columns = {}
    for role, at in positions.items():
        width = widths[at]
        texts = rows[f"c{at}"].astype(f"S{max(width, 1)}")
        content = texts.tobytes()
        if width == _QUICK_WIDTH or not content.isascii() or b'"' in content:
            return None
        columns[role] = np.strings.strip(texts) if _has_blanks(content) else texts
    if all((texts == b"").any() for texts in columns.values()):  # a row may be blank
        return None
    return Fields(source, columns, np.arange(first, first + len(rows)))


def _has_blanks(content: bytes) -> bool:
    return any(blank in content for blank in b" \t\v\f")


def _any_rows(
    text: str, start: int, stop: int, source: str, first: int, layout: Layout
) -> tuple[Fields, int]:
    """The rows that open between `start` and `stop`, and where the last of them ends."""
    width, positions = len(layout.names), list(layout.positions.values())
    named = max(at for at, name in enumerate(layout.names) if name or at in positions) + 1
    named -= layout.open_ended
    rows, commented, faults = {}, 0, []
    while start < stop:
        try:
            for record in records(text, source, layout.dialect, layout.separator, start, first):
                line, last_line, end, row, is_comment = record
                if layout.alignment and not is_comment:
                    row = layout.alignment.cells(text[start:end]) or row
                if is_comment:
                    commented += len(row) >= named and sum(map(is_number, row)) >= 2
                elif last_line > line and any(c.count(layout.separator) >= named - 1 for c in row):
                    problem = f"a quote opens here and takes in the rows down to line {last_line}."
                    raise _misquoted(source, line, f"{problem} Close it, or remove it.")
                elif any(row):
                    if len(row) < named or (any(row[width:]) and not layout.open_ended):
                        raise wrong_width(source, record, width)
                    rows[line] = [row[at] for at in positions]
                start, first = end, last_line + 1
                if start >= stop:
                    break
        except BadRowsError as error:  # whatever a quote took in is read again
            faults.append(error.fault)
            start, first = block_end(text, start, 0), first + 1
    fields = Fields.of_rows(source, layout.positions, rows)
    fields.dropped["commented out"] += commented
    fields.faults = faults
    return fields, start

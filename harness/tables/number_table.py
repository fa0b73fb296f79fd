"""A long table that holds little but numbers, read straight into an array."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from harness.arrays import Floats
from harness.errors import InputError
from harness.files import PathLike
from harness.tables.lines import SPACES, block_end, cells, lines, sniffed
from harness.tables.numbers import any_number_in
from harness.tables.quick_numbers import quick_columns

_CHARACTERS_A_CHUNK = 1 << 19
_WIDTH_WITH_GAPS = 10
# A spreadsheet's #N/A, #DIV/0! or ##### stands for a value, and starts no comment.
_COMMENT = re.compile(r'^\s*"?%|(?<!#)"?#(?![A-Z/0]+[!?]|N/A|#+[,;])')
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


@dataclass(frozen=True)
class NumberTable:
    path: PathLike
    text: str
    start: int
    """Where in the text the first row begins."""
    separator: str
    header: list[str] | None
    kind = "a table of numbers"

    @cached_property
    def first_row(self) -> list[str]:
        return next(self.rows(), (0, []))[1]

    def rows(self, start: int = 0, stop: int | None = None) -> Iterator[tuple[int, list[str]]]:
        """Each row's place in the text, and its fields."""
        for place, line in lines(self.text, start or self.start, stop or len(self.text)):
            fields = fields_of(without_comment(line), self.separator)
            if fields and not (fields[0][:1].isalpha() and fields == self.header):
                yield place, fields

    def columns(self, width: int, wanted: Sequence[int], layout: str) -> Floats:
        """The `wanted` columns, a row each. `layout` tells a reader of errors what a row holds."""
        # Room for the shortest rows that could be; memory that is never filled costs nothing.
        values = np.empty((len(wanted), len(self.text) // (2 * len(wanted)) + 1))
        start, count = self.start, 0
        delimiter = None if self.separator == SPACES else self.separator
        every = list(wanted) == list(range(width))
        while start < len(self.text):
            stop = block_end(self.text, start, _CHARACTERS_A_CHUNK)
            block = self.text[start:stop]
            if self.separator != "," and self._decimal_comma:
                block = block.replace(",", ".")
            if (part := quick_columns(block, width, delimiter)) is None:
                rows = [
                    self._numbers(*row, width, wanted, layout) for row in self.rows(start, stop)
                ]
                part = np.array(rows).reshape(-1, len(wanted)).T
            elif not every:
                part = part[list(wanted)]
            values[:, count : count + part.shape[1]] = part
            start, count = stop, count + part.shape[1]
        return values[:, :count]

    @cached_property
    def _decimal_comma(self) -> bool:
        """Settled from all rows: none has a decimal point."""
        point = re.compile(r"^[^#%\n.]*\.\d", re.MULTILINE)
        return point.search(self.text, self.start) is None

    def line_at(self, place: int) -> str:
        return "line {}".format(self.text.count("\n", 0, place) + 1)

    def _numbers(
        self, place: int, fields: list[str], width: int, wanted: Sequence[int], layout: str
    ) -> list[float]:
        def error(problem: str) -> InputError:
            return InputError(f"{self.path}, {self.line_at(place)}: {problem}")

        if not max(wanted) < len(fields) <= width or (
            len(fields) < width and self.separator == SPACES
        ):
            raise error(
                f"{len(fields)} columns where {width} belong ({layout}). A value is missing, the "
                f"file is cut off, or it is not {self.kind}."
            )
        numbers = []
        for column in wanted:
            text = fields[column]
            if not text:
                raise error(f"column {column + 1} is empty. Give every value, even a 0.")
            if (number := any_number_in(text)) is None:
                raise error(f"{text[:40]!r} is not a number. Start a header or comment with #.")
            if _THOUSANDS.fullmatch(text) and not self._decimal_comma:
                raise error(f"{text!r} has a comma where others have a decimal point. Use one.")
            numbers.append(number)
        return numbers


def without_comment(line: str) -> str:
    comment = _COMMENT.search(line) if "#" in line or "%" in line else None
    return line[: comment.start()] if comment else line


def row_of(line: str) -> tuple[str, list[str]]:
    """The separator and the fields of a line that may be a row of numbers."""

    def count(row: list[str]) -> int:
        found = sum(any_number_in(text) is not None and text[-1] != "," for text in row[:20])
        return found if found > 1 else 0

    line = without_comment(line)
    separator, row = sniffed(line, count)
    # Tabs count as spaces, unless an empty field must not let a later one pass for it.
    gap = len(row) == _WIDTH_WITH_GAPS and len(line.split()) < len(row) and "\t\t" in line
    if separator not in line.strip() or (separator == "\t" and not gap):
        separator = SPACES
    return separator, fields_of(line, separator)


def fields_of(line: str, separator: str) -> list[str]:
    """The cells of a line, without the empty ones that end it."""
    return trimmed(cells(line.replace('"', " ") if separator == SPACES else line, separator))


def trimmed(row: list[str]) -> list[str]:
    row = list(row)
    while row and not row[-1]:
        row.pop()
    return row

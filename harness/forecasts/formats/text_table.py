"""A table of numbers as people save it: any separator, a decimal comma, titles, blank rows."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from harness.arrays import Floats
from harness.errors import InputError
from harness.files import PathLike, printable
from harness.forecasts.formats.assembly import Source
from harness.forecasts.formats.headers import meanings, without_prefix, without_units
from harness.forecasts.formats.quick_numbers import quick_columns

_CHARACTERS_A_CHUNK = 1 << 19
_MAX_TITLE_LINES = 100
_ROWS_COMPARED = 20
# A spreadsheet's #N/A, #DIV/0! or ##### stands for a value, and starts no comment.
_COMMENT = re.compile(r'^\s*"?%|(?<!#)"?#(?![A-Z/0]+[!?]|N/A|#+[,;])')
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_GROUPED = re.compile(r"\d{1,3}(?P<gap>[,.'\s])\d{3}((?P=gap)\d{3})*(?!(?P=gap))[.,]\d+")
_SPELLINGS = str.maketrans({"\N{MINUS SIGN}": "-", "D": "e", "d": "e", "_": "x"})


@dataclass(frozen=True)
class TextTable:
    path: PathLike
    text: str
    start: int
    """Where in the text the first row begins."""
    separator: str | None
    header: list[str] | None
    title: tuple[int, list[str]]
    """The place and fields of the last line above the rows that is neither header nor comment."""

    @classmethod
    def find(cls, path: PathLike, text: str) -> "TextTable | None":
        """The table below any titles and header, or None if the text holds no row of numbers."""
        header, titles = None, [(0, [""])]
        for start, line in _lines(text, 0, len(text)):
            content = _content(line)
            separator = _separator(content)
            fields = _fields(content, separator)
            if names := _header(line):
                header = names if content or header is None else header
            elif _is_a_row(fields, header is not None):
                return cls(path, text, start, separator, header, titles[-1])
            elif len(titles) > _MAX_TITLE_LINES:
                break
            elif fields:
                titles.append((start, [printable(field) for field in fields]))
        return None

    @property
    def source(self) -> Source:
        def line_of(row: int) -> str:
            start, _ = next(islice(self.rows(), row, None))
            return self.line_at(start)

        return Source(str(self.path), line_of)

    @cached_property
    def first_row(self) -> list[str]:
        return next(self.rows(), (0, []))[1]

    def rows(self, start: int = 0, stop: int | None = None) -> Iterator[tuple[int, list[str]]]:
        """Each row's place in the text, and its fields."""
        for place, line in _lines(self.text, start or self.start, stop or len(self.text)):
            fields = _fields(_content(line), self.separator)
            if fields and not (fields[0][:1].isalpha() and fields == self.header):
                yield place, fields

    def columns(self, width: int, wanted: Sequence[int], layout: str) -> Floats:
        """The `wanted` columns, a row each. `layout` tells a reader of errors what a row holds."""
        # Room for the shortest rows that could be; memory that is never filled costs nothing.
        values = np.empty((len(wanted), len(self.text) // (2 * len(wanted)) + 1))
        start, count = self.start, 0
        every = list(wanted) == list(range(width))
        while start < len(self.text):
            stop = self.text.find("\n", start + _CHARACTERS_A_CHUNK) + 1 or len(self.text)
            lines = self.text[start:stop]
            if self.separator != "," and self._decimal_comma:
                lines = lines.replace(",", ".")
            if (part := quick_columns(lines, width, self.separator)) is None:
                rows = [
                    self._numbers(*row, width, wanted, layout) for row in self.rows(start, stop)
                ]
                part = np.array(rows).reshape(-1, len(wanted)).T
            elif not every:
                part = part[list(wanted)]
            values[:, count : count + part.shape[1]] = part
            start, count = stop, count + part.shape[1]
        return values[:, :count]

    def ending_doubts(self) -> tuple[str, ...]:
        """For rows that end in a rate: a file cut within its last number would still parse."""
        last_line = self.text.rfind("\n") + 1
        if not self.text[-1].isalnum() and self.text[-1] != ".":
            return ()
        if _COMMENT.search(self.text[last_line:]):
            return ()
        start = last_line
        for _ in range(_ROWS_COMPARED):
            start = self.text.rfind("\n", 0, max(start - 1, 0)) + 1
        *before, last = (fields[-1] for _, fields in self.rows(max(start, self.start)))
        *digits, own = (len(text.lower().partition("e")[2]) for text in [*before, last])
        if len(digits) > 2 and own < min(digits) and (number_in(last) or 0) >= 1:
            raise InputError(
                f"{self.path}, {self.line_at(last_line)}: the file stops at {last!r}, short of "
                "the exponent that the rates above have. It is cut off; if not, end the line."
            )
        return (f"The file has no final line end. Check that its last rate, {last}, is whole.",)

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

        if not max(wanted) < len(fields) <= width or (len(fields) < width and not self.separator):
            raise error(
                f"{len(fields)} columns where {width} belong ({layout}). A value is missing, the "
                "file is cut off, or it is not a gridded forecast."
            )
        numbers = []
        for column in wanted:
            text = fields[column]
            if not text:
                raise error(f"column {column + 1} is empty. Give every value; a rate may be 0.")
            if (number := number_in(text)) is None:
                raise error(f"{text[:40]!r} is not a number. Start a header or comment with #.")
            if _THOUSANDS.fullmatch(text) and not self._decimal_comma:
                raise error(f"{text!r} has a comma where others have a decimal point. Use one.")
            numbers.append(number)
        return numbers


def number_in(text: str) -> float | None:
    """A number, which may have a decimal comma, a true minus sign or Fortran's D.

    Thousands may be grouped only before a decimal mark, which leaves no doubt.

    >>> [number_in(text) for text in ("0,5", "1D-3", "1.170,25", "1,170,250")]
    [0.5, 0.001, 1170.25, None]
    """
    if grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped["gap"], "")
    try:
        return float(text.translate(_SPELLINGS).replace(",", "."))
    except ValueError:
        return None


def _lines(text: str, start: int, stop: int) -> Iterator[tuple[int, str]]:
    while start < stop:
        end = text.find("\n", start, stop) + 1 or stop
        yield start, text[start:end]
        start = end


def _content(line: str) -> str:
    comment = _COMMENT.search(line) if "#" in line or "%" in line else None
    return line[: comment.start()] if comment else line


def _separator(line: str) -> str | None:
    for mark in ";|":
        if line.count(mark) > 1:
            return mark
    words = line.split()
    if line.count("\t") == 9 and len(words) < 10 and "\t\t" in line:
        return "\t"  # an empty field, which must not let the flag pass for the rate
    spaced = len(words) > 3 and all(word.count(",") < 2 and word[-1] != "," for word in words[:3])
    return "," if "," in line and not spaced else None


def _fields(line: str, separator: str | None) -> list[str]:
    """The trimmed fields of a line, without the empty ones that end it."""
    if separator is None:
        return line.replace('"', " ").split()
    fields = line.split(separator)
    if '"' in line and len(line) < csv.field_size_limit():
        fields = next(csv.reader([line.strip()], delimiter=separator, skipinitialspace=True))
    fields = [field.strip() for field in fields]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def _is_a_row(fields: list[str], below_a_header: bool) -> bool:
    """A damaged first row counts too: taken for a title, it would vanish."""
    numeric = [number_in(field) is not None for field in fields[:20]]
    mostly = sum(numeric) > max(3, len(numeric) / 2)
    return any(numeric) and (below_a_header or mostly or all(numeric[:2]))


def _header(line: str) -> list[str] | None:
    """The names in a line, commented out or not, if they are those of a forecast's columns."""
    if not re.search("[a-zA-Z]{2}|[xX]", line):
        return None
    line = without_units(line)
    for separator in (";", "|", "\t", ",", None):
        names = [printable(without_prefix(name)) for name in _fields(line, separator)]
        if len(names) > 1 and (found := meanings(names)):
            numbers = any(number_in(name) is not None for name in names)
            # A sentence about tiles, or about longitudes and latitudes, is not a header.
            words = sum(
                key is None and number_in(n) is None for key, n in zip(found, names, strict=True)
            )
            if 2 * words <= len(names) + 2 * (len(names) > 8) and (numbers or len(names) > 5):
                return names
    return None

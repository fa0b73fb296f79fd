"""Tables whose columns go by several names, with errors that name the line."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from harness.arrays import Bools, Floats
from harness.errors import InputError, unknown_format
from harness.files import PathLike

SOURCE_FORMAT = 1
LONGITUDE, LATITUDE = ("longitude", "lon", "long"), ("latitude", "lat")

_LONGEST_TITLE = 10
_OPEN_QUOTE = re.compile(r'(^|[,;\t]) *"([^"]|"")*$')
_DECIMAL = r"[-+]?\d*{}\d+([eE][-+]?\d+)?"
_DECIMAL_COMMA, _DECIMAL_POINT = (re.compile(_DECIMAL.format(sign)) for sign in (",", r"\."))


def plain_name(name: str) -> str:
    """A column's name without case, punctuation or a unit of mm a year or degrees.

    >>> [plain_name(name) for name in ("Slip rate (mm/yr)", "slip_rate_mm_a", "DipDeg")]
    ['sliprate', 'sliprate', 'dip']
    """
    letters = re.sub(r"[^a-z0-9]", "", name.lower())
    return re.sub(r"(?<=.)(mm(per|p)?(a|yr|y|year)|deg|degrees)$", "", letters)


def check_format(version: object, path: PathLike) -> None:
    """A file need not state its format, but may not state a later one."""
    if str(version) != str(SOURCE_FORMAT):
        raise unknown_format(path, version, SOURCE_FORMAT)


@dataclass(frozen=True)
class Rows:
    path: PathLike
    header: list[str]
    rows: list[list[str]]
    lines: list[int]

    @classmethod
    def parse(cls, text: str, path: PathLike, header: Sequence[str] = ()) -> "Rows":
        """Fields apart by commas, semicolons, tabs or spaces. `header` is for a file with none."""
        if version := re.search(r"^# *format: *(\d+)", text, re.MULTILINE):
            check_format(version[1], path)
        numbered = list(_records(text.replace("\N{MINUS SIGN}", "-"), path))
        if not header:
            numbered = numbered[_title_lines([line for _, line in numbered[:_LONGEST_TITLE]]) :]
        if len(numbered) < (1 if header else 2):
            raise InputError(f"{path}: holds no rows. It needs a header and at least one.")
        mark = _mark(numbered[0][1])
        lines, rows = [], []
        for number, line in numbered:
            lines.append(number)
            rows.append([field.strip() for field in _fields(line, mark, f"{path}, line {number}")])
        if mark != "," and "," in text:
            rows = _with_decimal_points(rows)
        names = list(header) or [plain_name(name) for name in rows.pop(0)]
        table = cls(path, names, rows, lines[-len(rows) :])
        table.refuse(
            np.array([len(row) != len(names) for row in rows]),
            f"the table has {len(names)} fields and this line has not. It is cut off, or a field "
            "with a comma lacks its quotes.",
        )
        return table

    def has(self, *names: str) -> bool:
        return any(plain_name(name) in self.header for name in names)

    def texts(self, *names: str) -> list[str]:
        """The first of these columns that is there."""
        for name in map(plain_name, names):
            if name in self.header:
                position = self.header.index(name)
                return [row[position] for row in self.rows]
        raise InputError(f"{self.path}: has no column {' or '.join(names)}. Add it to the header.")

    def numbers(self, *names: str) -> Floats:
        """The same as finite numbers."""
        texts = self.texts(*names)
        try:
            values = np.array(texts, dtype=float)
        except ValueError:
            values = np.array([_number(text) for text in texts])
        bad = ~np.isfinite(values)
        self.refuse(bad, f"{names[0]} is {texts[int(bad.argmax())]!r}. Give a number.")
        return values

    def points(self, suffix: str = "") -> tuple[Floats, Floats]:
        """Longitudes and latitudes, from columns like lon and lat with this ending."""
        lon, lat = (self.numbers(*(n + suffix for n in names)) for names in (LONGITUDE, LATITUDE))
        self.refuse(
            (np.abs(lon) > 360) | (np.abs(lat) > 90),
            "the point is off the Earth. Give degrees; are latitude and longitude swapped?",
        )
        return lon, lat

    def records(self) -> Iterator[tuple[str, dict[str, str]]]:
        """Where each row is, and its fields that are not blank."""
        for line, row in zip(self.lines, self.rows, strict=True):
            pairs = zip(self.header, row, strict=True)
            yield f"{self.path}, line {line}", {name: text for name, text in pairs if text}

    def refuse(self, bad: Bools, problem: str) -> None:
        """Raise an error for the first row marked, if any is."""
        if bad.any():
            raise InputError(f"{self.path}, line {self.lines[int(bad.argmax())]}: {problem}")


def _records(text: str, path: PathLike) -> Iterator[tuple[int, str]]:
    """Numbered lines that are neither blank nor comments. A quoted field may span several."""
    lines = enumerate(text.split("\n"), 1)
    for number, line in lines:
        if not line.strip(" \t,;") or line.lstrip().startswith("#"):
            continue
        while line.count('"') % 2 and _OPEN_QUOTE.search(line):
            if (following := next(lines, None)) is None:
                raise InputError(f"{path}, line {number}: a quote is never closed. Close it.")
            line += " " + following[1]
        yield number, line


def _mark(line: str) -> str | None:
    """What parts a line's fields; None for spaces."""
    mark = max(",;\t", key=line.count)
    return mark if mark in line else None


def _title_lines(lines: list[str]) -> int:
    """How many lines of one field, such as a title or Excel's `sep=;`, stand above the header."""
    for count, line in enumerate(lines):
        if mark := _mark(line.strip(" \t,;")):
            is_header = all(np.isnan(_number(field)) for field in line.split(mark))
            return count if is_header else 0
    return 0


def _with_decimal_points(rows: list[list[str]]) -> list[list[str]]:
    """Beside a decimal point a comma may mark thousands, so such a table is left to be refused."""
    if any(_DECIMAL_POINT.fullmatch(field) for row in rows for field in row):
        return rows
    return [
        [field.replace(",", ".") if _DECIMAL_COMMA.fullmatch(field) else field for field in row]
        for row in rows
    ]


def _fields(line: str, mark: str | None, where: str) -> list[str]:
    if mark is None or '"' not in line:
        return line.split(mark)
    try:
        return next(csv.reader([line], delimiter=mark, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"{where}: not valid CSV ({error}). Check the quotes.") from None


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan

"""Tables whose columns go by several names, with errors that name the line."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from harness.arrays import Bools, Floats
from harness.errors import InputError, unknown_format
from harness.files import PathLike
from harness.tables.layout import Dialect, Line, Opening, opening_of
from harness.tables.lines import SPACES
from harness.tables.numbers import is_number, number_in
from harness.tables.splitting import records, wrong_width

SOURCE_FORMAT = 1
LONGITUDE, LATITUDE = ("longitude", "lon", "long"), ("latitude", "lat")

_LONGEST_TITLE = 10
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
class NamedTable:
    path: PathLike
    header: list[str]
    rows: list[list[str]]
    lines: list[int]

    @classmethod
    def parse(cls, text: str, path: PathLike, header: Sequence[str] = ()) -> "NamedTable":
        """Fields apart by commas, semicolons, tabs or spaces. `header` is for a file with none."""
        if version := re.search(r"^# *format: *(\d+)", text, re.MULTILINE):
            check_format(version[1], path)
        text, dialect = text.replace("\N{MINUS SIGN}", "-"), _Named(bool(header))
        opening = opening_of(text, dialect)
        top = opening.header or next(iter(opening.titles), opening.first_row)
        empty = InputError(f"{path}: holds no rows. It needs a header and at least one.")
        if top is None:
            raise empty
        names, rows, lines = list(header), [], []
        for row in records(text, str(path), dialect, top.separator, top.start, top.number):
            line, last_line, _, cells, is_comment = row
            if is_comment or not "".join(cells).strip(",;"):
                continue
            if not names:
                names = list(map(plain_name, cells))
            elif len(cells) != len(names):
                raise wrong_width(str(path), row, len(names))
            else:
                rows.append([c.replace("\n", " ") for c in cells] if last_line > line else cells)
                lines.append(line)
        if not rows:
            raise empty
        if top.separator != "," and "," in text:
            rows = _with_decimal_points(rows)
        return cls(path, names, rows, lines)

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
            values = np.array([None if "," in text else number_in(text) for text in texts], float)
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


@dataclass(frozen=True)
class _Named(Dialect):
    """The header is the first line of several fields. Failing that, spaces part the first line."""

    bare: bool
    strict_quotes = False
    separators = (",", ";", "\t")

    def is_comment(self, line: str) -> bool:
        return line.lstrip().startswith("#")

    def fit(self, names: list[str]) -> int:
        return len(names)

    def is_header(self, line: Line) -> bool:
        return not line.is_comment and _is_parted(line)

    def is_row(self, line: Line, above: Opening) -> bool:
        if self.bare or above.header or len(above.titles) >= _LONGEST_TITLE:
            return True
        return _is_parted(line) and any(map(is_number, line.names))


def _is_parted(line: Line) -> bool:
    return line.separator != SPACES and line.separator in line.text.strip(" \t\n,;")


def _with_decimal_points(rows: list[list[str]]) -> list[list[str]]:
    """Beside a decimal point a comma may mark thousands, so such a table is left to be refused."""
    if any(_DECIMAL_POINT.fullmatch(field) for row in rows for field in row):
        return rows
    return [
        [field.replace(",", ".") if _DECIMAL_COMMA.fullmatch(field) else field for field in row]
        for row in rows
    ]

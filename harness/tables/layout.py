"""Finding a table's header, its separator and its first row, below any titles and comments."""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass, field

from harness.tables.lines import SEPARATORS, lines, sniffed

_MOST_TITLES = 500
# Not #N/A or #DIV/0!, which a spreadsheet leaves in a row.
_COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?]|#+[,;\t])|%|```)")


@dataclass(frozen=True)
class Line:
    """A line that is not blank, parted as its names fit best."""

    number: int
    start: int
    text: str
    separator: str
    names: list[str]
    is_comment: bool


@dataclass
class Opening:
    """A table down to its first row."""

    header: Line | None = None
    first_row: Line | None = None
    others: list[Line] = field(default_factory=list)
    """The titles and comments that are no header."""

    @property
    def titles(self) -> list[Line]:
        return [line for line in self.others if not line.is_comment]


class Dialect(ABC):
    """What one kind of table knows of itself: the names of its columns, and the look of a row."""

    separators: tuple[str, ...] = SEPARATORS
    strict_quotes = True
    last_comment_heads = True
    """Of several comments that could be the header, the last is; or else the first."""

    @abstractmethod
    def fit(self, names: list[str]) -> float:
        """How well cells do as the header's. The best fit settles the separator."""

    @abstractmethod
    def is_header(self, line: Line) -> bool: ...

    @abstractmethod
    def is_row(self, line: Line, above: Opening) -> bool: ...

    def is_comment(self, line: str) -> bool:
        return _COMMENT.match(line) is not None

    def heading(self, line: str) -> str:
        """The part of a line that could hold names."""
        return line.lstrip("#% ")


def opening_of(text: str, dialect: Dialect) -> Opening:
    """A header may be commented out, and then yields to one that is not."""
    found, titles = Opening(), 0
    for number, (start, whole) in enumerate(lines(text), 1):
        if not whole.strip(',;|" \t\n'):
            continue
        separator, names = sniffed(dialect.heading(whole), dialect.fit, dialect.separators)
        line = Line(number, start, whole, separator, names, dialect.is_comment(whole))
        if not line.is_comment and dialect.is_row(line, found):
            found.first_row = line
            break
        if not dialect.is_header(line):
            found.others.append(line)
            if (titles := titles + (not line.is_comment)) > _MOST_TITLES:
                break
        elif (
            found.header is None
            or not line.is_comment
            or (found.header.is_comment and dialect.last_comment_heads)
        ):
            found.header = line
    return found

"""A forecast's table in a text: its header, its rows, and whether it ends whole."""

import re
from dataclasses import dataclass
from itertools import islice

from harness.errors import InputError
from harness.files import PathLike, printable
from harness.forecasts.assembly import Source
from harness.forecasts.formats.headers import meanings, without_prefix, without_units
from harness.tables.layout import Dialect, Line, Opening, opening_of
from harness.tables.number_table import NumberTable, row_of, trimmed, without_comment
from harness.tables.numbers import any_number_in

_ROWS_COMPARED = 20


@dataclass(frozen=True)
class TextTable(NumberTable):
    title: tuple[int, list[str]]
    """The place and fields of the last line above the rows that is neither header nor comment."""
    kind = "a gridded forecast"

    @classmethod
    def find(cls, path: PathLike, text: str) -> "TextTable | None":
        """The table below any titles and header, or None if the text holds no row of numbers."""
        opening = opening_of(text, _Forecasts())
        if (first := opening.first_row) is None:
            return None
        header = _names(opening.header.names) if opening.header else None
        titles = [
            (line.start, list(map(printable, row_of(line.text)[1]))) for line in opening.titles
        ]
        title = titles[-1] if titles else (0, [""])
        return cls(path, text, first.start, row_of(first.text)[0], header, title)

    @property
    def source(self) -> Source:
        def line_of(row: int) -> str:
            start, _ = next(islice(self.rows(), row, None))
            return self.line_at(start)

        return Source(str(self.path), line_of)

    def ending_doubts(self) -> tuple[str, ...]:
        """For rows that end in a rate: a file cut within its last number would still parse."""
        last_line = self.text.rfind("\n") + 1
        if not self.text[-1].isalnum() and self.text[-1] != ".":
            return ()
        if without_comment(self.text[last_line:]) != self.text[last_line:]:
            return ()
        start = last_line
        for _ in range(_ROWS_COMPARED):
            start = self.text.rfind("\n", 0, max(start - 1, 0)) + 1
        *before, last = (fields[-1] for _, fields in self.rows(max(start, self.start)))
        *digits, own = (len(text.lower().partition("e")[2]) for text in [*before, last])
        if len(digits) > 2 and own < min(digits) and (any_number_in(last) or 0) >= 1:
            raise InputError(
                f"{self.path}, {self.line_at(last_line)}: the file stops at {last!r}, short of "
                "the exponent that the rates above have. It is cut off; if not, end the line."
            )
        return (f"The file has no final line end. Check that its last rate, {last}, is whole.",)


class _Forecasts(Dialect):
    last_comment_heads = False

    def is_comment(self, line: str) -> bool:
        return not without_comment(line).strip(',;|" \t\n')

    def heading(self, line: str) -> str:
        return without_units(line) if re.search("[a-zA-Z]{2}|[xX]", line) else ""

    def fit(self, names: list[str]) -> bool:
        if len(names := _names(names)) < 2 or not (found := meanings(names)):
            return False
        numeric = [any_number_in(name) is not None for name in names]
        # A sentence about tiles, or about longitudes and latitudes, is not a header.
        words = sum(not (key or number) for key, number in zip(found, numeric, strict=True))
        return 2 * words <= len(names) + 2 * (len(names) > 8) and (any(numeric) or len(names) > 5)

    def is_header(self, line: Line) -> bool:
        return self.fit(line.names)

    def is_row(self, line: Line, above: Opening) -> bool:
        """A damaged first row counts too: taken for a title, it would vanish."""
        numeric = [any_number_in(field) is not None for field in row_of(line.text)[1][:20]]
        mostly = sum(numeric) > max(3, len(numeric) / 2)
        likely = above.header is not None or mostly or all(numeric[:2])
        return any(numeric) and likely and not self.is_header(line)


def _names(cells: list[str]) -> list[str]:
    return [printable(without_prefix(name)) for name in trimmed(cells)]

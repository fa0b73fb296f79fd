"""Tables that are lined up with spaces, in which a blank field is only a gap."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

_WORD = re.compile(r"\S+")
_TWO_NUMBERS = re.compile(r"\d -?\d")

Span = tuple[int, int]


@dataclass(frozen=True)
class Alignment:
    """Where each column stands in a line. Free text may follow the last."""

    spans: Sequence[Span]
    open_ended: bool
    is_headed: bool = False
    """Each name stands over its column, which leaves no doubt that several words are one field."""
    has_phrases: bool = False

    def cells(self, line: str) -> list[str] | None:
        """Each word in the column that it stands in. None if the line is out of line, or cut off.

        >>> Alignment([(0, 3), (4, 7), (8, 11)], True).cells("1.5     4.5 7 km north")
        ['1.5', '', '4.5', '7 km north']
        """
        line = line.expandtabs().rstrip("\n")
        cells, rest = [""] * len(self.spans), ""
        for word in _WORD.finditer(line):
            if self.open_ended and word.start() >= self.spans[-1][1]:
                rest = line[word.start() :].strip()
                break
            start, end = word.span()
            under = [at for at, span in enumerate(self.spans) if start < span[1] and span[0] < end]
            if len(under) != 1 or (cells[under[0]] and not self.is_headed):
                return None
            cells[under[0]] = f"{cells[under[0]]} {word[0]}".lstrip()
        if any(map(_TWO_NUMBERS.search, cells)):
            return None
        return cells + [rest] * self.open_ended if len(line) > self.spans[-1][0] else None


def alignment_of(
    heading: str, names: Sequence[str], rows: Sequence[str], open_ended: bool
) -> Alignment | None:
    """The columns between the gaps that run down all these rows, if there is one for each name."""
    count, heading = len(names) - open_ended, heading.expandtabs()
    # The heading shows a column that is blank in every row, but may not be lined up itself.
    spans = _spans([heading, *rows])[:count]
    headed = ["".join(heading[start:end].split()) for start, end in spans]
    is_headed = headed == ["".join(name.split()) for name in names[:count]]
    if not is_headed:
        spans = _spans(rows)[: count if open_ended else None]
    if len(spans) != count:
        return None
    found = Alignment(spans, open_ended, is_headed)
    cut = [cells for row in rows if (cells := found.cells(row))]
    has_phrases = open_ended or any(" " in cell for cells in cut for cell in cells)
    return replace(found, has_phrases=has_phrases) if 2 * len(cut) > len(rows) else None


def _spans(lines: Sequence[str]) -> list[Span]:
    columns = zip_longest(*(line.expandtabs() for line in lines), fillvalue=" ")
    inked = "".join("".join(column).strip()[:1] or " " for column in columns)
    return [word.span() for word in _WORD.finditer(inked)]

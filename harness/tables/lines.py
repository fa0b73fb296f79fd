"""Lines of text, and the cells that a separator parts them into."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence

SPACES = " "
SEPARATORS = (",", ";", "\t", "|", SPACES)


def lines(text: str, start: int = 0, stop: int | None = None) -> Iterator[tuple[int, str]]:
    """Each line with its place in the text."""
    stop = len(text) if stop is None else min(stop, len(text))
    while start < stop:
        end = text.find("\n", start, stop) + 1 or stop
        yield start, text[start:end]
        start = end


def written_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line that is not blank, with its number."""
    return ((number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip())


def block_end(text: str, start: int, size: int) -> int:
    """Where a run of whole lines ends that has about `size` characters."""
    return text.find("\n", start + size) + 1 or len(text)


def cells(line: str, separator: str) -> list[str]:
    """The trimmed cells of a line, without their quotes."""
    if '"' not in line or len(line) > csv.field_size_limit():
        found = line.split(None if separator == SPACES else separator)
    else:
        line = " ".join(line.split()) if separator == SPACES else line.rstrip("\n")
        found = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return list(map(str.strip, found))


def sniffed(
    line: str, fit: Callable[[list[str]], float], among: Sequence[str] = SEPARATORS
) -> tuple[str, list[str]]:
    """The separator whose cells fit best, and those cells. Spaces, if the line has no other.

    >>> sniffed("1,5;2;3", len)
    (';', ['1,5', '2', '3'])
    """
    joined = re.sub(r" (?=[(\[])", "", " ".join(line.split()))  # a unit stays with its name
    ways = ((mark, cells(joined if mark == SPACES else line, mark)) for mark in among)
    best = max(ways, key=lambda way: (fit(way[1]), way[0] in line.strip()))
    return best if best[0] in line else (SPACES, cells(joined, SPACES))

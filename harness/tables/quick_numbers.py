"""Parsing tidy lines of numbers fast. Anything untidy gives None, and is left to a careful reader.

Most of a RELM row repeats an earlier row: the cell, the depths and magnitudes, the flag. So those
stretches of text are parsed only where they change, and the rate alone in every row.
"""

from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from harness.arrays import Floats, Ints

Bytes = NDArray[np.uint8]
_LONGEST_STRETCH = 128
_RATE = 8
_FIRST_BYTES = np.tri(_LONGEST_STRETCH + 1, _LONGEST_STRETCH, -1, dtype=np.uint8) * np.uint8(255)


def quick_columns(lines: str, width: int, separator: str | None) -> Floats | None:
    """The numbers of `lines`, a row for each of `width` columns."""
    if not lines.isascii() or "_" in lines or "#" in lines or lines.isspace():
        return None
    try:
        if separator is None and width in (9, 10):
            return _repeating_columns(lines, width)
        table = np.loadtxt(lines.split("\n"), delimiter=separator, ndmin=2)
    except ValueError:
        return None
    return table.T if table.shape[1] == width else None


def _repeating_columns(lines: str, width: int) -> Floats | None:
    text = np.frombuffer(f"\n{lines}\n{' ' * _LONGEST_STRETCH}".encode(), np.uint8)
    blank = text <= ord(" ")
    # The place of the blank before each field, by column.
    before = np.flatnonzero(blank[:-1] > blank[1:]).reshape(-1, width).T
    line_ends = np.flatnonzero(text == ord("\n"))
    ends = line_ends[1:-1]
    if len(ends) != before.shape[1]:  # there are blank lines
        ends = line_ends[np.searchsorted(line_ends, before[0], "right")]
    if not ends.size or (before[-1] >= ends).any() or (before[0, 1:] < ends[:-1]).any():
        return None
    columns = np.empty(before.shape)
    for first, stop in [(0, 4), (4, _RATE), (_RATE, _RATE + 1), (_RATE + 1, width)][: width - 6]:
        stretches = _stretches(text, before[first] + 1, before[stop] if stop < width else ends)
        if first == _RATE:
            columns[first] = _single_numbers(stretches)
        else:
            new, which = _repeats(stretches)
            values = np.loadtxt(_texts(stretches[new]), ndmin=2)
            np.take(values.T, which, axis=1, out=columns[first:stop], mode="clip")
    return columns


def _stretches(text: Bytes, starts: Ints, stops: Ints) -> Bytes:
    """A row for each stretch of text, padded with at least one zero to whole words."""
    lengths = stops - starts
    size = (int(lengths.max()) // 8 + 1) * 8
    if size > _LONGEST_STRETCH:
        raise ValueError("too long to be compared as words")
    windows = np.ndarray(len(text) - size + 1, f"V{size}", text, strides=(1,))
    padded = windows[starts].view(np.uint8).reshape(-1, size)
    padded &= _FIRST_BYTES[:, :size].take(lengths, axis=0)
    return padded


def _texts(stretches: Bytes) -> list[bytes]:
    return stretches.view(f"S{stretches.shape[1]}").ravel().tolist()


def _repeats(stretches: Bytes) -> tuple[Ints, Ints]:
    """The rows that differ from the row a period earlier, and which of them each row repeats."""
    words, count = np.ascontiguousarray(stretches.view(np.uint64).T), len(stretches)
    like_the_first = np.flatnonzero((words == words[:, :1]).all(axis=0))
    period = int(like_the_first[1]) if len(like_the_first) > 1 else 1
    differs = np.ones(count, dtype=bool)
    differs[period:] = (words[:, period:] != words[:, :-period]).any(axis=0)
    new = np.flatnonzero(differs)
    which = np.zeros(count + -count % period, dtype=np.int64)
    which[new] = np.arange(len(new))
    return new, np.maximum.accumulate(which.reshape(-1, period), axis=0).ravel()[:count]


def _single_numbers(stretches: Bytes) -> Floats:
    """Most numbers are valid JSON, whose parser is as exact as `float` and three times faster."""
    from pydantic_core import from_json

    spaced = stretches | (stretches == 0).view(np.uint8) * np.uint8(ord(" "))
    spaced[:-1, -1] = ord(",")
    listed = spaced.tobytes()
    if len(listed.translate(None, b"0123456789.eE+- \t")) == len(stretches) - 1:
        with suppress(ValueError):
            return np.fromiter(from_json(b"[%b]" % listed), float, len(stretches))
    return np.array([float(text) for text in _texts(stretches)])

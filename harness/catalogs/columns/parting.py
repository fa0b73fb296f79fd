"""Parting a header so that each name stands over its own column of the rows below."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from harness.catalogs.columns.contents import header_over
from harness.catalogs.columns.headings import Header, header_of, is_known_name, parts_of
from harness.tables.lines import SEPARATORS, SPACES, cells, sniffed
from harness.tables.time_shapes import time_kind

_FREE_TEXT = re.compile(
    r"place|region|locat|locali|remark|comment|name|area|descr|note|lugar|luogo|lieu|referenc|"
    r"wilayah|^(yer|ort)$|地"
)
_FEWEST_NAMES = 3

Rows = list[list[str]]


@dataclass(frozen=True)
class Parting:
    header: Header
    separator: str
    open_ended: bool = False


def parted(heading: str, below: Sequence[str], mapped: Mapping[str, str | int]) -> Parting | None:
    """The best way to part both a header and these lines. None if no way suits both."""
    ways = []
    for separator in SEPARATORS:
        names = sniffed(heading, len, [separator])[1] if separator in heading + SPACES else []
        if len(names) < _FEWEST_NAMES:
            continue
        rows = [cells(line, separator) for line in below]
        tried = (
            ([row for row in rows if _fits(row, spread, open_ended)], spread, open_ended)
            for spread, open_ended in _spreads(names, heading, separator, rows, mapped)
        )
        fitting, spread, open_ended = max(tried, key=lambda each: len(each[0]))
        if 2 * len(fitting) >= len(rows):
            columns = [["".join(r[at : at + 1]) for r in fitting] for at in range(len(spread))]
            ways.append(Parting(header_over(spread, columns, mapped), separator, open_ended))
    return max(ways, key=_merit, default=None)


def _merit(way: Parting) -> tuple[bool, bool, int]:
    """Spaces come last, since they may as well stand within a name."""
    return not way.header.missing, way.separator != SPACES, len(way.header.positions)


def _fits(row: list[str], names: list[str], open_ended: bool) -> bool:
    named = max((at for at, name in enumerate(names) if name), default=0) + 1
    return len(row) >= named - open_ended and (open_ended or not any(row[len(names) :]))


def _spreads(
    names: list[str], heading: str, separator: str, rows: Rows, mapped: Mapping[str, str | int]
) -> Iterator[tuple[list[str], bool]]:
    """The ways in which names may lie over the fields, and whether the last takes in the rest."""
    ways = [names]
    if separator == SPACES:
        ways += [re.split(r"\s{2,}|\t", heading.strip()), _joined(names)]
        ways = [_with_clock(way, rows) for way in ways]
    yield from ((way, False) for way in ways)
    # R writes the names of rows under no heading. Then the times are one column further on.
    found = header_of(names, mapped).positions
    at = next((found[role] for role in ("year", "date", "time") if role in found), None)
    if at is not None and _dated(rows, at + 1) > _dated(rows, at):
        yield ["", *names], False
    if separator == SPACES:
        way = _with_clock(_joined(names), rows)
        last = max(header_of(way, mapped).positions.values(), default=0)
        free = (at for at in range(last + 1, len(way)) if _FREE_TEXT.search(parts_of(way[at])[0]))
        if at := next(free, None):
            yield way[: at + 1], True


def _dated(rows: Rows, at: int) -> int:
    fields = [row[at] for row in rows if at < len(row)]
    return sum(bool(time_kind(text) or re.fullmatch(r"[12]\d{3}(\.\d*)?", text)) for text in fields)


def _joined(words: list[str]) -> list[str]:
    """Words that make one known name, joined.

    >>> _joined(["Event", "ID", "Origin", "Time", "Lat", "Depth", "km"])
    ['Event ID', 'Origin Time', 'Lat', 'Depth km']
    """
    names: list[str] = []
    for word in words:
        both = f"{names[-1]} {word}" if names else ""
        if is_known_name(both) and word != "M" and not (is_known_name(word) and _is_unit(both)):
            names[-1] = both
        else:
            names.append(word)
    return names


def _is_unit(name: str) -> bool:
    return bool(parts_of(name)[1])


def _with_clock(names: list[str], rows: Rows) -> list[str]:
    """One heading may stand over a date and its clock."""
    found = header_of(names, {}).positions
    at = found.get("time", found.get("date"))
    if at is None or not rows or found.keys() >= {"time", "date"} or len(rows[0]) <= len(names):
        return names
    if [time_kind(text) for text in rows[0][at : at + 2]] != ["date", "clock"]:
        return names
    pair = ["date", names[at]] if "time" in found else [names[at], "time"]
    return [*names[:at], *pair, *names[at + 1 :]]

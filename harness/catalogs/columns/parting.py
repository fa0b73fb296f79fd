"""Parting a header so that each name stands over its own column of the rows below."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import multimode

from harness.catalogs.columns.contents import header_over
from harness.catalogs.columns.headings import Header, header_of, is_known_name, parts_of
from harness.catalogs.columns.quantities import SCALE
from harness.tables.aligned import Alignment, alignment_of
from harness.tables.lines import SEPARATORS, SPACES, cells, sniffed
from harness.tables.time_shapes import time_kind

_FREE_TEXT = re.compile(
    r"place|region|locat|locali|remark|comment|name|area|descr|note|lugar|luogo|lieu|referenc|"
    r"wilayah|^(yer|ort)$|地"
)
_SPARE_NUMBER = re.compile(r"-?[\d.]+ (?!km|mi|[nsew]{1,3} of|公里|км)", re.IGNORECASE)
_FEWEST_NAMES = 3
# Fields that one heading may stand over: its role, their look, and their names. {} is the heading.
_SEVERAL_FIELDS = [
    ("date", r"[12]\d{3} (\d\d?|[a-z]{3,9}) \d\d?", "year,month,day"),
    ("time", r"[0-2]?\d [0-5]?\d [0-6]?\d(\.\d*)?", "{},minute,second"),
    ("latitude", r"[\d.]+ [ns]", "{},NS"),
    ("longitude", r"[\d.]+ [ew]", "{},EW"),
    ("time", r"\S+:\S+ (utc|gmt|[a-z]{1,2}[sd]t)", "{},timezone"),
    ("depth", r"[-\d.]+ km", "{},"),
    ("magnitude", rf"{SCALE.pattern} [-\d.]+", "magtype,{}"),
    ("magnitude", rf"[-\d.]+ {SCALE.pattern}", "{},magtype"),
]

Rows = list[list[str]]


@dataclass(frozen=True)
class Parting:
    header: Header
    separator: str
    open_ended: bool = False
    alignment: Alignment | None = None


@dataclass(frozen=True)
class _Fit:
    """Names, and the rows that have a field for each."""

    names: list[str]
    open_ended: bool
    alignment: Alignment | None
    rows: Rows
    lined_up: int

    @classmethod
    def of(
        cls, heading: str, spaced: Sequence[str], rows: Rows, names: list[str], open_ended: bool
    ) -> "_Fit":
        """`spaced` are the lines of the rows, if they could be lined up."""
        alignment = alignment_of(heading, names, spaced, open_ended) if spaced else None
        cut = [alignment.cells(line) for line in spaced] if alignment else [None] * len(rows)
        rows = [cells or row for cells, row in zip(cut, rows, strict=True)]
        rows = [row for row in rows if _fits(row, names, open_ended)]
        if open_ended and _has_spare_numbers(rows, len(names)):
            rows = []
        return cls(names, open_ended, alignment, rows, len(cut) - cut.count(None))


def parted(heading: str, below: Sequence[str], mapped: Mapping[str, str | int]) -> Parting | None:
    """The best way to part both a header and these lines. None if no way suits both."""
    ways = []
    for separator in SEPARATORS:
        names = sniffed(heading, len, [separator])[1] if separator in heading + SPACES else []
        if len(names) < _FEWEST_NAMES:
            continue
        rows = [cells(line, separator) for line in below]
        spreads = _spreads(names, heading, separator, rows, mapped)
        is_spaced = separator == SPACES and not any('"' in line for line in below)
        tried = [_Fit.of(heading, below if is_spaced else [], rows, *each) for each in spreads]
        best = max(tried, key=lambda fit: (len(fit.rows), fit.lined_up))
        if 2 * len(best.rows) >= len(rows):
            columns = [
                ["".join(r[at : at + 1]) for r in best.rows] for at in range(len(best.names))
            ]
            header = header_over(best.names, columns, mapped)
            ways.append(Parting(header, separator, best.open_ended, best.alignment))
    return max(ways, key=_merit, default=None)


def _merit(way: Parting) -> tuple[bool, bool, int]:
    """Spaces come last, since they may as well stand within a name."""
    return not way.header.missing, way.separator != SPACES, len(way.header.positions)


def _fits(row: list[str], names: list[str], open_ended: bool) -> bool:
    named = max((at for at, name in enumerate(names) if name), default=0) + 1
    return len(row) >= named - open_ended and (open_ended or not any(row[len(names) :]))


def _has_spare_numbers(rows: Rows, width: int) -> bool:
    """Free text that opens with a number, and no distance, shows fields that lack names."""
    texts = (" ".join(row[width - 1 :]) for row in rows)
    return 2 * sum(bool(_SPARE_NUMBER.match(text)) for text in texts) > len(rows)


def _spreads(
    names: list[str], heading: str, separator: str, rows: Rows, mapped: Mapping[str, str | int]
) -> Iterator[tuple[list[str], bool]]:
    """The ways in which names may lie over the fields, and whether the last takes in the rest."""
    ways = [names]
    if separator == SPACES:
        ways += [re.split(r"\s{2,}|\t", heading.strip()), _joined(names)]
        ways = [_with_unheaded(way, rows) for way in ways]
    yield from ((way, False) for way in ways)
    # R writes the names of rows under no heading. Then the times are one column further on.
    found = header_of(names, mapped).positions
    at = next((found[role] for role in ("year", "date", "time") if role in found), None)
    if at is not None and _dated(rows, at + 1) > _dated(rows, at):
        yield ["", *names], False
    if separator == SPACES:
        way = _with_unheaded(_joined(names), rows)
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


def _with_unheaded(names: list[str], rows: Rows) -> list[str]:
    """Names for the fields that share a heading with their neighbours, as in `35.5 N`."""
    width = max(multimode(map(len, rows)), default=0)
    row = next((row for row in rows if len(row) == width), [])
    names = _with_clock(names, row)
    roles = {at: role for role, at in header_of(names, {}).positions.items()}
    spread: list[str] = []
    for at, name in enumerate(names):
        several = [name]
        for role, look, headings in _SEVERAL_FIELDS:
            parts = [part.replace("{}", name) for part in headings.split(",")]
            fields = " ".join(row[len(spread) :][: len(parts)])
            has_room = len(spread) + len(parts) + len(names) - at - 1 <= len(row)
            is_headed = at + 1 < len(names) and _names_a_part(names[at + 1])
            if roles.get(at) == role and has_room and not is_headed:
                several = parts if re.fullmatch(look, fields, re.IGNORECASE) else several
        spread += several
    return spread


def _names_a_part(name: str) -> bool:
    return re.search(r"^(ns|ew|m|mt|min|sec|tz)$|zone|typ|^magt", parts_of(name)[0]) is not None


def _with_clock(names: list[str], row: list[str]) -> list[str]:
    """One heading may stand over a date and its clock."""
    found = header_of(names, {}).positions
    at = found.get("time", found.get("date"))
    if at is None or found.keys() >= {"time", "date"}:
        return names
    if len(row) <= len(names) and at + 1 not in found.values():  # the next name is the clock's
        return names
    if [time_kind(text) for text in row[at : at + 2]] != ["date", "clock"]:
        return names
    pair = ["date", names[at]] if "time" in found else [names[at], "time"]
    if header_of(names[at].split(), {}).positions == {"date": 0, "time": 1}:
        pair = names[at].split(maxsplit=1)
    return [*names[:at], *pair, *names[at + 1 :]]

"""Which column holds what, from its first rows, where the headings leave that open."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from statistics import median

from harness.catalogs.columns.event_types import ISC_EARTHQUAKES, is_earthquake, names_earthquakes
from harness.catalogs.columns.headings import Header, header_of, is_known_name, parts_of
from harness.catalogs.columns.quantities import SCALE
from harness.tables.numbers import is_number, number_in
from harness.tables.time_columns import DAY_OF_YEAR
from harness.tables.time_shapes import TIME_PARTS, TimeKind, time_kind
from harness.tables.times import HOUR_AND_MINUTE
from harness.tables.unknowns import means_unknown

SAMPLED = 60

# A role's name among other words, as in "MT Depth" or "origin_latitude".
_AMONG_WORDS = {
    "latitude": re.compile(r"latitude|lat$|^lat(deg|dd|n|wgs84)$"),
    "longitude": re.compile(r"longitude|long?$|^long?(deg|dd|e|wgs84)$"),
    "magnitude": re.compile(r"magnitud|mag$|^mag(m[a-z]{1,2}|value|pref\w*)$"),
    "depth": re.compile(r"depth|tiefe|profond|profund|深|dep$|^depk?m$"),
}
_RANGES = {"latitude": (-90, 90), "longitude": (-360, 360), "magnitude": (-3, 10)}
_SHORT_FOR_DEPTH = ("cd", "z", "zkm", "hkm")  # CD is a centroid's depth
_OF_SOMETHING_ELSE = re.compile(
    r"err|unc|sig|std|type|fix|flag|qual|method|source|author|count|num|nst|gap|rms|dist|azi|"
    r"min|max|delta|diff|station|site|water|moho|slab|main|parent|complete|strike|dip|rake|"
    r"intens|energ|moment|weight|prob|^(e[hxyzr]|er[hz]|d[xyz]|[xyn]|n[or]|nph|mmi|cdi|io|mc|index)$|"
    r"id$|^unnamed"
)
_NOT_THE_ORIGIN = re.compile(r"updat|modif|creat|revis|load|publish|insert|arriv|pick|durat|main")
_NO_PART = re.compile(r"lat|lon|mag|err|unc|sig|rms|gap|nst|num|count|intens|id$|^[xyzn]$")
_OF_TYPES = re.compile("typ|tipo|class|kind|categ|^et$|art$")
_PACKED_DATE = r"(1[89]|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
_PACKED_CLOCK = r"([01]\d|2[0-3])[0-5]\d[0-6]\d(\.\d*)?"
_PACKED = {"date": _PACKED_DATE, "clock": _PACKED_CLOCK, "instant": _PACKED_DATE + _PACKED_CLOCK}
_PART_RANGES = dict(
    zip(TIME_PARTS, [(1000, 2100), (0, 12), (0, 31), (0, 24), (0, 60), (-1, 61)], strict=True)
)
_LOCAL = re.compile(r"local|lokal")


def header_over(
    names: Sequence[str], columns: Sequence[Sequence[str]], mapped: Mapping[str, str | int]
) -> Header:
    """The roles of columns, by the user's mapping, by name, and then by these first fields."""
    header = header_of(names, mapped)
    fields = [[text for text in column if not _is_blank(text)] for column in columns]
    table = _Table(header, fields, mapped)
    _settle_times(table)
    _settle_parts(table)
    _settle_packed_times(table)
    _settle_types(table)
    for role in _RANGES:
        _settle_number(table, role)
    _note_fuller_magnitudes(table)
    _settle_depth(table)
    return header


def _is_blank(text: str) -> bool:
    return not text[:1].isdigit() and means_unknown(text)


@dataclass
class _Table:
    header: Header
    columns: Sequence[Sequence[str]]
    mapped: Mapping[str, str | int]

    @property
    def free(self) -> list[int]:
        taken = {*self.header.positions.values(), *self.header.asides.values()}
        return [at for at in range(len(self.columns)) if at not in taken]

    def key(self, at: int) -> str:
        return parts_of(self.header.names[at])[0]

    def unit(self, at: int) -> str:
        return parts_of(self.header.names[at])[1]

    def mostly(self, at: int, test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(text)) for text in self.columns[at]) > len(self.columns[at])

    def within(self, at: int, low: float, high: float) -> bool:
        """Whether it mostly holds numbers, nine in ten of them in this range."""
        read = [number_in(text.removesuffix("km")) for text in self.columns[at]]
        values = [value for value in read if value is not None]
        inside = sum(low <= value <= high for value in values)
        return 2 * len(values) > len(read) and inside >= 0.9 * len(values)

    def kind(self, at: int | None) -> TimeKind | None:
        if at is None or not self.columns[at]:
            return None
        kind, count = Counter(map(time_kind, self.columns[at])).most_common(1)[0]
        return kind if 2 * count > len(self.columns[at]) else None

    def take(self, role: str, found: Sequence[int]) -> None:
        """Give a role on the strength of content, and say so."""
        if found:
            self.header.assign(role, found)
            self.header.notices.append(f"{self.named(found[0])} was read as the {role}.")

    def named(self, at: int) -> str:
        name = self.header.names[at][:40]
        return f"{name!r} (column {at + 1})" if name else f"column {at + 1}"


def _settle_times(table: _Table) -> None:
    header, found = table.header, table.header.positions
    time, date = table.kind(found.get("time")), table.kind(found.get("date"))
    if (time, date) == ("date", "clock"):
        for role, at in (("time", found["date"]), ("date", found["time"])):
            table.take(role, [at])
        return
    if "instant" in (time, date) and not table.mapped.keys() & set(TIME_PARTS):
        for part in TIME_PARTS[: 6 if time == "instant" else 3]:
            header.rivals.pop(part, None)  # they will not be read
    _settle_packed_clock(table)
    if time == "instant" or (found.keys() & {"hour", HOUR_AND_MINUTE} and _has_day(found)):
        return
    if time is None and "time" in found:
        # Such as days since a mainshock, which say nothing beside whole instants.
        if "time" not in table.mapped and table.mostly(found["time"], is_number):
            if date == "instant" and not table.mostly(found["date"], _is_midnight):
                header.assign("time", [])
            elif not _has_day(found):
                table.take("time", _holding(table, "instant"))
        return
    if "time" not in found and not _has_day(found) and (whole := _holding(table, "instant")):
        table.take("time", whole)
        return
    if time != "date" and not found.keys() & {"date", "year"}:
        table.take("date", _holding(table, "date"))
        header.clock_alone = time == "clock"
    if time != "clock" and date != "instant" and "hour" not in found:
        clocks = _holding(table, "clock")
        if clocks and time == "date" and "date" not in found:
            header.assign("date", header.rivals.get("time", [found["time"]]))
            table.take("time", clocks)
        elif "time" not in found and _has_day(found):
            table.take("time", clocks or _holding(table, "instant"))


def _has_day(found: Mapping[str, int]) -> bool:
    return "date" in found or ("year" in found and bool(found.keys() & {"month", DAY_OF_YEAR}))


def _settle_parts(table: _Table) -> None:
    """Year, month and day stand side by side under any names, and so may the clock after them."""
    found = table.header.positions
    if table.kind(found.get("time")) or table.kind(found.get("date")) == "instant":
        return

    def fits(part: str, at: int) -> bool:
        if part in found:
            return found[part] == at
        if at not in table.free or at in _named_depths(table):
            return False
        whole = part == "second" or all(re.fullmatch(r"\d+(\.0*)?", t) for t in table.columns[at])
        other = is_known_name(table.header.names[at]) or _NO_PART.search(table.key(at))
        return whole and not other and table.within(at, *_PART_RANGES[part])

    def take_run(parts: Sequence[str], starts: Iterable[int]) -> None:
        for start in starts:
            if all(fits(part, at) for at, part in enumerate(parts, start)):
                for at, part in enumerate(parts, start):
                    table.take(part, [at] * (part not in found))
                return

    if "date" not in found:
        take_run(TIME_PARTS[:3], range(len(table.columns)))
    if "day" in found and not found.keys() & {"time", HOUR_AND_MINUTE}:
        take_run(TIME_PARTS[3:5], [found["day"] + 1])
    if "minute" in found:
        take_run(TIME_PARTS[5:], [found["minute"] + 1])


def _settle_packed_times(table: _Table) -> None:
    """Digits alone, as 20200102, may be an id. So they are the last resort."""
    found = table.header.positions

    def packed(kind: TimeKind) -> list[int]:
        free = (at for at in table.free if not _NOT_THE_ORIGIN.search(table.key(at)))
        return [at for at in free if table.mostly(at, re.compile(_PACKED[kind]).fullmatch)]

    if not found.keys() & {"date", "year"}:
        if "time" not in found:
            table.take("time", packed("instant"))
        if "time" not in found or table.header.clock_alone or _is_packed_clock(table):
            table.take("date", packed("date"))
    timed = table.kind(found.get("date")) == "instant"
    if "date" in found and not timed and not found.keys() & {"time", "hour", HOUR_AND_MINUTE}:
        beside = [at for at in packed("clock") if at == found["date"] + 1]
        table.take("time", [at for at in beside if not _NO_PART.search(table.key(at))])


def _is_packed_clock(table: _Table) -> bool:
    return table.mostly(table.header.positions["time"], re.compile(_PACKED_CLOCK).fullmatch)


def _is_midnight(text: str) -> bool:
    return re.search(r"[ T]0?0:00(:00)?$", text) is not None


def _settle_packed_clock(table: _Table) -> None:
    """0412 is 04:12, as the time or the hour of a table with days and no minutes."""
    header, found = table.header, table.header.positions
    if HOUR_AND_MINUTE in found and table.kind(found[HOUR_AND_MINUTE]) == "clock":
        header.assign("time", [found.pop(HOUR_AND_MINUTE)])
    for role in ("time", "hour"):
        if role in found and _has_day(found) and not found.keys() & {"minute", HOUR_AND_MINUTE}:
            fields = table.columns[found[role]]
            if fields and all(re.fullmatch(r"([01]\d|2[0-3])[0-5]\d", text) for text in fields):
                found[HOUR_AND_MINUTE] = found.pop(role)


def _holding(table: _Table, kind: TimeKind) -> list[int]:
    """The free columns that hold such times, the likeliest first, less any that cannot be meant."""

    def year(at: int) -> float:
        years = [re.search(r"\d{4}", text) for text in table.columns[at]]
        return median([int(year[0]) for year in years if year] or [0])

    found = [at for at in table.free if not _NOT_THE_ORIGIN.search(table.key(at))]
    found = [at for at in found if table.kind(at) == kind]
    found = [at for at in found if re.search("utc|gmt", table.header.names[at].lower())] or found
    if kind != "clock":  # another calendar may run ahead, as Nepal's does, or behind
        found = [at for at in found if year(at) <= datetime.now(UTC).year] or found
        found.sort(key=lambda at: -year(at))
    return [at for at in found if not _LOCAL.search(table.header.names[at].lower())] or found


def _settle_types(table: _Table) -> None:
    header = table.header
    if "type" in table.mapped:
        return
    if "type" in header.positions:
        named = header.rivals.get("type", [header.positions["type"]])
        scales = [at for at in named if table.mostly(at, SCALE.fullmatch)]
        header.assign("type", [at for at in named if at not in scales])
        if scales:
            header.asides.setdefault("magnitude type", scales[0])
        if "type" in header.positions:
            return
    for at in table.free:
        kinds = {text.lower() for text in table.columns[at]}
        if table.mostly(at, lambda text: len(text) < 30 and is_earthquake(text) is not None):
            plain = kinds & {"quarry blast", "explosion"} or any(map(names_earthquakes, kinds))
            if plain or _OF_TYPES.search(table.key(at)):
                table.take("type", [at])
                return
            if kinds & ISC_EARTHQUAKES - {"se", "de", "si"}:  # those are also regions' codes
                header.notices.append(
                    f"events of every type were kept. If {table.named(at)} holds the ISC's codes, "
                    f"count out its blasts with --column type={at + 1}."
                )


def _named_among_words(table: _Table, role: str) -> list[int]:
    return [
        at
        for at in table.free
        if _AMONG_WORDS[role].search(table.key(at)) and not _OF_SOMETHING_ELSE.search(table.key(at))
    ]


def _named_magnitudes(table: _Table) -> list[int]:
    """Mc is more often a completeness, and Mn a minute."""
    scales = [at for at in table.free if SCALE.fullmatch(table.key(at))]
    scales = [at for at in scales if table.key(at) not in ("mc", "mn")]
    return sorted({*scales, *_named_among_words(table, "magnitude")})


def _settle_number(table: _Table, role: str) -> None:
    header = table.header
    if role in table.mapped:
        return
    if role in header.positions and role not in header.rivals:
        if not table.mostly(header.positions[role], SCALE.fullmatch):
            return
        header.asides.setdefault("magnitude type", header.positions[role])
        header.assign(role, [])
    named = _named_magnitudes(table) if role == "magnitude" else _named_among_words(table, role)
    found = header.rivals.get(role) or [at for at in named if table.within(at, *_RANGES[role])]
    moment = [at for at in found if table.unit(at) == "mw" or re.search("mw|moment", table.key(at))]
    if role == "magnitude":
        # A moment magnitude is best, unless it would lose events that another column has.
        found = sorted(found, key=lambda at: (-len(table.columns[at]), at not in moment))
        found = moment if moment == found[:1] else found
    table.take(role, found)


def _note_fuller_magnitudes(table: _Table) -> None:
    chosen = table.header.positions.get("magnitude")
    if chosen is None or "magnitude" in table.mapped:
        return
    others = [at for at in _named_magnitudes(table) if table.within(at, *_RANGES["magnitude"])]
    fullest = max([chosen, *others], key=lambda at: sum(map(_is_size, table.columns[at])))
    if fullest != chosen:
        table.header.notices.append(
            f"events with nothing in {table.named(chosen)} were counted out. {table.named(fullest)}"
            f" has more magnitudes: to read those, give --column magnitude={fullest + 1}."
        )


def _is_size(text: str) -> bool:
    return text.strip("0.,") != ""


def _named_depths(table: _Table) -> list[int]:
    short = [at for at in table.free if table.key(at) in _SHORT_FOR_DEPTH]
    return _named_among_words(table, "depth") + short


def _settle_depth(table: _Table) -> None:
    """Take a column that can only be the depth, and name one that may be."""
    header, found = table.header, table.header.positions
    if "depth" in found or not found.keys() >= {"latitude", "longitude", "magnitude"}:
        return
    beside = max(found["latitude"], found["longitude"]) + 1

    def could_be(at: int) -> bool:
        return table.within(at, -10, 750_000 if table.unit(at) == "m" else 750)

    named = _named_depths(table)
    named += [at for at in table.free if table.key(at) == "h" and (at == beside or table.unit(at))]
    # Of two solutions in one row, the depth goes with the magnitude or the place that was chosen.
    chosen = (re.match("(.+)(mag|lat)", table.key(found[r])) for r in ("magnitude", "latitude"))
    solution = tuple(prefix[1] for prefix in chosen if prefix)
    fitting = [at for at in named if could_be(at) and table.unit(at) in ("", "km", "км", "m")]
    fitting = [at for at in fitting if table.key(at).startswith(solution)] or fitting
    if len(fitting) == 1:
        table.take("depth", fitting)
        return
    others = [
        at
        for at in table.free
        if (could_be(at) or (_is_vertical(table, at, beside) and table.within(at, -7e5, 7e5)))
        and not (_OF_SOMETHING_ELSE.search(table.key(at)) or is_known_name(header.names[at]))
        and not _counts_rows(table.columns[at])
    ]
    others.sort(key=lambda at: (table.unit(at) != "km", at != beside, table.within(at, -10, 10)))
    if likely := [*fitting, *named, *others]:
        header.notices.append(
            f"depths are unknown. If {table.named(likely[0])} holds them, map it as the depth "
            f"column: --column depth={likely[0] + 1}."
        )


def _is_vertical(table: _Table, at: int, beside: int) -> bool:
    """Whether its place or its name would suit depths in metres, or heights."""
    return at == beside or re.search("elev|altit|height", table.key(at)) is not None


def _counts_rows(texts: Sequence[str]) -> bool:
    return any(list(texts) == [str(n + first) for n in range(len(texts))] for first in (0, 1))

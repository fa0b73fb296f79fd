"""Which columns hold the time, where their headings do not say."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from statistics import median

from harness.catalogs.columns.headings import is_known_name
from harness.catalogs.columns.sample import Sample
from harness.tables.numbers import is_number
from harness.tables.time_columns import DAY_OF_YEAR
from harness.tables.time_shapes import TIME_PARTS, TimeKind
from harness.tables.time_zones import LOCAL_ZONES, local_mark
from harness.tables.times import HOUR_AND_MINUTE

_NOT_THE_ORIGIN = re.compile(r"updat|modif|creat|revis|load|publish|insert|arriv|pick|durat|main")
_NO_PART = re.compile(r"lat|lon|mag|err|unc|sig|rms|gap|nst|num|count|intens|id$|^[xyzn]$")
_PACKED_DATE = r"(1[89]|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
_PACKED_CLOCK = r"([01]\d|2[0-3])[0-5]\d[0-6]\d(\.\d*)?"
_PACKED = {"date": _PACKED_DATE, "clock": _PACKED_CLOCK, "instant": _PACKED_DATE + _PACKED_CLOCK}
_PART_RANGES = dict(
    zip(TIME_PARTS, [(1000, 2100), (0, 12), (0, 31), (0, 24), (0, 60), (-1, 61)], strict=True)
)
_AFTER_CLOCK = {
    "half of the day": r"[ap]\.? ?m\.?",
    "zone": rf"{LOCAL_ZONES}|a?[ecm][sd]t|utc[-+].+",
}
_CLOCK = re.compile(r"(\d\d?):(\d\d)(:\d\d)?")


def settle_times(table: Sample) -> None:
    _settle_hours(table)
    _settle_written_times(table)
    _settle_parts(table)
    _settle_packed_times(table)
    _prefer_utc(table)
    _settle_after_clock(table)
    _note_date_of_two_clocks(table)


def _settle_hours(table: Sample) -> None:
    """Many languages have one word for the time and the hour."""
    found = table.header.positions
    if "time" not in found or "hour" in found or found.get("minute") != found["time"] + 1:
        return
    if table.mostly(found["time"], re.compile(r"[0-2]?\d").fullmatch):
        table.header.assign("hour", [found["time"]])
        table.header.assign("time", [])


def _prefer_utc(table: Sample) -> None:
    """Instants marked UTC win over a time that is the same but for a zone's offset."""
    header, found = table.header, table.header.positions
    if (
        "time" not in found
        or table.mapped.keys() & {"time", "date"}
        or _says_utc(table, found["time"])
    ):
        return

    def seconds(at: int) -> list[int]:
        clocks = filter(None, map(_CLOCK.search, table.columns[at]))
        return [int(c[1]) * 3600 + int(c[2]) * 60 + int((c[3] or ":0")[1:]) for c in clocks]

    for at in _holding(table, "instant"):
        lags = {a - b for a, b in zip(seconds(at), seconds(found["time"]), strict=False)}
        if _says_utc(table, at) and any(lags) and not any(lag % 900 for lag in lags):
            header.assign("date", [])
            table.take("time", [at])
            return


def _settle_after_clock(table: Sample) -> None:
    """The next column may hold AM or PM, or a zone, under any heading."""
    found = table.header.positions
    clock = next((found[role] for role in ("time", "second", "minute") if role in found), None)
    if clock is None or clock + 1 not in table.free:
        return
    for role, look in _AFTER_CLOCK.items():
        if role not in found and table.mostly(clock + 1, re.compile(look, re.I).fullmatch):
            table.take(role, [clock + 1])


def _note_date_of_two_clocks(table: Sample) -> None:
    """Beside a local clock and one in UTC, a date may belong to either."""
    found = table.header.positions
    day = found.get("date", found.get("day"))
    if day is None or table.kind(found.get("time")) != "clock" or _says_utc(table, day):
        return
    others = [at for at in table.free if table.kind(at) == "clock"]
    if others and _says_utc(table, found["time"]):
        table.header.notices.append(
            f"the dates were taken to be in UTC. If they go with {table.named(others[0])}, give "
            f"--column time={others[0] + 1} and its time zone."
        )


def _says_utc(table: Sample, at: int) -> bool:
    name = table.header.names[at]
    return re.search("utc|gmt", name.lower()) is not None and not local_mark(name)


def _settle_written_times(table: Sample) -> None:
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


def _settle_parts(table: Sample) -> None:
    """Year, month and day stand side by side under any names, and so may the clock after them."""
    found = table.header.positions
    if table.kind(found.get("time")) or table.kind(found.get("date")) == "instant":
        return

    def fits(part: str, at: int) -> bool:
        if part in found:
            return found[part] == at
        if at not in table.free or at in table.named_depths():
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


def _settle_packed_times(table: Sample) -> None:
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


def _is_packed_clock(table: Sample) -> bool:
    return table.mostly(table.header.positions["time"], re.compile(_PACKED_CLOCK).fullmatch)


def _is_midnight(text: str) -> bool:
    return re.search(r"[ T]0?0:00(:00)?$", text) is not None


def _settle_packed_clock(table: Sample) -> None:
    """0412 is 04:12, as the time or the hour of a table with days and no minutes."""
    header, found = table.header, table.header.positions
    if HOUR_AND_MINUTE in found and table.kind(found[HOUR_AND_MINUTE]) == "clock":
        header.assign("time", [found.pop(HOUR_AND_MINUTE)])
    for role in ("time", "hour"):
        if role in found and _has_day(found) and not found.keys() & {"minute", HOUR_AND_MINUTE}:
            fields = table.columns[found[role]]
            if fields and all(re.fullmatch(r"([01]\d|2[0-3])[0-5]\d", text) for text in fields):
                found[HOUR_AND_MINUTE] = found.pop(role)


def _holding(table: Sample, kind: TimeKind) -> list[int]:
    """The free columns that hold such times, the likeliest first, less any that cannot be meant."""

    def year(at: int) -> float:
        years = [re.search(r"\d{4}", text) for text in table.columns[at]]
        return median([int(year[0]) for year in years if year] or [0])

    found = [at for at in table.free if not _NOT_THE_ORIGIN.search(table.key(at))]
    found = [at for at in found if table.kind(at) == kind]
    found = [at for at in found if _says_utc(table, at)] or found
    if kind != "clock":  # another calendar may run ahead, as Nepal's does, or behind
        found = [at for at in found if year(at) <= datetime.now(UTC).year] or found
        found.sort(key=lambda at: -year(at))
    return [at for at in found if not local_mark(table.header.names[at])] or found

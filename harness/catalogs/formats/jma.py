"""JMA's hypocentre records: 96 columns an event, in Japan's time, with no decimal points."""

import re

from harness.catalogs.catalog import Catalog, catalog_of
from harness.catalogs.columns.sources import drop_unplaced, events_of
from harness.catalogs.reading import Reading
from harness.tables.fields import Fields
from harness.tables.lines import written_lines

_ROLES = ("time", "latitude", "longitude", "depth", "magnitude", "type")
_RECORD = re.compile(
    r"[JUI](?P<date>\d{8})(?P<clock>[ \d]{4})(?P<second>[ \d]{4}).{4}"
    r"(?P<north>[- \d]{3})(?P<north_minutes>[ \d]{4}).{4}"
    r"(?P<east>[- \d]{4})(?P<east_minutes>[ \d]{4}).{4}"
    r"(?P<depth>[- \d]{5}).{3}(?P<magnitude>[- \dA-C]\d|  )(.{6}(?P<kind>.))?"
)
# In a file with arrival times, they and any comments follow an event's records, down to an E.
_ARRIVALS = re.compile(r"^_.*\nE *$", re.MULTILINE)
_KINDS = {"3": "artificial event", "4": "eruption", "5": "low-frequency event"}
_BELOW_ZERO = "-ABC"  # -1 is M -0.1, and A1 is M -1.1
_FIRST_LINES = 1000


def recognises(text: str) -> bool:
    return any(map(_RECORD.match, text[:_FIRST_LINES].split("\n")))


def parse(text: str, source: str, reading: Reading) -> Catalog:
    """Events with their first magnitude. Artificial events and eruptions are counted out."""
    lines, others = dict(written_lines(text)), set[int]()
    if _ARRIVALS.search(text):
        lines = {number: line for number, line in lines.items() if line[0] not in "_CWE"}
        others = {number for number in lines if number - 1 in lines}  # the first is JMA's choice
    records = (each for each in lines.items() if each[0] not in others)
    fields = Fields.of_records(source, _ROLES, records, _row)
    fields.dropped["duplicate"] += len(others)
    return catalog_of(events_of(fields, reading.for_fixed_columns, drop_unplaced))


def _row(line: str) -> list[object]:
    found = _RECORD.match(line)
    if found is None:
        raise ValueError(
            "not a hypocentre record of the JMA. It is cut off, or its fields have left their "
            "columns."
        )
    clock = (found["clock"] + found["second"]).replace(" ", "0")
    tens, tenths = found["magnitude"][0], found["magnitude"][1]
    if tens in _BELOW_ZERO:
        magnitude = f"-{_BELOW_ZERO.index(tens)}.{tenths}"
    else:
        magnitude = "" if tenths == " " else f"{tens}.{tenths}"
    return [
        f"{found['date']}T{clock[:6]}.{clock[6:]}+09",
        _angle(found["north"], found["north_minutes"]),
        _angle(found["east"], found["east_minutes"]),
        _hundredths(found["depth"]) if found["depth"].strip() else None,
        magnitude,
        _KINDS.get(found["kind"]),
    ]


def _hundredths(field: str) -> float:
    """The decimals are blank where a value was fixed."""
    digits = field.replace("-", " ").replace(" ", "0")
    return (-1 if "-" in field else 1) * int(digits) / 100


def _angle(degrees: str, minutes: str) -> float | None:
    if not degrees.strip():
        return None
    if _hundredths(minutes) > 60:
        raise ValueError(f"{_hundredths(minutes)} minutes of arc are over 60. Correct them.")
    size = round(int(degrees.replace("-", " ").strip() or 0) + _hundredths(minutes) / 60, 6)
    return -size if "-" in degrees else size

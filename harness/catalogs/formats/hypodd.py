"""hypoDD's phase files and lists of events. What it writes after relocating is read as a table."""

import re

from harness.catalogs.catalog import Catalog, catalog_of
from harness.catalogs.columns.sources import events_of
from harness.catalogs.reading import Reading
from harness.tables.fields import Fields
from harness.tables.lines import written_lines
from harness.tables.time_shapes import TIME_PARTS

_ROLES = (*TIME_PARTS, "latitude", "longitude", "depth", "magnitude", "id")
_FIELDS = 14
_OPENING = re.compile(
    r"\s*(\*.*\n\s*)*# *\d\d(\d\d)?( +\d\d?){4}( +-?[\d.]+){4}( +\S+){5,10} *(\n|$)"
)
# In event.dat and event.sel, the clock is one number that ends in hundredths of a second.
_LISTED = re.compile(
    r" *((?:19|20)\d\d)(\d\d)(\d\d) +(\d{1,8})((?: +-?\d*\.\d+){4})"
    r"(?: +-?[\d.]+){3} +(\d+)( +\d)? *"
)
# A comment, or a station with a time, a weight and a phase. Pickers add columns of their own.
_PHASE = re.compile(r"\*.*|\s*([^#\s]+\s+){3,5}[A-Za-z][^#\s]*(\s+[^#\s]+){0,3}\s*")


def recognises(text: str) -> bool:
    opening = text[:1000].replace("\t", " ")
    return bool(_OPENING.match(opening) or _LISTED.fullmatch(opening.lstrip().partition("\n")[0]))


def parse(text: str, source: str, reading: Reading) -> Catalog:
    events = (each for each in written_lines(text) if not _PHASE.fullmatch(each[1]))
    row_of = _row if text.lstrip().startswith(("#", "*")) else _listed_row
    fields = Fields.of_records(source, _ROLES, events, row_of)
    return catalog_of(events_of(fields, reading.for_fixed_columns))


def _row(line: str) -> list[str]:
    fields = line.strip().removeprefix("#").split()
    if len(fields) < _FIELDS or not line.lstrip().startswith("#") or line.count("#") > 1:
        raise ValueError(
            f"neither a phase nor an event of hypoDD, which has {_FIELDS} fields after its #."
        )
    return [*fields[: len(_ROLES) - 1], fields[_FIELDS - 1]]


def _listed_row(line: str) -> list[str]:
    if (found := _LISTED.fullmatch(line.replace("\t", " "))) is None:
        raise ValueError("not an event of hypoDD's list, which has 10 numbers from date to id.")
    year, month, day, clock, place, name, _ = found.groups()
    clock = clock.zfill(8)
    second = f"{clock[4:6]}.{clock[6:]}"
    return [year, month, day, clock[:2], clock[2:4], second, *place.split(), name]

"""The Caltech catalog as the SCEDC lists it: a line an event, with fields apart by spaces."""

import re

from harness.catalogs.catalog import Catalog, catalog_of
from harness.catalogs.columns.sources import events_of
from harness.catalogs.reading import Reading
from harness.tables.fields import Fields
from harness.tables.lines import written_lines

_OPENING = re.compile(r"^(#YYY/MM/DD |\d{4}/\d\d/\d\d \d\d:\d\d:[\d.]+ +[a-z]{2} )", re.MULTILINE)
_LONGEST_PREAMBLE = 4000
_FIELDS = 11  # up to the event's id; the counts of phases and seismograms after it are not read
_ROLES = ("time", "type", "magnitude", "magnitude type", "latitude", "longitude", "depth", "id")


def recognises(text: str) -> bool:
    """Whether the heading or an event of such a list stands near the top."""
    return _OPENING.search(text, 0, _LONGEST_PREAMBLE) is not None


def parse(text: str, source: str, reading: Reading) -> Catalog:
    """Earthquakes with the network's preferred magnitude. Blasts and the like are counted out."""
    events = (each for each in written_lines(text) if not each[1].lstrip().startswith("#"))
    fields = Fields.of_records(source, _ROLES, events, _row)
    return catalog_of(events_of(fields, reading.for_fixed_columns))


def _row(line: str) -> tuple[str, ...]:
    fields = line.split()
    if len(fields) < _FIELDS or not re.fullmatch(r"\d{4}/\d\d/\d\d", fields[0]):
        raise ValueError(
            f"not an SCEDC event, which has at least {_FIELDS} fields, from the date to the id. "
            "Complete the line, or start it with #."
        )
    day, clock, kind, _, magnitude, scale, latitude, longitude, depth, _, name = fields[:_FIELDS]
    return f"{day} {clock}", kind, magnitude, scale, latitude, longitude, depth, name

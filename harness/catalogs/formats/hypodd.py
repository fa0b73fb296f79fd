"""hypoDD's phase files. Their lines of events are a table, as its other files are."""

import re

from harness.catalogs.catalog import Catalog, catalog_of
from harness.catalogs.columns.sources import events_of
from harness.catalogs.reading import Reading
from harness.tables.fields import Fields
from harness.tables.lines import written_lines
from harness.tables.time_shapes import TIME_PARTS

_ROLES = (*TIME_PARTS, "latitude", "longitude", "depth", "magnitude", "id")
_FIELDS = 14
_OPENING = re.compile(r"\s*# *\d{4}( +\d\d?){4}( +-?[\d.]+){4}( +\S+){5} *(\n|$)")
_PHASE = re.compile(r"\s*[^#\s]\S*\s+\S+\s+\S+\s+[A-Za-z]\S*\s*")


def recognises(text: str) -> bool:
    return _OPENING.match(text[:1000].replace("\t", " ")) is not None


def parse(text: str, source: str, reading: Reading) -> Catalog:
    events = (each for each in written_lines(text) if not _PHASE.fullmatch(each[1]))
    fields = Fields.of_records(source, _ROLES, events, _row)
    return catalog_of(events_of(fields, reading.for_fixed_columns))


def _row(line: str) -> list[str]:
    fields = line.strip().removeprefix("#").split()
    if len(fields) != _FIELDS:
        raise ValueError(
            f"neither a phase nor an event of hypoDD, which has {_FIELDS} fields after its #."
        )
    return [*fields[: len(_ROLES) - 1], fields[-1]]

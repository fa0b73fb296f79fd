"""Catalogs in JSON: ComCat's GeoJSON, pyCSEP's own, and lists of records."""

import re
from collections.abc import Callable
from typing import Any

from harness.catalogs.catalog import Catalog, catalog_of
from harness.catalogs.columns.sources import csep_events, events_of_columns, from_milliseconds
from harness.catalogs.reading import Reading
from harness.errors import InputError
from harness.files import parse_json
from harness.tables.faults import readable

_PLACES = ("lon", "long", "lng", "longitude", "lat", "latitude")


def recognises(text: str) -> bool:
    return re.match(r"\s*(\{|\[\s*[{\]])", text) is not None


def parse(text: str, source: str, reading: Reading) -> Catalog:
    if re.match(r"\s*\{.*\} *\n\s*\{", text):  # JSON Lines; an error keeps its line
        text = "[" + re.sub(r"\}(?= *\n\s*\{)", "},", text) + "]"
    document = parse_json(text, source)
    if isinstance(document, list):
        return _records(document, _record, source, reading)
    if isinstance(document.get("catalog"), list):
        return catalog_of(csep_events(document["catalog"], source, reading))
    features = [document] if document.get("type") == "Feature" else document.get("features")
    lists = [each for each in document.values() if isinstance(each, list) and each]
    if features is None and len(lists) == 1 and isinstance(lists[0][0], dict):  # a service's reply
        return _records(lists[0], _record, source, reading)
    if not isinstance(features, list):
        raise InputError(
            f'{source}: this JSON is no catalog. GeoJSON has a list of "features", and '
            'pyCSEP\'s format a list called "catalog".'
        )
    return _records(features, _flat, source, reading)


def _flat(feature: Any) -> dict[str, Any]:
    """A feature as one record. Its geometry wins over properties of the same names."""
    match feature:
        case {"properties": dict(given), "geometry": {"coordinates": [east, north, *down]}}:
            record = {key: value for key, value in given.items() if key.lower() not in _PLACES}
        case _:
            raise ValueError(
                "an event is a GeoJSON Point with properties. Give it a place, or remove it."
            )
    record |= {"longitude": east, "latitude": north}
    # A third coordinate is a depth to ComCat, but a height to services that also state a depth.
    if down and not any(key.lower().startswith("depth") for key in given):
        record["depth"] = down[0]
    if "id" in feature:
        record["id"] = feature["id"]
    if "time" in record and "mag" in record and "net" in record:  # ComCat, whatever the year
        record["time"] = from_milliseconds(record["time"])
    return record


def _record(event: Any) -> dict[str, Any]:
    if not isinstance(event, dict):
        raise ValueError("an event is an object with named values.")
    return event


def _records(
    events: list[Any], record_of: Callable[[Any], dict[str, Any]], source: str, reading: Reading
) -> Catalog:
    rows, faults = readable(enumerate(events, 1), record_of)
    if not (records := list(rows.values())):
        reading.bad_rows(faults, len(events), source, "event")
        return Catalog.from_arrays([], 0, 0, 0)
    names = list(dict.fromkeys(key for record in records for key in record))

    def values_at(at: int, some: slice) -> list[object]:
        return [record.get(names[at]) for record in records[some]]

    return catalog_of(events_of_columns(names, values_at, source, reading, "event", faults))

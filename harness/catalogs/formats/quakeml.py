"""QuakeML 1.2: each event at its preferred origin, with its preferred magnitude."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from harness.catalogs.catalog import Catalog
from harness.catalogs.column_numbers import DEEPEST_KM
from harness.catalogs.fields import Fields
from harness.catalogs.formats.table import events_of
from harness.catalogs.reading import TENSOR_COLUMNS, Reading
from harness.errors import InputError
from harness.files import parse_xml

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_ROLES = ("id", "type", "time", "longitude", "latitude", "depth", "magnitude", "moment")
_TOO_LARGE_TO_BE_SHALLOW = 6.0


def recognises(text: str) -> bool:
    """Whether the text is XML of any kind, so that other kinds are refused as such."""
    return re.match(r"\s*<[?!\w]", text) is not None


def parse(text: str, source: str, reading: Reading) -> Catalog:
    root = parse_xml(text, source)
    if not root.tag.lower().endswith("quakeml"):
        kind = root.tag.rpartition("}")[2]
        raise InputError(f"{source}: this is <{kind}>, not QuakeML. Name a catalog of events.")
    events = root.findall("{*}eventParameters/{*}event")
    rows = {number: _row(event, reading) for number, event in enumerate(events, 1)}
    unchosen = sum(
        len(event.findall(f"{{*}}{kind}")) > 1 and _named(event, kind) is None
        for event in events
        for kind in ("origin", "magnitude")
    )
    return events_of_rows(rows, source, reading, unchosen)


def events_of_rows(
    rows: Mapping[int, Sequence[object]], source: str, reading: Reading, unchosen: int
) -> Catalog:
    """Events from rows of `_ROLES` and a tensor, in QuakeML's units, as ObsPy holds them too."""
    fields = Fields.of_rows(source, (*_ROLES, *TENSOR_COLUMNS), rows, "event")
    if unchosen:
        fields.warn(
            f"where no origin or magnitude of several is preferred, the first was read "
            f"(cases: {unchosen:,})."
        )
    fields.drop((fields.columns["time"] == b"") & (fields.columns["latitude"] == b""), "no origin")
    events = events_of(fields, replace(reading, depth_unit=reading.depth_unit or "m"))
    return events if reading.depth_unit else _with_likely_depths(events, source)


def _with_likely_depths(events: Catalog, source: str) -> Catalog:
    """Some services have written km where the standard says metres."""
    given = events.depth_km > 0
    if not given.any() or events.depth_km[given].max() * 1000 > DEEPEST_KM:
        return events
    if events.magnitude[given].max() < _TOO_LARGE_TO_BE_SHALLOW:
        notice = "every depth is under 1 km, read in metres. If they are km, set the depth unit."
        return events.warned(f"{source}: {notice}")
    notice = "depths were read as km: in QuakeML's metres, even large events would be under 1 km."
    return replace(events, depth_km=np.round(events.depth_km * 1000, 9)).warned(
        f"{source}: {notice}"
    )


def short_id(public_id: str) -> str:
    """The id that the same service gives in its other formats, so that repeats are found.

    >>> short_id("smi:service.org/query?eventid=ci1&format=quakeml"), short_id("smi:local/a")
    ('ci1', 'a')
    """
    match = re.search(r"eventid=([^&]+)", public_id, re.IGNORECASE)
    return match[1] if match else public_id.removeprefix("smi:local/")


def _named(event: "Element", kind: str) -> "Element | None":
    wanted = event.findtext(f"{{*}}preferred{kind[0].upper()}{kind[1:]}ID", "").strip()
    return next((e for e in event.findall(f"{{*}}{kind}") if e.get("publicID") == wanted), None)


def _preferred(event: "Element", kind: str) -> "Element | None":
    named = _named(event, kind)
    return event.find(f"{{*}}{kind}") if named is None else named


def _value(element: "Element | None", *path: str) -> str | None:
    steps = "/".join(f"{{*}}{step}" for step in (*path, "value"))
    return None if element is None else element.findtext(steps)


def _row(event: "Element", reading: Reading) -> list[str | None]:
    origin = _preferred(event, "origin")
    if reading.origin == "hypocentre":
        candidates = (each for each in (origin, *event.findall("{*}origin")) if each is not None)
        origin = next((e for e in candidates if e.findtext("{*}type") != "centroid"), origin)
    mechanism = _preferred(event, "focalMechanism")
    return [
        short_id(event.get("publicID", "")),
        event.findtext("{*}type"),
        *(_value(origin, name) for name in ("time", "longitude", "latitude", "depth")),
        _value(_preferred(event, "magnitude"), "mag"),
        _value(mechanism, "momentTensor", "scalarMoment"),
        *(_value(mechanism, "momentTensor", "tensor", name.title()) for name in TENSOR_COLUMNS),
    ]

"""QuakeML 1.2: each event at its preferred origin, with its preferred magnitude."""

import re
from typing import TYPE_CHECKING

from harness.catalogs.catalog import Catalog, catalog_of
from harness.catalogs.columns.sources import quakeml_events, short_id
from harness.catalogs.reading import TENSOR_COLUMNS, Reading
from harness.errors import InputError
from harness.files import parse_xml

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element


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
    return catalog_of(quakeml_events(rows, source, reading, unchosen))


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

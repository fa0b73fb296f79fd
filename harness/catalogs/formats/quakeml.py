"""QuakeML 1.2 and SeisComP's XML: each event at its preferred origin and magnitude.

ObsPy's readers are not used: they pass over events of types that QuakeML lacks, or rename them.
"""

import re
from dataclasses import replace
from typing import TYPE_CHECKING

from harness.catalogs.catalog import Catalog, catalog_of
from harness.catalogs.columns.sources import quakeml_events, short_id
from harness.catalogs.reading import TENSOR_COLUMNS, Reading
from harness.errors import InputError
from harness.files import parse_xml

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element


_LINKS = (
    *("preferredOriginID", "originReference", "preferredMagnitudeID"),
    *("preferredFocalMechanismID", "focalMechanismReference"),
)


def recognises(text: str) -> bool:
    """Whether the text is XML of any kind, so that other kinds are refused as such."""
    return re.match(r"\s*<[?!\w]", text) is not None


def parse(text: str, source: str, reading: Reading) -> Catalog:
    root = parse_xml(text, source)
    kind = root.tag.rpartition("}")[2]
    if kind == "seiscomp":
        events = _seiscomp_events(root, source)
        reading = replace(reading, depth_unit=reading.depth_unit or "km")
    elif kind.lower() == "quakeml":
        events = root.findall("{*}eventParameters/{*}event")
    else:
        raise InputError(f"{source}: this is <{kind}>, not QuakeML. Name a catalog of events.")
    rows = {number: _row(event, reading) for number, event in enumerate(events, 1)}
    unchosen = sum(
        len(event.findall(f"{{*}}{kind}")) > 1 and _named(event, kind) is None
        for event in events
        for kind in ("origin", "magnitude")
    )
    return catalog_of(quakeml_events(rows, source, reading, unchosen))


def _seiscomp_events(root: "Element", source: str) -> list["Element"]:
    """SeisComP lists origins beside the events. Each event is given its own, as in QuakeML."""
    events = root.findall("{*}EventParameters/{*}event")
    listed = root.findall("{*}EventParameters/*") + root.findall(".//{*}origin/{*}magnitude")
    if root.find("{*}EventParameters") is None or (listed and not events):
        raise InputError(
            f"{source}: this SeisComP file holds no events. Export them with scxmldump -E."
        )
    by_id = {each.get("publicID"): each for each in listed if not each.tag.endswith("event")}
    for event in events:
        named = [(each.text or "").strip() for tag in _LINKS for each in event.findall("{*}" + tag)]
        event.extend([by_id[name] for name in dict.fromkeys(named) if name in by_id])
        origin = _preferred(event, "origin")
        if event.find("{*}magnitude") is None and origin is not None:
            event.extend(origin.findall("{*}magnitude"))
    return events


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
    size, mechanism = _preferred(event, "magnitude"), _preferred(event, "focalMechanism")
    return [
        short_id(event.get("publicID", "")),
        event.findtext("{*}type"),
        *(_value(origin, name) for name in ("time", "longitude", "latitude", "depth")),
        _value(size, "mag") or _value(size, "magnitude"),
        None if size is None else size.findtext("{*}type"),
        None if origin is None else origin.findtext("{*}evaluationStatus"),
        _value(mechanism, "momentTensor", "scalarMoment"),
        *(_value(mechanism, "momentTensor", "tensor", name.title()) for name in TENSOR_COLUMNS),
    ]

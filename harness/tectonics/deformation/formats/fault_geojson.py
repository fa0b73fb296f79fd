"""Faults as GeoJSON features, each a LineString or a MultiLineString."""

from collections.abc import Iterator
from typing import Any

from harness.errors import InputError
from harness.files import PathLike, read_json
from harness.tables.named_table import SOURCE_FORMAT, check_format
from harness.tectonics.deformation.formats.fault_record import NAMES, FaultRecord


def geojson_records(path: PathLike) -> Iterator[FaultRecord]:
    """A record for each line of each feature."""
    document = read_json(path)
    document = document if isinstance(document, dict) else {}
    check_format(document.get("format", SOURCE_FORMAT), path)
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if not features or not isinstance(features, list):
        raise InputError(f"{path}: holds no faults. It must be a FeatureCollection of lines.")
    for number, feature in enumerate(features, 1):
        properties, geometry = (_member(feature, key) for key in ("properties", "geometry"))
        kind, coordinates = geometry.get("type"), geometry.get("coordinates")
        lines = [coordinates] if kind in ("LineString", "Point") else coordinates
        if kind not in ("LineString", "MultiLineString", "Point") or not isinstance(lines, list):
            name = next((properties[key] for key in NAMES if key in properties), number)
            raise InputError(
                f"{path}, fault {name!r}: its geometry is {kind or 'missing'}. A trace is a "
                "LineString or a MultiLineString with coordinates."
            )
        for line in lines or [[]]:
            points = [line] if kind == "Point" else line
            yield FaultRecord(str(path), points, properties, f"feature {number}")


def _member(feature: Any, key: str) -> dict[str, Any]:
    value = feature.get(key) if isinstance(feature, dict) else None
    return value if isinstance(value, dict) else {}

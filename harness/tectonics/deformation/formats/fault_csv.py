"""Faults as a table: a row a segment, a row a point, or a row a fault with its trace as WKT."""

import re
from collections.abc import Iterator
from itertools import groupby

from harness.errors import InputError
from harness.tables.named_table import LATITUDE, LONGITUDE, NamedTable, plain_name
from harness.tectonics.deformation.formats.fault_record import NAMES, FaultRecord

_TRACE = ("trace", "wkt", "geometry")


def table_records(table: NamedTable) -> Iterator[FaultRecord]:
    """The records of a table in whichever layout its header shows."""
    if table.has(*_TRACE):
        return _by_fault(table)
    if table.has(*(f"{name}1" for name in LONGITUDE)):
        return _by_segment(table)
    if table.has(*LONGITUDE) and table.has(*NAMES):
        return _by_point(table)
    raise InputError(
        f"{table.path}: the header shows no traces. Give the columns lon1, lat1, lon2 and lat2; "
        "or name, lon and lat; or trace, as WKT."
    )


def _points(table: NamedTable, suffix: str = "") -> list[tuple[float, float]]:
    # Not `NamedTable.points`: the record checks the range, and so can name the fault.
    lon, lat = (table.numbers(*(n + suffix for n in names)) for names in (LONGITUDE, LATITUDE))
    return list(zip(lon.tolist(), lat.tolist(), strict=True))


def _by_fault(table: NamedTable) -> Iterator[FaultRecord]:
    for (origin, properties), text in zip(table.records(), table.texts(*_TRACE), strict=True):
        for line in re.findall(r"\(([^()]*)\)", text) or [text]:
            points = [point.split() for point in re.split("[,;]", line) if point.strip()]
            yield FaultRecord(origin, points, properties)


def _by_segment(table: NamedTable) -> Iterator[FaultRecord]:
    rows = zip(table.records(), _points(table, "1"), _points(table, "2"), strict=True)
    for (origin, properties), start, end in rows:
        yield FaultRecord(origin, [start, end], properties)


def _by_point(table: NamedTable) -> Iterator[FaultRecord]:
    """Successive rows of one name are a trace. A row's values hold until a later row's differ."""
    place = {plain_name(name) for name in (*LONGITUDE, *LATITUDE)}
    rows = zip(table.texts(*NAMES), table.records(), _points(table), strict=True)
    for _, group in groupby(rows, key=lambda row: row[0]):
        records: list[FaultRecord] = []
        values: dict[str, str] = {}
        for _, (origin, fields), point in group:
            values = values | {name: text for name, text in fields.items() if name not in place}
            if records:
                records[-1].points.append(point)
            if not records or values != records[-1].properties:
                records.append(FaultRecord(origin, [point], values))
        if len(records) > 1 and len(records[-1].points) == 1:
            records.pop()  # the last point only ends the trace
        yield from records

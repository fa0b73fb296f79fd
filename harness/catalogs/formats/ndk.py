"""Global CMT's NDK format: five lines of fixed columns an event."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from harness.catalogs.catalog import Catalog
from harness.catalogs.reading import Origin as Origin
from harness.catalogs.reading import Reading
from harness.magnitudes.moment import GCMT_CONSTANT, moment_magnitude
from harness.tables.faults import DAMAGED, BadRowsError, Fault, readable
from harness.tables.lines import written_lines
from harness.times import parse_time

_DYNE_CM = 1e-7
_HYPOCENTRE = (slice(27, 33), slice(34, 41), slice(42, 47))
_CENTROID = (slice(22, 29), slice(34, 42), slice(47, 53))
_TENSOR = tuple(slice(2 + 13 * component, 9 + 13 * component) for component in range(6))
_LAST_LINE_WIDTH = 56
_OPENS = re.compile(r".{5}\d{4}/\d\d/\d\d ")


def recognises(text: str) -> bool:
    """Whether the text opens like an NDK file."""
    return (
        re.match(r"\s*+.{0,5}\d{4}/\d\d/\d\d [ \d]\d:.*\n(\s*+.*\n\s*CENTROID:|.*CMT:)", text)
        is not None
    )


def parse(text: str, source: str, reading: Reading | Origin = "centroid") -> Catalog:
    """Events at their centroids or reference hypocentres, with Mw from the unrounded moment."""
    reading = reading if isinstance(reading, Reading) else Reading(reading)
    records = {record[0][0]: record for record in _records(list(written_lines(text)))}
    rows, faults = readable(records.items(), partial(_event, source=source, origin=reading.origin))
    skipped, warnings = reading.bad_rows(faults, len(records), source)
    times, numbers = ([row[part] for row in rows.values()] for part in (0, 1))
    names = [records[line][1][1][:16].strip() for line in rows]
    table = np.array(numbers).reshape(-1, 10)
    latitude, longitude, depth_km, moment_nm = table[:, :4].T
    return Catalog.from_arrays(
        np.array(times, dtype="datetime64[us]"),
        longitude,
        latitude,
        moment_magnitude(moment_nm, GCMT_CONSTANT),
        depth_km,
        event_id=names,
        moment_nm=moment_nm,
        tensor_nm=table[:, 4:],
        dropped=skipped,
        warnings=warnings,
    )


def _records(lines: list[tuple[int, str]]) -> Iterator[list[tuple[int, str]]]:
    """Five lines at a time, or fewer where a date opens the next event too soon."""
    first = 0
    while first < len(lines):
        record = lines[first : first + 5]
        size = next((at for at in range(1, len(record)) if _OPENS.match(record[at][1])), 5)
        yield record[:size]
        first += size


def _event(
    record: list[tuple[int, str]], source: str, origin: Origin
) -> tuple[np.datetime64, list[float]]:
    """The time; then latitude, longitude, depth, scalar moment and the tensor."""
    if len(record) < 5 or not record[2][1].startswith("CENTROID:"):
        raise ValueError(
            "an NDK event has five lines, the third starting with CENTROID:, and this one does "
            "not. A line is missing or the file is cut off."
        )
    number, line = record[0]
    try:
        time = parse_time(f"{line[5:15]} {line[16:26].replace(' ', '0')}")
        columns = _HYPOCENTRE
        if origin == "centroid":
            (number, line), columns = record[2], _CENTROID
            time += np.timedelta64(round(float(line[9:18]) * 1e6), "us")
        place = [float(line[column]) for column in columns]
        if not (abs(place[0]) <= 90 and abs(place[1]) <= 360):
            raise ValueError("the place is off the Earth")
        if not -100 <= place[2] <= 1000:
            raise ValueError("the depth is impossible")
        number, line = record[3]
        unit = 10.0 ** int(line[:2]) * _DYNE_CM
        tensor = [float(line[column]) * unit for column in _TENSOR]
        number, line = record[4]
        moment = float(line[49:_LAST_LINE_WIDTH]) * unit
        if len(line) < _LAST_LINE_WIDTH or not 0 < moment < np.inf:
            raise ValueError("the scalar moment is cut off or not positive")
    except (ValueError, OverflowError) as error:
        problem = f"not valid NDK ({error}). Fields must keep their columns."
        raise BadRowsError.of(Fault.at(number, DAMAGED, problem), source) from None
    return time, [*place, moment, *tensor]

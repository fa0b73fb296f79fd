"""Global CMT's NDK format: five lines of fixed columns an event."""

import re

import numpy as np

from harness.catalogs.catalog import Catalog
from harness.catalogs.reading import Origin as Origin
from harness.errors import InputError
from harness.magnitudes.moment import GCMT_CONSTANT, moment_magnitude
from harness.times import parse_time

_DYNE_CM = 1e-7
_HYPOCENTRE = (slice(27, 33), slice(34, 41), slice(42, 47))
_CENTROID = (slice(22, 29), slice(34, 42), slice(47, 53))
_TENSOR = tuple(slice(2 + 13 * component, 9 + 13 * component) for component in range(6))
_LAST_LINE_WIDTH = 56


def recognises(text: str) -> bool:
    """Whether the text opens like an NDK file."""
    return (
        re.match(r"\s*+.{0,5}\d{4}/\d\d/\d\d [ \d]\d:.*\n(\s*+.*\n\s*CENTROID:|.*CMT:)", text)
        is not None
    )


def parse(text: str, source: str, origin: Origin = "centroid") -> Catalog:
    """Events at their centroids or reference hypocentres, with Mw from the unrounded moment."""
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    times, names, numbers = [], [], []
    for first in range(0, len(lines), 5):
        record = lines[first : first + 5]
        time, values = _event(record, source, origin)
        times.append(time)
        names.append(record[1][1][:16].strip())
        numbers.append(values)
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
    )


def _event(
    record: list[tuple[int, str]], source: str, origin: Origin
) -> tuple[np.datetime64, list[float]]:
    """The time; then latitude, longitude, depth, scalar moment and the tensor."""
    if len(record) < 5 or not record[2][1].startswith("CENTROID:"):
        raise InputError(
            f"{source}, line {record[0][0]}: an NDK event has five lines, the third starting "
            "with CENTROID:, and this one does not. A line is missing or the file is cut off."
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
        raise InputError(
            f"{source}, line {number}: not valid NDK ({error}). Fields must keep their columns."
        ) from None
    return time, [*place, moment, *tensor]

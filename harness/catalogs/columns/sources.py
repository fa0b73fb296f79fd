"""Events from fields, and from the rows that a file format shares with a library's objects."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness.catalogs.columns.event_types import reason_to_drop
from harness.catalogs.columns.headings import header_of
from harness.catalogs.columns.quantities import DEEPEST_KM, bounded, depths_km
from harness.catalogs.events import Events
from harness.catalogs.reading import TENSOR_COLUMNS, Reading
from harness.errors import InputError
from harness.tables.fields import Fields, grouped, holds
from harness.tables.times import times

_CSEP_ROLES = ("id", "time", "latitude", "longitude", "depth", "magnitude")
_EPOCH_RANGE_MS = 6e13  # back to the first century
_QUAKEML_ROLES = ("id", "type", "time", "longitude", "latitude", "depth", "magnitude", "moment")
_TOO_LARGE_TO_BE_SHALLOW = 6.0


def events_of_columns(
    names: Sequence[str],
    values_at: Callable[[int], Sequence[object]],
    source: str,
    reading: Reading,
    counted_in: str,
) -> Events:
    """The earthquakes of named columns that are already split, as a frame's are."""
    header = header_of(names, reading.columns)
    notices = header.check(source, reading.columns)
    columns = {role: values_at(at) for role, at in header.positions.items()}
    fields = Fields(source, {}, np.arange(len(columns["latitude"])) + 1, counted_in, header.units)
    for role, values in columns.items():
        fields.put(role, values)
    for notice in notices:
        fields.warn(notice)
    return events_of(fields, reading)


def events_of(fields: Fields, reading: Reading) -> Events:
    """Give the fields their meaning, and count out rows that are no earthquakes of known size."""
    _drop_other_types(fields)
    magnitude = bounded(fields, "magnitude")
    fields.drop(np.isnan(magnitude), "no magnitude")
    if nines := np.count_nonzero((magnitude == 9.9) | (magnitude == 9.99)):
        fields.warn(
            f"magnitudes of 9.9 were kept. If that means unknown, blank it (rows: {nines:,})."
        )
    has_tensors = any(role in fields.columns for role in TENSOR_COLUMNS)
    tensor = [bounded(fields, role) for role in TENSOR_COLUMNS] if has_tensors else [np.nan]
    return Events(
        times(fields, reading.for_times),
        bounded(fields, "longitude"),
        bounded(fields, "latitude"),
        magnitude[~np.isnan(magnitude)],
        depths_km(fields, reading.depth_unit),
        event_id=_ids(fields),
        moment_nm=bounded(fields, "moment") if "moment" in fields.columns else np.array(np.nan),
        tensor_nm=np.transpose(tensor),
        dropped=fields.dropped,
        warnings=tuple(fields.warnings),
    )


def _drop_other_types(fields: Fields) -> None:
    if "type" in fields.columns:
        other = np.zeros(len(fields), dtype=bool)
        for kind, rows in grouped(fields.columns["type"]).items():
            if reason := reason_to_drop(kind.decode()):
                other[rows] = True
                fields.dropped[reason] += len(rows)
        fields.drop(other, None)


def _ids(fields: Fields) -> NDArray[np.str_]:
    if "id" not in fields.columns:
        return np.array("")
    texts = fields.columns["id"]
    characters = texts.view(np.uint8)
    if characters.max(initial=0) < 128 and not holds(texts, b"'"):
        return characters.astype(np.uint32).view(f"U{texts.itemsize}")
    # Without the apostrophe that `spreadsheet_safe` puts before a formula.
    return np.array([re.sub(r"^'(?=\s*[-=+@])", "", text.decode()) for text in texts.tolist()])


def csep_events(events: list[Any], source: str, reading: Reading) -> Events:
    """Events as pyCSEP holds them: latitude before longitude, and times in milliseconds."""
    rows = {}
    for number, event in enumerate(events, 1):
        if not isinstance(event, list) or len(event) != len(_CSEP_ROLES):
            raise InputError(
                f"{source}, event {number}: pyCSEP's events are lists of {', '.join(_CSEP_ROLES)}."
            )
        rows[number] = [event[0], from_milliseconds(event[1]), *event[2:]]
    return events_of(Fields.of_rows(source, _CSEP_ROLES, rows, "event"), reading)


def from_milliseconds(time: Any) -> Any:
    if type(time) in (int, float) and abs(time) < _EPOCH_RANGE_MS:
        return f"{np.datetime64(round(time * 1000), 'us')}Z"
    return time


def quakeml_events(
    rows: Mapping[int, Sequence[object]], source: str, reading: Reading, unchosen: int
) -> Events:
    """Rows of `_QUAKEML_ROLES` and a tensor, in QuakeML's units, as ObsPy holds them too."""
    fields = Fields.of_rows(source, (*_QUAKEML_ROLES, *TENSOR_COLUMNS), rows, "event")
    if unchosen:
        fields.warn(
            f"where no origin or magnitude of several is preferred, the first was read "
            f"(cases: {unchosen:,})."
        )
    fields.drop((fields.columns["time"] == b"") & (fields.columns["latitude"] == b""), "no origin")
    events = events_of(fields, replace(reading, depth_unit=reading.depth_unit or "m"))
    return events if reading.depth_unit else _with_likely_depths(events, source)


def _with_likely_depths(events: Events, source: str) -> Events:
    """Some services have written km where the standard says metres."""
    given = events.depth_km > 0
    if not given.any() or events.depth_km[given].max() * 1000 > DEEPEST_KM:
        return events
    if events.magnitude[given].max() < _TOO_LARGE_TO_BE_SHALLOW:
        notice = "every depth is under 1 km, read in metres. If they are km, set the depth unit."
        return replace(events, warnings=(*events.warnings, f"{source}: {notice}"))
    notice = "depths were read as km: in QuakeML's metres, even large events would be under 1 km."
    depths = np.round(events.depth_km * 1000, 9)
    return replace(events, depth_km=depths, warnings=(*events.warnings, f"{source}: {notice}"))


def short_id(public_id: str) -> str:
    """The id that the same service gives in its other formats, so that repeats are found.

    >>> short_id("smi:service.org/query?eventid=ci1&format=quakeml"), short_id("smi:local/a")
    ('ci1', 'a')
    """
    match = re.search(r"eventid=([^&]+)", public_id, re.IGNORECASE)
    return match[1] if match else public_id.removeprefix("smi:local/")

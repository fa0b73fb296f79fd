"""Events from fields, and from the rows that a file format shares with a library's objects."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness.arrays import Bools, Ints
from harness.catalogs.columns.contents import SAMPLED, header_over
from harness.catalogs.columns.event_types import drop_other_types
from harness.catalogs.columns.merits import drop_withdrawn, merits
from harness.catalogs.columns.quantities import DEEPEST_KM, bounded, depths_km, magnitudes
from harness.catalogs.duplicates import lesser_origins
from harness.catalogs.events import Events
from harness.catalogs.reading import TENSOR_COLUMNS, Reading
from harness.tables.faults import BadRowsError, Fault
from harness.tables.fields import Fields, holds
from harness.tables.times import times

_CSEP_ROLES = ("id", "time", "latitude", "longitude", "depth", "magnitude")
_EPOCH_RANGE_MS = 6e13  # back to the first century
_QUAKEML_ROLES = (
    *("id", "type", "time", "longitude", "latitude", "depth"),
    *("magnitude", "magnitude type", "status", "moment"),
)
_TOO_LARGE_TO_BE_SHALLOW = 6.0


def events_of_columns(
    names: Sequence[str],
    values_at: Callable[[int, slice], Sequence[object]],
    source: str,
    reading: Reading,
    counted_in: str,
    faults: Sequence[Fault] = (),
) -> Events:
    """The earthquakes of named columns that are already split, as a frame's are.

    `values_at` gives some rows of a column. The rows of `faults` are not among them.
    """

    def texts(at: int, rows: slice) -> list[str]:
        return ["" if value is None else str(value).strip() for value in values_at(at, rows)]

    sample = [texts(at, slice(SAMPLED)) for at in range(len(names))]
    header = header_over(names, sample, reading.columns)
    notices = header.check(source, reading)
    columns = {role: values_at(at, slice(None)) for role, at in header.wanted.items()}
    absent = [place for fault in faults for place in fault.places]
    places = np.arange(len(columns["latitude"]) + len(absent)) + 1
    places = places[~np.isin(places, absent)]

    def look_up(role: str, wanted: list[int]) -> list[str] | None:
        if role not in header.asides:
            return None
        column = texts(header.asides[role], slice(None))
        return [column[row] for row in np.searchsorted(places, wanted)]

    fields = Fields(source, {}, places, counted_in, header.units, faults=[*faults], look_up=look_up)
    for role, values in columns.items():
        fields.put(role, values)
    for notice in notices:
        fields.warn(notice)
    return events_of(fields, reading)


def events_of(
    fields: Fields, reading: Reading, prepare: Callable[[Fields], None] | None = None
) -> Events:
    """Give the fields their meaning, and count out rows that are no earthquakes of known size.

    `prepare` does what a format needs first. Bad rows are put aside and the rest read again,
    so that all are found at once, and none has a say in a column's unit or order of dates.
    """
    rows = len(fields) + sum(len(fault.places) for fault in fields.faults)
    while True:
        trial = fields.copy()
        try:
            if prepare:
                prepare(trial)
            events = _events(trial, reading)
            break
        except BadRowsError as error:
            fields.faults.append(error.fault)
            fields.drop(np.isin(fields.places, error.fault.places), None)
    skipped, warnings = reading.bad_rows(fields.faults, rows, fields.source, fields.counted_in)
    lesser, notices = lesser_origins(events, trial.place, partial(merits, trial))
    for notice in notices:
        trial.warn(notice)
    return replace(
        _without(events, lesser),
        dropped=trial.dropped + skipped + Counter(duplicate=len(lesser)),
        warnings=(*trial.warnings, *warnings),
    )


def _events(fields: Fields, reading: Reading) -> Events:
    drop_other_types(fields)
    drop_withdrawn(fields)
    magnitude = magnitudes(fields)
    fields.drop(np.isnan(magnitude), "no magnitude")
    magnitude = magnitude[~np.isnan(magnitude)]
    if nines := np.count_nonzero((magnitude == 9.9) | (magnitude == 9.99)):
        fields.warn(
            f"magnitudes of 9.9 were kept. If that means unknown, blank it (rows: {nines:,})."
        )
    has_tensors = any(role in fields.columns for role in TENSOR_COLUMNS)
    tensor = [bounded(fields, role) for role in TENSOR_COLUMNS] if has_tensors else [np.nan]
    events = Events(
        times(fields, reading.for_times),
        bounded(fields, "longitude"),
        bounded(fields, "latitude"),
        magnitude,
        depths_km(fields, reading.depth_unit),
        event_id=_ids(fields),
        moment_nm=bounded(fields, "moment") if "moment" in fields.columns else np.array(np.nan),
        tensor_nm=np.transpose(tensor),
    )
    unlocated = _unlocated(events, fields)
    fields.drop(unlocated, "no origin")
    return _without(events, np.flatnonzero(unlocated))


def _unlocated(events: Events, fields: Fields) -> Bools:
    """Networks put what they could not locate at 0° N, 0° E and no depth. A test catalog may too.

    A network's file is known by its column of magnitude types.
    """
    nowhere: Bools = (events.latitude == 0) & (events.longitude == 0) & ~(events.depth_km > 0)
    if nowhere.any() and not any(fields.aside("magnitude type", np.flatnonzero(nowhere)) or ()):
        nowhere[:] = False
    return nowhere


def _without(events: Events, rows: Ints) -> Events:
    if not rows.size:
        return events
    columns: dict[str, Any] = {
        name: np.delete(values, rows, axis=0)
        for name, values in vars(events).items()
        if isinstance(values, np.ndarray) and values.ndim == 1 + (name == "tensor_nm")
    }
    return replace(events, **columns)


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

    def row(event: Any) -> list[object]:
        if not isinstance(event, list) or len(event) != len(_CSEP_ROLES):
            raise ValueError(f"pyCSEP's events are lists of {', '.join(_CSEP_ROLES)}.")
        return [event[0], from_milliseconds(event[1]), *event[2:]]

    fields = Fields.of_records(source, _CSEP_ROLES, enumerate(events, 1), row, "event")
    return events_of(fields, reading)


def from_milliseconds(time: Any) -> Any:
    if type(time) in (int, float) and abs(time) < _EPOCH_RANGE_MS:
        return f"{np.datetime64(round(time * 1000), 'us')}Z"
    return time


def quakeml_events(
    rows: Mapping[int, Sequence[object]], source: str, reading: Reading, unchosen: int
) -> Events:
    """Rows of `_QUAKEML_ROLES` and a tensor, in QuakeML's units, as ObsPy holds them too."""
    fields = Fields.of_rows(source, (*_QUAKEML_ROLES, *TENSOR_COLUMNS), rows, "event")
    if (fields.columns["magnitude type"] == b"").all():  # then a blank one marks no placeholder
        del fields.columns["magnitude type"]
    if unchosen:
        fields.warn(
            f"where no origin or magnitude of several is preferred, the first was read "
            f"(cases: {unchosen:,})."
        )
    unit = reading.depth_unit or "m"
    events = events_of(fields, replace(reading, depth_unit=unit), drop_unplaced)
    return events if reading.depth_unit else _with_likely_depths(events, source)


def drop_unplaced(fields: Fields) -> None:
    """A bulletin may list an event that was never located, which is no fault."""
    blank = (fields.columns["longitude"] == b"") & (fields.columns["latitude"] == b"")
    fields.drop(blank, "no origin")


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

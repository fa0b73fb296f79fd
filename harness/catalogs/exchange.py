"""Catalogs to and from the objects of pandas, pyCSEP and ObsPy, none of which is loaded before."""

from typing import Any

import numpy as np

from harness.catalogs.columns import sources
from harness.catalogs.events import Events
from harness.catalogs.reading import TENSOR_COLUMNS, Reading

_OBSPY_TENSOR = tuple(f"m_{name[1:]}" for name in TENSOR_COLUMNS)


def to_pandas(catalog: Events) -> Any:
    import pandas as pd

    names = ("longitude", "latitude", "magnitude", "depth_km", "event_id", "moment_nm")
    return pd.DataFrame(
        {"time": pd.DatetimeIndex(catalog.time, tz="UTC")}
        | {name: getattr(catalog, name) for name in names}
        | dict(zip(TENSOR_COLUMNS, catalog.tensor_nm.T, strict=True))
    )


def from_pandas(frame: Any, reading: Reading, source: str = "DataFrame") -> Events:
    """Values go through their shortest text, so a float32 of 4.95 stays in the bin from 4.95."""
    if frame.index.dtype.kind == "M" and frame.index.name not in frame.columns:
        frame = frame.reset_index(names=frame.index.name or "timestamp")
    elif any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()

    def values_at(position: int, rows: slice) -> list[object]:
        column = frame.iloc[rows, position]
        if column.dtype == object:  # such as bytes, which pandas would try to decode
            column = column.map(_text, na_action="ignore")
        return column.astype(str).where(column.notna(), "").tolist()

    names = [str(name) for name in frame.columns]
    return sources.events_of_columns(names, values_at, source, reading, "row")


def _text(value: object) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def to_pycsep(catalog: Events) -> Any:
    from csep.core.catalogs import CSEPCatalog

    rows = np.zeros(len(catalog), dtype=CSEPCatalog.dtype)
    rows["id"] = np.strings.encode(catalog.event_id, "utf-8")
    # Rounded down, so that no event moves into the next window.
    rows["origin_time"] = catalog.time.astype("datetime64[ms]").astype(np.int64)
    rows["longitude"], rows["latitude"] = catalog.longitude, catalog.latitude
    rows["depth"], rows["magnitude"] = catalog.depth_km, catalog.magnitude
    return CSEPCatalog(data=rows, name=catalog.name or None)


def from_pycsep(catalog: Any, reading: Reading) -> Events:
    rows = [] if catalog.catalog is None else catalog.catalog.tolist()
    events = [[row[0].decode(errors="replace"), *row[1:]] for row in rows]
    return sources.csep_events(events, "CSEPCatalog", reading)


def to_obspy(catalog: Events) -> Any:
    from obspy.core.event import Catalog as ObspyCatalog

    return ObspyCatalog([_obspy_event(catalog, row) for row in range(len(catalog))])


def _obspy_event(catalog: Events, row: int) -> Any:
    from obspy import UTCDateTime
    from obspy.core import event as qml

    def known(value: float) -> float | None:
        return None if np.isnan(value) else float(value)

    origin = qml.Origin(
        time=UTCDateTime(catalog.time[row].item()),
        longitude=catalog.longitude[row],
        latitude=catalog.latitude[row],
        depth=known(catalog.depth_km[row] * 1000),
    )
    size = qml.Magnitude(mag=catalog.magnitude[row], origin_id=origin.resource_id)
    event = qml.Event(
        resource_id=f"smi:local/{name}" if (name := catalog.event_id[row]) else None,
        origins=[origin],
        magnitudes=[size],
        preferred_origin_id=origin.resource_id,
        preferred_magnitude_id=size.resource_id,
    )
    moment = known(catalog.moment_nm[row])
    parts = dict(zip(_OBSPY_TENSOR, map(known, catalog.tensor_nm[row]), strict=True))
    tensor = None if None in parts.values() else qml.Tensor(**parts)
    if moment is not None or tensor is not None:
        solution = qml.MomentTensor(
            derived_origin_id=origin.resource_id, scalar_moment=moment, tensor=tensor
        )
        event.focal_mechanisms.append(qml.FocalMechanism(moment_tensor=solution))
    return event


def from_obspy(catalog: Any, reading: Reading) -> Events:
    rows = {number: _obspy_row(event, reading) for number, event in enumerate(catalog, 1)}
    unchosen = sum(
        (len(event.origins) > 1 and event.preferred_origin() is None)
        + (len(event.magnitudes) > 1 and event.preferred_magnitude() is None)
        for event in catalog
    )
    return sources.quakeml_events(rows, "ObsPy catalog", reading, unchosen)


def _obspy_row(event: Any, reading: Reading) -> list[object]:
    def chosen(preferred: Any, all_of_them: list[Any]) -> Any:
        return next(iter(all_of_them), None) if preferred is None else preferred

    origin = chosen(event.preferred_origin(), event.origins)
    if reading.origin == "hypocentre" and origin is not None:
        origin = next((o for o in (origin, *event.origins) if o.origin_type != "centroid"), origin)
    mechanism = chosen(event.preferred_focal_mechanism(), event.focal_mechanisms)
    size = chosen(event.preferred_magnitude(), event.magnitudes)
    solution = getattr(mechanism, "moment_tensor", None)
    return [
        sources.short_id(str(event.resource_id)),
        event.event_type,
        *(getattr(origin, name, None) for name in ("time", "longitude", "latitude", "depth")),
        *(getattr(size, name, None) for name in ("mag", "magnitude_type")),
        getattr(origin, "evaluation_status", None),
        getattr(solution, "scalar_moment", None),
        *(getattr(getattr(solution, "tensor", None), name, None) for name in _OBSPY_TENSOR),
    ]

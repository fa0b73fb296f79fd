"""Copies of the events that forecasts saw, in parts that the seals of many nights can share."""

import csv
import hashlib
import io
import os
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from harness.catalogs.catalog import Catalog
from harness.completeness.coverage import Stated
from harness.errors import InputError
from harness.files import read_bytes, spreadsheet_safe, write_text

_PLAIN = ("time", "longitude", "latitude", "magnitude", "depth_km", "event_id")
_OF_THE_SOURCE = ("moment_nm", "mrr", "mtt", "mpp", "mrt", "mrp", "mtp")
_NAMES: dict[str, str] = {}
"""Of the parts met so far, by a hash of their arrays, which is quicker than making their text."""


@dataclass(frozen=True)
class Histories:
    """Each part is a gzipped CSV file, named by the SHA-256 of its text."""

    folder: Path

    def path(self, part: str) -> Path:
        return self.folder / f"{part}.csv.gz"

    def save(self, events: Catalog) -> list[str]:
        """The hashes of the parts, oldest first."""
        return [self._save(events.take(slice(*cut))) for cut in pairwise(_cuts(events))]

    def _save(self, part: Catalog) -> str:
        name = _NAMES.get(key := _key(part))
        if name is None or not self.path(name).is_file():
            text = _text(part)
            _NAMES[key] = name = hashlib.sha256(text.encode()).hexdigest()
            if not self.path(name).is_file():
                write_text(self.path(name), text)
                flush(self.path(name))
        return name

    def found(self, part: str) -> str | None:
        """The hash of a part as it is now; None if it cannot be read."""
        try:
            return hashlib.sha256(read_bytes(self.path(part))).hexdigest()
        except InputError:
            return None

    def load(self, parts: tuple[str, ...], name: str) -> Catalog:
        empty = Catalog.from_arrays([], [], [], [])
        return Catalog.merge([empty, *map(self._load, parts)], name)

    def _load(self, part: str) -> Catalog:
        content = read_bytes(self.path(part))
        if hashlib.sha256(content).hexdigest() != part:
            raise InputError(f"{self.path(part)} has changed since it was sealed. Restore it.")
        _, *rows = csv.reader(io.StringIO(content.decode(), newline=""))
        time, *place, ids = (columns := list(zip(*rows, strict=True)))[: len(_PLAIN)]
        source = _numbers(columns[len(_PLAIN) :])
        events = Catalog.from_arrays(
            np.array([text.removesuffix("Z") for text in time], "datetime64[us]"),
            *_numbers(place),
            event_id=ids,
            moment_nm=source[0] if len(source) else np.nan,
            tensor_nm=source[1:].T if len(source) else np.nan,
        )
        _NAMES[_key(events)] = part
        return events


def flush(path: Path) -> None:
    """After a power cut, no seal may point at a file that never reached the disk."""
    with suppress(OSError), path.open("rb+") as stream:  # not every file system can
        os.fsync(stream.fileno())


def _key(part: Catalog) -> str:
    ids = "\n".join(part.event_id.tolist())
    return replace(part, stated=Stated()).fingerprint + hashlib.sha256(ids.encode()).hexdigest()


def _numbers(columns: list[tuple[str, ...]]) -> np.ndarray:
    return np.array([[float(text or "nan") for text in column] for column in columns])


def _cuts(events: Catalog) -> list[int]:
    """Old decades, then years, then the last year's months: a night adds only to the last part."""
    if not len(events):
        return []
    months = events.time.astype("datetime64[M]").astype(np.int64)
    period = months
    for length in (12, 120):
        period = np.where(months // length < months[-1] // length, months - months % length, period)
    return [0, *(np.flatnonzero(np.diff(period)) + 1).tolist(), len(events)]


def _text(events: Catalog) -> str:
    """With every digit, so that a model fitted on the copy is the same model."""

    def blanked(values: np.ndarray) -> list[object]:
        return np.where(np.isnan(values), None, values.astype(object)).tolist()  # type: ignore[call-overload]

    source = np.column_stack([events.moment_nm, events.tensor_nm])
    has_source = not np.isnan(source).all()
    columns = [
        np.datetime_as_string(events.time, "us", "UTC").tolist(),
        *map(blanked, (events.longitude, events.latitude, events.magnitude, events.depth_km)),
        map(spreadsheet_safe, events.event_id.tolist()),
        *map(blanked, source.T if has_source else ()),
    ]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_PLAIN + _OF_THE_SOURCE * has_source)
    writer.writerows(zip(*columns, strict=True))
    return text.getvalue()

"""Catalogs that were downloaded: how far they reach, and bringing them up to date."""

import os
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock

from harness.datasets.catalogs import CatalogSource
from harness.datasets.folders import RECORD_FORMAT, RECORD_NAME, read_record
from harness.datasets.registry import DATASETS
from harness.datasets.store import cache_root, fetch_dataset
from harness.errors import InputError
from harness.files import read_json, sha256_of
from harness.times import parse_time, short_time

_Record = dict[str, Any]
_ODD_RECORD = (InputError, LookupError, TypeError)


def downloaded_until(source: CatalogSource) -> np.datetime64 | None:
    """The end of the latest query to an event service among the files, if there is one."""
    ends = [_end(record) for path in source.files if (record := _record_of(path))]
    return max((end for end in ends if end is not None), default=None)


def bring_up_to_date(source: CatalogSource, now: np.datetime64) -> list[str]:
    """Download again, whole, what was downloaded "to the present" before `now`. Returns warnings.

    A failure leaves the copy as it was, and is only a warning: a forecast must not be late for it.
    """
    warnings, done = [], set()
    for path in source.files:
        try:
            _finish_replacing(path)
            record = _record_of(path)
            if record is None or not _is_behind(record, now):
                continue
            if os.environ.get("HARNESS_OFFLINE"):
                raise InputError("HARNESS_OFFLINE is set.")
            if (name := record.get("dataset")) is None:
                warnings += _download_again(path, record)
            elif name in DATASETS and path.parent == cache_root() / name and name not in done:
                done.add(name)
                warnings += fetch_dataset(name)
        except (*_ODD_RECORD, OSError) as error:
            warnings.append(f"The catalog {source.name} was not brought up to date: {error}")
    return list(dict.fromkeys(warnings))


def _beside(path: Path) -> Path:
    return path.with_name(path.name + RECORD_NAME)


def _record_of(path: Path) -> _Record | None:
    """The record of a file's download, unless the file was edited since."""
    record = _describing(_beside(path), path)
    if record is None and (record := read_record(path.parent)) is not None:
        # A data set in the cache is ours, and a kill may fall between its file and its record.
        ours = path.parent == cache_root() / str(record.get("dataset"))
        return record if ours else _describing(path.parent / RECORD_NAME, path)
    return record


def _describing(record_file: Path, path: Path) -> _Record | None:
    try:
        record = read_json(record_file)
        same = record["format"] == RECORD_FORMAT and record["files"][path.name] == sha256_of(path)
        parse_time(record["time"])
    except (*_ODD_RECORD, OSError):
        return None
    return record if same else None


def _end(record: _Record) -> np.datetime64 | None:
    try:
        return min(parse_time(record["query"][0]["endtime"]), parse_time(record["time"]))
    except _ODD_RECORD:
        return None


def _is_behind(record: _Record, now: np.datetime64) -> bool:
    time = parse_time(record.get("time", short_time(now)))
    return bool(time < now and ("dataset" in record or _end(record) == time))


def _aside(path: Path) -> Path:
    return path.parent / ".updating" / path.name


def _download_again(path: Path, record: _Record) -> list[str]:
    from harness.datasets.downloads import download_events

    first, last = record["query"][0], record["query"][-1]
    box = None
    if "minlatitude" in first:
        box = first["minlongitude"], last["maxlongitude"], first["minlatitude"], last["maxlatitude"]
    _aside(path).parent.mkdir(exist_ok=True)
    with FileLock(_aside(path).with_name("lock")):
        made = download_events(
            _aside(path),
            start=first["starttime"],
            box=box,
            min_magnitude=first.get("minmagnitude"),
            max_depth_km=first.get("maxdepth"),
            service=record.get("service"),
        )
        if record.get("events") and not made["events"]:
            _beside(_aside(path)).unlink()
            raise InputError("the service sent no event, so the earlier copy is kept.")
        _aside(path).replace(path)
        _finish_replacing(path)
    return [f"The download of {path.name}: {warning}" for warning in made["warnings"]]


def _finish_replacing(path: Path) -> None:
    """The record follows its file, here or after a run that was killed between the two."""
    if _describing(waiting := _beside(_aside(path)), path):
        waiting.replace(_beside(path))

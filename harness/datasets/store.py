"""Finding the files of a named data set: bundled, `HARNESS_DATA`, the cache, then a download."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from harness.datasets.folders import data_files, read_record
from harness.datasets.locations import bundled_root, pycsep_artifacts
from harness.datasets.registry import DATASETS, Dataset
from harness.errors import InputError, unknown_name

_may_download = ContextVar("may_download", default=True)


class MissingDatasetError(InputError):
    """A known data set that is not on this machine."""


def cache_root() -> Path:
    """The folder of downloaded and derived data; `HARNESS_CACHE` moves it."""
    if chosen := os.environ.get("HARNESS_CACHE"):
        return Path(chosen).expanduser()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "quake-harness"


def dataset_named(name: str) -> Dataset:
    if name not in DATASETS:
        raise unknown_name("data set", name, DATASETS)
    return DATASETS[name]


@contextmanager
def without_downloads() -> Iterator[None]:
    """Inside the block, a data set that is not at hand is missing."""
    token = _may_download.set(False)
    try:
        yield
    finally:
        _may_download.reset(token)


def dataset_files(name: str, *, download: bool = True) -> list[Path]:
    """The files of a data set, in order of name.

    A missing one is downloaded, unless `HARNESS_OFFLINE` or `HARNESS_DATA` is set.
    """
    dataset = dataset_named(name)
    if files := _present(dataset):
        return files
    forbidden = os.environ.get("HARNESS_OFFLINE") or os.environ.get("HARNESS_DATA")
    if forbidden or not (download and _may_download.get()) or dataset.included or dataset.by_hand:
        raise _missing(dataset)
    _download(dataset, refresh=False)
    return _present(dataset)


def fetch_dataset(name: str) -> list[str]:
    """Download a data set into the cache, in place of an earlier download. Returns warnings."""
    dataset = dataset_named(name)
    if dataset.included or dataset.by_hand:
        dataset_files(name)
        why = f"is got by hand from {dataset.address}" if dataset.by_hand else "is bundled"
        return [f"{name} {why}, so nothing was downloaded."]
    warnings = _download(dataset, refresh=True)
    used = _present(dataset)[0].parent
    if used != cache_root() / name:
        warnings.append(
            f"{name} was saved in {cache_root() / name}, but {used} is used instead while "
            "HARNESS_DATA points there."
        )
    return warnings


def dataset_file(name: str, pattern: str) -> Path:
    """The one file of a data set whose name matches a glob pattern."""
    files = dataset_files(name)
    matches = [path for path in files if path.match(pattern)]
    if len(matches) != 1:
        raise MissingDatasetError(
            f"the data set {name!r} needs one file like {pattern}, and {files[0].parent} has "
            f"{len(matches)}. It comes from {DATASETS[name].address}."
        )
    return matches[0]


def list_datasets() -> list[dict[str, Any]]:
    """Every named data set: what it is, who provides it, and its files on this machine.

    >>> import harness
    >>> "gcmt-bundled" in [each["name"] for each in harness.list_datasets() if each["bundled"]]
    True
    """
    return [dataset_status(name) for name in DATASETS]


def dataset_status(name: str) -> dict[str, Any]:
    """What `harness data` says of a data set."""
    dataset = dataset_named(name)
    files = _present(dataset)
    return {
        "name": name,
        "description": dataset.description,
        "credit": dataset.credit,
        "address": dataset.address,
        "bundled": dataset.included is not None,
        "available": bool(files),
        "files": [str(path) for path in files],
        "by_hand": dataset.by_hand,
        "download": read_record(files[0].parent) if files else None,
    }


def _present(dataset: Dataset) -> list[Path]:
    if dataset.included:
        package, path = dataset.included
        file = (bundled_root() if package == "harness" else pycsep_artifacts()) / path
        return [file] if file.is_file() else []
    roots = [Path(root).expanduser() for root in [os.environ.get("HARNESS_DATA")] if root]
    for root in [*roots, cache_root()]:
        if files := data_files(root / dataset.name):
            return files
    return []


def _download(dataset: Dataset, *, refresh: bool) -> list[str]:
    from harness.datasets.downloads import download_dataset

    try:
        return download_dataset(dataset, cache_root() / dataset.name, refresh=refresh)
    except InputError as error:
        if files := _present(dataset):
            raise InputError(
                f"the data set {dataset.name!r} was not fetched: {error} The copy in "
                f"{files[0].parent} is unchanged."
            ) from None
        raise _missing(dataset, f" The download failed: {error}") from None


def _missing(dataset: Dataset, failure: str = "") -> MissingDatasetError:
    name, root = dataset.name, os.environ.get("HARNESS_DATA")
    state = f"it is {root}, with no files in {name}/" if root else "it is not set"
    if dataset.included:
        remedy = "It comes with the installation, so installing again should restore it."
    elif dataset.by_hand:
        remedy = f"It cannot be downloaded for you: {dataset.by_hand}."
    else:
        offline = ", with HARNESS_OFFLINE unset" if os.environ.get("HARNESS_OFFLINE") else ""
        remedy = f"Or download it{offline}: harness data {name} --fetch"
    return MissingDatasetError(
        f"the data set {name!r} ({dataset.description}) is not on this machine.{failure} Get it "
        f"from {dataset.address} and put its files in DIR/{name}/, with HARNESS_DATA=DIR "
        f"({state}). {remedy}"
    )

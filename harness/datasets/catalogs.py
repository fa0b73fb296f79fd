"""Catalogs by the name of a data set or by path."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any, Protocol

from harness.catalogs import exchange
from harness.catalogs.catalog import Catalog, catalog_of, without_duplicates
from harness.catalogs.formats.description import Description, is_description, read_description
from harness.catalogs.formats.files import read_file
from harness.catalogs.merging import merged
from harness.catalogs.reading import DateOrder, DepthUnit, Origin, Reading
from harness.datasets.registry import DATASETS, Dataset
from harness.datasets.store import dataset_files
from harness.errors import InputError, unknown_name
from harness.files import PathLike
from harness.progress import announce, remark

CatalogNames = PathLike | Sequence[PathLike]
GIVEN_IN_PYTHON = "given in Python"


class EventTable(Protocol):
    """A DataFrame, or a catalog of pyCSEP or ObsPy. None of these libraries is loaded to tell."""

    def __len__(self) -> int: ...


CatalogLike = Catalog | CatalogNames | EventTable


@dataclass(frozen=True)
class CatalogSource:
    """The files behind what a user called a catalog."""

    name: str
    files: tuple[Path, ...]
    """All that the events depend on, descriptions included."""
    dataset: Dataset | None
    descriptions: tuple[Description | None, ...] = ()
    """For each of `files`, the description that named it."""
    given: Any = None
    """The events, if they were handed over in place of a name."""

    @classmethod
    def find(
        cls, names: CatalogLike, resolve: Callable[[PathLike], Path] = Path
    ) -> "CatalogSource":
        """Look up data set names and paths. A file wins over a data set of the same name."""
        if is_in_memory(names):
            name = names.name if isinstance(names, Catalog) else ""
            return cls(name or GIVEN_IN_PYTHON, (), None, given=names)
        listed = _listed(names)
        if not listed:
            raise InputError("no catalog is named. Give a file or the name of a data set.")
        found: list[tuple[Path, Description | None]] = []
        datasets = []
        for name in map(str, listed):
            entries, description = [(name, resolve(name))], None
            if is_description(path := entries[0][1]):
                description = read_description(path)
                entries = [(each, path.parent / each) for each in description.names]
                found.append((path, None))
            for entry in entries:
                files, dataset = _look_up(*entry)
                if description and any(map(is_description, files)):
                    raise InputError(f"{path}: a description names files, not other descriptions.")
                found += [(file, description) for file in files]
                datasets.append(dataset)
        label = ", ".join(Path(name).name for name in listed)
        paths, descriptions = zip(*found, strict=True)
        return cls(label, paths, datasets[0] if len(datasets) == 1 else None, descriptions)

    def read(
        self, reading: Reading | Origin = "centroid", magnitude_constant: float | None = None
    ) -> Catalog:
        """The events. What a description sets wins over `reading`, for the files that it names."""
        announce(f"Reading {self.name}")
        reading = reading if isinstance(reading, Reading) else Reading(reading)
        catalog = self._from_files(reading) if self.given is None else self._from_given(reading)
        if magnitude_constant is None:
            return catalog
        return catalog.with_magnitude_constant(magnitude_constant)

    def _from_given(self, reading: Reading) -> Catalog:
        if isinstance(self.given, Catalog):
            return self.given
        library = _library_of(self.given)
        if library == "csep":
            return Catalog.from_pycsep(self.given, skip_bad_rows=reading.skip_bad_rows)
        events = (exchange.from_pandas if library == "pandas" else exchange.from_obspy)(
            self.given, reading
        )
        return replace(without_duplicates(catalog_of(events)), name=self.name)

    def _from_files(self, reading: Reading) -> Catalog:
        parts = [
            replace(
                _read_described(path, description, reading)
                if description
                else read_file(path, reading),
                name=path.name,
            )
            for path, description in zip_longest(self.files, self.descriptions)
            if not is_description(path)
        ]
        catalog = merged(parts, self.name)
        remark(*catalog.warnings)
        return catalog


def is_in_memory(catalog: object) -> bool:
    return isinstance(catalog, Catalog) or _library_of(catalog) is not None


def _library_of(given: object) -> str | None:
    known = {("pandas", "DataFrame"), ("csep", "CSEPCatalog"), ("obspy", "Catalog")}
    kinds = ((kind.__module__.partition(".")[0], kind.__name__) for kind in type(given).__mro__)
    return next((library for library, name in kinds if (library, name) in known), None)


def _listed(names: Any) -> list[PathLike]:
    if isinstance(names, str | os.PathLike):
        return [names]
    listed = (
        list(names) if isinstance(names, Iterable) and not isinstance(names, Mapping) else [names]
    )
    for name in listed:
        if not isinstance(name, str | os.PathLike):
            raise InputError(
                "a catalog is a Catalog, a DataFrame, one of pyCSEP or ObsPy, or names and paths; "
                f"not {'a list with ' * (name is not names)}a {type(name).__name__}."
            )
    return listed


def _look_up(name: str, path: Path) -> tuple[Sequence[Path], Dataset | None]:
    catalogs = {name: dataset for name, dataset in DATASETS.items() if dataset.is_catalog}
    if name in catalogs and not path.is_file():
        return dataset_files(name), catalogs[name]
    if path.exists() or path.suffix or Path(name).name != name:
        return [path], None
    raise unknown_name("catalog file or data set", name, catalogs)


def _read_described(path: Path, description: Description, asked: Reading) -> Catalog:
    events = read_file(path, description.over(asked))
    # An origin is always asked for, if only by default, and is recorded as asked.
    overruled = [
        f"{description.path.name} sets {key} to {value!r}, which was used in place of {theirs!r}."
        for key, value in description.options.items()
        if (theirs := getattr(asked, key)) and theirs != value
    ]
    return replace(events, stated=description.stated).warned(*overruled)


def read_catalog(
    names: CatalogLike,
    *,
    origin: Origin = "centroid",
    magnitude_constant: float | None = None,
    columns: Mapping[str, str | int] | None = None,
    date_order: DateOrder | None = None,
    depth_unit: DepthUnit | None = None,
    time_zone: str | None = None,
    skip_bad_rows: bool = False,
) -> Catalog:
    """Read a data set, a file, a .toml description of a catalog, or several of these.

    A DataFrame is read as a table is; a catalog of pyCSEP or ObsPy is taken too.

    `origin` chooses the time and place of events that have a centroid. With `magnitude_constant`,
    events that have a moment get the magnitude (2/3)(log10 M - constant). The other options say
    what a table does not: `columns={"magnitude": "ML"}`, `date_order="day-first"`,
    `depth_unit="m"`, `time_zone="Asia/Tokyo"`. With `skip_bad_rows`, rows that cannot be read are
    counted out, and do not stop the reading. See the result's `dropped` and `warnings`.

    >>> import harness, pandas as pd
    >>> table = pd.DataFrame({"time": ["2016-10-30"], "lon": [13.1], "lat": [42.8], "Mw": [6.6]})
    >>> len(harness.read_catalog(table)), len(harness.read_catalog("gcmt-bundled"))
    (1, 48430)
    """
    reading = Reading(origin, columns or {}, date_order, depth_unit, time_zone, skip_bad_rows)
    return CatalogSource.find(names).read(reading, magnitude_constant)

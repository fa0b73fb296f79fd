"""Catalogs of the large earthquakes before Global CMT."""

from dataclasses import replace

from harness.catalogs.catalog import Catalog
from harness.catalogs.formats import centennial
from harness.datasets.catalogs import read_catalog
from harness.datasets.store import dataset_files
from harness.files import read_text


def read_pacheco_sykes() -> Catalog:
    """The events of Pacheco & Sykes (1992), with their Mw as the Centennial catalog rounds it."""
    path = dataset_files("centennial")[0]
    events = centennial.parse(read_text(path), str(path), centennial.PACHECO_SYKES)
    return replace(events, name="Pacheco & Sykes")


def read_early_catalog(name: str) -> Catalog:
    """Read "pacheco-sykes", or else any data set or file."""
    return read_pacheco_sykes() if name == "pacheco-sykes" else read_catalog(name)

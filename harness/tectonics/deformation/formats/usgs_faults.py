"""The fault models of UCERF3 and of the 2023 US hazard model, each with a choice of slip rates."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from harness.datasets.store import dataset_file
from harness.files import read_text, read_xml
from harness.tables.named_table import NamedTable
from harness.tectonics.deformation.formats.fault_csv import table_records
from harness.tectonics.deformation.formats.fault_geojson import geojson_records
from harness.tectonics.deformation.formats.fault_record import FaultRecord

# The first of each data set is its default.
SLIP_FILES = {
    "ucerf3:neokinema": "neokinema_slip_rake_fm_3_1_2*",
    "ucerf3:geologic": "geologic_slip_rake_fm_3_1_2*",
    "nshm23:shen-bird": "SHEN_BIRD*",
    "nshm23:geologic": "NSHM23_GeologicDeformationModel*",
}
_UCERF3_COLUMNS = ("section", "lon1", "lat1", "lon2", "lat2", "sliprate", "rake")
_NSHM23_COLUMNS = ("section", "part", "lat1", "lon1", "lat2", "lon2", "rake", "sliprate", "sigma")

_Sections = Mapping[str, Mapping[str, Any]]


def usgs_records(model: str) -> Iterator[FaultRecord]:
    """The faults of one of `SLIP_FILES`. Those without geometry take their class's dip."""
    dataset = model.partition(":")[0]
    path = dataset_file(dataset, SLIP_FILES[model])
    if dataset == "ucerf3":
        sections = _ucerf3_sections(dataset_file(dataset, "FM3_1.xml*"))
        return _minisections(NamedTable.parse(read_text(path), path, _UCERF3_COLUMNS), sections)
    geometry = geojson_records(dataset_file(dataset, "NSHM23_FSD*"))
    sections = {
        str(record.properties.get("FaultID")): {**record.properties, "dips_left": record.dips_left}
        for record in geometry
    }
    if model == "nshm23:shen-bird":
        return _minisections(NamedTable.parse(read_text(path), path, _NSHM23_COLUMNS), sections)
    return _geologic(path, sections)


def _ucerf3_sections(path: Path) -> _Sections:
    elements = read_xml(path).iterfind(".//*[@sectionId]")
    return {
        element.attrib["sectionId"]: {
            "name": element.get("sectionName"),
            "dip": element.get("aveDip"),
        }
        for element in elements
    }


def _minisections(table: NamedTable, sections: _Sections) -> Iterator[FaultRecord]:
    """Rows follow their section's trace, and all but a few of NSHM23's dip to its right."""
    for record in table_records(table):
        number = record.properties.get("section", "").partition(".")[0].lstrip("0")
        section = sections.get(number, {})
        known = {
            key: section[key] for key in ("name", "FaultName", "dip", "DipDeg") if key in section
        }
        points = record.points[::-1] if section.get("dips_left") else record.points
        yield FaultRecord(record.origin, points, {**known, **record.properties}, number)


def _geologic(path: Path, sections: _Sections) -> Iterator[FaultRecord]:
    """A fault that the section file has dropped has no rake, and is no part of the model."""
    for record in geojson_records(path):
        if section := sections.get(str(record.properties.get("FaultID"))):
            yield replace(record, properties={**section, **record.properties})

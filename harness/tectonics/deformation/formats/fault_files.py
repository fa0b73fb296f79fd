"""Faults from a file of any known format, or by the name of a published model."""

from collections.abc import Iterable
from typing import Literal

from harness.errors import InputError, unknown_name
from harness.files import PathLike, read_text
from harness.tables.named_table import NamedTable
from harness.tectonics.deformation.faults import CrustAt, Fault, all_continental
from harness.tectonics.deformation.formats.fault_csv import table_records
from harness.tectonics.deformation.formats.fault_geojson import geojson_records
from harness.tectonics.deformation.formats.fault_record import FaultRecord
from harness.tectonics.deformation.formats.usgs_faults import SLIP_FILES, usgs_records

SlipUnit = Literal["mm/a", "cm/a", "m/a"]
FAULT_DATASETS = ("ucerf3", "nshm23")
SLOWEST_TRENCH_MM_A = 0.3  # the fastest plate's speed in m/a

MM_A_OF_UNIT = {"mm/a": 1.0, "cm/a": 10.0, "m/a": 1000.0}
_SLOWEST_MODEL_MM_A = 0.1


def read_faults(
    path: PathLike, unit: SlipUnit | None = None, crust_at: CrustAt = all_continental
) -> list[Fault]:
    """The faults of a GeoJSON or CSV file. With no `unit`, rates must look like mm a year."""
    text = read_text(path)
    is_json = text.lstrip().startswith(("{", "["))
    records = geojson_records(path) if is_json else table_records(NamedTable.parse(text, path))
    return _faults(records, unit, crust_at)


def published_faults(name: str, crust_at: CrustAt = all_continental) -> list[Fault]:
    """The faults of "ucerf3" or "nshm23", perhaps with a choice of rates: "ucerf3:geologic"."""
    for model in SLIP_FILES:
        if name in (model, model.partition(":")[0]):
            return _faults(usgs_records(model), "mm/a", crust_at)
    raise unknown_name("fault model", name, [*FAULT_DATASETS, *SLIP_FILES])


def _faults(records: Iterable[FaultRecord], unit: SlipUnit | None, crust: CrustAt) -> list[Fault]:
    faults = [record.fault(MM_A_OF_UNIT[unit or "mm/a"], crust) for record in records]
    if unit is None:
        _refuse_metres(faults, _SLOWEST_MODEL_MM_A, "fault")
        _refuse_metres([f for f in faults if f.subduction], SLOWEST_TRENCH_MM_A, "subduction zone")
    return faults


def _refuse_metres(faults: list[Fault], slowest_mm_a: float, kind: str) -> None:
    fastest = max(faults, key=lambda fault: fault.slip_rate_mm_a, default=None)
    if fastest and fastest.slip_rate_mm_a < slowest_mm_a:
        raise InputError(
            f"{fastest.label}: its slip rate of {fastest.slip_rate_mm_a:g} is the highest of any "
            f"{kind} in the file, so the unit looks like m/a and not mm/a. Give mm a year, or "
            'state the unit in the model: slip_rate_unit = "m/a", or "mm/a" if they are so slow.'
        )

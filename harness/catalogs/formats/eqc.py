"""Peter Bird's .eqc catalogs: a line of fixed columns an event, with P, B and T axes if known."""

import re

import numpy as np

from harness.arrays import Floats
from harness.catalogs.catalog import Catalog, catalog_of
from harness.catalogs.columns.quantities import bounded
from harness.catalogs.columns.sources import events_of
from harness.catalogs.reading import TENSOR_COLUMNS, Reading
from harness.magnitudes.moment import HANKS_KANAMORI_CONSTANT, moment_nm
from harness.tables.fields import Fields
from harness.tables.lines import written_lines
from harness.tables.numbers import numbers

_LINE = re.compile(
    r"[^\n,;]{9} \d{4}\.[ \d]\d\.[ \d]\d [ \d]\d:[ \d]\d:[ \d]\d\.\d [ \d-]{4}\.\d{3} "
)
_COLUMNS = {
    "time": slice(10, 31),
    "longitude": slice(31, 40),
    "latitude": slice(40, 48),
    "depth": slice(48, 52),
    "magnitude": slice(52, 58),
    "P plunge": slice(58, 61),
    "P azimuth": slice(61, 65),
    "T plunge": slice(72, 75),
    "T azimuth": slice(75, 79),
}
_WITHOUT_AXES, _WITH_AXES = 58, 79


def recognises(text: str) -> bool:
    return _LINE.match(text[:1000].lstrip("\n")) is not None


def parse(text: str, source: str, reading: Reading) -> Catalog:
    """Events with the file's magnitudes. Axes give a double couple of that magnitude's moment."""
    fields = Fields.of_records(source, _COLUMNS, written_lines(text), _row)
    return catalog_of(events_of(fields, reading.for_fixed_columns, _add_tensors))


def _row(line: str) -> list[str]:
    line = line.rstrip()
    if not _LINE.match(line) or (len(line) != _WITHOUT_AXES and len(line) < _WITH_AXES):
        raise ValueError(
            "not a line of an .eqc catalog. It is cut off, or its fields have left their columns."
        )
    return [line[columns] for columns in _COLUMNS.values()]


def _add_tensors(fields: Fields) -> None:
    moment = moment_nm(bounded(fields, "magnitude"), HANKS_KANAMORI_CONSTANT)
    couple = _outer(fields, "T") - _outer(fields, "P")
    fields.put("moment", np.where(np.isnan(couple[0]), np.nan, moment).tolist())
    for role, component in zip(TENSOR_COLUMNS, moment * couple, strict=True):
        fields.put(role, component.tolist())


def _outer(fields: Fields, axis: str) -> Floats:
    """The six products of an axis's components up, south and east."""
    angles = []
    for role, most in ((f"{axis} plunge", 90), (f"{axis} azimuth", 360)):
        degrees = numbers(fields, role)
        fields.reject(np.abs(degrees) > most, role, f"is over {most} degrees. Correct it.")
        angles.append(np.radians(degrees))
    plunge, azimuth = angles
    r, t, p = -np.sin(plunge), -np.cos(plunge) * np.cos(azimuth), np.cos(plunge) * np.sin(azimuth)
    return np.array([r * r, t * t, p * p, r * t, r * p, t * p])

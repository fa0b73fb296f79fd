"""A calibration as a file: CSV with a row a class, under comments that give its format and date."""

import re
from dataclasses import asdict

import numpy as np

from harness.errors import InputError, unknown_format, unknown_name
from harness.files import PathLike, read_text, write_text
from harness.tables.lines import cells
from harness.tables.numbers import number_in
from harness.tectonics.deformation.boundary_classes import (
    PUBLISHED,
    BoundaryClass,
    Calibration,
    SizeLaw,
)
from harness.times import parse_time, short_time

CALIBRATION_FORMAT = 1

# Each value lies above the first number and at most at the second.
_COLUMNS = {
    "coupled_thickness_km": (0, 1000),
    "dip": (0, 89),
    "rigidity_gpa": (0, 1000),
    "moment_rate_nm_s": (0, 1e20),
    "events_a_year": (0, 1e9),
    "seismogenic_depth_km": (0, 1000),
    "threshold_magnitude": (0, 10),
    "beta": (0, 3),
    "corner_magnitude": (0, 13),
}
_HEADER = ["class", *_COLUMNS]


def constants_of(boundary_class: BoundaryClass) -> dict[str, float]:
    """The numbers of a class, by the names of the table's columns."""
    values = asdict(boundary_class)
    sizes = values.pop("sizes")
    return values | sizes


def write_calibration(calibration: Calibration, path: PathLike, data_until: np.datetime64) -> None:
    """Write a table whose newest earthquake came before `data_until`."""
    lines = [
        "# Plate-boundary calibration of quake-harness. Magnitudes are (2/3)(log10 M - 9.05).",
        f"# format: {CALIBRATION_FORMAT}",
        f"# data_until: {short_time(data_until)}",
        ",".join(_HEADER),
    ]
    for name, boundary_class in calibration.items():
        values = constants_of(boundary_class)
        lines.append(",".join([name, *(f"{values[column]:.6g}" for column in _COLUMNS)]))
    write_text(path, "\n".join(lines) + "\n")


def read_calibration(path: PathLike) -> Calibration:
    """A table with a row for every class of the published calibration."""
    text = read_text(path)
    _check_format(text, path)
    rows = [
        (f"{path}, line {number}", cells(line, ","))
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip(", ") and not line.lstrip('" ').startswith("#")
    ]
    if not rows or rows[0][1] != _HEADER:
        raise InputError(f"{rows[0][0] if rows else path}: the header must be {','.join(_HEADER)}.")
    classes = {}
    for where, (name, *texts) in rows[1:]:
        if name not in PUBLISHED:
            raise unknown_name("class", name, PUBLISHED, where)
        if name in classes:
            raise InputError(f"{where}: {name} has a row already. Keep one.")
        classes[name] = _boundary_class(texts, where)
    if missing := [name for name in PUBLISHED if name not in classes]:
        raise InputError(f"{path}: has no row for {', '.join(missing)}. Every class needs one.")
    return classes


def calibration_date(path: PathLike) -> np.datetime64:
    """When the earthquakes behind a table end. A forecast from before then has seen its future."""
    date = _comment(read_text(path), "data_until")
    try:
        return parse_time(date or "")
    except InputError:
        raise InputError(
            f"{path}: needs the end of its data in a line like '# data_until: 2020-01-01'."
        ) from None


def _comment(text: str, key: str) -> str | None:
    match = re.search(rf"^# *{key}: *([^\s,]+)", text, re.MULTILINE)
    return match[1] if match else None


def _check_format(text: str, path: PathLike) -> None:
    version = _comment(text, "format")
    if version is None:
        raise InputError(
            f"{path}: not a calibration table, for it has no line '# format: "
            f"{CALIBRATION_FORMAT}'. Make one with `harness calibrate -o FILE`."
        )
    if version != str(CALIBRATION_FORMAT):
        raise unknown_format(path, version, CALIBRATION_FORMAT)


def _boundary_class(texts: list[str], where: str) -> BoundaryClass:
    if len(texts) != len(_COLUMNS):
        raise InputError(f"{where}: a class needs {len(_COLUMNS)} numbers, not {len(texts)}.")
    values = []
    for cell, (column, (low, high)) in zip(texts, _COLUMNS.items(), strict=True):
        value = None if "," in cell else number_in(cell)
        if value is None or not low < value <= high:
            raise InputError(
                f"{where}: {column} is {cell!r}. Give a number above {low:g} and up to {high:g}."
            )
        values.append(value)
    thickness, dip, rigidity, moment_rate, events, depth, *sizes = values
    return BoundaryClass(thickness, dip, rigidity, moment_rate, events, depth, SizeLaw(*sizes))

"""The files of the plate model PB2002 (Bird 2003): steps, plates, orogens and poles."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from harness.arrays import Floats, frozen
from harness.datasets.store import dataset_file
from harness.errors import InputError
from harness.files import PathLike, read_text
from harness.geometry.sphere import unit_vectors
from harness.tectonics.plates.model import STEP_CLASSES, Outline, PlateModel, Steps

_POLARITY = {"/": 1, "\\": -1, "-": 0}
_OLDEST_KNOWN_MA = 180
_REMEDY = "Correct it, or fetch the data set 'pb2002' again."


def load_pb2002() -> PlateModel:
    """The named data set `pb2002`. It is read once, and again only if its files change."""
    parts = ("steps.dat", "plates.dig", "orogens.dig", "poles.dat")
    paths = tuple(dataset_file("pb2002", f"PB2002_{part}*") for part in parts)
    return _read_model(paths, tuple(path.stat().st_mtime_ns for path in paths))


@lru_cache(maxsize=2)
def _read_model(paths: tuple[Path, ...], _modified: tuple[int, ...]) -> PlateModel:
    steps_file, plates_file, orogens_file, poles_file = paths
    steps, plates = read_steps(steps_file), read_outlines(plates_file)
    rotations = read_poles(poles_file)
    named = {*steps.left_plate.tolist(), *steps.right_plate.tolist()}
    outlined = {plate.name for plate in plates}
    if missing := sorted((named | outlined) - set(rotations)):
        raise InputError(f"{poles_file}: has no pole for {', '.join(missing)}. {_REMEDY}")
    if missing := sorted(set(rotations) - outlined):
        raise InputError(f"{plates_file}: has no outline for {', '.join(missing)}. {_REMEDY}")
    if missing := sorted(outlined - named):
        raise InputError(f"{steps_file}: has no step for {', '.join(missing)}. {_REMEDY}")
    return PlateModel(steps, plates, read_outlines(orogens_file), rotations)


def read_steps(path: PathLike) -> Steps:
    """A file in the fixed columns of PB2002_steps.dat."""
    rows = []
    for number, line in _lines(path):
        with _naming(path, number):
            rows.append(_step(line))
    columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    for name in ("start", "end"):
        columns[name] = unit_vectors(*columns[name].T)
    return Steps(**{name: frozen(values, values.dtype) for name, values in columns.items()})


def _step(line: str) -> dict[str, Any]:
    if len(line) < 95:
        raise ValueError(f"a step has at least 95 characters, and this line has {len(line)}")
    if line[92:95] not in STEP_CLASSES:
        raise ValueError(f"the class {line[92:95]!r} is none of {', '.join(STEP_CLASSES)}")
    if line[8] not in _POLARITY or (line[92:95] == "SUB" and line[8] == "-"):
        raise ValueError(f"{line[6:11]!r} must join two plates by / or \\, or by - unless SUB")
    start, end = _point(line[12:20], line[21:28]), _point(line[29:37], line[38:45])
    if start == end:
        raise ValueError("the step ends where it starts")
    age = _number(line[87:90], "age")
    return {
        "number": int(_number(line[:4], "step number")),
        "start": start,
        "end": end,
        "boundary_class": line[92:95],
        "left_plate": line[6:8],
        "right_plate": line[9:11],
        "polarity": _POLARITY[line[8]],
        "length_km": _number(line[46:51], "length", lowest=0),
        "speed_mm_a": _number(line[56:61], "velocity", lowest=0),
        "velocity_azimuth": _number(line[62:65], "azimuth of the velocity"),
        "opening_mm_a": _number(line[66:72], "divergent velocity"),
        "right_lateral_mm_a": _number(line[73:79], "right-lateral velocity"),
        "elevation_m": _number(line[80:86], "elevation"),
        "age_ma": age if age <= _OLDEST_KNOWN_MA else math.nan,
        "in_orogen": line[95:96] == "*",
    }


def read_outlines(path: PathLike) -> tuple[Outline, ...]:
    """Rings in the .dig format: a title, a `longitude,latitude` a line, then a line of `***`."""
    outlines = []
    name: str | None = None
    points: list[tuple[float, float]] = []
    for number, line in _lines(path):
        with _naming(path, number):
            if name is None:
                name, points = line[:27].strip(), []
            elif line.startswith("***"):
                if len(set(points)) < 3:
                    raise ValueError(f"the outline of {name} has fewer than three points")
                ring = points if points[0] == points[-1] else [*points, points[0]]
                outlines.append(Outline(name, frozen(unit_vectors(*np.array(ring).T))))
                name = None
            else:
                longitude, _, latitude = line.partition(",")
                points.append(_point(longitude, latitude))
    if name is not None:
        raise InputError(f"{path}, line {number}: ends inside the outline of {name}. {_REMEDY}")
    return tuple(outlines)


def read_poles(path: PathLike) -> Mapping[str, Floats]:
    """Euler vectors in radians a million years, from lines of plate, latitude, longitude, °/Ma."""
    rotations = {}
    for number, line in _lines(path):
        with _naming(path, number):
            if len(fields := line.split()) < 4:
                raise ValueError("a pole needs a plate, a latitude, a longitude and a rate")
            if fields[0] in rotations:
                raise ValueError(f"{fields[0]} has a pole already")
            rate = np.radians(_number(fields[3], "rate"))
            rotations[fields[0]] = frozen(rate * unit_vectors(*_point(fields[2], fields[1])))
    return rotations


def _lines(path: PathLike) -> list[tuple[int, str]]:
    numbered = enumerate(read_text(path).split("\n"), 1)
    if lines := [(number, line) for number, line in numbered if line.strip()]:
        return lines
    raise InputError(f"{path}: is empty. {_REMEDY}")


@contextmanager
def _naming(path: PathLike, line_number: int) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(f"{path}, line {line_number}: {error}. {_REMEDY}") from None


def _point(longitude: str, latitude: str) -> tuple[float, float]:
    return _number(longitude, "longitude", -360, 360), _number(latitude, "latitude", -90, 90)


def _number(text: str, what: str, lowest: float = -1e6, highest: float = 1e6) -> float:
    try:
        value = float(text)
    except ValueError:
        raise ValueError(f"the {what} {text.strip()!r} is not a number") from None
    if not lowest <= value <= highest:
        raise ValueError(f"the {what} {text.strip()} is out of range")
    return value

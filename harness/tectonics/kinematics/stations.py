"""GPS velocities, from a table with named columns or a PBO velocity file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from harness.arrays import Bools, Floats
from harness.errors import InputError
from harness.files import PathLike, read_text
from harness.geometry.sphere import heading, unit_vectors
from harness.tables.named_table import NamedTable
from harness.tectonics.deformation.faults import FASTEST_MM_A
from harness.tectonics.deformation.formats.fault_files import MM_A_OF_UNIT, SlipUnit
from harness.tectonics.plates.model import Names

_SLOWEST_NETWORK_MM_A = FASTEST_MM_A / 1000
_NAME = ("station", "name", "site", "id", "sta")
_VELOCITY = ("east", "ve", "v_east", "east_velocity"), ("north", "vn", "v_north", "north_velocity")
_SIGMA = ("east_sigma", "se", "sigma_east", "sig_e"), ("north_sigma", "sn", "sigma_north", "sig_n")
_PBO_COLUMNS = {
    "Dot#": "station",
    "Ref_Nlat": "lat",
    "Ref_Elong": "lon",
    "dE/dt": "ve",
    "dN/dt": "vn",
    "SEd": "se",
    "SNd": "sn",
}


@dataclass(frozen=True, eq=False)
class Stations:
    name: Names
    points: Floats
    """Unit vectors."""
    velocity_mm_a: Floats
    """East and north, as `sigma_mm_a` is."""
    sigma_mm_a: Floats
    source: str = "the GPS data"
    dropped: Mapping[str, int] = field(default_factory=dict)

    @classmethod
    def none(cls) -> "Stations":
        return cls(np.array([], dtype=str), np.zeros((0, 3)), np.zeros((0, 2)), np.zeros((0, 2)))

    def __len__(self) -> int:
        return len(self.name)

    @cached_property
    def compass(self) -> Floats:
        """[station, east or north]: unit vectors."""
        return np.stack([heading(self.points, 90), heading(self.points, 0)], axis=1)

    @cached_property
    def rotation_rows(self) -> Floats:
        """From a rotation, in mm/a at 90° from its pole, to velocities: two rows a station."""
        return np.cross(self.points[:, None], self.compass).reshape(-1, 3)

    def without(self, unwanted: Bools, reason: str) -> "Stations":
        if not unwanted.any():
            return self
        columns = (each[~unwanted] for each in (self.points, self.velocity_mm_a, self.sigma_mm_a))
        points, velocity, sigma = columns
        dropped = {**self.dropped, reason: int(unwanted.sum())}
        return Stations(self.name[~unwanted], points, velocity, sigma, self.source, dropped)

    def with_floor(self, floor_mm_a: float) -> "Stations":
        return replace(self, sigma_mm_a=np.maximum(self.sigma_mm_a, floor_mm_a))


def read_stations(path: PathLike, unit: SlipUnit | None = None) -> Stations:
    """With no `unit`, a PBO file is in m/a and a table must look like mm/a.

    Of a station's several rows the last is kept.
    """
    text = read_text(path)
    is_pbo = text.lstrip().startswith("PBO Velocity file")
    table = _pbo_table(text, path) if is_pbo else NamedTable.parse(text, path)
    stated = unit or ("m/a" if is_pbo else None)
    velocity, sigma = (
        np.column_stack([table.numbers(*names) for names in pair]) * MM_A_OF_UNIT[stated or "mm/a"]
        for pair in (_VELOCITY, _SIGMA)
    )
    table.refuse(sigma.min(axis=1) < 0, "a standard deviation cannot be negative.")
    _check_unit(np.hypot(*velocity.T), stated, path)
    names = table.texts(*_NAME) if table.has(*_NAME) else [""] * len(velocity)
    names = [name or f"line {line}" for name, line in zip(names, table.lines, strict=True)]
    points = unit_vectors(*table.points())
    last = {name: row for row, name in enumerate(names)}
    kept = np.array([last[name] for name in names])
    # Two networks may use one name for different places.
    repeated = (kept != np.arange(len(names))) & (np.abs(points - points[kept]).max(axis=1) < 1e-4)
    stations = Stations(np.array(names), points, velocity, sigma, str(path))
    return stations.without(repeated, "earlier rows of a station")


def _pbo_table(text: str, path: PathLike) -> NamedTable:
    header = re.search(r"^\*(.*)$", text, re.MULTILINE)
    if not header:
        raise InputError(f"{path}: the line of column names, which starts with *, is missing.")
    names = [_PBO_COLUMNS.get(name, "") for name in header[1].split()]
    blanked = "\n" * text.count("\n", 0, header.end())  # so that lines keep their numbers
    return NamedTable.parse(blanked + text[header.end() :], path, names)


def _check_unit(speeds: Floats, unit: SlipUnit | None, path: PathLike) -> None:
    remedy = f"Set unit under [gps] to one of {', '.join(MM_A_OF_UNIT)}."
    if (typical := np.quantile(speeds, 0.9)) > FASTEST_MM_A:
        raise InputError(
            f"{path}: read in {unit or 'mm/a'}, stations move at {typical:,.0f} mm/a, faster than "
            f"any plate, so the unit looks wrong. {remedy}"
        )
    if unit is None and speeds.max() < _SLOWEST_NETWORK_MM_A:
        raise InputError(
            f"{path}: the highest velocity is {speeds.max():.2g}, so the unit looks like m/a and "
            f"not mm/a. {remedy}"
        )

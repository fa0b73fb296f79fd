"""The Global Strain Rate Map 1.2 with its regimes, and UCERF3's off-fault moment rates."""

import re
from pathlib import Path

import numpy as np

from harness.arrays import Floats, Ints
from harness.datasets.store import dataset_file
from harness.errors import InputError
from harness.files import read_text
from harness.tables.named_table import NamedTable
from harness.tectonics.deformation.continuum import Boxes, MomentField, StrainField
from harness.tectonics.deformation.formats.continuum_csv import strain_rates

_GSRM_CELL = 0.6, 0.5
_GSRM_REGIMES = {"C": "continental", "O": "diffuse-oceanic", "R": "ridge", "S": "subduction"}
_UCERF3_CELL = 0.1, 0.1
_UCERF3_THICKNESS_KM, _UCERF3_RIGIDITY_GPA = 11.0, 30.0


def load_gsrm() -> StrainField:
    """The data set `gsrm`. A few cells lie in no polygon of its regimes, and have none."""
    path = dataset_file("gsrm", "average_strain*")
    table = NamedTable.parse(read_text(path), path)
    lon, lat = table.points()
    regimes = _regimes(dataset_file("gsrm", "kreemer_polygons*"))
    regime = np.array([regimes.get(key, "") for key in _cell_keys(lon, lat).tolist()])
    exx, eyy, exy = strain_rates(table, "nanostrain/a")
    return StrainField(Boxes.around(lon, lat, *_GSRM_CELL), exx, eyy, exy, regime)


def _regimes(path: Path) -> dict[int, str]:
    """Each polygon is one cell: a line of `> letter area`, then five corners."""
    blocks = [block.split() for block in re.split(r"^>", read_text(path), flags=re.MULTILINE)[1:]]
    try:
        names = [_GSRM_REGIMES[block[0]] for block in blocks]
        corners = np.array([block[2:] for block in blocks], dtype=float).reshape(len(blocks), 5, 2)
        lon, lat = corners.min(axis=1).T + np.array(_GSRM_CELL)[:, None] / 2
    except (KeyError, IndexError, ValueError):
        names = []
    if not names:
        raise InputError(
            f"{path}: not a list of cells, each a regime's letter and five corners. Fetch the "
            "data set 'gsrm' again."
        )
    return dict(zip(_cell_keys(lon, lat).tolist(), names, strict=True))


def _cell_keys(lon: Floats, lat: Floats) -> Ints:
    width, height = _GSRM_CELL
    return ((lon % 360 // width) * 1000 + (lat + 90) // height).astype(np.int64)


def load_ucerf3_moment() -> MomentField:
    """NeoKinema's moment rates off UCERF3's faults, taken as strike-slip."""
    path = dataset_file("ucerf3", "gridded_moment_fm_3_1*")
    table = NamedTable.parse(read_text(path), path)
    rates = 10 ** table.numbers("log10(Mo_nk)")
    cells = Boxes.around(*table.points(), *_UCERF3_CELL)
    return MomentField(cells, rates, "CTF", _UCERF3_THICKNESS_KM, _UCERF3_RIGIDITY_GPA)

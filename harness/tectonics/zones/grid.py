"""The global 0.1° grid of the five zones: built once from its three data sets, then cached."""

import hashlib
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from harness.datasets.store import cache_root, dataset_files
from harness.errors import InputError
from harness.files import replacing, sha256_of
from harness.progress import announce
from harness.tectonics.grids.node_grid import NodeGrid

GRID_VERSION = 2
"""Raise it with any change to the rules, their half-widths or the test of the crust."""
ZONE_DATASETS = ("pb2002", "etopo20", "seafloor-age")

_ROWS, _COLUMNS = 1801, 3601


def pb2002_zone_grid() -> NodeGrid:
    """Zone codes on whole tenths of a degree, from 180°W to 180°E and from pole to pole."""
    path = cache_root() / "zones" / f"pb2002-{_key()}.npz"
    codes = _cached(path)
    if codes is None:
        codes = _built()
        # The cache only saves time, so a folder that cannot be written is no reason to stop.
        with suppress(InputError), replacing(path) as temporary, temporary.open("wb") as stream:
            np.savez_compressed(stream, codes=codes)
    return NodeGrid(-180, 180, -90, 90, codes)


def _key() -> str:
    hashes = [sha256_of(path) for name in ZONE_DATASETS for path in dataset_files(name)]
    return hashlib.sha256(repr((GRID_VERSION, hashes)).encode()).hexdigest()[:24]


def _cached(path: Path) -> NDArray[np.uint8] | None:
    try:
        with zipfile.ZipFile(path) as archive, archive.open("codes.npy") as stream:
            codes: NDArray[np.uint8] = np.lib.format.read_array(stream, allow_pickle=False)
            stream.read()  # the checksum is compared at the end
    except (OSError, EOFError, KeyError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return None
    return codes if codes.shape == (_ROWS, _COLUMNS) and codes.dtype == np.uint8 else None


def _built() -> NDArray[np.uint8]:
    # Imported here because a cached grid needs none of SciPy.
    from harness.tectonics.plates.crust import load_crust
    from harness.tectonics.plates.pb2002 import load_pb2002
    from harness.tectonics.zones.rules import assign_zones

    announce("Mapping the five tectonic zones, which is done once")
    lon, lat = np.meshgrid(np.linspace(-180, 180, _COLUMNS)[:-1], np.linspace(-90, 90, _ROWS))
    codes = assign_zones(load_pb2002(), load_crust(), lon.ravel(), lat.ravel())
    codes = codes.reshape(lon.shape)
    return np.column_stack([codes, codes[:, 0]]).astype(np.uint8)

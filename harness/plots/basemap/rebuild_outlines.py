"""Rebuild outlines.npz from the TopoJSON in the world-atlas and us-atlas packages.

npm pack world-atlas@2.0.2 us-atlas@3.0.1
python harness/reports/basemap/rebuild_outlines.py world-atlas-2.0.2.tgz us-atlas-3.0.1.tgz
"""

import argparse
import io
import json
import tarfile
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

TOLERANCE_DEGREES = 0.01
# A border along a parallel needs vertices to bend with a map projection.
LONGEST_SEGMENT_DEGREES = 2.0
# Multiples of a power of two end in zero bits, which compress well.
STEP_DEGREES = 2**-9

Line = NDArray[np.float64]


def read_topology(tarball: Path, name: str) -> Any:
    """Return one TopoJSON document of a package."""
    with tarfile.open(tarball) as archive:
        member = archive.extractfile(f"package/{name}.json")
        if member is None:
            raise ValueError(f"{tarball}: {name}.json is not a file")
        return json.load(member)


def arc_indices(nested: int | list[Any]) -> set[int]:
    """Return the arcs of a geometry, whichever way it runs along them."""
    if isinstance(nested, int):
        return {nested if nested >= 0 else ~nested}
    return {index for item in nested for index in arc_indices(item)}


def read_arcs(topology: Any, collection: str, owners: int) -> Iterator[Line]:
    """Yield, in degrees, the arcs that belong to at least `owners` geometries of a collection."""
    geometries = topology["objects"][collection]["geometries"]
    counts = Counter(index for geometry in geometries for index in arc_indices(geometry["arcs"]))
    transform = topology["transform"]
    for index in sorted(counts):
        if counts[index] >= owners:
            steps = np.cumsum(topology["arcs"][index], axis=0)
            yield np.round(steps * transform["scale"] + transform["translate"], 6)


def split_at_dateline(arc: Line) -> Iterator[Line]:
    """Cut an arc at its vertices on the dateline, and drop the edges that run along it.

    The sources have a vertex at every crossing, but its sign may be that of either side.
    """
    on_dateline = np.abs(arc[:, 0]) == 180
    cuts = sorted({0, len(arc) - 1, *np.flatnonzero(on_dateline).tolist()})
    for first, last in pairwise(cuts):
        piece = arc[first : last + 1].copy()
        if on_dateline[first : last + 1].all():
            continue
        if on_dateline[first]:
            piece[0, 0] = np.copysign(180, piece[1, 0])
        if on_dateline[last]:
            piece[-1, 0] = np.copysign(180, piece[-2, 0])
        yield piece


def outline(arcs: Iterable[Line]) -> NDArray[np.float32]:
    """Simplify arcs and join them in one array, with a row of NaN between lines."""
    rows: list[Line] = []
    for arc in arcs:
        for piece in split_at_dateline(arc):
            line = shapely.LineString(piece).simplify(TOLERANCE_DEGREES, preserve_topology=False)
            if line.length > TOLERANCE_DEGREES:
                points = shapely.get_coordinates(line.segmentize(LONGEST_SEGMENT_DEGREES))
                rows += [points, np.full((1, 2), np.nan)]
    return (np.round(np.concatenate(rows[:-1]) / STEP_DEGREES) * STEP_DEGREES).astype("<f4")


def write_npz(path: Path, arrays: dict[str, NDArray[np.float32]]) -> None:
    """Write a compressed NumPy archive whose members carry a fixed date."""
    with zipfile.ZipFile(path, "w") as archive:
        for name, array in arrays.items():
            buffer = io.BytesIO()
            np.save(buffer, array)
            member = zipfile.ZipInfo(f"{name}.npy")
            archive.writestr(member, buffer.getvalue(), zipfile.ZIP_DEFLATED, compresslevel=9)


def main() -> None:
    """Write the extract."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("world", type=Path, help="the world-atlas tarball")
    parser.add_argument("us", type=Path, help="the us-atlas tarball")
    parser.add_argument(
        "-o", "--output", type=Path, default=Path(__file__).with_name("outlines.npz")
    )
    arguments = parser.parse_args()

    layers = {
        "coast_coarse": read_arcs(read_topology(arguments.world, "land-110m"), "land", 1),
        "coast": read_arcs(read_topology(arguments.world, "land-10m"), "land", 1),
        "borders": read_arcs(read_topology(arguments.world, "countries-10m"), "countries", 2),
        "states": read_arcs(read_topology(arguments.us, "states-10m"), "states", 2),
    }
    arrays = {name: outline(arcs) for name, arcs in layers.items()}
    write_npz(arguments.output, arrays)
    print(f"{arguments.output}: {sum(map(len, arrays.values()))} rows")


if __name__ == "__main__":
    main()

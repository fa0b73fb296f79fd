"""Peter Bird's .grd text format.

Line 1 is the first longitude, the step and the last longitude; line 2 is the same for latitude.
The values follow, north row first and west to east, with any line breaks.
"""

from collections.abc import Iterator

import numpy as np

from harness.arrays import Floats
from harness.errors import InputError
from harness.files import PathLike, read_text, write_chunks
from harness.tectonics.grids.node_grid import NodeGrid

_VALUES_A_LINE = 40


def read_grd(path: PathLike) -> NodeGrid:
    """The grid in a .grd file."""
    first, second, body = [*read_text(path).replace(",", " ").split("\n", 2), "", ""][:3]
    west, east, columns = _axis(first, f"{path}, line 1", "longitude", 360)
    south, north, rows = _axis(second, f"{path}, line 2", "latitude", 90)
    values = np.concatenate(
        [_numbers(line, f"{path}, line {n}") for n, line in enumerate(body.split("\n"), 3)]
    )
    if len(values) != rows * columns:
        raise InputError(
            f"{path}: lines 1 and 2 call for {rows:,} rows of {columns:,} values, "
            f"{rows * columns:,} in all, and {len(values):,} follow. Is the file whole?"
        )
    return NodeGrid(west, east, south, north, values.reshape(rows, columns)[::-1])


def write_grd(path: PathLike, grid: NodeGrid) -> None:
    """Write a grid, gzipped if the name ends in .gz."""
    write_chunks(path, _lines(grid))


def _lines(grid: NodeGrid) -> Iterator[str]:
    yield f"{grid.west:.10g} {grid.lon_step:.10g} {grid.east:.10g}\n"
    yield f"{grid.south:.10g} {grid.lat_step:.10g} {grid.north:.10g}\n"
    for row in grid.values[::-1]:
        words = list(map(str, row.tolist()))
        starts = range(0, len(words), _VALUES_A_LINE)
        yield "".join(" ".join(words[at : at + _VALUES_A_LINE]) + "\n" for at in starts)


def _axis(line: str, where: str, name: str, limit: float) -> tuple[float, float, int]:
    """The first and last node of a header line, and the number of nodes."""
    try:
        first, step, last = map(float, line.split()[:3])
        steps = (last - first) / step
        sound = -limit <= first < last <= limit and round(steps) >= 1
    except (ValueError, ZeroDivisionError, OverflowError):
        sound = False
    if not sound or abs(steps - round(steps)) > 0.05:
        raise InputError(
            f"{where}: a .grd file has here the least {name}, the step and the greatest {name}, "
            f"a whole number of steps apart, as in '{-limit // 2} 0.1 {limit // 2}'. "
            f"Found {line.strip()[:40]!r}."
        )
    return first, last, round(steps) + 1


def _numbers(line: str, where: str) -> Floats:
    try:
        return np.array(line.split(), dtype=float)
    except ValueError as error:
        raise InputError(f"{where}: {error}. Only numbers may follow the header.") from None

"""What other people's formats ask of a forecast. Each refusal says what would be lost."""

import numpy as np

from harness.arrays import Bools
from harness.errors import InputError
from harness.geometry.bins import MagnitudeBins
from harness.geometry.quadtree import quadkeys_of
from harness.geometry.region import SAME_EDGE_DEGREES, Region

_LONE_BIN_WIDTH = 0.1


class CannotHoldError(InputError):
    """A format has no place for something that scores depend on. The message is that thing."""


def check_whole_cells_masked(tested: Bools | None) -> None:
    if tested is not None and tested.shape[1] > 1:
        raise CannotHoldError("masks on single bins")


def cell_size(region: Region) -> tuple[float, float]:
    """The width and height that all cells have."""
    west, east, south, north = region.bounds()
    width, height = sides = np.array([east - west, north - south])
    if np.ptp(sides, axis=1).max() > 2 * SAME_EDGE_DEGREES:
        raise CannotHoldError("cells of different sizes")
    return round(float(width.mean()), 10), round(float(height.mean()), 10)


def square_side(region: Region) -> float:
    """The side of the cells, which must be squares on one lattice, as pyCSEP's are."""
    width, height = cell_size(region)
    if abs(width - height) > 2 * SAME_EDGE_DEGREES:
        raise CannotHoldError("cells that are not square")
    for edges in region.bounds()[::2]:
        steps = (edges - edges[0]) / width
        if np.abs(steps - steps.round()).max() > 0.01:
            raise CannotHoldError("cells that are not whole steps apart")
    return width


def magnitude_step(magnitudes: MagnitudeBins) -> float:
    steps = np.diff(magnitudes.edges)
    if steps.size and np.ptp(steps) > 2e-5:
        raise CannotHoldError("magnitude bins of different widths")
    return round(float(steps.mean()), 10) if steps.size else _LONE_BIN_WIDTH


def tile_keys(region: Region) -> list[str]:
    if (keys := quadkeys_of(region)) is None:
        raise CannotHoldError("cells that are not quadtree tiles")
    return keys

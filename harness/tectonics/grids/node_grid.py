"""Values at the nodes of a regular lattice of meridians and parallels."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from harness.arrays import Bools, Floats, digest, frozen

# In steps. A point midway between nodes goes east or north, whichever way rounding has left it.
_TIE = 1e-6


@dataclass(frozen=True, eq=False)
class NodeGrid:
    """`values[row, column]`, south row first. The four limits are those of the outermost nodes.

    >>> grid = NodeGrid(0, 270, -45, 45, np.array([[1, 2, 3, 4], [5, 6, 7, 8]]))
    >>> grid.nearest([-80, 350], [-90, 10]).tolist()
    [4, 5]
    """

    west: float
    east: float
    south: float
    north: float
    values: NDArray[Any]

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", frozen(self.values, self.values.dtype))

    @property
    def lon_step(self) -> float:
        return (self.east - self.west) / (int(self.values.shape[1]) - 1)

    @property
    def lat_step(self) -> float:
        return (self.north - self.south) / (int(self.values.shape[0]) - 1)

    @property
    def fingerprint(self) -> str:
        return digest(np.array([self.west, self.east, self.south, self.north], float), self.values)

    @property
    def is_global(self) -> bool:
        """Whether every point of the Earth is within half a step of a node."""
        return self._circles and bool(self.covers(self.west, [-90, 90]).all())

    def covers(self, longitude: ArrayLike, latitude: ArrayLike) -> Bools:
        """Whether each point is within half a step of a node."""
        x, y = self._in_steps(longitude, latitude)
        rows, columns = self.values.shape
        return np.asarray(
            (self._circles | (x < columns - 0.5)) & (abs(2 * y + 1 - rows) < rows + 1e-3)
        )

    def nearest(self, longitude: ArrayLike, latitude: ArrayLike) -> NDArray[Any]:
        """The value at the node nearest to each point that the grid covers."""
        x, y = self._in_steps(longitude, latitude)
        column, row = np.floor(x + 0.5).astype(np.int64), np.floor(y + 0.5).astype(np.int64)
        rows, columns = self.values.shape
        return np.asarray(self.values[row.clip(0, rows - 1), column.clip(0, columns - 1)])

    @property
    def _circles(self) -> bool:
        return self.east - self.west + 1.001 * self.lon_step >= 360

    def _in_steps(self, longitude: ArrayLike, latitude: ArrayLike) -> tuple[Floats, Floats]:
        first_edge = self.west - (0.5 + _TIE) * self.lon_step
        x = (np.asarray(longitude, dtype=float) - first_edge) % 360 / self.lon_step - 0.5
        return x, (np.asarray(latitude, dtype=float) - self.south) / self.lat_step + _TIE

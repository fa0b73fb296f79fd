"""A region: cells picked from a lattice of meridians and parallels, or blocks of it."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from harness.arrays import Bools, Floats, Ints, digest, frozen
from harness.errors import InputError
from harness.geometry.bins import EDGE_TOLERANCE, bin_index, regular_edges
from harness.geometry.sphere import EARTH_RADIUS_KM, KM_PER_DEGREE, wrap_longitude

if TYPE_CHECKING:
    from shapely import Geometry

MAX_CELLS = 110_000_000
MAX_STRIPS = 30_000_000
SAME_EDGE_DEGREES = 1e-5  # about a metre: what a trip through float32 can cost a longitude


class MisalignedCellError(InputError):
    """A cell that crosses the edge of another. `index` is its place among the cells given."""

    def __init__(self, message: str, index: int = 0) -> None:
        super().__init__(message)
        self.index = index


@dataclass(frozen=True, eq=False)
class Region:
    """Cells in a fixed order: west to east from 180°W, and south to north within a column.

    A cell holds its western and southern edges. The north pole belongs to the row that reaches it.
    Build one with `box`, `globe`, `polygon` or `from_bounds`.

    >>> fiji = Region.box(170, 190, -20, -10, cell=10)
    >>> fiji.locate([180, -180, 175, 190], [-15, -15, -20, -15]).tolist()
    [0, 0, 1, -1]
    """

    lon_edges: Floats
    lat_edges: Floats
    slots: Ints | None = None
    """Rising `column * rows + row` of the cells; None where they fill the lattice."""
    name: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "lon_edges", frozen(self.lon_edges))
        object.__setattr__(self, "lat_edges", frozen(self.lat_edges))
        if self.slots is not None:
            full = len(self.slots) == self.shape[0] * self.shape[1]
            object.__setattr__(self, "slots", None if full else frozen(self.slots, np.int64))

    @classmethod
    def box(
        cls, west: float, east: float, south: float, north: float, cell: float = 0.1
    ) -> "Region":
        """A box, which crosses the dateline if `east` is below `west` or beyond 180.

        Where `cell` does not divide a side, the last column or row is narrower.
        """
        width = east - west if east >= west else east - west + 360
        if not (0 < width <= 360 and -360 <= west <= 360 and -90 <= south < north <= 90):
            raise InputError(
                f"the box {west:g}, {east:g}, {south:g}, {north:g} is not west, east, south, "
                "north: it must be 0 to 360 degrees wide, with -90 <= south < north <= 90."
            )
        if not 1e-4 <= cell <= 360:
            raise InputError(f"the cell size must be 0.0001 to 360 degrees, not {cell:g}.")
        area = width * (north - south)
        if area / cell**2 > MAX_CELLS:
            raise InputError(
                f"{area / cell**2:,.0f} cells are more than the limit of {MAX_CELLS:,}. "
                f"Cells of {1.05 * (area / MAX_CELLS) ** 0.5:.2g} degrees would fit."
            )
        meridians, parallels = _edges(west, west + width, cell), _edges(south, north, cell)
        lon_edges, columns, _ = _lattice_of_longitudes(meridians[:-1], meridians[1:])
        rows = len(parallels) - 1
        gapless = len(columns) == len(lon_edges) - 1
        slots = None if gapless else (np.sort(columns)[:, None] * rows + np.arange(rows)).ravel()
        name = f"box {west:g}, {east:g}, {south:g}, {north:g} at {cell:g}°"
        return cls(lon_edges, parallels, slots, name)

    @classmethod
    def globe(cls, cell: float) -> "Region":
        """The whole Earth."""
        box = cls.box(-180, 180, -90, 90, cell)
        return cls(box.lon_edges, box.lat_edges, name=f"the globe at {cell:g}°")

    @classmethod
    def polygon(cls, shape: "Geometry", cell: float = 0.1, name: str = "polygon") -> "Region":
        """The cells, on whole multiples of `cell`, whose centres lie in a shapely polygon."""
        from harness.geometry.polygons import contains

        if not cell > 0:
            raise InputError(f"the cell size must be positive, not {cell:g}.")
        west, south, east, north = np.array(shape.bounds) / cell
        west, south = np.floor(np.array([west, south]) + 1e-6) * cell
        east, north = np.ceil(np.array([east, north]) - 1e-6) * cell
        box = cls.box(west, min(east, west + 360), max(south, -90), min(north, 90), cell)
        inside = contains(shape, *box.centres)
        if not inside.any():
            raise InputError(f"{name} holds the centre of no {cell:g}° cell. Use smaller cells.")
        return box.subset(inside, f"{name} at {cell:g}°")

    @classmethod
    def from_bounds(
        cls, west: Floats, east: Floats, south: Floats, north: Floats, name: str = ""
    ) -> tuple["Region", Ints]:
        """The region of cells in any order, repeats allowed, and each one's index in it.

        Cells that do not line up in rows and columns, as a quadtree's, give a `MixedRegion`.
        """
        lon_edges, columns, widths = _lattice_of_longitudes(west, east)
        lat_edges, rows, heights = _lattice(south, north)
        corners = columns * (len(lat_edges) - 1) + rows
        if max(widths.max(), heights.max()) > 1:
            spans = np.column_stack([widths, heights])
            return MixedRegion.of_blocks(lon_edges, lat_edges, corners, spans, name)
        slots, cells = np.unique(corners, return_inverse=True)
        return Region(lon_edges, lat_edges, slots, name), cells

    @property
    def shape(self) -> tuple[int, int]:
        """Columns and rows of the lattice."""
        return len(self.lon_edges) - 1, len(self.lat_edges) - 1

    def __len__(self) -> int:
        return self.shape[0] * self.shape[1] if self.slots is None else len(self.slots)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Region) or len(self) != len(other):
            return False
        return self.fingerprint == other.fingerprint or bool((self.cells_of(other) >= 0).all())

    def __repr__(self) -> str:
        return f"Region({self.name!r}, {len(self):,} cells)"

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the cells."""
        return digest(self.lon_edges, self.lat_edges, self.slots)

    def columns_and_rows(self, cells: Ints | None = None) -> tuple[Ints, Ints]:
        """Lattice positions of `cells`, or of all."""
        index = np.arange(len(self)) if cells is None else cells
        return np.divmod(index if self.slots is None else self.slots[index], self.shape[1])

    def bounds(self, cells: Ints | None = None) -> tuple[Floats, Floats, Floats, Floats]:
        """West, east, south and north edges of `cells`, or of all."""
        column, row = self.columns_and_rows(cells)
        lon, lat = self.lon_edges, self.lat_edges
        return lon[column], lon[column + 1], lat[row], lat[row + 1]

    @property
    def centres(self) -> tuple[Floats, Floats]:
        """Longitude and latitude of the middle of each cell."""
        column, row = self.columns_and_rows()
        lon, lat = self.lon_edges, self.lat_edges
        return ((lon[:-1] + lon[1:]) / 2)[column], ((lat[:-1] + lat[1:]) / 2)[row]

    @cached_property
    def area_km2(self) -> Floats:
        """The area of each cell."""
        column, row = self.columns_and_rows()
        widths = np.radians(np.diff(self.lon_edges)) * EARTH_RADIUS_KM**2
        return frozen(widths[column] * np.diff(np.sin(np.radians(self.lat_edges)))[row])

    @cached_property
    def extent(self) -> tuple[float, float, float, float]:
        """The smallest box around the cells. Its east passes 180 if it crosses the dateline."""
        used, south, north = self._reach()
        wests, easts = self.lon_edges[used], self.lon_edges[used + 1]
        gaps = (wests - np.append(easts[-1] - 360, easts[:-1])).round(6)
        first = int(gaps.argmax())
        east = easts[first - 1] + (360 if first else 0)
        return float(wests[first]), float(east), south, north

    def surroundings(self, reach_km: float) -> "Region":
        """One cell: the box around the region, widened by `reach_km`."""
        west, east, south, north = self.extent
        margin = reach_km / KM_PER_DEGREE
        south, north = max(south - margin, -90), min(north + margin, 90)
        margin /= np.cos(np.radians(max(-south, north)))
        whole = east - west + 2 * margin >= 360
        west, east = (-180, 180) if whole else (west - margin, east + margin)
        return Region.box(west, east, south, north, cell=360)

    def _reach(self) -> tuple[Ints, float, float]:
        """The columns that hold a cell, and the southern and northern limits."""
        column, row = self.columns_and_rows()
        south, north = self.lat_edges[[row.min(), row.max() + 1]].tolist()
        return np.flatnonzero(np.bincount(column)), south, north

    @property
    def is_global(self) -> bool:
        """Whether the cells cover the whole Earth."""
        spans = np.ptp(self.lon_edges) + np.ptp(self.lat_edges)
        return self.slots is None and bool(spans > 540 - 1e-6)

    def locate(self, longitude: ArrayLike, latitude: ArrayLike) -> Ints:
        """The cell of each point, or -1 outside the region. Longitudes may be in any turn."""
        lon, lat = np.asarray(longitude, dtype=float), np.asarray(latitude, dtype=float)
        columns, rows = len(self.lon_edges) - 1, len(self.lat_edges) - 1
        turns = np.floor((lon - self.lon_edges[0] + EDGE_TOLERANCE) / 360)
        column, row = bin_index(self.lon_edges, lon - 360 * turns), bin_index(self.lat_edges, lat)
        if self.lat_edges[-1] == 90:
            row = np.where(np.abs(lat - 90) <= EDGE_TOLERANCE, rows - 1, row)
        inside = (column >= 0) & (column < columns) & (row >= 0) & (row < rows)
        return self._cells_at(column * rows + row, inside)

    def _cells_at(self, slot: Ints, inside: Bools) -> Ints:
        if self.slots is None:
            return np.where(inside, slot, -1)
        cell = np.searchsorted(self.slots, slot).clip(max=len(self.slots) - 1)
        return np.where(inside & (self.slots[cell] == slot), cell, -1)

    def cells_of(self, other: "Region") -> Ints:
        """For each cell of `other`, the cell here with the same four edges, or -1."""
        cells = self.locate(*other.centres)
        for ours, theirs in zip(self.bounds(cells), other.bounds(), strict=True):
            cells[np.abs(ours - theirs) > SAME_EDGE_DEGREES] = -1
        return cells

    def subset(self, keep: Bools, name: str | None = None) -> "Region":
        """The region of the cells marked in `keep`."""
        slots = np.flatnonzero(keep) if self.slots is None else self.slots[keep]
        return Region(self.lon_edges, self.lat_edges, slots, self.name if name is None else name)


RegionLike = Region | str | os.PathLike[str] | Sequence[float]
"""A region, its name or file as `region_named` reads them, or west, east, south and north."""


@dataclass(frozen=True, eq=False, repr=False)
class MixedRegion(Region):
    """Cells that do not line up, as a quadtree's: blocks of the lattice that all their edges make.

    `slots` holds the south-western corners, which order the cells. Build one with `from_bounds`.
    """

    slots: Ints = field()
    spans: Ints = field(kw_only=True)
    """The columns and rows of the lattice that each cell fills."""

    def __post_init__(self) -> None:
        for name in ("lon_edges", "lat_edges"):
            object.__setattr__(self, name, frozen(getattr(self, name)))
        for name in ("slots", "spans"):
            object.__setattr__(self, name, frozen(getattr(self, name), np.int64))

    @classmethod
    def of_blocks(
        cls, lon_edges: Floats, lat_edges: Floats, corners: Ints, spans: Ints, name: str
    ) -> tuple[Region, Ints]:
        """The region of blocks in any order, repeats allowed, and each one's index in it."""
        slots, given, cells = np.unique(corners, return_index=True, return_inverse=True)
        region = cls(lon_edges, lat_edges, slots, name, spans=spans[given])
        starts, stops, owner = region._strips
        crossed = np.flatnonzero(starts[1:] < stops[:-1])
        overlapping = np.append(
            np.flatnonzero((spans != region.spans[cells]).any(axis=1)),
            np.maximum(given[owner[crossed]], given[owner[crossed + 1]]),
        )
        if overlapping.size:
            raise MisalignedCellError(
                "the cell crosses the edge of another; cells must not overlap",
                int(overlapping.min()),
            )
        return region, cells

    @cached_property
    def _strips(self) -> tuple[Ints, Ints, Ints]:
        """The cells cut into columns, in order: first slot, the slot past the last, and cell."""
        if (count := int(self.spans[:, 0].sum())) > MAX_STRIPS:
            raise InputError(
                f"the cells' meridians cut them into {count:,} strips, more than the limit of "
                f"{MAX_STRIPS:,}. Fewer cells, or cells that share more edges, would fit."
            )
        cell, column = counting(self.spans[:, 0])
        starts = self.slots[cell] + column * (len(self.lat_edges) - 1)
        order = np.argsort(starts, kind="stable")
        return starts[order], (starts + self.spans[cell, 1])[order], cell[order]

    @property
    def shape(self) -> tuple[int, int]:
        """Refused, which stops whatever would take a slot for a whole cell."""
        raise InputError(
            "this needs cells that line up in rows and columns, and the region has cells of mixed "
            "sizes. Such a region takes forecasts from files, and the uniform model."
        )

    @cached_property
    def fingerprint(self) -> str:
        return digest(self.lon_edges, self.lat_edges, self.slots, self.spans)

    def bounds(self, cells: Ints | None = None) -> tuple[Floats, Floats, Floats, Floats]:
        index = slice(None) if cells is None else cells
        column, row = np.divmod(self.slots[index], len(self.lat_edges) - 1)
        lon, lat, (columns, rows) = self.lon_edges, self.lat_edges, self.spans[index].T
        return lon[column], lon[column + columns], lat[row], lat[row + rows]

    @property
    def centres(self) -> tuple[Floats, Floats]:
        west, east, south, north = self.bounds()
        return (west + east) / 2, (south + north) / 2

    @cached_property
    def area_km2(self) -> Floats:
        west, east, south, north = np.radians(self.bounds())
        return frozen(EARTH_RADIUS_KM**2 * (east - west) * (np.sin(north) - np.sin(south)))

    def subset(self, keep: Bools, name: str | None = None) -> Region:
        name = self.name if name is None else name
        return Region.from_bounds(*self.bounds(np.flatnonzero(keep)), name)[0]

    def surroundings(self, reach_km: float) -> "Region":
        """One cell: the box around the region, widened by `reach_km`."""
        west, east, south, north = self.extent
        margin = reach_km / KM_PER_DEGREE
        south, north = max(south - margin, -90), min(north + margin, 90)
        margin /= np.cos(np.radians(max(-south, north)))
        whole = east - west + 2 * margin >= 360
        west, east = (-180, 180) if whole else (west - margin, east + margin)
        return Region.box(west, east, south, north, cell=360)

    def _reach(self) -> tuple[Ints, float, float]:
        _, _, south, north = self.bounds()
        columns = np.unique(self._strips[0] // (len(self.lat_edges) - 1))
        return columns, float(south.min()), float(north.max())

    def _cells_at(self, slot: Ints, inside: Bools) -> Ints:
        starts, stops, owner = self._strips
        strip = np.searchsorted(starts, slot, "right") - 1
        return np.where(inside & (strip >= 0) & (slot < stops[strip]), owner[strip], -1)


def counting(counts: Ints) -> tuple[Ints, Ints]:
    """For items that each have `counts` parts: the item of each part, and its number in the item.

    >>> [part.tolist() for part in counting(np.array([2, 1]))]
    [[0, 0, 1], [0, 1, 0]]
    """
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def _edges(first: float, last: float, step: float) -> Floats:
    count = max(1, int(np.ceil((last - first) / step - 1e-3)))
    return np.append(regular_edges(first, step, count), round(last, 10))


def _lattice_of_longitudes(west: Floats, east: Floats) -> tuple[Floats, Ints, Ints]:
    shift = 360 * np.round((wrap_longitude(west + SAME_EDGE_DEGREES) - west) / 360)
    edges, columns, widths = _lattice(west + shift, east + shift)
    if edges[-1] - edges[0] > 360 + SAME_EDGE_DEGREES:
        raise MisalignedCellError(
            "the cell overlaps another across the dateline, or reaches past the longitude at which "
            "one starts. Cut it in two at 180",
            int((columns + widths).argmax()),
        )
    return edges, columns, widths


def _lattice(lower: Floats, upper: Floats) -> tuple[Floats, Ints, Ints]:
    """Edges shared by intervals, the step of them where each starts, and how many it fills."""
    values = np.unique(np.concatenate([lower, upper]))
    starts = values[np.append(True, np.diff(values) > 2 * SAME_EDGE_DEGREES)]
    index = np.searchsorted(starts, lower, "right") - 1
    steps = np.searchsorted(starts, upper, "right") - 1 - index
    if steps.min() < 1:
        raise MisalignedCellError(
            "the cell has no area; its sides must be 0.0001 degrees or more", int(steps.argmin())
        )
    tidy = starts.round(3)
    noisy = np.abs(tidy - starts) <= SAME_EDGE_DEGREES
    # Where few edges lie near a short decimal, as in a quadtree, those few do so by chance.
    edges = np.where(noisy & (noisy.mean() > 0.5), tidy, starts.round(10))
    return edges + 0.0, index, steps

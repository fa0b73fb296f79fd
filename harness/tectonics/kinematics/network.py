"""Faults cut into straight segments, and the jumps in velocity across them.

Successive segments form a part, which has two unknowns: its slip rate along the geologic rake, and
that at 90° more. Slip is the motion of the right side, the hanging wall, relative to the left.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely
from scipy import sparse

from harness.arrays import Bools, Floats, Ints
from harness.geometry.sphere import distance_km, normalised
from harness.tectonics.kinematics.geology import GeologicFault
from harness.tectonics.kinematics.mesh import Domain

REACH_KM = 500  # a locked fault farther than this from the domain is not felt in it
_JOINED_KM = 0.01
_LONGEST_KM = 50  # a segment is taken as flat


@dataclass(frozen=True, eq=False)
class Network:
    """Arrays have a row a segment."""

    domain: Domain
    faults: Sequence[GeologicFault]
    """The fault of each segment."""
    start: Floats
    end: Floats
    part: Ints
    continues: Bools
    """Whether the segment goes on from the one before, in the same plane but for its strike."""

    @classmethod
    def of(cls, faults: Sequence[GeologicFault], domain: Domain, part_km: float) -> "Network":
        owners: list[GeologicFault] = []
        pieces: list[tuple[Floats, Floats]] = []
        for fault in faults:
            for ends in zip(*fault.fault.trace.segments, strict=True):
                count = int(np.ceil(distance_km(*ends) / min(part_km, _LONGEST_KM)))
                points = normalised(np.linspace(*ends, count + 1))
                pieces += pairwise(points)
                owners += [fault] * count
        start, end = np.moveaxis(np.reshape(pieces, (-1, 2, 3)), 1, 0)
        near = np.flatnonzero(shapely.dwithin(domain.polygon, domain.lines(start, end), REACH_KM))
        owners, start, end = [owners[k] for k in near], start[near], end[near]
        continues, alike = np.zeros((2, len(owners)), dtype=bool)
        for k in 1 + np.flatnonzero(distance_km(end[:-1], start[1:]) < _JOINED_KM):
            before, this = owners[k - 1 : k + 1]
            continues[k] = _plane(before) == _plane(this)
            alike[k] = continues[k] and _rate(before) == _rate(this)
        parts = _parts(distance_km(start, end), alike, part_km)
        return cls(domain, owners, start, end, parts, continues)

    def __len__(self) -> int:
        return len(self.part)

    @property
    def unknowns(self) -> int:
        return 2 * (int(self.part.max(initial=-1)) + 1)

    @cached_property
    def length_km(self) -> Floats:
        return distance_km(self.start, self.end)

    @cached_property
    def strike(self) -> Floats:
        return normalised(self.end - self.start)

    @cached_property
    def right(self) -> Floats:
        return normalised(np.cross(self.end, self.start))

    @cached_property
    def dip(self) -> Floats:
        """In radians."""
        return np.radians(np.array([each.fault.dip for each in self.faults], dtype=float))

    @cached_property
    def is_strike_slip(self) -> Bools:
        return np.array([each.fault.is_strike_slip for each in self.faults], dtype=bool)

    @cached_property
    def geologic_mm_a(self) -> Floats:
        return np.array([each.fault.slip_rate_mm_a for each in self.faults], dtype=float)

    @cached_property
    def sigma_mm_a(self) -> Floats:
        return np.array([each.sigma_mm_a for each in self.faults], dtype=float)

    @cached_property
    def slip_of_unknowns(self) -> Floats:
        """[segment, unknown]: left-lateral and up-dip slip for 1 mm/a of either unknown."""
        rake = np.radians([each.fault.rake for each in self.faults])[:, None] + [0, np.pi / 2]
        return np.stack([np.cos(rake), np.sin(rake)], axis=-1)

    @cached_property
    def lines(self) -> shapely.Geometry:
        return self.domain.lines(self.start, self.end)

    @cached_property
    def in_domain(self) -> Bools:
        return shapely.intersects(self.domain.polygon, self.lines)

    @cached_property
    def fault_means(self) -> tuple[list[str], sparse.csr_array]:
        """The named faults in the domain, and the map from segments to their means by length."""
        inside = np.flatnonzero(self.in_domain)
        every = np.array([each.fault.name for each in self.faults], dtype=str)
        names, which = np.unique(every[inside], return_inverse=True)
        shares = self.length_km[inside] / np.bincount(which, self.length_km[inside])[which]
        return names.tolist(), sparse.csr_array((shares, (which, inside)), (len(names), len(self)))

    def within(self, points: Floats, km: float) -> Bools:
        """Whether each unit vector is this near a trace."""
        flat = shapely.points(self.domain.flat(points))
        near = np.zeros(len(points), dtype=bool)
        near[shapely.STRtree(self.lines).query(flat, "dwithin", km)[0]] = True
        return near

    def jumps(self, start: Floats, end: Floats) -> sparse.csr_array:
        """From the unknowns to the velocity gained at faults along paths: three rows a path."""
        path, segment = shapely.STRtree(self.lines).query(self.domain.lines(start, end))
        a, b = self.domain.flat(start)[path], self.domain.flat(end)[path]
        p, q = self.domain.flat(self.start)[segment], self.domain.flat(self.end)[segment]
        # A point on a line counts as to its left, so a path through a bend crosses just once.
        sense = _is_right(p, q, b).astype(int) - _is_right(p, q, a)
        sense *= _is_right(a, b, p) != _is_right(a, b, q)
        path, segment, sense = path[sense != 0], segment[sense != 0], sense[sense != 0]
        horizontal = np.stack([self.strike, -np.cos(self.dip)[:, None] * self.right], axis=1)
        vectors = (self.slip_of_unknowns @ horizontal)[segment] * sense[:, None, None]
        rows, columns = np.broadcast_arrays(
            3 * path[:, None, None] + np.arange(3),
            2 * self.part[segment, None, None] + np.arange(2)[:, None],
        )
        return sparse.csr_array(
            (vectors.ravel(), (rows.ravel(), columns.ravel())), (3 * len(start), self.unknowns)
        )


def _plane(each: GeologicFault) -> tuple[object, ...]:
    return each.fault.name, each.fault.dip, each.locking_km


def _rate(each: GeologicFault) -> tuple[float, ...]:
    return each.fault.slip_rate_mm_a, each.fault.rake, each.sigma_mm_a


def _parts(length_km: Floats, alike: Bools, part_km: float) -> Ints:
    """Each run of like segments, divided into parts of about `part_km`."""
    run = np.cumsum(~alike) - 1
    total = np.bincount(run, length_km)
    middle = np.cumsum(length_km) - length_km / 2 - (np.cumsum(total) - total)[run]
    count = np.maximum(np.round(total / part_km), 1)
    number = (np.cumsum(count) - count)[run] + np.floor(middle / total[run] * count[run])
    return np.unique(number, return_inverse=True)[1]


def _is_right(start: Floats, end: Floats, points: Floats) -> Bools:
    along, offset = end - start, points - start
    return along[:, 0] * offset[:, 1] < along[:, 1] * offset[:, 0]

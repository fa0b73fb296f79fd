"""The weighted least squares of GPS, geologic rates, continuum stiffness and stress directions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from harness.arrays import Bools, Floats
from harness.errors import InputError
from harness.geometry.sphere import heading
from harness.tectonics.kinematics.geology import LEAST_SIGMA_MM_A
from harness.tectonics.kinematics.least_squares import TOLERANCE, System
from harness.tectonics.kinematics.locking import earthquake_velocities
from harness.tectonics.kinematics.mesh import Mesh
from harness.tectonics.kinematics.network import Network
from harness.tectonics.kinematics.operators import Matrix, continuum_strain, long_term_velocity
from harness.tectonics.kinematics.stations import Stations
from harness.tectonics.kinematics.stress import StressDirections
from harness.times import SECONDS_PER_YEAR

MICROSTRAIN_A = 1e6 * SECONDS_PER_YEAR  # in one strain a second
_OBLIQUITY = np.tan(np.radians(20))  # of dip-slip faults, as in Bird & Liu (2007)
_FIRM = 1e-2  # the share of its sigma with which a fault's rake or sense is held
_LOOSEST_HOLD_MM_A = 0.5  # for each km, whatever the sigma and the weights
_FEWEST_STATIONS = 3


@dataclass(frozen=True)
class Weights:
    """The defaults are those of Bird & Liu (2007)."""

    length_km: float = 1.0
    """The length of trace that weighs as one station."""
    area_km2: float = 400.0
    """The area of continuum that weighs as one station."""
    strain_rate_per_s: float = 1e-15
    """The standard deviation of the continuum's strain rate about zero."""


@dataclass(frozen=True, eq=False)
class _Rows:
    """Constraints of one kind, each divided by its standard deviation."""

    matrix: Matrix
    weight: Floats
    target: Floats | float = 0.0
    one_sided: bool = False


@dataclass(frozen=True, eq=False)
class Problem:
    mesh: Mesh
    network: Network
    edge_mm_a: Floats
    """East and north velocity of each node; NaN where it is to be found."""
    stations: Stations
    stress: StressDirections | None = None
    fit_frame: bool = False
    """Whether the stations' frame turns at an unknown rate: three more unknowns, the last."""

    def __post_init__(self) -> None:
        held = self.held_nodes
        places = len(np.unique(self.stations.points.round(5), axis=0))
        if held < 2 and (self.fit_frame or places < _FEWEST_STATIONS):
            cause = "the GPS frame is free" if self.fit_frame else f"{places} stations are in use"
            raise InputError(
                "too few constraints: no side of the outline moves with a plate, away from faults, "
                f"and {cause}, so nothing fixes the region's rotation. Give a side a plate, or "
                f"at least {_FEWEST_STATIONS} stations in a known frame."
            )
        if self.fit_frame and places < _FEWEST_STATIONS:
            raise InputError(
                f"too few constraints: {places} stations cannot fix their own frame. Name the "
                f"frame, or give at least {_FEWEST_STATIONS}."
            )

    @property
    def held_nodes(self) -> int:
        return int(np.isfinite(self.edge_mm_a[:, 0]).sum())

    @property
    def unknowns(self) -> int:
        return self.edge_mm_a.size + self.network.unknowns + 3 * self.fit_frame

    @cached_property
    def strain(self) -> tuple[list[Matrix], Bools]:
        maps, cut = continuum_strain(self.mesh, self.network)
        return [self._widened(each) for each in maps], cut

    @cached_property
    def stress_axes(self) -> tuple[Floats, Floats]:
        """Each element's azimuth and its sigma, in radians; NaN if unknown, or if a fault cuts."""
        if self.stress is None:
            return (np.full(len(self.mesh.elements), np.nan),) * 2
        azimuth, sigma = np.where(self.strain[1], np.nan, self.stress.at(self.mesh.centres))
        return azimuth, sigma

    @cached_property
    def at_stations(self) -> tuple[Matrix, Floats]:
        """Maps to long-term velocity in the stations' frame, and to what locking adds.

        The second is dense, and takes only the unknowns after the nodes'.
        """
        points, turning = self.stations.points, self.stations.rotation_rows[:, : 3 * self.fit_frame]
        long_term = long_term_velocity(self.mesh, self.network, points)
        added = np.hstack([-earthquake_velocities(self.network, points), 0 * turning])
        return sparse.hstack([long_term, Matrix(turning)], "csr"), added

    def prepare(self) -> None:
        """Compute what all solutions share, before threads would each do so."""
        _ = self.at_stations, self.stress_axes, self.strain

    def solve(
        self,
        weights: Weights,
        used: Bools | None = None,
        start: Floats | None = None,
        tolerance: float = TOLERANCE,
    ) -> "Solution":
        """The best model for the stations `used`, all by default."""
        system, known = self.system(weights, used)
        free = np.isnan(known)
        first = np.where(free, 0 if start is None else start, known)
        return Solution(self, weights, *system.solve(first, free, tolerance))

    def system(self, weights: Weights, used: Bools | None = None) -> tuple[System, Floats]:
        """The rows of GPS, geology and the continuum; and the held unknowns, NaN for the rest."""
        used = np.ones(len(self.stations), dtype=bool) if used is None else used
        long_term, added = self.at_stations
        scale = (used[:, None] / self.stations.sigma_mm_a).ravel()
        groups = [
            _Rows(long_term, scale, self.stations.velocity_mm_a.ravel()),
            *self._geologic_rows(weights),
            *self._continuum_rows(weights),
        ]
        system = System(
            sparse.vstack([sparse.diags_array(g.weight) @ g.matrix for g in groups], "csr"),
            np.concatenate([g.weight * g.target for g in groups]),
            np.concatenate([np.full(len(g.weight), g.one_sided) for g in groups]),
            added * scale[:, None],
            scale,
        )
        known = np.append(self.edge_mm_a, np.full(self.unknowns - self.edge_mm_a.size, np.nan))
        if not used.any():
            self._fix_rotation(known)
        return system, known

    def geologic_errors(self, weights: Weights) -> Matrix:
        """[row, error]: how the rows of rates and rakes move with one standard error of a fault."""
        network = self.network
        names, fault = np.unique([each.fault.name for each in network.faults], return_inverse=True)
        share = np.sqrt(network.length_km / weights.length_km)
        places = np.arange(2 * len(network)), np.append(2 * fault, 2 * fault + 1)
        sizes = np.append(share, share * ~network.is_strike_slip)
        return Matrix((sizes, places), (2 * len(network), 2 * len(names)))

    def _fix_rotation(self, known: Floats) -> None:
        """With no station, put at rest just enough to leave one answer."""
        if self.fit_frame:
            known[-3:] = 0
        elif self.held_nodes < 2:
            nodes = self.mesh.nodes
            far = int(np.argmin(nodes @ nodes[0]))
            turned = [np.cross(nodes[0], nodes[far]) @ heading(nodes[far], a) for a in (90, 0)]
            known[:] = np.nan
            known[[0, 1, 2 * far + int(np.argmax(np.abs(turned)))]] = 0

    def _widened(self, matrix: Matrix) -> Matrix:
        return Matrix(
            (matrix.data, matrix.indices, matrix.indptr), (matrix.shape[0], self.unknowns)
        )

    def _geologic_rows(self, weights: Weights) -> list[_Rows]:
        network = self.network
        identity = sparse.eye_array(self.unknowns, format="csr")
        along, across = (identity[self.edge_mm_a.size + 2 * network.part + k] for k in (0, 1))
        share = np.sqrt(network.length_km / weights.length_km)
        rate, sigma = network.geologic_mm_a, network.sigma_mm_a
        oblique = np.maximum(_OBLIQUITY * rate, LEAST_SIGMA_MM_A)
        firm = np.maximum(share / (_FIRM * sigma), np.sqrt(network.length_km) / _LOOSEST_HOLD_MM_A)
        return [
            _Rows(along, share / sigma, rate),
            _Rows(across, np.where(network.is_strike_slip, firm, share / oblique)),
            _Rows(-along, firm, one_sided=True),
        ]

    def _continuum_rows(self, weights: Weights) -> list[_Rows]:
        exx, eyy, exy = self.strain[0]
        mean, difference = (exx + eyy) / 2, (eyy - exx) / 2
        share = np.sqrt(self.mesh.triangles.area_km2 / weights.area_km2)
        share /= weights.strain_rate_per_s * MICROSTRAIN_A
        known = np.flatnonzero(np.isfinite(self.stress_axes[0]))
        azimuth, sigma = (values[known] for values in self.stress_axes)
        cos, sin = (sparse.diags_array(f(2 * azimuth)) for f in (np.cos, np.sin))
        aligned = share[known] / np.sin(2 * sigma)
        return [
            _Rows(mean, np.sqrt(3) * share),
            _Rows(difference, share),
            _Rows(exy, share),
            _Rows(cos @ exy[known] - sin @ difference[known], aligned),
            _Rows(cos @ difference[known] + sin @ exy[known], aligned, one_sided=True),
        ]


@dataclass(frozen=True, eq=False)
class Solution:
    problem: Problem
    weights: Weights
    values: Floats
    iterations: int

    @property
    def node_velocity_mm_a(self) -> Floats:
        """Long-term, east and north."""
        return self.values[: self.problem.edge_mm_a.size].reshape(-1, 2)

    @cached_property
    def strain_rates(self) -> Floats:
        """The continuum's exx, eyy and exy, a year."""
        return 1e-6 * np.array([each @ self.values for each in self.problem.strain[0]])

    @cached_property
    def slip_unknowns(self) -> Floats:
        """Each segment's slip rate along its geologic rake, and across it."""
        first, network = self.problem.edge_mm_a.size, self.problem.network
        return self.values[first : first + network.unknowns].reshape(-1, 2)[network.part]

    @cached_property
    def slip(self) -> tuple[Floats, Floats]:
        """Each segment's slip rate in mm/a, on its plane, and its rake."""
        along, across = self.slip_unknowns.T
        along = np.maximum(along, 0)  # a fault held at zero is a hair below it
        faults = [each.fault for each in self.problem.network.faults]
        across = across * ~self.problem.network.is_strike_slip
        rake = np.array([fault.rake for fault in faults]) + np.degrees(np.arctan2(across, along))
        rake = (rake + 90) % 360 - 90
        rake = np.where([fault.subduction for fault in faults], np.clip(rake, 0, 180), rake)
        return np.hypot(along, across), np.where(rake > 180 + 1e-6, rake - 360, rake)

    @cached_property
    def station_velocity_mm_a(self) -> Floats:
        """What GPS should see, between earthquakes."""
        long_term, added = self.problem.at_stations
        last = self.values[self.problem.edge_mm_a.size :]
        return (long_term @ self.values + added @ last).reshape(-1, 2)

    @property
    def residual_mm_a(self) -> Floats:
        """Observed less modelled."""
        return self.problem.stations.velocity_mm_a - self.station_velocity_mm_a

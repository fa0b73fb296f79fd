"""From a definition and its files to a problem that can be solved."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from harness.datasets.locations import bundled_root
from harness.datasets.registry import DATASETS
from harness.datasets.store import dataset_files
from harness.definitions.inversions.definition import GpsSettings, InversionSettings
from harness.errors import InputError, unknown_name
from harness.files import PathLike
from harness.geometry.sphere import longitude_latitude, unit_vectors
from harness.progress import announce
from harness.tectonics.deformation.formats.fault_files import FAULT_DATASETS
from harness.tectonics.kinematics import geology
from harness.tectonics.kinematics.frames import (
    FREE,
    Plates,
    edge_velocities,
    held_in_orogens,
    stable_plate_check,
)
from harness.tectonics.kinematics.inversion import Problem
from harness.tectonics.kinematics.mesh import Domain, Mesh, build_mesh
from harness.tectonics.kinematics.network import Network
from harness.tectonics.kinematics.stations import Stations, read_stations
from harness.tectonics.kinematics.stress import read_stress
from harness.tectonics.plates.pb2002 import load_pb2002
from harness.workspace.folder import Workspace
from harness.workspace.provenance import InputFile
from harness.workspace.settings import Definition

FOLDER = Path("forecasts/inputs/kinematics")


def definition_path(name: str, workspace: Workspace, locate: Callable[[PathLike], Path]) -> Path:
    """A path that ends in .toml, or the name of a definition in the workspace's or our `FOLDER`."""
    known = {
        path.stem: path
        for root in (bundled_root(), workspace.root)
        for path in (root / FOLDER).glob("*.toml")
    }
    if name.lower().endswith(".toml"):
        path = locate(name)
        return path if path.exists() else known.get(name[: -len(".toml")], path)
    if name not in known:
        raise unknown_name("inversion", name, known)
    return known[name]


@dataclass(frozen=True)
class Assembled:
    problem: Problem
    stable_plates: list[dict[str, Any]]
    faults_out_of_reach: int
    warnings: list[str]


@dataclass(frozen=True)
class Inversion:
    source: Definition
    settings: InversionSettings
    workspace: Workspace

    @classmethod
    def read(cls, name: PathLike, workspace: Workspace) -> "Inversion":
        def locate(file: PathLike) -> Path:
            return Path(file) if Path(file).is_file() else workspace.resolve(file)

        source = Definition.read(definition_path(str(name), workspace, locate))
        return cls(source, source.validated(InversionSettings, source.tables), workspace)

    @property
    def name(self) -> str:
        return self.source.path.stem

    @property
    def inputs(self) -> list[InputFile]:
        """Every file that the result depends on, but the definition."""
        settings = self.settings
        paths = [self._file(table.file) for table in (settings.gps, settings.stress) if table]
        for name in settings.faults.file:
            paths += dataset_files(name) if name in FAULT_DATASETS else [self._file(name)]
        if settings.boundaries or self._takes_plates_from_pb2002:
            paths += dataset_files("pb2002")
        return [InputFile.of(f"inversion {self.name}", path) for path in paths]

    @property
    def datasets(self) -> list[str]:
        """The named data sets among its inputs."""
        settings = self.settings
        names = [table.file for table in (settings.gps, settings.stress) if table]
        names += settings.faults.file
        names += ["pb2002"] * bool(settings.boundaries or self._takes_plates_from_pb2002)
        return [name for name in names if name in DATASETS]

    @cached_property
    def assembled(self) -> Assembled:
        announce("Reading the data and building the mesh")
        settings, gps = self.settings, self.settings.gps
        with self._under("mesh", "outline"):
            domain = Domain(unit_vectors(*np.array(settings.mesh.outline).T))
        faults = self._faults()
        network = Network.of(faults, domain, settings.faults.part_km)
        if faults and not network.in_domain.any():
            raise self.source.error(
                ["mesh", "outline"], "no fault is inside it. Are longitude and latitude swapped?"
            )
        sizes = settings.mesh.fine_km, settings.mesh.coarse_km
        with self._under("mesh"):
            mesh = build_mesh(domain, np.stack([network.start, network.end], axis=1), *sizes)
        poles = {
            name: np.radians(rate) * unit_vectors(lon, lat)
            for name, (lon, lat, rate) in settings.poles.items()
        }
        plates = Plates(load_pb2002, settings.frame, poles)
        sides = np.broadcast_to(settings.mesh.sides, len(domain.corners)).tolist()
        with self._under("mesh", "sides"):
            edge, used = edge_velocities(mesh, network, sides, plates, sizes[0])
        stations, stable = Stations.none(), []
        if gps:
            stations = read_stations(self._file(gps.file), gps.unit)
            if self._takes_plates_from_pb2002 and not gps.fit_frame:
                stable = stable_plate_check(stations, plates, used)
            stations = self._usable(stations, gps, mesh, network)
        stress = read_stress(self._file(settings.stress.file)) if settings.stress else None
        with self._under():
            problem = Problem(mesh, network, edge, stations, stress, bool(gps and gps.fit_frame))
        warnings = held_in_orogens(problem, load_pb2002()) if self._takes_plates_from_pb2002 else []
        return Assembled(problem, stable, len(set(faults) - set(network.faults)), warnings)

    @property
    def _takes_plates_from_pb2002(self) -> bool:
        settings = self.settings
        return bool({*settings.mesh.sides} - {FREE, settings.frame, *settings.poles})

    def _file(self, name: str) -> Path:
        beside = self.source.path.parent / name
        return beside if beside.is_file() else self.workspace.input_file(name, self.source.path)

    @contextmanager
    def _under(self, *keys: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.source.error([*keys], str(error)) from None

    def _faults(self) -> list[geology.GeologicFault]:
        settings, faults = self.settings, []
        for name in settings.faults.file:
            if name in FAULT_DATASETS:
                faults += geology.published_geology(name, settings.faults.assumed)
            else:
                faults += geology.read_geology(self._file(name), settings.faults.assumed)
        for trench in settings.trenches:
            thrusts = geology.trench_faults(trench.build(), trench.dip)
            faults += map(trench.assumed.applied_to, thrusts)
        for boundary in settings.boundaries:
            with self._under("boundaries"):
                steps = geology.boundary_faults(load_pb2002(), boundary.plates, boundary.box)
            faults += map(boundary.assumed.applied_to, steps)
        return faults

    def _usable(
        self, stations: Stations, gps: GpsSettings, mesh: Mesh, network: Network
    ) -> Stations:
        if unknown := sorted(set(gps.exclude) - set(stations.name.tolist())):
            problem = f"{stations.source} has no station {unknown[0]!r}. Check its name."
            raise self.source.error(["gps", "exclude"], problem)
        stations = stations.without(np.isin(stations.name, gps.exclude), "excluded")
        outside = mesh.element_at(stations.points) < 0
        if outside.any() and (gps.outside == "refuse" or outside.all()):
            lon, lat = longitude_latitude(stations.points[outside][0])
            remedy = (
                "Check the outline, and that longitude and latitude are not swapped."
                if outside.all()
                else 'Widen the outline, or set outside = "drop" under [gps].'
            )
            raise InputError(
                f"{stations.source}: {outside.sum():,} of {len(stations):,} stations are outside "
                f"the mesh, such as {stations.name[outside][0]} at longitude {lon:.2f}, latitude "
                f"{lat:.2f}. {remedy}"
            )
        stations = stations.without(outside, "outside the mesh")
        near = network.within(stations.points, gps.fault_distance_km)
        stations = stations.without(near, f"within {gps.fault_distance_km:g} km of a fault")
        if not len(stations):
            raise self.source.error(
                ["gps"],
                "too few constraints: every station is excluded or near a fault. Lower "
                "fault_distance_km, or add stations.",
            )
        return stations.with_floor(gps.floor_mm_a)

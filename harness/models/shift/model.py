"""SHIFT, Seismic Hazard Inferred From Tectonics (Bird & Liu 2007).

Each fault or straining area is taken as a small sample of the most comparable class of plate
boundary, and has that class's earthquakes in proportion to its moment rate. A forecast has a term
for each source and class, named like "faults: CTF".
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Literal

import numpy as np

from harness.arrays import Bools, Floats, Ints
from harness.compiled import in_threads
from harness.forecasts.forecast import Forecast
from harness.geometry.bins import MagnitudeBins
from harness.geometry.region import Region
from harness.geometry.sphere import longitude_latitude
from harness.models.request import Request
from harness.models.shift.depth_shares import DepthRule, depth_shares
from harness.models.shift.epicentres import add_bands, add_lanes
from harness.models.shift.spreading import Spreading
from harness.models.shift.swapped_traces import refuse_swapped
from harness.models.spreading.footprints import add_boxes, add_polygons
from harness.models.spreading.kernels import Sources, spread
from harness.tectonics.deformation.boundary_classes import (
    INTRAPLATE_EVENTS_A_YEAR_KM2,
    INTRAPLATE_SIZES,
    PUBLISHED,
    Calibration,
    SizeLaw,
)
from harness.tectonics.deformation.continuum import (
    Boxes,
    Elements,
    Equation,
    MomentField,
    Regime,
    StrainField,
)
from harness.tectonics.deformation.faults import Fault, Trench
from harness.tectonics.deformation.segments import (
    Segments,
    fault_segments,
    plate_segments,
    trench_segments,
)
from harness.tectonics.plates.model import PlateModel

_OFF_FAULT_REACH_KM = 300
_FLOOR = "floor", "intraplate"
_CALIBRATED = MagnitudeBins(np.array([INTRAPLATE_SIZES.threshold_magnitude]))
_LEAST_COVERED = 0.5  # of the region, by a model that is not worldwide

_Term = tuple[str, str]
"""Source and class."""
_Painter = Callable[[Floats], object]
"""Adds events a year to each cell: above the class's threshold, at all depths to 70 km."""
_Layers = Iterator[tuple[_Term, _Painter]]


@dataclass(frozen=True, eq=False)
class Shift:
    """The sum of its sources and the intraplate floor. No two should hold the same deformation."""

    faults: Sequence[Fault] = ()
    trenches: Sequence[Trench] = ()
    off_fault_share: float = 0.0
    """The share of crustal moment released off the mapped faults, which is added to theirs."""
    off_fault_width_km: float = 25.0
    band: Literal["cotangent", "cosine"] = "cotangent"
    """A band's width over the seismogenic depth: the dip's cotangent, or its cosine as printed."""
    calibration: Calibration = field(default_factory=lambda: PUBLISHED)
    epicentres: Literal["band", "density"] = "band"
    """How faults are spread. Subduction and plate boundaries always take the density."""
    strain: Sequence[StrainField] = ()
    strain_equation: Equation = "7b"
    strain_factors: Mapping[Regime, float] = field(default_factory=dict)
    off_fault_moment: Sequence[MomentField] = ()
    plates: PlateModel | None = None
    orogens: bool = True
    """Whether the plates' steps within orogens count."""
    depth_share: DepthRule = "published"
    spreading: Spreading | None = None
    """None leaves the map as the paper has it."""

    def forecast(self, request: Request) -> Forecast:
        region = request.region
        refuse_swapped(region, [*self.faults, *self.trenches])
        terms, spatial = self._paint(region)
        bins, constant = request.magnitudes, request.magnitude_constant
        spectra = np.array([self._sizes(name).bin_counts(bins, constant) for _, name in terms])
        subduction = np.array([source == "subduction" for source, _ in terms])

        def is_subduction(cells: Ints) -> Bools:
            return spatial[cells] @ (spectra.sum(axis=1) * np.where(subduction, 1, -1)) > 0

        shares, warnings = depth_shares(self.depth_share, request, is_subduction)
        share = np.where(subduction, shares.subduction, shares.other)
        details = {
            "faults": len({fault.name for fault in self.faults}),
            "off_fault_share": self.off_fault_share,
            "depth_share": asdict(shares),
        }
        warnings = [*self._cautions(request, terms, spatial), *warnings]
        if self.spreading:
            # Terms weigh as at one fixed size, so that the choice does not depend on the bins.
            sizes = [self._sizes(name).bin_counts(_CALIBRATED, constant)[0] for _, name in terms]
            choice = self.spreading.apply(spatial, share * sizes, request)
            details |= choice.details
            warnings += choice.warnings
        return request.answer(
            spatial,
            spectra * share[:, None] * request.window.years,
            terms=tuple(map(": ".join, terms)),
            details=details,
            warnings=tuple(warnings),
        )

    def _sizes(self, name: str) -> SizeLaw:
        return INTRAPLATE_SIZES if name == _FLOOR[1] else self.calibration[name].sizes

    def _paint(self, region: Region) -> tuple[list[_Term], Floats]:
        """The terms that reach the region, the floor last, and their events a year by cell."""
        painters: dict[_Term, list[_Painter]] = {}
        for layers in (self._fault_layers, self._boundary_layers, self._area_layers):
            for (source, name), painter in layers(region):
                term = "subduction" if name == "SUB" else source, name
                painters.setdefault(term, []).append(painter)
        terms = [*painters, _FLOOR]
        spatial = np.zeros((len(region), len(terms)))

        def fill(column: int) -> None:
            for painter in painters[terms[column]]:
                painter(spatial[:, column])

        in_threads(fill, range(len(painters)))
        np.multiply(region.area_km2, INTRAPLATE_EVENTS_A_YEAR_KM2, out=spatial[:, -1])
        used = np.flatnonzero(spatial.any(axis=0))
        if len(used) < len(terms):
            spatial = spatial.take(used, axis=1)
        return [terms[column] for column in used], spatial

    def _fault_layers(self, region: Region) -> _Layers:
        if not self.faults:
            return
        for name, segments in fault_segments(self.faults, self.calibration).by_class():
            rates = segments.events_a_year(self.calibration)
            yield ("faults", name), self.fault_painter(region, name, segments, rates)
            if self.off_fault_share and name != "SUB":
                yield ("off-fault", name), partial(self._add_halo, region, segments, rates.sum())

    def fault_painter(
        self, region: Region, name: str, segments: Segments, rates: Floats
    ) -> Callable[[Floats], Floats]:
        """What adds the rates of faults of one class to cells, and returns how much of each."""
        if name == "SUB" or self.epicentres == "density":
            return partial(add_lanes, region, segments, rates)
        return partial(add_bands, region, segments, *self._band_widths_km(name, segments), rates)

    def _band_widths_km(self, name: str, segments: Segments) -> tuple[Floats, Floats]:
        """To the left and the right. Which way a strike-slip fault dips is seldom known."""
        dip = np.radians(segments.dip)
        width = self.calibration[name].seismogenic_depth_km * np.cos(dip)
        if self.band == "cotangent":
            width /= np.sin(dip)
        return width * name.startswith(("CTF", "OTF")), width

    def _add_halo(self, region: Region, segments: Segments, on_fault: float, out: Floats) -> None:
        # By length and not by slip rate: slow faults mark straining crust as fast ones do.
        total = on_fault * self.off_fault_share / (1 - self.off_fault_share)
        halo = Sources(
            *longitude_latitude(segments.start + segments.end),
            self.off_fault_width_km,
            "steep-power-law",
            total * segments.length_km / segments.length_km.sum(),
            _OFF_FAULT_REACH_KM,
        )
        out += spread(halo, region)

    def _boundary_layers(self, region: Region) -> _Layers:
        tables = [trench_segments(self.trenches, self.calibration)] if self.trenches else []
        if self.plates:
            counted = ~self.plates.steps.in_orogen | self.orogens
            tables.append(plate_segments(self.plates, self.calibration)[counted])
        for table in tables:
            for name, segments in table.by_class():
                rates = segments.events_a_year(self.calibration)
                yield ("boundaries", name), partial(add_lanes, region, segments, rates)

    def _area_layers(self, region: Region) -> _Layers:
        for strain in self.strain:
            events = strain.events_a_year(
                self.calibration, self.strain_equation, self.strain_factors
            )
            for name, rates in events.items():
                yield ("continuum", name), partial(add_elements, region, strain.elements, rates)
        for moment in self.off_fault_moment:
            for name, rates in moment.events_a_year(self.calibration).items():
                yield ("off-fault", name), partial(add_elements, region, moment.elements, rates)

    def _cautions(self, request: Request, terms: list[_Term], spatial: Floats) -> Iterator[str]:
        sources = {source for source, _ in terms}
        worldwide = self.plates or any(np.ptp(s.elements.centres[1]) > 90 for s in self.strain)
        if len(terms) == 1:
            yield (
                "No fault or other source is in or near the region: only the intraplate rate is "
                "left. If one should be, check that longitude and latitude are not swapped."
            )
        elif not worldwide:
            area = request.region.area_km2
            covered = area[spatial[:, :-1].any(axis=1)].sum() / area.sum()
            if covered < _LEAST_COVERED:
                yield (
                    f"Its sources reach {covered:.1%} of the region. The rest adds only the rate "
                    "of a plate's interior, which is far too low wherever the crust deforms."
                )
        if self.orogens and "boundaries" in sources and sources & {"faults", "continuum"}:
            yield (
                "Plate boundaries are added to faults or strain, so motion that both hold counts "
                "twice. `orogens = false` leaves out the boundaries within orogens."
            )


def add_elements(region: Region, elements: Elements, rates: Floats, out: Floats) -> Floats:
    if isinstance(elements, Boxes):
        return add_boxes(region, elements, rates, out)
    return add_polygons(region, elements.corners, rates, out)

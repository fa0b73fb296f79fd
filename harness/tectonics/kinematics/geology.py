"""Faults as the inversion takes them: a geologic rate, its uncertainty, and a locked band."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from harness.arrays import Floats
from harness.datasets.store import dataset_file
from harness.errors import InputError
from harness.files import PathLike, read_text, read_xml
from harness.geometry.sphere import longitude_latitude, normalised
from harness.tables.named_table import NamedTable, plain_name
from harness.tectonics.deformation.boundary_classes import PUBLISHED
from harness.tectonics.deformation.faults import Fault, Trace, Trench, all_continental
from harness.tectonics.deformation.formats.fault_csv import table_records
from harness.tectonics.deformation.formats.fault_files import read_faults
from harness.tectonics.deformation.formats.fault_geojson import geojson_records
from harness.tectonics.deformation.formats.fault_record import FaultRecord
from harness.tectonics.deformation.formats.usgs_faults import usgs_records
from harness.tectonics.plates.model import PlateModel

LEAST_SIGMA_MM_A = 0.05
_SIGMAS_BETWEEN_BOUNDS = 4
_STEP_PIECES = 5
_TRENCH_PIECE_KM = 50
_PROPERTIES = (
    "slip_rate_sigma_mm_a",
    "slip_rate_min_mm_a",
    "slip_rate_max_mm_a",
    "locking_top_km",
    "locking_bottom_km",
    "creeping_share",
)


@dataclass(frozen=True, eq=False)
class GeologicFault:
    fault: Fault
    """With a dip, and with slip measured on its plane."""
    sigma_mm_a: float
    locking_km: tuple[float, float]
    """Top and bottom. If they are equal, it creeps."""


@dataclass(frozen=True)
class Assumed:
    """What holds for a fault that does not state its own."""

    locking_km: tuple[float, float] = (1.0, 12.0)
    uncertainty: float = 0.25
    """The standard deviation as a share of the rate."""

    def applied_to(self, fault: Fault, stated: dict[str, Any] | None = None) -> GeologicFault:
        def number(*names: str) -> float | None:
            return _number(fault, stated or {}, names)

        sigma = number("slip_rate_sigma_mm_a", "sigma_mm_a")
        low, high = (
            number("slip_rate_min_mm_a", "low_rate"),
            number("slip_rate_max_mm_a", "high_rate"),
        )
        if sigma is None and (low is None) != (high is None):
            raise InputError(f"{fault.label}: its rate has one bound. Give both, or a sigma.")
        if sigma is None and low is not None and high is not None:
            if low > high:
                raise InputError(f"{fault.label}: its least rate is above its greatest. Swap them.")
            sigma = (high - low) / _SIGMAS_BETWEEN_BOUNDS
        on_plane = _on_its_plane(fault)
        if sigma is None:
            sigma = self.uncertainty * on_plane.slip_rate_mm_a
        elif fault.slip_rate_mm_a:
            sigma *= on_plane.slip_rate_mm_a / fault.slip_rate_mm_a
        top, bottom = number("locking_top_km"), number("locking_bottom_km")
        bottom = self.locking_km[1] if bottom is None else bottom
        top = min(self.locking_km[0], bottom) if top is None else top
        creeping = number("creeping_share") or 0.0
        if not (top <= bottom <= 100 and creeping <= 1):
            raise InputError(
                f"{fault.label}: it is locked from {top:g} to {bottom:g} km, with a creeping share "
                f"of {creeping:g}. Give the top first, at most 100 km, and a share up to 1."
            )
        locking = top + creeping * (bottom - top), bottom
        return GeologicFault(on_plane, max(sigma, LEAST_SIGMA_MM_A), locking)


def _number(fault: Fault, stated: dict[str, Any], names: Sequence[str]) -> float | None:
    for name in names:
        if (text := stated.get(plain_name(name))) not in (None, ""):
            try:
                if 0 <= (value := float(text)) < math.inf:
                    return value
            except (TypeError, ValueError):
                pass
            raise InputError(f"{fault.label}: {name} is {text!r}. Give a number, 0 or more.")
    return None


def _on_its_plane(fault: Fault) -> Fault:
    dip = fault.dip
    too_steep = fault.horizontal and not fault.is_strike_slip and (dip or 0) > PUBLISHED["CTF"].dip
    if dip is None or too_steep:
        dip = 90 if fault.is_strike_slip else PUBLISHED[fault.boundary_class].dip
    if not fault.horizontal:
        return replace(fault, dip=dip)
    along, closing = (
        f(math.radians(fault.rake)) * fault.slip_rate_mm_a for f in (math.cos, math.sin)
    )
    up_dip = 0 if fault.is_strike_slip else closing / math.cos(math.radians(dip))
    rake = math.degrees(math.atan2(up_dip, along))
    return replace(
        fault, slip_rate_mm_a=math.hypot(along, up_dip), rake=rake, dip=dip, horizontal=False
    )


def read_geology(path: PathLike, assumed: Assumed) -> list[GeologicFault]:
    """The faults of any file that SHIFT reads, with the properties that only the inversion uses."""
    faults, text = read_faults(path), read_text(path)
    is_json = text.lstrip().startswith(("{", "["))
    records = geojson_records(path) if is_json else table_records(NamedTable.parse(text, path))
    pairs = list(zip(faults, records, strict=True))
    for fault, record in pairs:
        _refuse_misspelt(fault, record)
    return [assumed.applied_to(fault, _stated(record)) for fault, record in pairs]


def _refuse_misspelt(fault: Fault, record: FaultRecord) -> None:
    """Files may hold any other property, but one so near to ours was meant for it."""
    for name in record.properties:
        if meant := _meant(name):
            raise InputError(f"{fault.label}: unknown property {name!r}. Did you mean {meant!r}?")


@cache
def _meant(name: str) -> str | None:
    ours = {plain_name(each): each for each in _PROPERTIES}
    nearest = get_close_matches(plain_name(name), ours, n=1, cutoff=0.9)
    return ours[nearest[0]] if nearest and plain_name(name) not in ours else None


def published_geology(dataset: str, assumed: Assumed) -> list[GeologicFault]:
    """The geologic rates of "ucerf3" or "nshm23", never their geodetic ones."""
    records = list(usgs_records(f"{dataset}:geologic"))
    faults = [record.fault(1.0, all_continental) for record in records]
    stated = _ucerf3_extras(records) if dataset == "ucerf3" else map(_stated, records)
    return [assumed.applied_to(*pair) for pair in zip(faults, stated, strict=True)]


def _stated(record: FaultRecord) -> dict[str, Any]:
    return {plain_name(name): value for name, value in record.properties.items()}


def _ucerf3_extras(records: list[FaultRecord]) -> Iterator[dict[str, Any]]:
    """Bounds are in files of their own, and depths and creep in the fault model."""
    bounds = []
    for which in ("lower", "upper"):
        path = dataset_file("ucerf3", f"geologic_slip_rake_fm_3_1_{which}bound*")
        table = NamedTable.parse(
            read_text(path), path, ("section", "x1", "y1", "x2", "y2", "rate", "r")
        )
        bounds.append(dict(zip(table.texts("section"), table.numbers("rate"), strict=True)))
    model = read_xml(dataset_file("ucerf3", "FM3_1.xml*"))
    sections = {e.attrib["sectionId"]: e.attrib for e in model.iterfind(".//*[@sectionId]")}
    for record in records:
        number = record.properties["section"]
        section = sections.get(number.partition(".")[0], {})
        yield {
            "lowrate": bounds[0].get(number),
            "highrate": bounds[1].get(number),
            "lockingbottomkm": section.get("aveLowerDepth"),
            "creepingshare": section.get("aseismicSlipFactor"),
        }


def trench_faults(trench: Trench, dip: float | None) -> list[Fault]:
    """A trench as thrusts that dip the way its lower plate moves."""
    start, end, velocity = trench.steps(_TRENCH_PIECE_KM)
    if np.sum(np.cross(end, start) * velocity) < 0:
        start, end, velocity = end[::-1], start[::-1], velocity[::-1]
    along = np.sum(velocity * normalised(end - start), axis=1)
    closing = np.sum(velocity * normalised(np.cross(end, start)), axis=1)
    return [
        Fault.from_components(
            trench.name, _trace(start[k], end[k]), along[k], -closing[k], dip=dip, subduction=True
        )
        for k in range(len(start))
    ]


def boundary_faults(
    model: PlateModel, plates: Sequence[str], box: Sequence[float] | None
) -> list[Fault]:
    """The steps between two plates, but for subduction, within west, east, south and north."""
    steps, name = model.steps, "-".join(plates)
    between = np.isin(steps.left_plate, plates) & np.isin(steps.right_plate, plates)
    steps = steps[between & (steps.boundary_class != "SUB")]
    west, east, south, north = box or (-180, 180, -90, 90)
    faults = []
    for k in range(len(steps)):
        points = normalised(np.linspace(steps.start[k], steps.end[k], _STEP_PIECES + 1))
        for start, end in pairwise(points[::-1] if steps.polarity[k] == 1 else points):
            lon, lat = longitude_latitude(start + end)
            if (lon - west) % 360 <= ((east - west) % 360 or 360) and south <= lat <= north:
                rates = steps.right_lateral_mm_a[k], steps.opening_mm_a[k]
                faults.append(Fault.from_components(name, _trace(start, end), *rates))
    if not faults:
        raise InputError(
            f"the plate model has no boundary {name}{' in that box' if box else ''} but for "
            "subduction, which goes under [[trenches]]. Check the names and the box."
        )
    return faults


def _trace(start: Floats, end: Floats) -> Trace:
    return Trace(*longitude_latitude(np.array([start, end])))

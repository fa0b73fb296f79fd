"""A fault as any format gives it, a trace and named properties, checked and made a `Fault`."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from harness.errors import InputError
from harness.geometry.sphere import distance_km, heading, unit_vectors
from harness.tables.named_table import plain_name
from harness.tectonics.deformation.faults import FASTEST_MM_A, CrustAt, CrustType, Fault, Trace

NAMES = ("name", "fault_name", "section_name", "fault", "fault_id", "id")
_SLIP_RATE = ("slip_rate_mm_a", "net_slip_rate", "pref_rate", "slip", "rate")
_RAKE = ("rake", "average_rake", "ave_rake")
_DIP = ("dip", "average_dip", "ave_dip")
_DIP_DIRECTION = ("dip_direction", "dip_dir")
_RIGHT_LATERAL = ("right_lateral_mm_a", "dextral", "dextral_rate", "dextral_slip_rate", "parallel")
_STRIKE_SLIP = ("strike_slip_mm_a", "strike_slip_rate")
_DIP_SLIP = ("dip_slip_mm_a", "dip_slip_rate")
_OPENING = ("opening_mm_a", "opening_rate", "extension", "extension_rate")
_SHORTENING = ("shortening_mm_a", "shortening_rate", "convergence", "convergence_rate")
_SENSE = ("slip_type", "slip_sense", "type")
_RAKE_OF_SENSE = {
    "subduction": 90,
    "reverse": 90,
    "thrust": 90,
    "normal": -90,
    "spreading": -90,
    "dextral": 180,
    "right": 180,
    "sinistral": 0,
    "left": 0,
    "strike": 0,
}
_COMPASS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split()  # noqa: SIM905
_YES_OR_NO = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_LEAP_KM, _LEAP_DEGREES, _SHORTEST_DEGREES = 500, 3, 1e-4
_plain = cache(plain_name)


@dataclass(frozen=True)
class FaultRecord:
    origin: str
    points: Any
    """Pairs of longitude and latitude."""
    properties: Mapping[str, Any]
    unnamed: str = "unnamed"

    @property
    def _values(self) -> "_Properties":
        given = self.properties.items()
        return _Properties({_plain(key): value for key, value in given if value not in (None, "")})

    @property
    def dips_left(self) -> bool:
        """Whether its stated dip direction is to the left of its points."""
        try:
            trace = _trace(self.points)
            return _facing_its_dip(trace, self._values.text(*_DIP_DIRECTION)) is not trace
        except ValueError as error:
            raise InputError(f"{self.origin}, {self.unnamed}: {error}.") from None

    def fault(self, mm_a_unit: float, crust_at: CrustAt) -> Fault:
        """The fault, if its rates are in units of `mm_a_unit` mm a year."""
        values = self._values
        name = values.text(*NAMES) or self.unnamed
        try:
            trace = _facing_its_dip(_trace(self.points), values.text(*_DIP_DIRECTION))
            rate, rake, horizontal = _slip(values)
            fault = Fault(
                name,
                trace,
                rate * mm_a_unit,
                rake,
                values.number(*_DIP),
                _crust(values, trace, crust_at),
                _is_subduction(values),
                horizontal,
                self.origin,
            )
            _check(fault)
        except ValueError as error:
            raise InputError(f"{self.origin}, fault {name!r}: {error}.") from None
        return fault


@dataclass(frozen=True)
class _Properties:
    values: Mapping[str, Any]

    def text(self, *names: str) -> str:
        for name in map(_plain, names):
            if name in self.values:
                return str(self.values[name])
        return ""

    def number(self, *names: str) -> float | None:
        """Of a triple like "(2.5, 1, 4)", as GEM's active faults have them, the preferred value."""
        text = self.text(*names)
        if text.startswith("(") and "," not in text:
            raise ValueError(f"{names[0]} is {text!r}, which may be negative. Drop the brackets")
        first = text[1:].split(",")[0].rstrip(")]") if text.startswith(("(", "[")) else text
        if not first.strip():
            return None
        try:
            value = float(first)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise ValueError(f"{names[0]} is {text!r}. Give a number")
        return value


def _trace(pairs: Any) -> Trace:
    try:
        points = np.array([pair[:2] for pair in pairs], dtype=float).reshape(len(pairs), 2)
    except (TypeError, ValueError, KeyError):
        raise ValueError("a trace must be a list of points, each longitude and latitude") from None
    if not (np.abs(points) <= [360, 90]).all():
        if (np.abs(points) <= 360).all():
            latitude = points[np.abs(points[:, 1]).argmax(), 1]
            raise ValueError(
                f"a latitude of {latitude:g} is off the Earth: latitude and longitude look "
                "swapped. Give longitude first"
            )
        raise ValueError("a point is off the Earth. Give degrees, not projected coordinates")
    trace = Trace(points[:, 0], points[:, 1])
    longest = np.abs(points[1:] - points[:-1]).max(initial=0)
    if _SHORTEST_DEGREES < longest < _LEAP_DEGREES:  # nearly all traces: spare them the geometry
        return trace
    if not len(trace.segments[0]):
        count = "one point" if len(points) else "no point"
        raise ValueError(f"the trace has {count}, and needs at least two different points")
    vectors, mirrored = unit_vectors(*points.T), unit_vectors(*points.T[::-1])
    leaps = distance_km(vectors[:-1], vectors[1:])
    if ((leaps > _LEAP_KM) & (distance_km(vectors[:-1], mirrored[1:]) < leaps / 10)).any():
        raise ValueError(
            f"the trace leaps {leaps.max():,.0f} km: latitude and longitude look swapped at "
            "some of its points. Give longitude first"
        )
    return trace


def _facing_its_dip(trace: Trace, direction: str) -> Trace:
    """The trace, reversed if need be so that the fault dips to its right."""
    word = direction.upper().replace("-", "").replace(" ", "")
    if word in ("", "VERTICAL", "V", "UNSPECIFIED", "UNKNOWN", "NAN"):
        return trace
    word = re.sub("ORTH|OUTH|AST|EST", "", word)
    try:
        azimuth = 22.5 * _COMPASS.index(word) if word in _COMPASS else float(direction)
    except ValueError:
        raise ValueError(f"the dip direction is {direction!r}. Give degrees, or like NE") from None
    starts, ends = trace.segments
    if np.sum(np.cross(ends, starts) * heading(starts, azimuth)) >= 0:
        return trace
    return Trace(trace.longitude[::-1], trace.latitude[::-1])


def _slip(values: _Properties) -> tuple[float, float, bool]:
    """Rate and rake, and whether they are of horizontal motion."""
    rate, rake = values.number(*_SLIP_RATE), values.number(*_RAKE)
    if rate is not None and rake is not None:
        return rate, rake, False
    along = values.number(*_RIGHT_LATERAL, *_STRIKE_SLIP)
    up_dip, closing = values.number(*_DIP_SLIP), values.number(*_SHORTENING)
    if (opening := values.number(*_OPENING)) is not None:
        closing = -opening
    across = closing if up_dip is None else up_dip
    implied = _implied_rake(values)
    # One component does not stand for a net rate: the other may hold most of the slip.
    if [along, across].count(None) <= (rate is None):
        along, across = along or 0.0, across or 0.0
        if up_dip is not None and implied == -90:  # a normal fault's rate is often given unsigned
            across = -abs(across)
        return math.hypot(along, across), math.degrees(math.atan2(across, -along)), up_dip is None
    if rate is None:
        raise ValueError(
            "it has no slip rate. Give slip_rate_mm_a and rake, or right_lateral_mm_a and "
            "opening_mm_a"
        )
    if implied is None:
        raise ValueError("it has no rake. Give rake in degrees, or a slip_type such as reverse")
    return rate, implied, False


def _implied_rake(values: _Properties) -> float | None:
    sense = "subduction" if _is_subduction(values) else values.text(*_SENSE).lower()
    # Dip slip is listed first: the paper classes an oblique fault by it.
    return next((rake for word, rake in _RAKE_OF_SENSE.items() if word in sense), None)


def _is_subduction(values: _Properties) -> bool:
    flag = values.text("subduction", "is_subduction").lower().removesuffix(".0")
    if flag and flag not in _YES_OR_NO:
        raise ValueError(f"subduction is {flag!r}. Give true or false")
    return _YES_OR_NO[flag] if flag else "subduction" in values.text(*_SENSE).lower()


def _crust(values: _Properties, trace: Trace, crust_at: CrustAt) -> CrustType:
    stated = values.text("crust", "crust_type").lower()
    if not stated:
        middle = len(trace.longitude) // 2
        return crust_at(trace.longitude[middle], trace.latitude[middle])
    if not stated.startswith(("continent", "ocean")):
        raise ValueError(f"the crust is {stated!r}. Give continental or oceanic")
    return "oceanic" if stated.startswith("ocean") else "continental"


def _check(fault: Fault) -> None:
    rate = fault.slip_rate_mm_a
    if rate < 0:
        raise ValueError(f"the slip rate is {rate:g}. Give its size; the rake holds its sense")
    if rate > FASTEST_MM_A:
        raise ValueError(
            f"a slip rate of {rate:g} mm/a is faster than any plate ({FASTEST_MM_A} mm/a), so its "
            "unit looks wrong. Give mm a year"
        )
    if abs(fault.rake) > 360:
        raise ValueError(f"the rake is {fault.rake:g}. Give degrees within ±360")
    if fault.dip is not None and not 2 <= fault.dip <= 90:
        raise ValueError(f"the dip is {fault.dip:g}. Give 2 to 90 degrees, or leave it out")
    if fault.subduction and not -1e-9 <= (fault.rake + 1e-9) % 360 <= 180 + 1e-6:
        raise ValueError("a subduction zone cannot open. Check the sign of its rake or opening")

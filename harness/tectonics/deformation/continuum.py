"""Deformation between faults, and its earthquake rates (Bird & Liu 2007, equation 7, Table 2)."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from harness.arrays import Bools, Floats
from harness.errors import unknown_name
from harness.geometry.sphere import EARTH_RADIUS_KM, longitude_latitude
from harness.tectonics.deformation.boundary_classes import Calibration
from harness.tectonics.deformation.faults import TRANSFORM_DEGREES, CrustAt
from harness.tectonics.plates.model import Names
from harness.times import SECONDS_PER_YEAR

Equation = Literal["7a", "7b"]
Regime = Literal["continental", "oceanic", "diffuse-oceanic", "ridge", "subduction"]
"""The first two are Table 2's. The others are for grids whose strain includes plate boundaries."""
REGIMES: tuple[str, ...] = get_args(Regime)

_TRANSFORM_RATIO = np.tan(np.radians(TRANSFORM_DEGREES))  # the paper's 0.364


@dataclass(frozen=True, eq=False)
class Boxes:
    """Cells between meridians and parallels. `east` is above `west`, past 180 if need be."""

    west: Floats
    east: Floats
    south: Floats
    north: Floats

    @classmethod
    def around(cls, longitude: Floats, latitude: Floats, width: float, height: float) -> "Boxes":
        south, north = (np.clip(latitude + side * height / 2, -90, 90) for side in (-1, 1))
        return cls(longitude - width / 2, longitude + width / 2, south, north)

    @property
    def centres(self) -> tuple[Floats, Floats]:
        return (self.west + self.east) / 2, (self.south + self.north) / 2

    @property
    def area_km2(self) -> Floats:
        height = np.sin(np.radians(self.north)) - np.sin(np.radians(self.south))
        return EARTH_RADIUS_KM**2 * np.radians(self.east - self.west) * height


@dataclass(frozen=True, eq=False)
class Triangles:
    """Spherical triangles: unit vectors `corners[triangle, corner]`, in either sense."""

    corners: Floats

    @property
    def centres(self) -> tuple[Floats, Floats]:
        return longitude_latitude(self.corners.sum(axis=1))

    @property
    def area_km2(self) -> Floats:
        a, b, c = np.moveaxis(self.corners, 1, 0)
        volume = np.abs(np.sum(a * np.cross(b - a, c - a), axis=1))
        excess: Floats = 2 * np.arctan2(volume, 1 + np.sum(a * b + b * c + c * a, axis=1))
        return EARTH_RADIUS_KM**2 * excess


Elements = Boxes | Triangles


@dataclass(frozen=True, eq=False)
class StrainField:
    """Long-term strain rates a year, uniform in each element. Extension is positive."""

    elements: Elements
    exx: Floats
    eyy: Floats
    exy: Floats
    """The tensor's component, half the engineering shear."""
    regime: Names | Regime = "continental"
    """One for all, or one an element. Where it is "", unknown, see `with_crust`."""

    def __post_init__(self) -> None:
        for name in set(np.unique(self.regime).tolist()) - {"", *REGIMES}:
            raise unknown_name("regime", name, REGIMES)

    def with_crust(self, crust_at: CrustAt) -> "StrainField":
        """The field in which elements of unknown regime, which have no events, take their crust."""
        lon, lat = self.elements.centres
        known = np.broadcast_to(self.regime, lon.shape).tolist()
        filled = [name or crust_at(lon[row], lat[row]) for row, name in enumerate(known)]
        return replace(self, regime=np.array(filled))

    def events_a_year(
        self,
        calibration: Calibration,
        equation: Equation = "7b",
        factors: Mapping[Regime, float] | None = None,
    ) -> dict[str, Floats]:
        """By class: each element's events above the threshold, times its regime's factor."""
        principal = principal_rates(self.exx, self.eyy, self.exy)
        area_m2 = self.elements.area_km2 * 1e6
        events: dict[str, Floats] = {}
        for regime in get_args(Regime):
            if not np.any(self.regime == regime):
                continue
            weight = area_m2 * (self.regime == regime) * (factors or {}).get(regime, 1.0)
            for name, low, high in _parts(regime, *principal):
                analogue = calibration[name]
                stiffness = analogue.coupled_thickness_km * analogue.rigidity_gpa * 1e12
                moment = weight * stiffness * seismic_strain_rate(low, high, equation)
                if moment.any():
                    rate = analogue.event_rate(moment / SECONDS_PER_YEAR)
                    events[name] = events.get(name, 0.0) + rate
        return events


def principal_rates(exx: Floats, eyy: Floats, exy: Floats) -> tuple[Floats, Floats]:
    """The lesser and the greater horizontal one."""
    mean, radius = (exx + eyy) / 2, np.hypot((exx - eyy) / 2, exy)
    return mean - radius, mean + radius


def seismic_strain_rate(low: Floats, high: Floats, equation: Equation = "7b") -> Floats:
    """The bracket of equation 7, from the two horizontal principal rates.

    >>> low, high = np.array([-1.0, -3.0]), np.array([1.0, 1.0])
    >>> [seismic_strain_rate(low, high, form).tolist() for form in ("7b", "7a")]
    [[2.0, 6.0], [2.0, 9.0]]
    """
    greatest: Floats = np.maximum(np.maximum(high, -low), np.abs(low + high))
    if equation == "7b":
        return 2 * greatest
    # The three rates sum to zero, so 7a's second pair of faults brings the bracket to this.
    least = np.minimum(np.minimum(np.abs(low), np.abs(high)), np.abs(low + high))
    return np.where(least > 1e-9 * greatest, 3.0, 2.0) * greatest


def _parts(regime: Regime, low: Floats, high: Floats) -> Iterator[tuple[str, Floats, Floats]]:
    """The classes of a regime, each with the principal rates that it takes up."""

    def only(name: str, where: Bools) -> tuple[str, Floats, Floats]:
        return name, low * where, high * where

    vertical = -(low + high)
    thrusting = (vertical > 0) & (vertical > _TRANSFORM_RATIO * high)
    rifting = (vertical < 0) & (vertical < _TRANSFORM_RATIO * low)
    shearing = ~thrusting & ~rifting
    if regime == "continental":
        yield from (only("CCB", thrusting), only("CTF", shearing), only("CRB", rifting))
    elif regime == "oceanic":
        yield from (only("OCB", ~shearing), only("OTF slow", shearing))
    elif regime == "ridge":  # Bird, Kreemer & Holt (2010): transforms take the pure shear
        shear = np.maximum(np.minimum(-low, high), 0)
        yield "OTF medium", -shear, shear
        for name, where in ("OSR", vertical < 0), ("OCB", vertical > 0):
            yield name, (low + shear) * where, (high - shear) * where
    else:
        yield "SUB" if regime == "subduction" else "OCB", low, high


@dataclass(frozen=True, eq=False)
class MomentField:
    """Scalar moment rates, with no tensor to tell their class."""

    elements: Elements
    moment_rate_nm_a: Floats
    boundary_class: Names | str = "CTF"
    thickness_km: Floats | float = np.nan
    rigidity_gpa: Floats | float = np.nan
    """What the rates were computed with; the class's own replace them. NaN leaves rates alone."""

    def events_a_year(self, calibration: Calibration) -> dict[str, Floats]:
        """By class: each element's events above the class's threshold."""
        events = {}
        for name in np.unique(self.boundary_class).tolist():
            analogue = calibration[name]
            scale = np.nan_to_num(analogue.coupled_thickness_km / self.thickness_km, nan=1.0)
            scale = scale * np.nan_to_num(analogue.rigidity_gpa / self.rigidity_gpa, nan=1.0)
            moment = self.moment_rate_nm_a * scale * (self.boundary_class == name)
            events[name] = analogue.event_rate(moment / SECONDS_PER_YEAR)
        return events

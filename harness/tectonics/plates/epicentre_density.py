"""Where the earthquakes of a plate-boundary step appear (Bird & Kagan 2004, equations 4 and 5)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import erf, ndtr

from harness.arrays import Floats
from harness.geometry.sphere import EARTH_RADIUS_KM, distance_km, normalised
from harness.tectonics.plates.model import PlateModel

END_BLUR_KM = 32.5
END_REACH_KM = 4 * END_BLUR_KM
# A lane is never taken as more oblique than this, or it would have no width.
_MIN_LANE_COSINE = 0.2


@dataclass(frozen=True)
class CrossProfile:
    """A Gaussian across a boundary, cut two deviations from its peak on either side.

    Offsets are positive landward of a trench. The paper says only that subduction has "a comparable
    but asymmetric formula": two half Gaussians of equal height stand in for it.
    """

    seaward_km: float
    landward_km: float
    peak_km: float = 0.0

    def density(self, offset_km: Floats) -> Floats:
        """Per km; it integrates to 1."""
        from_peak = offset_km - self.peak_km
        side = np.where(
            from_peak < 0, self.seaward_km + self.peak_km, self.landward_km - self.peak_km
        )
        area = np.sqrt(np.pi / 8) * erf(np.sqrt(2)) * (self.seaward_km + self.landward_km)
        return np.where(np.abs(from_peak) <= side, np.exp(-2 * (from_peak / side) ** 2) / area, 0.0)


SUBDUCTION_PROFILE = CrossProfile(seaward_km=135, landward_km=220, peak_km=55)
# The apparent half-widths that the paper selected (Table 1), by class of step.
PROFILES = {
    "CRB": CrossProfile(154, 154),
    "CTF": CrossProfile(257, 257),
    "CCB": CrossProfile(189, 189),
    "OSR": CrossProfile(132, 132),
    "OTF": CrossProfile(128, 128),
    "OCB": CrossProfile(186, 186),
    "SUB": SUBDUCTION_PROFILE,
}


def along_density(along_km: Floats, length_km: Floats | float) -> Floats:
    """A boxcar from 0 to `length_km` with blurred ends, per km; it integrates to 1."""
    ratio = length_km / (END_BLUR_KM * np.sqrt(2))
    area = length_km * ndtr(ratio) + END_BLUR_KM / np.sqrt(np.pi) * np.exp(-(ratio**2) / 2)
    return ndtr(along_km / END_BLUR_KM) * ndtr((length_km - along_km) / END_BLUR_KM) / area


@dataclass(frozen=True, eq=False)
class Lane:
    """The strip swept by a step from `start` to `end` along `direction`, a vector at its middle."""

    start: Floats
    end: Floats
    direction: Floats
    profile: CrossProfile

    @property
    def middle(self) -> Floats:
        return normalised(self.start + self.end)

    @property
    def length_km(self) -> float:
        return float(distance_km(self.start, self.end))

    @property
    def reach_km(self) -> float:
        """How far from the middle the density can be above zero."""
        across = max(self.profile.seaward_km, self.profile.landward_km)
        return self.length_km / 2 + END_REACH_KM + across

    def density(self, points: Floats) -> Floats:
        """Epicentres per km² at unit vectors within reach."""
        place = LanePlace.of(points, self.middle, normalised(self.end - self.start), self.direction)
        return place.density(self.profile, self.length_km)


@dataclass(frozen=True, eq=False)
class LanePlace:
    """Where points lie in lanes: all in one lane, or each in its own."""

    offset_km: Floats
    """From the step, in the lane's direction."""
    along_km: Floats
    """From the middle of the step to where the lane through the point meets its line."""
    squareness: Floats
    """The width of the lane over the length of its step."""

    @classmethod
    def of(cls, points: Floats, middle: Floats, strike: Floats, direction: Floats) -> "LanePlace":
        normal = np.cross(strike, middle)
        cosine, sine = _dot(direction, normal), _dot(direction, strike)
        cosine = np.copysign(np.clip(np.abs(cosine), _MIN_LANE_COSINE, 1), cosine)
        sine = np.copysign(np.sqrt(1 - cosine**2), sine)
        offset = EARTH_RADIUS_KM * np.arcsin(np.clip(_dot(points, normal), -1, 1)) / cosine
        along = EARTH_RADIUS_KM * np.arctan2(_dot(points, strike), _dot(points, middle))
        return cls(offset, along - offset * sine, np.abs(cosine))

    def density(self, profile: CrossProfile, length_km: Floats | float) -> Floats:
        """Epicentres per km²."""
        shape = along_density(self.along_km + length_km / 2, length_km)
        return profile.density(self.offset_km) * shape / self.squareness


def _dot(first: Floats, second: Floats) -> Floats:
    return np.einsum("...i,...i->...", first, second)


def lane_directions(model: PlateModel) -> Floats:
    """Square to each step; at a trench, along the plate motion and toward the upper plate."""
    steps = model.steps
    directions = steps.leftward.copy()
    trench = (steps.boundary_class == "SUB") & model.step_velocity.any(axis=1)
    directions[trench] = normalised(model.step_velocity[trench])
    seaward = _dot(directions, steps.leftward) * steps.polarity < 0
    return np.where(seaward[:, None], -directions, directions)

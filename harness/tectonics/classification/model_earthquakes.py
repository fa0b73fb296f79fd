"""The earthquakes expected of each class of step (Bird & Kagan 2004, equations 6 to 8).

Vectors are in the frame of a step: along it, to its left, and up.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from harness.arrays import Floats
from harness.geometry.sphere import normalised
from harness.tectonics.plates.mechanisms import fault_axes, rotation_angle
from harness.tectonics.plates.model import Steps

SHALLOW_KM = 70.0
LARGEST_ROTATION = 60.0

_CUTOFF_KM = 25.0
_DEPTH_ERROR_KM = 15.0
_SLAB_ERROR = 0.1
_OBLIQUE_DIP = {"CRB": 55.0, "OSR": 55.0, "CCB": 20.0, "OCB": 20.0}
_DIP_SLIP_ON_TRANSFORM = 0.085


@dataclass(frozen=True)
class Subduction:
    """Stand-ins for what the paper does not print."""

    slab_top_km: tuple[float, float, float] = (5.0, 0.1405, 9.1e-4)
    """Coefficients of 1, x and x², with x in km landward of the trench."""
    shares: tuple[float, float, float, float, float] = (0.2, 0.2, 0.2, 0.2, 0.2)
    """Oblique thrust, pure thrust, strike slip, and down-dip extension and compression."""


@dataclass(frozen=True, eq=False)
class ModelEarthquake:
    """One kind of earthquake, for each of many pairs of an event and a step."""

    share: Floats | float
    axes: Floats
    depth_density: Floats
    """At the event's depth; NaN where that is unknown."""

    def match(self, axes: Floats) -> Floats:
        """The factors C, D and E together. One that cannot be evaluated is left out."""
        mechanism = angle_density(rotation_angle(axes, self.axes))
        return (
            self.share * np.nan_to_num(self.depth_density, nan=1) * np.nan_to_num(mechanism, nan=1)
        )


def model_earthquakes(
    name: str, steps: Steps, offset_km: Floats, depth_km: Floats, subduction: Subduction
) -> Iterator[ModelEarthquake]:
    """The model earthquakes of steps of one class, for events at these offsets and depths."""
    lateral, opening = steps.right_lateral_mm_a, steps.opening_mm_a
    # Where the velocity rounds to nothing, any direction will do: the step has no earthquakes.
    lateral = np.where((lateral == 0) & (opening == 0), 1.0, lateral)
    crustal = density_above(depth_km, _CUTOFF_KM, _DEPTH_ERROR_KM)
    strike_slip = fault_axes(_vectors(0, 1, 0), _vectors(np.copysign(1, lateral), 0, 0))
    normal, thrust = _slip_on_plane(45, 1, 0, 1), _slip_on_plane(45, 1, 0, -1)
    if name == "SUB":
        slab = np.polynomial.Polynomial(subduction.slab_top_km)
        landward = np.maximum(offset_km, 0)
        top, dip = slab(landward), np.degrees(np.arctan(slab.deriv()(landward)))
        error = np.hypot(_DEPTH_ERROR_KM, _SLAB_ERROR * top)
        on_slab, in_slab = density_at(depth_km, top, error), density_below(depth_km, top, error)
        side = steps.polarity
        # A plane 45° from the slab puts the T or the P axis down its dip.
        yield from map(
            ModelEarthquake,
            subduction.shares,
            [
                _slip_on_plane(dip, side, lateral, opening),
                _slip_on_plane(dip, side, 0, -1),
                strike_slip,
                _slip_on_plane(dip - 45, side, 0, -1),
                _slip_on_plane(dip - 45, side, 0, 1),
            ],
            [on_slab, on_slab, crustal, in_slab, in_slab],
        )
    elif name in _OBLIQUE_DIP:
        partitioned = np.abs(lateral) / np.hypot(lateral, opening)
        oblique = [_slip_on_plane(_OBLIQUE_DIP[name], side, lateral, opening) for side in (1, -1)]
        for axes in [*oblique, normal if name in ("CRB", "OSR") else thrust]:
            yield ModelEarthquake((1 - partitioned) / 3, axes, crustal)
        yield ModelEarthquake(partitioned, strike_slip, crustal)
    else:
        yield ModelEarthquake(1 - 2 * _DIP_SLIP_ON_TRANSFORM, strike_slip, crustal)
        for axes in (normal, thrust):
            yield ModelEarthquake(_DIP_SLIP_ON_TRANSFORM, axes, crustal)


def _slip_on_plane(
    dip: ArrayLike, side: ArrayLike, lateral: ArrayLike, opening: ArrayLike
) -> Floats:
    """Slip with this heave, on a plane that dips to the left (`side` 1) or the right (-1)."""
    angle, side, opening = np.radians(dip), np.asarray(side), np.asarray(opening)
    normal = _vectors(0, side * np.sin(angle), np.cos(angle))
    slip = _vectors(side * np.asarray(lateral), side * opening, -opening * np.tan(angle))
    return fault_axes(normal, normalised(slip))


def _vectors(along: ArrayLike, left: ArrayLike, up: ArrayLike) -> Floats:
    return np.stack(np.broadcast_arrays(along, left, up), axis=-1).astype(float)


def angle_density(angle: Floats) -> Floats:
    """Equation 6, per degree of rotation from a model earthquake."""
    return 1.5 / LARGEST_ROTATION * np.maximum(1 - (angle / LARGEST_ROTATION) ** 2, 0)


def density_above(depth_km: Floats, cutoff_km: Floats | float, error_km: Floats | float) -> Floats:
    """Equation 7, per km. Like the other two, it integrates to 1 over the shallow depths."""
    area = error_km * (_ramp(cutoff_km / error_km) - _ramp((cutoff_km - SHALLOW_KM) / error_km))
    return ndtr((cutoff_km - depth_km) / error_km) / area


def density_below(depth_km: Floats, cutoff_km: Floats | float, error_km: Floats | float) -> Floats:
    """Equation 8."""
    return density_above(SHALLOW_KM - depth_km, SHALLOW_KM - cutoff_km, error_km)


def density_at(depth_km: Floats, centre_km: Floats | float, error_km: Floats | float) -> Floats:
    """A Gaussian about the top of the slab."""
    area = error_km * (ndtr((SHALLOW_KM - centre_km) / error_km) - ndtr(-centre_km / error_km))
    return _gaussian((depth_km - centre_km) / error_km) / area


def _gaussian(x: Floats | float) -> Floats:
    return np.exp(-np.square(x) / 2) / np.sqrt(2 * np.pi)


def _ramp(x: Floats | float) -> Floats:
    """The integral of the normal distribution function up to x."""
    return x * ndtr(x) + _gaussian(x)

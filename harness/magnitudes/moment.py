"""Moment magnitude: m = (2/3)(log10 M - C), with M in N m."""

import numpy as np
from numpy.typing import ArrayLike

from harness.arrays import Floats
from harness.errors import InputError

GCMT_CONSTANT = 9.1
"""C of Global CMT and the IASPEI standard."""
HANKS_KANAMORI_CONSTANT = 9.05
"""C of Hanks & Kanamori (1979), and of Bird's calibration of plate boundaries."""


def moment_nm(magnitude: ArrayLike, constant: float) -> Floats:
    """Scalar moment of a moment magnitude."""
    return 10 ** (1.5 * np.asarray(magnitude, dtype=float) + constant)


def moment_magnitude(moment_nm: ArrayLike, constant: float) -> Floats:
    """Moment magnitude of a scalar moment.

    >>> float(moment_magnitude(3.5e17, HANKS_KANAMORI_CONSTANT).round(3))
    5.663
    """
    return (np.log10(np.asarray(moment_nm, dtype=float)) - constant) / 1.5


def check_constant(constant: float) -> None:
    if not 8.5 <= constant <= 9.5:
        raise InputError(
            f"the magnitude constant {constant:g} is not one for N m. Use 9.0, 9.05 or 9.1."
        )

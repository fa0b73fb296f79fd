"""Double couples as principal axes: arrays that end in (axis, component), the axes T, P and N.

Components are east, north and up, or those of any other right-handed frame whose third is up.
"""

import numpy as np

from harness.arrays import Floats
from harness.tectonics.plates.model import Names

# The half turns that leave a double couple as it was.
_SYMMETRIES = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])


def principal_axes(tensor_nm: Floats) -> Floats:
    """Axes of tensors given as Mrr, Mtt, Mpp, Mrt, Mrp, Mtp; NaN where there is no mechanism."""
    rr, tt, pp, rt, rp, tp = np.where(np.isfinite(tensor_nm).all(axis=1), tensor_nm.T, 0.0)
    values, vectors = np.linalg.eigh(np.array([[pp, -tp, rp], [-tp, tt, -rt], [rp, -rt, rr]]).T)
    axes = _right_handed(vectors[..., 2], vectors[..., 0])
    axes[values[:, 2] == values[:, 0]] = np.nan
    return axes


def fault_axes(normal: Floats, slip: Floats) -> Floats:
    """Axes of slip on a plane: unit vectors, `slip` that of the side to which `normal` points."""
    return _right_handed((normal + slip) / np.sqrt(2), (normal - slip) / np.sqrt(2))


def _right_handed(tension: Floats, pressure: Floats) -> Floats:
    return np.stack([tension, pressure, np.cross(tension, pressure)], axis=-2)


def rotation_angle(first: Floats, second: Floats) -> Floats:
    """The smallest rotation that turns one double couple into another, 0 to 120° (Kagan 1991)."""
    trace = (np.einsum("...ij,...ij->...i", first, second) @ _SYMMETRIES.T).max(axis=-1)
    return np.degrees(np.arccos(np.clip((trace - 1) / 2, -1, 1)))


def faulting_style(axes: Floats) -> Names:
    """By the steepest axis: "thrust", "normal" or "strike-slip"; "" with no mechanism."""
    steepness = np.abs(axes[..., 2])
    styles = np.array(["thrust", "normal", "strike-slip"])[steepness.argmax(axis=-1)]
    return np.where(np.isnan(steepness[..., 0]), "", styles)

"""How well a solution fits each kind of data."""

import numpy as np

from harness.arrays import Floats
from harness.tectonics.kinematics.inversion import Solution
from harness.times import SECONDS_PER_YEAR


def misfits(solution: Solution) -> dict[str, float]:
    """Root mean squares, in standard deviations unless the key has a unit. NaN with no data."""
    problem = solution.problem
    network, area = problem.network, problem.mesh.triangles.area_km2
    change = solution.slip_unknowns[:, 0] - network.geologic_mm_a
    length = network.length_km * network.in_domain
    azimuth, sigma = problem.stress_axes
    known = np.isfinite(azimuth)
    angle = ((shortening_azimuth(solution.strain_rates) - azimuth + np.pi / 2) % np.pi) - np.pi / 2
    size = strain_size(solution.strain_rates) / SECONDS_PER_YEAR
    return {
        "gps": rms(solution.residual_mm_a / problem.stations.sigma_mm_a),
        "gps_mm_a": rms(solution.residual_mm_a),
        "slip_rates": rms(change / network.sigma_mm_a, length),
        "slip_rates_mm_a": rms(change, length),
        "stress": rms((angle / sigma)[known], area[known]),
        "stress_degrees": rms(np.degrees(angle[known]), area[known]),
        "continuum": rms(size, area) / solution.weights.strain_rate_per_s,
        "continuum_mean_per_s": float(np.average(size, weights=area)),
    }


def mean_slip_rates(solution: Solution) -> dict[str, float]:
    """Of each named fault within the mesh, by length, in mm/a."""
    names, means = solution.problem.network.fault_means
    return dict(zip(names, (means @ solution.slip[0]).tolist(), strict=True))


def rms(values: Floats, weights: Floats | None = None) -> float:
    if not values.size or (weights is not None and not weights.any()):
        return np.nan
    return float(np.sqrt(np.average(values**2, weights=weights)))


def strain_size(rates: Floats) -> Floats:
    """The root of the second invariant, with the vertical rate that keeps the volume.

    >>> strain_size(np.array([[0.0, 2.0], [0.0, 0.0], [3.0, 0.0]])).tolist()
    [3.0, 2.0]
    """
    exx, eyy, exy = rates
    return np.sqrt(exx**2 + eyy**2 + exx * eyy + exy**2)


def shortening_azimuth(rates: Floats) -> Floats:
    """Of the most compressive horizontal axis, in radians."""
    exx, eyy, exy = rates
    return np.arctan2(-2 * exy, exx - eyy) / 2

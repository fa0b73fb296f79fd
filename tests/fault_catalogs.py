"""Catalogs on narrow faults, from a simulator that shares no code with the package's."""

import numpy as np

from harness import Catalog, Region
from harness.times import Window

WINDOW, DAYS = Window.between("2000", "2020"), 7305
REGION = Region.box(-1, 7, -1, 6, cell=1)
THRESHOLD, KM_A_DEGREE = 4.0, 111.195
TRUTHS = {
    "2010": {"mu": 0.2, "a": 0.6, "theta": 0.3, "s_r_km": 0.4, "epsilon_km": 10.0},
    "etas": {
        **{"k": 0.02, "alpha": 1.3, "c_days": 0.005, "p": 1.1, "tau_days": 1000.0},
        **{"d_km2": 6.0, "gamma": 0.8, "rho": 0.9},
    },
}


def fault_density(longitude, latitude):
    """Of the independent events, per km², with a little added so that it is nowhere zero."""
    across = (latitude[:, None] - np.arange(0.5, 5)) / 0.05
    per_degree2 = np.exp(-(across**2) / 2).mean(axis=1) / (0.05 * np.sqrt(2 * np.pi)) / 6
    return per_degree2 * (np.abs(longitude - 3) <= 3) / KM_A_DEGREE**2 + 1e-12


def _of_2010(rng, size, mu, a, theta, s_r_km, epsilon_km):
    parent = np.repeat(np.arange(len(size)), rng.poisson(mu * 10 ** (a * (size - THRESHOLD))))
    length = 10 ** ((size[parent] - 4) / 2)
    delay = 0.0035 * length * rng.random(len(parent)) ** (-1 / theta)
    return parent, delay, rng.rayleigh(np.hypot(epsilon_km, s_r_km * length))


def _of_etas(rng, size, k, alpha, c_days, p, tau_days, d_km2, gamma, rho):
    untapered = k * np.exp(alpha * (size - THRESHOLD)) * c_days ** (1 - p) / (p - 1)
    parent = np.repeat(np.arange(len(size)), rng.poisson(untapered))
    delay = c_days * rng.pareto(p - 1, len(parent))
    delay[delay > rng.exponential(tau_days, len(parent))] = np.inf
    width2 = d_km2 * np.exp(gamma * (size[parent] - THRESHOLD))
    return parent, delay, np.sqrt(width2 * rng.pareto(rho, len(parent)))


def on_faults(rng, kernel, independent=600, **changes):
    """Five lines 1° apart and 6° long, scattered by 0.05°, and all offspring in the region."""
    count = rng.poisson(independent)
    lat = rng.integers(5, size=count) + rng.normal(0.5, 0.05, count)
    born, generations = np.array([rng.uniform(0, DAYS, count), rng.uniform(0, 6, count), lat]), []
    while born.shape[1]:
        size = THRESHOLD - np.log10(rng.uniform(1e-4, 1, born.shape[1]))
        generations.append(np.vstack([born, size]))
        breed = _of_2010 if kernel == "2010" else _of_etas
        parent, delay, km = breed(rng, size, **TRUTHS[kernel] | changes)
        turn, (day, lon, lat) = rng.uniform(0, 2 * np.pi, len(parent)), born[:, parent]
        lon = lon + km * np.cos(turn) / KM_A_DEGREE / np.cos(np.radians(lat))
        lat = lat + km * np.sin(turn) / KM_A_DEGREE
        kept = (day + delay < DAYS) & (np.abs(lon - 3) < 4) & (np.abs(lat - 2.5) < 3.5)
        born = np.array([day + delay, lon, lat])[:, kept]
    day, lon, lat, size = np.hstack(generations)
    return Catalog.from_arrays(WINDOW.start + (day * 86400e6).astype("m8[us]"), lon, lat, size)

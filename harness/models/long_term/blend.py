"""How the candidates are combined, and the weights that best forecast the earlier windows.

Each threshold's candidates are mixed, and so are the tectonic maps. The mixtures are multiplied,
each raised to a power. Aftershocks that are due and a uniform floor are then added.

The weights have a prior, so they move only as far as the events demand: candidates that the events
cannot tell apart stay averaged, and a history with no events keeps the prior's blend.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp, softmax

from harness.arrays import Floats
from harness.models.long_term.candidates import THRESHOLDS
from harness.models.long_term.hindcasts import Hindcast

_GROUPS = len(THRESHOLDS)
_POWERS = 0.5, 0.3, 0.2
_SEQUENCES, _FLOOR = (0.06, 0.06, 0.1, 0.1), 0.002
_WEIGHTINGS = (
    (0.09, 0.11, 0.33, 0.26, 0.10, 0.11),
    (0.13, 0.11, 0.34, 0.17, 0.12, 0.13),
    (0.17, 0.18, 0.17, 0.16, 0.17, 0.15),
)
_KERNELS = (
    (0.14, 0.13, 0.12, 0.16, 0.11, 0.25, 0.10),
    (0.12, 0.12, 0.13, 0.11, 0.08, 0.32, 0.11),
    (0.14, 0.14, 0.13, 0.14, 0.14, 0.16, 0.15),
)
# Large events follow large ones more than small events do. The blend is for this magnitude, and
# on smaller targets the logarithms of its powers lean by so much a unit of magnitude.
_MAP_MAGNITUDE, _LEAN = 5.3, (0.0, -0.3, -1.0)


@dataclass(frozen=True, eq=False)
class Blend:
    """Weights, as logarithms. Those of a mixture, and `powers`, count relative to each other."""

    weightings: Floats
    """[threshold, weighting]"""
    kernels: Floats
    """[threshold, kernel]"""
    powers: Floats
    """Of each threshold, then of tectonics if there is any."""
    sharpness: Floats
    """The sum of the powers."""
    added: Floats
    """Of each map of sequences, then of the floor."""
    tectonics: Floats
    """Of each tectonic map, then of a uniform one; empty if there is none."""

    @property
    def vector(self) -> Floats:
        return np.concatenate([part.ravel() for part in vars(self).values()])

    def with_vector(self, vector: Floats) -> "Blend":
        parts = list(vars(self).values())
        pieces = np.split(vector, np.cumsum([part.size for part in parts])[:-1])
        return Blend(*(new.reshape(old.shape) for new, old in zip(pieces, parts, strict=True)))

    @property
    def shares(self) -> Floats:
        """[threshold, weighting, kernel]"""
        return softmax(self.weightings, axis=1)[..., None] * softmax(self.kernels, axis=1)[:, None]

    @property
    def exponents(self) -> Floats:
        return np.exp(self.sharpness) * softmax(self.powers)

    def product(self, mixtures: Iterable[Floats], area: Floats) -> Floats:
        """Of densities, as a density that sums to 1 over `area`."""
        logs = sum(a * np.log(each) for a, each in zip(self.exponents, mixtures, strict=True))
        density = np.exp(logs)
        return density / (density @ area)


def prior(thresholds: Sequence[float], tectonic_maps: int) -> tuple[Blend, Blend]:
    """Its centre and standard deviations. docs/reference/long-term.md says how they were set."""
    some = min(tectonic_maps, 1)
    # A threshold above the size that the map is for leaves it few events and no advantage.
    powers = np.log(_POWERS) - np.clip(np.subtract(thresholds, _MAP_MAGNITUDE), 0, 1)
    centre = Blend(
        np.log(_WEIGHTINGS),
        np.log(_KERNELS),
        np.append(powers - logsumexp(powers), np.log([0.06] * some)),
        np.log([1.1]),
        np.log([*_SEQUENCES, _FLOOR]),
        np.log([1.0] * tectonic_maps + [0.1] * some),
    )
    deviations = Blend(
        np.full_like(centre.weightings, 0.7),
        np.ones_like(centre.kernels),
        np.array([0.4] * _GROUPS + [0.6] * some),
        np.array([0.1]),
        np.ones_like(centre.added),
        np.ones_like(centre.tectonics),
    )
    return centre, deviations


@dataclass(frozen=True, eq=False)
class Trial:
    """A hindcast, ready for any blend to be scored on it."""

    hindcast: Hindcast
    worth: Floats
    """Of the targets in each of its cells."""
    tectonics: Floats
    """[cell, map], the last uniform; no column if there is none."""
    lean: Floats

    @classmethod
    def of(cls, hindcast: Hindcast, relevance: float, tectonics: Sequence[Floats]) -> "Trial":
        cells = hindcast.cells
        size = np.average(hindcast.targets.magnitude, weights=hindcast.worth)
        shortfall = np.clip(_MAP_MAGNITUDE - size, 0, 1.5)
        relevance *= 10 ** (-shortfall / 2)  # small targets say less about large ones
        worth = np.bincount(hindcast.target_rows, relevance * hindcast.worth, len(cells))
        columns = [each[cells] for each in tectonics] + [np.ones(len(cells))] * bool(tectonics)
        lean = shortfall * np.array([*_LEAN, *[0] * bool(tectonics)])
        table = np.reshape(columns, (len(columns), len(cells))).T
        return cls(hindcast, worth.astype(float), table, lean)

    def mixtures(self, blend: Blend) -> list[Floats]:
        shares = blend.shares.reshape(_GROUPS, -1).astype(np.float32)
        mixed = [
            (maps @ own).astype(float) for maps, own in zip(self.hindcast.maps, shares, strict=True)
        ]
        return mixed + ([self.tectonics @ softmax(blend.tectonics)] if blend.tectonics.size else [])

    def density(self, blend: Blend) -> Floats:
        """It sums to 1 and the shares that are added."""
        blend = replace(blend, powers=blend.powers + self.lean)
        return self._with_added(blend, blend.product(self.mixtures(blend), self.hindcast.area))

    def log_likelihood(self, density: Floats) -> float:
        """Of the targets' places, less that under a uniform map."""
        return float(self.worth @ np.log(density / (density @ self.hindcast.area)))

    def slopes(self, blend: Blend) -> tuple[float, Blend]:
        """The log-likelihood, and its derivatives by the blend's logarithms."""
        blend = replace(blend, powers=blend.powers + self.lean)
        area, mixtures, exponents = self.hindcast.area, self.mixtures(blend), blend.exponents
        product = blend.product(mixtures, area)
        density = self._with_added(blend, product)
        by_density = self.worth / density - self.worth.sum() * area / (density @ area)
        by_log = product * (by_density - area * (by_density @ product))
        by_power = exponents * (np.log(mixtures) @ by_log)
        by_mixture = exponents[:, None] * by_log / mixtures
        pairs = zip(by_mixture.astype(np.float32), self.hindcast.maps, strict=False)
        by_share = blend.shares * np.reshape(
            [own @ maps for own, maps in pairs], blend.shares.shape
        )
        by_tectonics = by_mixture[-1] @ self.tectonics
        if by_tectonics.size:
            by_tectonics = _relative(by_tectonics * softmax(blend.tectonics), blend.tectonics)
        return self.log_likelihood(density), Blend(
            _relative(by_share.sum(axis=2), blend.weightings),
            _relative(by_share.sum(axis=1), blend.kernels),
            _relative(by_power, blend.powers),
            by_power.sum(keepdims=True),
            np.exp(blend.added) * np.append(by_density @ self.hindcast.sequences, by_density.sum()),
            by_tectonics,
        )

    def _with_added(self, blend: Blend, product: Floats) -> Floats:
        added = np.exp(blend.added)
        return product + self.hindcast.sequences @ added[:-1] + added[-1]


def best_blend(trials: Sequence[Trial], centre: Blend, deviations: Blend) -> Blend:
    """The most probable, given the trials and a normal prior on the logarithms."""
    origin, scale = centre.vector, deviations.vector

    def cost(steps: Floats) -> tuple[float, Floats]:
        blend = centre.with_vector(origin + scale * steps)
        value, slope = steps @ steps / 2, steps.copy()
        for likelihood, slopes in (trial.slopes(blend) for trial in trials):
            value, slope = value - likelihood, slope - scale * slopes.vector
        return float(value), slope

    start, limits = np.zeros(len(origin)), [(-8, 8)] * len(origin)
    best = minimize(cost, start, jac=True, bounds=limits, options={"ftol": 1e-7, "maxiter": 100})
    return centre.with_vector(origin + scale * best.x)


def _relative(slopes: Floats, logs: Floats) -> Floats:
    """Slopes by the logarithms of shares, once those are held to a sum of 1."""
    return slopes - softmax(logs, axis=-1) * slopes.sum(axis=-1, keepdims=True)

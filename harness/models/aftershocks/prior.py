"""The prior of a sequence's parameters, and its fit to past sequences (empirical Bayes)."""

import math
from collections.abc import Mapping
from collections.abc import Sequence as Several
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import softmax

from harness.arrays import Floats
from harness.models.aftershocks.likelihood import Likelihood
from harness.models.aftershocks.parameters import NAMES
from harness.models.aftershocks.places import share_inside
from harness.models.aftershocks.posterior import Normal, Posterior, sample
from harness.models.aftershocks.sequence import Sequence
from harness.models.aftershocks.setting import DEEP_KM, ZONES

_ZONES, _DEPTHS = ZONES[1:], ("no depth", "below 30 km", "below 70 km")
_LOCAL = ("background", "foreshocks", "neighbours", "b-value")
_SCALE = ("level", "reach", "threshold")
TERMS = {
    "direct": (*_SCALE, *_ZONES, *_DEPTHS, *_LOCAL),
    "p": (*_SCALE, *_ZONES, *_DEPTHS, "neighbours"),
    "c": (*_SCALE, "neighbours"),
    "secondary": (*_SCALE, *_ZONES, *_DEPTHS, *_LOCAL),
    "background": (*_SCALE, "background"),
    "blind": _SCALE,
    "drift": _SCALE,
    "b": (*_SCALE, "no depth", "b-value"),
    "b_large": (*_SCALE, "no depth", "b-value"),
}
"""The traits on which the mean of each parameter's logarithm is regressed."""
GROUPS = ("regional", "global", "deep or of unknown depth")
"""Each has a covariance of its own."""

# Where the fit starts, and what it is drawn toward where the sequences say little.
_USUAL = np.log([2.0, 1.05, 0.02, 0.01, 1.0, 0.005, 0.4, 1.0, 1.0])
_SPREAD = np.array([1.0, 0.15, 0.9, 0.5, 0.5, 0.9, 0.35, 0.12, 0.12])
_SPREAD_WORTH = 15  # sequences
_SLOPE_SPREAD = 0.7  # of the parameter's own
_REGIONAL_BELOW = 4.2
_DRAWS, _STEPS_A_ROUND = 600, 8


@dataclass(frozen=True, eq=False)
class Prior:
    slopes: Mapping[str, Mapping[str, float]]
    """By parameter and trait."""
    covariances: Mapping[str, Floats]

    @classmethod
    def unfitted(cls) -> "Prior":
        slopes = {name: dict.fromkeys(traits, 0.0) for name, traits in TERMS.items()}
        return cls(slopes, dict.fromkeys(GROUPS, np.diag(_SPREAD**2)))

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Prior":
        covariances = {name: np.array(rows) for name, rows in record["covariances"].items()}
        return cls(record["slopes"], covariances)

    def record(self) -> dict[str, Any]:
        return {
            "slopes": {
                name: {trait: round(slope, 4) for trait, slope in own.items()}
                for name, own in self.slopes.items()
            },
            "covariances": {name: own.round(5).tolist() for name, own in self.covariances.items()},
        }

    def of(self, sequence: Sequence) -> Normal:
        slopes = [self.slopes[name][trait] for name in NAMES for trait in TERMS[name]]
        mean = _offsets(sequence) + _design(sequence) @ slopes
        return Normal(mean, self.covariances[group_of(sequence)])


def group_of(sequence: Sequence) -> str:
    if sequence.threshold < _REGIONAL_BELOW and not sequence.mainshock.depth_km > DEEP_KM:
        return GROUPS[0]
    return GROUPS[1 if sequence.mainshock.depth_km <= DEEP_KM else 2]


def _offsets(sequence: Sequence) -> Floats:
    """Productivity and blind time grow tenfold a magnitude, unless the slopes say otherwise."""
    offsets, shock = _USUAL.copy(), sequence.mainshock
    asked, usual = (
        share_inside(shock, sequence.threshold, km) for km in (sequence.radius_km, shock.radius_km)
    )
    offsets[[NAMES.index("direct"), NAMES.index("blind")]] += math.log(10) * (sequence.reach - 2.5)
    offsets[NAMES.index("direct")] += math.log(asked / usual)
    return offsets


def _design(sequence: Sequence) -> Floats:
    """A row a parameter, a column a slope."""
    traits = {"level": 1.0, **sequence.setting.traits}
    terms = [(name, trait) for name in NAMES for trait in TERMS[name]]
    return np.array([[traits[trait] * (own == name) for own, trait in terms] for name in NAMES])


def fit_prior(
    sequences: Several[Sequence],
    rounds: int,
    rng: np.random.Generator,
    start: Prior | None = None,
) -> Prior:
    """The prior that makes the sequences most likely, by expectation and maximisation.

    Each round samples every posterior anew, and reweights those draws for several steps.
    """
    prior, likelihoods = start or Prior.unfitted(), [Likelihood(each) for each in sequences]
    regression = _Regression(sequences)
    proposals: list[Normal | None] = [None] * len(sequences)
    for _ in range(rounds):
        posteriors = [
            sample(prior.of(likelihood.sequence), likelihood, _DRAWS, rng, proposal)
            for likelihood, proposal in zip(likelihoods, proposals, strict=True)
        ]
        proposals = [
            each.proposal if own.events > 20 else None
            for each, own in zip(posteriors, likelihoods, strict=True)
        ]
        prior = regression.improved(prior, posteriors)
    return prior


class _Regression:
    def __init__(self, sequences: Several[Sequence]) -> None:
        self._design = np.array([_design(each) for each in sequences])
        self._offsets = np.array([_offsets(each) for each in sequences])
        self._group = np.array([GROUPS.index(group_of(each)) for each in sequences])
        spread = [
            _SPREAD[row] * (3 if trait == "level" else _SLOPE_SPREAD)
            for row, name in enumerate(NAMES)
            for trait in TERMS[name]
        ]
        self._ridge = np.diag(np.array(spread) ** -2)

    def improved(self, prior: Prior, posteriors: list[Posterior]) -> Prior:
        points = np.array([each.points for each in posteriors]) - self._offsets[:, None]
        slopes = np.array([prior.slopes[name][trait] for name in NAMES for trait in TERMS[name]])
        covariances = np.array([prior.covariances[group] for group in GROUPS])
        heights = np.array([each.log_weights for each in posteriors])
        heights -= self._log_density(points, slopes, covariances)
        for _ in range(_STEPS_A_ROUND):
            weights = softmax(heights + self._log_density(points, slopes, covariances), axis=1)
            means = (weights[:, None] @ points)[:, 0]
            scaled = np.linalg.inv(covariances)[self._group] @ self._design
            normal = np.tensordot(self._design, scaled, ((0, 1), (0, 1))) + self._ridge
            slopes = np.linalg.solve(normal, np.tensordot(means, scaled, 2))
            residuals = points - (self._design @ slopes)[:, None]
            scatter = (residuals * weights[..., None]).transpose(0, 2, 1) @ residuals
            for number in range(len(GROUPS)):
                own = scatter[self._group == number]
                total = own.sum(axis=0) + _SPREAD_WORTH * np.diag(_SPREAD**2)
                covariances[number] = total / (len(own) + _SPREAD_WORTH)
        values = iter(slopes.tolist())
        named = {name: {trait: next(values) for trait in TERMS[name]} for name in NAMES}
        return Prior(named, dict(zip(GROUPS, covariances, strict=True)))

    def _log_density(self, points: Floats, slopes: Floats, covariances: Floats) -> Floats:
        """Less what is the same for all points of a sequence."""
        whitening = np.linalg.inv(np.linalg.cholesky(covariances)).transpose(0, 2, 1)
        standard = (points - (self._design @ slopes)[:, None]) @ whitening[self._group]
        return -np.einsum("sdk,sdk->sd", standard, standard) / 2

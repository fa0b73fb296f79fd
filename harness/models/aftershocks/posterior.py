"""Draws from a posterior, by importance sampling from a proposal that is moved onto it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, softmax

from harness.arrays import Floats

_EXPLORING, _MOST_ROUNDS = 600, 25
_KEPT_SHARE = 0.2  # of the exploring draws, how many must count after each step
_WIDER = 1.25


@dataclass(frozen=True, eq=False)
class Normal:
    mean: Floats
    covariance: Floats

    @classmethod
    def fitted(cls, points: Floats, weights: Floats) -> "Normal":
        mean = weights @ points
        return cls(mean, (points - mean).T * weights @ (points - mean))

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        standard = rng.standard_normal((count, len(self.mean)))
        return self.mean + standard @ np.linalg.cholesky(self.covariance).T

    def log_density(self, points: Floats) -> Floats:
        """Less a constant that all normals of this dimension share."""
        root = np.linalg.cholesky(self.covariance)
        standard = (points - self.mean) @ np.linalg.inv(root).T
        return -(standard**2).sum(axis=1) / 2 - np.log(np.diag(root)).sum()


@dataclass(frozen=True, eq=False)
class Posterior:
    points: Floats
    log_weights: Floats
    proposal: Normal

    @property
    def weights(self) -> Floats:
        return softmax(self.log_weights)

    @property
    def effective_draws(self) -> float:
        return _effective(self.log_weights)

    @property
    def log_evidence(self) -> float:
        return float(logsumexp(self.log_weights)) - math.log(len(self.points))

    def resampled(self, count: int, rng: np.random.Generator) -> Floats:
        """Points of equal weight, in random order."""
        marks = (np.arange(count) + rng.random()) / count
        picked = np.searchsorted(np.cumsum(self.weights), marks).clip(max=len(self.points) - 1)
        return self.points[rng.permutation(picked)]


def sample(
    prior: Normal,
    log_likelihood: Callable[[Floats], Floats],
    count: int,
    rng: np.random.Generator,
    start: Normal | None = None,
) -> Posterior:
    """Each round moves the proposal as far toward the posterior as its draws can vouch for."""

    def weighed(proposal: Normal, size: int) -> Posterior:
        points = proposal.draw(size, rng)
        heights = log_likelihood(points) + prior.log_density(points)
        return Posterior(points, heights - proposal.log_density(points), proposal)

    proposal = start or prior
    for _ in range(_MOST_ROUNDS):
        trial, power = weighed(proposal, _EXPLORING), 1.0
        while _effective(power * trial.log_weights) < _KEPT_SHARE * _EXPLORING:
            power *= 0.7
        moved = Normal.fitted(trial.points, softmax(power * trial.log_weights))
        proposal = Normal(moved.mean, _WIDER * moved.covariance)
        if power == 1:
            break
    return trial if power == 1 and count <= _EXPLORING else weighed(proposal, count)


def _effective(log_weights: Floats) -> float:
    weights = np.exp(log_weights - log_weights.max())
    return float(weights.sum() ** 2 / (weights @ weights))

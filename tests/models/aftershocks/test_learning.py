from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from harness.definitions.aftershocks import bundled_prior, sequence_until
from harness.models.aftershocks import rates
from harness.models.aftershocks.likelihood import Drift, Likelihood
from harness.models.aftershocks.parameters import NAMES, Draws, Sizes
from harness.models.aftershocks.posterior import Normal, sample
from harness.models.aftershocks.prior import Prior, fit_prior
from harness.models.aftershocks.reasenberg_jones import GENERIC_SUBDUCTION, ReasenbergJones
from harness.times import DAY
from tests.known_sequences import ORIGIN, Truth, known_catalog

VALUES = dict(zip(NAMES, [3.0, 1.2, 0.02, 0.005, 2.0, 0.01, 0.02, 1.1, 0.9], strict=True))


def sequence(days, seed=1, **truth):
    return sequence_until(
        known_catalog(seed, **truth), Truth(**truth).mainshock, ORIGIN + days * DAY
    )


def plain_likelihood(own, direct, p, c, secondary, background, blind, drift, b, b_large):
    """With no drift and no taper, by summing over a very fine grid of times."""
    day, excess = own.day, own.events.magnitude - own.threshold
    kernel = rates.Rates(own).offspring(excess)

    def rate_and_blindness(time):
        delay = np.where(time[:, None] > day, time[:, None] - day, np.inf)
        others = (10 ** (rates.ALPHA * excess) * (delay + kernel.c) ** -kernel.p).sum(axis=1)
        rate = direct * ((time + c) / (1 + c)) ** -p + background * own.setting.background
        hidden = ((excess >= 1.5) * 10 ** (excess - own.reach) / delay).sum(axis=1)
        return rate + secondary * others, blind * (1 / time + hidden)

    edges = np.geomspace(1e-7, own.seen_until, 20_000)
    rate, blindness = rate_and_blindness(np.sqrt(edges[1:] * edges[:-1]))
    expected = np.diff(edges) @ (rate * (1 + blindness) ** -0.75)
    rate, blindness = rate_and_blindness(day[day > 0])

    def recorded_above(x):
        decades = b * np.minimum(x, 1) + b_large * np.maximum(x - 1, 0)
        return (10 ** (decades / 0.75) + blindness) ** -0.75

    x = excess[day > 0]
    return np.log(rate * (recorded_above(x) - recorded_above(x + 1e-6)) / 1e-6).sum() - expected


@pytest.mark.parametrize("change", [{}, {"p": 0.9, "blind": 0.1}, {"secondary": 0.02, "b": 0.8}])
def test_the_likelihood_is_that_of_a_plain_sum(change):
    own, values = sequence(3, direct=3.0, magnitude=5.8), VALUES | change
    ours = Likelihood(own)(np.log([list(values.values())]))[0]
    assert ours == pytest.approx(plain_likelihood(own, **values), abs=0.4)  # of about 400


def test_one_epoch_of_drift_gives_a_negative_binomial():
    draws = Draws.of(np.log([list((VALUES | {"drift": 0.6}).values())]))
    shape, expected = 1 / np.expm1(0.36), 4.0
    for count in (0, 3, 20):
        after, height = Drift.unknown(draws).after(count, np.array([expected]))
        chance = np.exp(height) * stats.poisson.pmf(count, expected) * np.exp(expected)
        assert chance == pytest.approx(stats.nbinom.pmf(count, shape, shape / (shape + expected)))
        mean = np.exp(after.mean + after.variance / 2)
        assert mean == pytest.approx((shape + count) / (shape + expected))


def test_sizes_are_drawn_from_their_law_and_missed_as_the_likelihood_says():
    sizes = Sizes(np.full(200_000, 1.3), np.full(200_000, 0.8), corner=2.0)
    drawn, one = sizes.draw(np.random.default_rng(1)), Sizes(np.array(1.3), np.array(0.8), 2.0)
    levels = np.array([0.5, 1.0, 1.5, 2.0])
    above = (drawn[:, None] > levels).mean(axis=0)
    assert above == pytest.approx(np.exp(-one.rarity(levels)), rel=0.1)
    detected = np.exp(rates.log_detection(np.array(5.0), one.rarity(drawn))).mean()
    assert detected == pytest.approx(6**-0.75, rel=0.01)


def test_the_sampler_finds_a_sharp_posterior_far_from_the_prior():
    centre, deviation = np.linspace(-2, 2, 9), np.geomspace(0.02, 2, 9)
    found = sample(
        Normal(np.zeros(9), np.eye(9)),
        lambda points: stats.norm.logpdf(centre, points, deviation).sum(axis=1),
        4000,
        np.random.default_rng(1),
    )
    fitted, spread = Normal.fitted(found.points, found.weights), deviation / np.hypot(1, deviation)
    assert np.abs(fitted.mean - centre / (1 + deviation**2)).max(initial=0) < 0.1
    assert np.sqrt(np.diag(fitted.covariance)) == pytest.approx(spread, rel=0.1)
    evidence = stats.norm.logpdf(centre, 0, np.hypot(1, deviation)).sum()
    assert found.log_evidence == pytest.approx(evidence, abs=0.1)


@pytest.mark.parametrize(("direct", "p", "b"), [(60.0, 0.85, 1.2), (15.0, 1.35, 0.85)])
def test_a_sequence_teaches_its_own_parameters_despite_early_losses(direct, p, b):
    own = sequence(30, 2, direct=direct, p=p, b=b, secondary=0.001)
    found = sample(bundled_prior().of(own), Likelihood(own), 1000, np.random.default_rng(1))
    learned = dict(zip(NAMES, np.exp(found.weights @ found.points), strict=True))
    assert learned["p"] == pytest.approx(p, abs=0.15)
    assert learned["b"] == pytest.approx(b, abs=0.15)


def test_fitting_the_prior_finds_the_productivity_of_each_zone():
    truth, sequences = {"active": 3.0, "stable": 0.5}, []
    for seed in range(16):
        zone = list(truth)[seed % 2]
        own = sequence(10, seed, direct=truth[zone], magnitude=5.5, secondary=0.001)
        traits = dict.fromkeys(own.setting.traits, 0.0) | {zone: 1.0}
        sequences.append(replace(own, setting=replace(own.setting, traits=traits)))
    prior = Prior.from_record(fit_prior(sequences, 2, np.random.default_rng(1)).record())
    found = [np.exp(prior.of(own).mean[0]) for own in sequences[:2]]
    assert found == pytest.approx(list(truth.values()), rel=0.4)


def test_the_baseline_matches_quadrature():
    day, size = np.array([0.001, 0.2, 0.5, 0.9, 3.0]), np.array([5.5, 5.2, 5.0, 6.1, 5.0])
    ours = ReasenbergJones.learn(GENERIC_SUBDUCTION, 7.5, day, size, until=1.0)

    def seen(t):  # the first event is below this completeness
        return 10 ** (7.5 - max(4.95, 3.5 - np.log10(t))) * (t + 0.018) ** -0.88

    exposure = integrate.quad(seen, 1e-9, 1, points=[0.035])[0]
    ahead = 10**2.55 * (8.018**0.12 - 1.018**0.12) / 0.12
    a = np.linspace(-6, 0, 3000)
    weight = stats.norm.pdf(a, -2.47, np.hypot(0.49, 570 / 10**3.75))
    weight *= stats.poisson.pmf(3, 10**a * exposure)
    below = stats.poisson.cdf(np.arange(60)[:, None], 10**a * ahead) @ weight / weight.sum()
    levels = [0.025, 0.5, 0.975]
    assert ours.quantiles(4.95, 1, 8, levels).tolist() == np.searchsorted(below, levels).tolist()
    assert ours.probability(4.95, 1, 8) == pytest.approx(1 - below[0], rel=1e-3)

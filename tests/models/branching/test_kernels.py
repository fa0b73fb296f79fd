"""ETAS and short-term: their likelihoods, densities and fits."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from harness import Catalog, Region
from harness.models.branching.appraisal.bootstrap import bootstrap
from harness.models.branching.broods import Delays, Misses, Scatter, rate_density
from harness.models.branching.estimation.likelihood import Likelihood
from harness.models.branching.estimation.sample import Method, Sample
from harness.models.branching.fitting import fit_branching, kernel_for
from harness.models.branching.kernels.blinding import Blinding
from harness.models.branching.kernels.etas import Etas, resolution_km
from harness.models.branching.kernels.short_term import ShortTerm, ShortTermKernel
from harness.models.branching.kernels.short_term_prior import TERMS
from harness.models.branching.rates import offspring_held_out
from harness.models.branching.uncertainty import profile_intervals
from harness.models.held_out import Question
from harness.times import DAY, Window
from tests import plain_branching as plain
from tests.fault_catalogs import REGION, TRUTHS, WINDOW, fault_density, on_faults

TRUTH = TRUTHS["etas"]
ETAS = Etas(**TRUTH, min_magnitude=4, blinding=Blinding())
SHORT_TERM = ShortTerm(ETAS, 1e-7, {name: mean for name, (mean, _) in TERMS.items()})
VALUES = {"independent_fraction": 0.5, **TRUTH}


@pytest.fixture(scope="module")
def events():
    return on_faults(np.random.default_rng(1), "etas", 200)


def with_a_rupture(events):
    """A magnitude 7.5, and aftershocks in its first hours on a line that runs 0.8° north of it."""
    minutes = np.append(0, np.geomspace(2, 300, 40)) * np.timedelta64(60_000_000, "us")
    latitude = 2 + np.append(0, np.arange(40) * 0.618 % 1) * 0.8
    sizes = np.append(7.5, np.full(40, 4.6))
    sequence = Catalog.from_arrays(np.datetime64("2015-01-01") + minutes, 3.0, latitude, sizes)
    return Catalog.merge([events, sequence])


def test_the_likelihood_of_etas_equals_the_plain_one_with_a_gap(events):
    window, gap = Window.between("2004", "2020"), Window.between("2010", "2012")
    method = Method(background=fault_density, kernel="etas", complete=True, whole_plane=True)
    sample = Sample.select(events, window, 4, REGION, method=method, gaps=[gap])
    likelihood = Likelihood(sample, kernel_for(sample))
    likelihood.choose_pairs(VALUES, 10**6, 10**12)

    k, alpha, c, p, tau, d, gamma, rho = TRUTH.values()
    days, everyone = (events.time - WINDOW.start) / DAY, np.arange(len(events))
    count, width2 = (
        k * np.exp(alpha * (events.magnitude - 4)),
        d * np.exp(gamma * (events.magnitude - 4)),
    )
    width2 += resolution_km(events) ** 2

    def omori(t):
        return (t + c) ** -p * np.exp(-t / tau)

    delay = days[:, None] - days
    spread = (
        rho
        / np.pi
        / width2
        * (1 + plain.chords2(events, everyone, everyone) / width2) ** (-1 - rho)
    )
    triggered = (omori(np.abs(delay)) * spread * (delay > 0)) @ count
    periods = [(1461, 3653), (4383, 7305)]
    counted = sum((days >= start) & (days < end) for start, end in periods).astype(bool)
    poisson = fault_density(events.longitude, events.latitude) * counted.sum() / (2192 + 2922)
    offspring = sum(
        n
        * quad(lambda u: omori(np.exp(u)) * np.exp(u), np.log(max(a - t, 1e-12)), np.log(b - t))[0]
        for a, b in periods
        for n, t in zip(count, days, strict=True)
        if t < b
    )
    slow = np.log(0.5 + triggered / poisson)[counted].sum() + 0.5 * counted.sum() - offspring
    found = likelihood(VALUES)
    assert found.value + found.penalty == pytest.approx(slow, abs=2e-3)


@pytest.mark.parametrize("kernel", ["etas", "short-term"])
def test_gradients_equal_finite_differences_after_a_mainshock_and_beside_an_edge(events, kernel):
    region, method = Region.box(2, 3.1, 1, 3), Method(kernel=kernel)
    sample = Sample.select(with_a_rupture(events), WINDOW, 4, region, method=method)
    own = kernel_for(sample) if kernel == "etas" else ShortTermKernel(sample.events, ETAS, 1e-7)
    likelihood = Likelihood(sample, own)
    values = {name: 1.05 * own.usual for name, own in likelihood.ranges.items()}
    likelihood.choose_pairs(values)
    for name, slope in zip(likelihood.names, likelihood(values).gradient, strict=True):
        step = 1e-5 * (1 if likelihood.ranges[name].linear else values[name])
        up, down = (likelihood(values | {name: values[name] + h}).value for h in (step, -step))
        assert slope * step == pytest.approx((up - down) / 2, rel=2e-3, abs=5e-8), name


@pytest.mark.parametrize(("p", "rho"), [(0.7, 0.3), (1.0, 2.0), (1.6, np.inf)])
def test_a_brood_integrates_to_its_count(p, rho):
    delays, misses = Delays(np.array([2.0]), 1e-3, p, 1 / 300), Misses(0.02, 1.0, 0.5, 0.75)
    time, chord2 = np.geomspace(1e-10, 4000, 1500), np.geomspace(1e-8, 1e20, 1500)
    density = rate_density(delays, Scatter(np.array([3.0]), rho), time[:, None], chord2)
    rate = np.trapezoid(density * np.pi * chord2, np.log(chord2)) * time
    limits = np.zeros(1), np.array([4000.0])
    assert np.trapezoid(rate, np.log(time)) == pytest.approx(delays.count(*limits), rel=2e-4)
    recorded = np.trapezoid(rate * np.exp(misses.log_recorded(time)), np.log(time))
    assert recorded == pytest.approx(delays.recorded(*limits, misses)[0], rel=1e-3)


def rates_at(own, events, time, longitude, latitude, region=REGION):
    probes = Catalog.from_arrays(
        np.full(len(longitude), np.datetime64(time)), longitude, latitude, 4
    )
    return offspring_held_out(own.follower()(events), Question(probes, region, WINDOW), budget=40)


@pytest.mark.parametrize("own", [ETAS, SHORT_TERM, replace(plain.TRUTH, min_magnitude=4)])
def test_the_density_in_space_integrates_to_one_over_the_region(events, own):
    region = Region.box(2.95, 3.55, 1.8, 2.6, 0.01)  # it cuts the rupture, and most parents are out
    found = rates_at(own, with_a_rupture(events), "2015-01-03", *region.centres, region)
    assert found.density / found.rate[0] @ region.area_km2 == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("own", [ETAS, SHORT_TERM])
def test_a_rate_owes_nothing_to_events_at_or_after_its_time(own):
    events = with_a_rupture(on_faults(np.random.default_rng(2), "etas", 500))
    cut = np.searchsorted(events.time, np.datetime64("2015-01-01T01:00"))
    later = np.arange(len(events)) >= cut
    changed = replace(
        events, magnitude=events.magnitude + 3 * later, latitude=events.latitude + later
    )
    question = Question(events.take(slice(cut - 300, cut + 1)), REGION, WINDOW)
    first, second = (
        offspring_held_out(own.follower()(each), question, whole_plane=True, budget=40)
        for each in (events, changed)
    )
    assert np.array_equal(first.density, second.density)
    assert np.array_equal(first.rate, second.rate)


@pytest.mark.parametrize("own", [ETAS, SHORT_TERM])
def test_chosen_pairs_come_within_a_thousandth_of_a_nat_of_all(own):
    events = on_faults(np.random.default_rng(3), "etas", 2000)
    broods, question = (
        own.follower()(events),
        Question(events.take(slice(-300, None)), REGION, WINDOW),
    )
    chosen, every = (offspring_held_out(broods, question, True, n) for n in (400, 10**6))
    assert 0 < np.abs(np.log(chosen.density / every.density)).mean() < 0.001
    assert abs(np.log(chosen.rate / every.rate).mean()) < 0.001


def test_offspring_follow_the_early_aftershocks_along_a_rupture(events):
    places = np.array([3.0, 3.0, 3.6]), np.array([2.6, 1.4, 2.0])  # all 67 km from the epicentre
    shocks = with_a_rupture(events.take(slice(0)))
    along, *others = rates_at(SHORT_TERM, shocks, "2015-01-03", *places).density
    assert along > 20 * max(others)
    assert along > 1.5 * rates_at(ETAS, shocks, "2015-01-03", *places).density[0]


def test_etas_recovers_the_truth_on_narrow_faults_with_its_own_background():
    events = on_faults(np.random.default_rng(4), "etas", 800)
    fit = fit_branching(events, WINDOW, 4, region=REGION, method=Method(kernel="etas")).all
    intervals = profile_intervals(fit)
    assert (
        sum(intervals[name][0] < truth < intervals[name][1] for name, truth in TRUTH.items()) >= 7
    )
    assert np.ptp(intervals["alpha"]) < 0.4
    assert fit.background_per_day * 7305 == pytest.approx(800, rel=0.12)


def test_allowing_for_missed_events_mends_the_productivity_of_large_ones():
    whole = on_faults(np.random.default_rng(5), "etas", 2000, alpha=1.9, k=0.008, c_days=0.001)
    days, lowest = (whole.time - WINDOW.start) / DAY, np.full(len(whole), 4.0)
    for large in np.flatnonzero(whole.magnitude > 5.5):
        near = plain.chords2(whole, [large], np.arange(len(whole)))[0] < 80**2
        after, blind_days = near & (days > days[large]), 10 ** (whole.magnitude[large] - 7)
        rise = 0.75 * np.log10(1 + blind_days / (days[after] - days[large]))
        lowest[after] = np.maximum(lowest[after], 4 + rise)
    seen = whole.take(whole.magnitude >= lowest)
    aware, unaware = (
        fit_branching(
            seen, WINDOW, 4, region=REGION, method=Method(kernel="etas", complete=flag)
        ).all.parameters
        for flag in (False, True)
    )
    assert len(seen) < 0.9 * len(whole)
    assert aware.blinding.days(np.array(3.0)) == pytest.approx(1, rel=0.7)
    assert aware.alpha == pytest.approx(1.9, abs=0.12)
    assert unaware.alpha < aware.alpha - 0.12


def test_rounded_coordinates_do_not_let_a_kernel_shrink_to_a_point(events):
    rounded = replace(
        events, longitude=events.longitude.round(1), latitude=events.latitude.round(1)
    )
    fit = fit_branching(rounded, WINDOW, 4, region=REGION, method=Method(kernel="short-term")).all
    assert fit.parameters.follower()(rounded).scatter.width2.min() > 5**2


def test_an_aftershock_in_the_coda_is_not_called_independent(events):
    fit = fit_branching(with_a_rupture(events), WINDOW, 4, region=REGION).all
    first = np.searchsorted(fit.events.time, np.datetime64("2015-01-01T00:01"))
    assert fit.independence[first - 1] > 0.5
    assert fit.independence[first] < 0.01


def test_a_bootstrap_replicate_of_etas_is_fitted_like_the_original(events):
    fit = fit_branching(events, WINDOW, 4, region=REGION, method=Method(kernel="etas")).all

    def three(function, items):
        return [function(number) for number in range(3)] * 13

    replicates = bootstrap(fit, 39, 1, three).replicates["alpha"]
    assert len(set(replicates)) == 3
    assert replicates.mean() == pytest.approx(fit.parameters.alpha, abs=0.2)

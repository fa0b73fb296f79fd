import numpy as np
import pytest
from scipy import stats

from harness.definitions.aftershocks import bundled_prior, outlook_for, sequence_until
from harness.models.aftershocks import outlook as outlook_module
from harness.models.aftershocks.futures import simulate
from harness.models.aftershocks.gridding import Gridded
from harness.models.aftershocks.likelihood import Likelihood
from harness.models.aftershocks.mainshock import Mainshock
from harness.models.aftershocks.outlook import look_ahead
from harness.models.aftershocks.parameters import Draws
from harness.scoring.ranges.loss import LEVELS
from harness.times import DAY
from tests.known_sequences import ORIGIN, Truth, known_catalog


@pytest.fixture(autouse=True)
def _few_runs(monkeypatch):
    monkeypatch.setattr(outlook_module, "_MOST_RUNS", 1000)
    monkeypatch.setattr(outlook_module, "_DRAWS", 600)


def futures_of(secondary, runs, opens=0.0, drift=0.02):
    """Of an M 5.95 with no catalog, so that the threshold is 3 and nothing has been learned."""
    sequence = sequence_until(None, Truth(magnitude=6.0).mainshock, ORIGIN)
    values = [2 / 1.01**1.1, 1.1, 0.01, secondary, 1e-3, 1e-8, drift, 1.0, 1.0]
    draws = Draws.of(np.tile(np.log(values), (runs, 1)))
    ends = opens + np.array([1.0, 7.0])
    return simulate(Likelihood(sequence), draws, opens, ends, np.random.default_rng(1))


def test_without_triggering_counts_are_poisson_with_omoris_mean():
    futures = futures_of(1e-6, 4000, opens=0.5)
    mean = 20 * (0.51**-0.1 - np.array([1.51, 7.51]) ** -0.1)
    counts = futures.counts(3.0, futures.ends)
    assert counts.mean(axis=0) == pytest.approx(mean, rel=0.04)
    assert counts.var(axis=0) == pytest.approx(mean, rel=0.08)
    assert futures.expected(5.0).mean(axis=0) == pytest.approx(mean / 100, rel=0.01)


def test_the_drift_widens_counts_and_keeps_their_mean():
    steady, drifting = (futures_of(1e-6, 4000, drift=each) for each in (0.02, 0.7))
    calm, rough = (each.counts(3.0, each.ends)[:, 1] for each in (steady, drifting))
    assert rough.mean() == pytest.approx(calm.mean(), rel=0.04)
    assert rough.var() > 2.5 * calm.var()


def test_later_generations_are_those_of_a_plain_simulation(monkeypatch):
    monkeypatch.setattr("harness.models.aftershocks.rates.ALPHA", 0.9)
    monkeypatch.setattr("harness.models.aftershocks.rates.SECONDARY_P", 1.1)
    monkeypatch.setattr("harness.models.aftershocks.rates.SECONDARY_C", 0.002 / np.exp(0.4))
    futures, rng = futures_of(0.005, 4000), np.random.default_rng(2)
    plain = [len(Truth(direct=2.0, secondary=0.005).aftershocks(rng, 7)[0]) for _ in range(1000)]
    ours = futures.counts(3.0, futures.ends)[:, 1]
    assert np.median(ours) > 1.15 * 20 * (0.01**-0.1 - 7.01**-0.1)
    assert stats.ks_2samp(ours, plain).pvalue > 0.01


def test_the_chance_of_a_size_is_the_share_of_runs_that_have_it():
    futures = futures_of(0.008, 20_000)
    for size in (4.5, 5.5):
        share = (futures.counts(size, futures.ends) > 0).mean(axis=0)
        chance = -np.expm1(-futures.expected(size, until_first=True)).mean(axis=0)
        assert chance == pytest.approx(share, abs=3 * np.sqrt(share.max() / 20_000))


def test_ranges_hold_for_sequences_of_known_truth():
    """Productivity and decay differ, magnitudes are rounded, and the first hours are incomplete."""
    rng, held, above, pairs = np.random.default_rng(1), [], [], []
    for _ in range(30):
        truth = Truth(6.0, 3 * rng.lognormal(0, 0.9), rng.uniform(0.85, 1.3), b=rng.normal(1, 0.08))
        day, size = truth.aftershocks(rng)
        issued = ORIGIN + DAY / 2
        sequence = sequence_until(truth.catalog(rng, day, size), truth.mainshock, issued)
        numbers = look_ahead(sequence, bundled_prior(), issued, rng, [7]).numbers(3.0)
        low, median, high = numbers.quantiles(LEVELS)[0]
        count = np.count_nonzero((day > 0.5) & (day < 7.5))
        held.append(low <= count <= high)
        above.append(count > median)
        pairs.append((count, median))
    assert sum(held) >= 27
    assert 7 <= sum(above) <= 23
    assert np.corrcoef(np.log1p(pairs).T)[0, 1] > 0.75


def test_the_grid_and_the_catalogs_are_one_forecast():
    outlook = outlook_for(known_catalog(2, direct=10.0), Truth().mainshock, ORIGIN + DAY)
    gridded = Gridded(outlook, "1 Week")
    grid, batch = gridded.forecast(), gridded.catalogs(np.random.default_rng(1))
    counts = np.bincount(batch.simulation, minlength=batch.simulations)
    assert counts.mean() == pytest.approx(grid.total, rel=0.03)
    assert np.median(counts) == pytest.approx(outlook.numbers(3).quantiles([0.5])[1, 0], abs=1)
    cells = grid.region.locate(batch.longitude, batch.latitude)
    shares = np.bincount(cells, 1 / counts[batch.simulation], len(grid.region)) / len(counts)
    assert np.abs(shares - grid.by_cell / grid.total).sum() < 0.08
    assert ORIGIN + DAY <= batch.time.min() < batch.time.max() < ORIGIN + 8 * DAY
    near = Truth().mainshock.km_to(*gridded.pixels.centres) < 15
    assert gridded.shares[near].sum() > 0.7  # a tenth of the circle, where the aftershocks were


@pytest.mark.parametrize(("longitude", "latitude"), [(179.9, -17.0), (-180.0, 52.0), (30.0, 89.8)])
def test_the_map_fills_its_circle_at_the_dateline_and_the_pole(longitude, latitude):
    shock = Mainshock(ORIGIN, longitude, latitude, 7.0)
    gridded = Gridded(outlook_for(None, shock, ORIGIN), "1 Day")
    assert gridded.pixels.area_km2.sum() == pytest.approx(np.pi * 50**2, rel=0.1)
    batch = gridded.catalogs(np.random.default_rng(1))
    assert shock.km_to(batch.longitude, batch.latitude).max() < 57

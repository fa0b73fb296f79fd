"""What a pool of windows and updates hands to the tests, on catalogs small enough to add up."""

from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm, poisson

import harness
from harness import Catalog, Forecast, MagnitudeBins, Region
from harness.evaluation.aftershock_interval import _by_group, with_aftershock_interval
from harness.evaluation.outcome import judge
from harness.evaluation.pooling import Pool
from harness.evaluation.ranking import rank
from harness.evaluation.reissuing import issued_once, reissued
from harness.evaluation.trial import Rules, Trial
from harness.evaluation.zone_scores import zone_scores
from harness.scoring.updates import ScoresInForce
from harness.times import Window

REGION, BINS = Region.box(0, 10, 0, 10, 1), MagnitudeBins.regular(5, 6, 1)
MONTH = Window.between("2000-01-01", "2000-01-31")
WEST = np.where(REGION.centres[0] < 5, 1.6, 0.4)


def forecast_of(total, shares=1.0):
    rates = np.outer(np.full(100, total / 100) * shares, [0.9, 0.1])
    return Forecast.from_rates(REGION, BINS, rates)


def events_in(cells, days):
    """Events of the lower bin at the centres of cells, which are too far apart to be linked."""
    lon, lat = (centre[cells] for centre in REGION.centres)
    return Catalog.from_arrays(MONTH.start + np.array(days, "m8[D]"), lon, lat, 5.1, 5.0)


def scattered(west, east):
    cells = [*np.flatnonzero(WEST > 1)[:west], *np.flatnonzero(WEST < 1)[:east]]
    return events_in(cells, np.arange(len(cells)) % 30)


class Scripted:
    def __init__(self, totals):
        self.totals = iter(totals)

    def observe(self, events):
        pass

    def forecast(self, interval):
        return forecast_of(next(self.totals))


def pool_of(events, models, zones=None, tested=None, **rules):
    """A model is a forecast, or the totals of its updates."""
    domain = forecast_of(1).masked(tested)
    trial = Trial(domain, events, [MONTH], Rules(("T",), 1, 1, **rules), zones=zones)
    intervals, targets, outcomes = trial.intervals(MONTH), trial.targets(MONTH), {}
    for name, model in models.items():
        if isinstance(model, Forecast):
            issued = issued_once(model, intervals, targets, domain.tested)
        else:
            tests = ScoresInForce((), 1, 1, "")
            issued = reissued(Scripted(model), intervals, events, targets, domain.tested, (), tests)
        outcomes[name] = {MONTH: judge(trial, MONTH, issued, tested=False)}
    return Pool(trial, outcomes)


def test_what_updates_expect_above_their_median_is_charged_to_the_sequences():
    events = events_in([0, 0, 50, 99], [1, 2, 12, 25])
    pool = pool_of(events, {"flat": forecast_of(6), "updated": [3, 15, 3]}, update="10d")
    clustered, ratios = _by_group(pool, "updated", "flat"), np.log([1.5, 1.5, 7.5, 1.5])
    assert (clustered.sizes.tolist(), clustered.count_variance) == ([2, 1, 1], 6)
    assert clustered.excess == pytest.approx(3 * 3 - 6)
    assert clustered.gains == pytest.approx(np.add.reduceat(ratios - 12 / 4, [0, 2, 3]))
    assert clustered.value == pytest.approx((ratios.sum() - (21 - 6)) / 4)


def test_a_sequence_counts_in_the_block_at_whose_first_instant_it_opens():
    events = events_in([0, 30, 60, 60, 99], [0, 9, 10, 21, 22])
    pool = pool_of(events, {"a": forecast_of(6), "b": forecast_of(6, WEST)}, block="10d")
    assert _by_group(pool, "b", "a").sizes.tolist() == [2, 2, 1]


def test_aftershocks_of_an_earthquake_before_the_window_are_one_sequence():
    times = ["1999-12-30", "2000-01-02", "2000-01-03"]
    events = Catalog.from_arrays(times, [5, 4.5, 5.5], 5, [7.5, 5.1, 5.1], 5)
    assert len(set(pool_of(events, {"a": forecast_of(1)}).sequences)) == 1


@pytest.mark.parametrize(
    ("west", "east", "verdict"), [(40, 2, "better"), (28, 12, "undecided"), (2, 40, "worse")]
)
def test_the_verdict_and_the_years_needed_follow_from_the_interval(west, east, verdict):
    pool = pool_of(scattered(west, east), {"flat": forecast_of(40), "west": forecast_of(40, WEST)})
    gain = with_aftershock_interval(pool.compare("west", "flat", ["T"])[0], pool, "west")
    assert pool.compare("west", "flat", ["T"], MONTH)[0]["statistic"] == gain["statistic"]
    second = gain["bootstrap"]
    assert (second["verdict"], second["p"] < 0.05) == (verdict, verdict != "undecided")
    error = (second["upper"] - second["lower"]) / 2 / norm.ppf(0.975)
    error_then = error * np.sqrt(MONTH.years / gain["years_needed"])
    assert norm.cdf(abs(gain["statistic"]) / error_then - norm.ppf(0.975)) == pytest.approx(0.8)


def test_the_ranking_allows_for_every_pair_in_both_intervals():
    models = {"flat": forecast_of(40), "west": forecast_of(40, WEST)}
    models["east"] = forecast_of(40, 2 - WEST)
    ranking = rank(pool_of(scattered(40, 2), models), "flat")
    assert [entry["model"] for entry in ranking] == ["west", "flat", "east"]
    assert [ranking[n]["scores"]["W"]["verdict"] for n in (0, 2)] == ["better", "worse"]
    gains = [ranking[n]["scores"]["T"] for n in (0, 2)]
    assert [gain["holm_tests"] for gain in gains] == [3, 3]
    assert max(gain["bootstrap"]["holm_p"] / gain["bootstrap"]["p"] for gain in gains) >= 2


def test_updates_are_scored_under_the_mask():
    tested = np.repeat((WEST > 1)[:, None], 2, axis=1)
    pool = pool_of(scattered(3, 3), {"a": [2, 4, 6]}, tested=tested, update="10d")
    assert pool.joined("a", "expected") == pytest.approx([1, 2, 3])


class OneZone:
    names = ("all",)

    def locate(self, longitude, latitude):
        return np.zeros(len(longitude), int)


def test_events_in_one_bin_but_other_intervals_are_separate_counts_in_zones_too():
    models = {"flat": forecast_of(6), "updated": [3, 1, 3]}
    pool = pool_of(events_in([0, 0, 0], [1, 2, 12]), models, OneZone(), update="10d")
    rates = np.array([forecast_of(total).rates() for total in (3, 1, 3)])
    counts = np.zeros(rates.shape)
    counts[:2, 0, 0] = 2, 1
    plain = poisson.logpmf(counts, rates).sum()
    zone = zone_scores(pool, "flat")[1]
    assert [pool.rates("updated").log_likelihood, zone["log_likelihood"]] == pytest.approx(
        [plain] * 2
    )
    margin = norm.ppf(0.975) * np.linalg.norm(np.log([1.5, 1.5, 0.5]))
    assert zone["upper_nats"] - zone["gain_nats"] == pytest.approx(margin)


def scored(first, second, **options):
    period = {"start": MONTH.start, "end": MONTH.end, "tests": "T"}
    return harness.score({"a": first, "b": second}, scattered(30, 30), **period, **options)


def test_a_difference_of_rounding_is_no_evidence():
    forecast = forecast_of(5, WEST)
    gain = scored(forecast, forecast.scaled(1 + 1e-14))["scores"][0]
    assert (gain["bootstrap"]["verdict"], gain["years_needed"]) == ("undecided", None)


def test_a_lead_in_number_alone_is_judged_by_the_interval_that_is_shown():
    gain = scored(forecast_of(5), forecast_of(60), report="r")["scores"][0]
    assert (gain["verdict"], gain["bootstrap"]["verdict"]) == ("undefined", "better")
    assert "could be chance" not in Path("r/summary.md").read_text()


def test_a_forecast_issued_once_gains_on_itself_in_updates_in_no_part():
    models = {"once": forecast_of(6), "updated": [2, 2, 2]}
    gain = pool_of(scattered(9, 9), models, update="10d").compare("updated", "once", ["T"])[0]
    parts = [gain[f"gain_{part}"] for part in ("number", "space", "magnitude")]
    assert parts == pytest.approx([0, 0, 0], abs=1e-12)

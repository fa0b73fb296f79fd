"""Pending, running and closed windows, in `run` and in `score`."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import poisson

import harness
from harness import Catalog, Forecast
from harness.evaluation.records import as_scored
from harness.evaluation.status import Present
from harness.experiments.runner import run_plan
from harness.forecasts.elapsed import elapsed_part
from harness.forecasts.simulated import Batch, CatalogForecast
from harness.interop.planning import plan_experiment
from harness.reports.findings import findings
from harness.times import Window, parse_time
from harness.workspace.folder import Workspace
from tests.synthetic import BINS, REGION, clustered_catalog, results_of, write_experiment

YEARS = '{ start = 2015-01-01, end = 2018-01-01, length = "1y" }'
EVEN = Forecast.from_rates(REGION, BINS, np.full((len(REGION), len(BINS)), 0.005))
REISSUED = {
    "tables": "[model.quick]\nkind = 'branching'\nbackground = 'uniform'\nmin_magnitude = 3.95\n"
    "parameters.all = { mu = 0.1, a = 0.5, theta = 0.2, s_r_km = 0.3, epsilon_km = 10 }",
    "models": '["uniform", "quick"]',
    "update": '"1mo"',
}


def plan_at(as_of, **changes):
    keys = {"windows": YEARS, "tests": '["N", "S", "T"]', "simulations": "50"} | changes
    return plan_experiment(write_experiment(**keys), Workspace.at(), as_of)


def run(as_of, **changes):
    return run_plan(plan_at(as_of, **changes)).document


def statuses(results):
    return [window["status"] for window in results["windows"]]


def of_test(results, test, model="uniform"):
    return [s for s in results["scores"] if (s["test"], s["model"]) == (test, model)]


@pytest.mark.parametrize(
    ("as_of", "waiting", "expected"),
    [
        ("2015-01-01", None, "pending pending pending"),
        ("2015-01-01T00:00:01", None, "running pending pending"),
        ("2016-01-01", None, "closed pending pending"),
        ("2016-01-30", "30d", "running running pending"),
        ("2016-01-31", "30d", "closed running pending"),
        ("2018-01-01", None, "closed closed closed"),
    ],
)
def test_the_date_and_the_waiting_time_give_the_status(as_of, waiting, expected):
    plan = plan_at(as_of, waiting_time=waiting and f'"{waiting}"')
    assert [plan.present.status(window) for window in plan.windows] == expected.split()


def test_a_running_window_is_scored_on_its_elapsed_part_and_a_pending_one_not_at_all():
    whole, results = run(None), run("2016-07-02")  # half of a leap year
    closed, running, pending = of_test(results, "N")
    times = clustered_catalog().select(start="2016", end="2016-07-02", min_magnitude=4.95)
    mean = of_test(whole, "N")[1]["expected"] / 2
    assert statuses(results) == ["closed", "running", "pending"]
    assert closed["quantile"] == of_test(whole, "N")[0]["quantile"]
    assert (running["observed"], running["expected"]) == (len(times), pytest.approx(mean))
    assert running["delta2"] == pytest.approx(poisson.cdf(len(times), mean))
    assert "elapsed part, until 2016-07-02" in running["note"]
    assert (pending["verdict"], pending["statistic"], pending["delta1"]) == ("pending", None, None)
    assert "holm_p" not in pending
    assert results["ranking"][0]["observed"] == closed["observed"] + running["observed"]
    assert results["catalog"]["rows"] == 1500
    assert any("2016 is running" in s and "50%" in s for s in findings(results))


@pytest.mark.parametrize("changes", [{}, REISSUED], ids=["once", "reissued"])
def test_as_of_sees_no_later_event(changes):
    past = clustered_catalog().select(end="2016-07-15")
    swarm = Catalog.from_arrays(["2016-07-15T00:00:00"], -118, 35, 7.5, 5)
    one, other = (
        run("2016-07-15", catalog=catalog, **changes)
        for catalog in (past, Catalog.merge([clustered_catalog(), swarm]))
    )
    for section in ("scores", "ranking", "forecasts", "windows", "targets", "updates", "warnings"):
        assert one[section] == other[section]


def test_the_update_in_force_counts_for_its_elapsed_share_and_no_sum_is_written_early():
    months = run(None, **REISSUED)["updates"]["expected"]["quick"]
    plan = plan_at("2016-02-11", write_updates="[2016-02-20, 2016-03-05, 2017-01-01]", **REISSUED)
    results = results_of(plan).document
    expected = results["updates"]["expected"]["quick"]
    assert expected == pytest.approx([*months[:13], months[13] * 10 / 29])
    assert of_test(results, "N", "quick")[2]["expected"] is None
    folder = Path("forecasts/trial/quick")
    assert [path.name[:10] for path in folder.glob("*.dat")] == ["2015-01-01"]
    february, *later = sorted(folder.glob("updates/*"))
    assert harness.read_forecast(february).total == pytest.approx(months[13])
    assert [path.name[:10] for path in later] == ["2016-03-01", "2017-01-01"]


def test_the_catalogs_end_holds_windows_back_whatever_the_date():
    results = run(None, catalog=clustered_catalog(6000).select(end="2016-07-01"))
    assert statuses(results) == ["closed", "running", "pending"]
    assert results["windows"][1]["scored_until"].startswith("2016-06")
    assert "2 windows run past the catalog's last event" in results["warnings"][0]
    # A short silence before the end of a window does not keep it open for ever.
    assert statuses(run(None, catalog=clustered_catalog().select(end="2017"))) == [
        *["closed"] * 2,
        "pending",
    ]


def test_a_stated_end_or_a_download_is_believed_over_the_events():
    events, windows = clustered_catalog(6000).select(end="2016"), [Window.between("2016", "2017")]
    now, end = parse_time("2020"), parse_time("2016-07-01")
    stated = replace(events, stated=replace(events.stated, end=end))
    assert Present.of(events, windows, now).status(windows[0]) == "pending"
    assert Present.of(events, windows, now, downloaded_until=end).known_until == end
    early = Present.of(events, windows, now, downloaded_until=parse_time("2000"))
    assert early == Present.of(events, windows, now)
    assert Present.of(stated, windows, now, downloaded_until=now).known_until == end


def test_cumulative_windows_that_run_together_are_shown_once():
    windows = '{ start = 2015-01-01, end = 2018-01-01, length = "1y", cumulative = true }'
    results = run("2016-07-02", windows=windows, tests='["N", "Pairs", "Sequential", "NBD"]')
    shown = as_scored(results)
    assert statuses(results) == ["closed", "running", "running"]
    assert [(w["window_end"][:10], w["pooled"]) for w in shown["windows"]] == [
        ("2016-01-01", False),
        ("2016-07-02", True),
    ]


def test_a_window_of_the_future_reads_well_and_verifies(cli):
    write_experiment(windows="{ start = 2090-01-01, end = 2091-01-01 }", models='["uniform"]')
    done = cli("run", "trial")
    page = Path("reports/trial/index.html").read_text()
    assert "Nothing is judged yet. The window opens on 2090-01-01." in done.out
    assert "Nothing is judged yet" in page
    assert not any(word in done.out + page for word in ("rejected", "Rank", "passed"))
    assert Path("forecasts/trial/uniform/2090-01-01_2091-01-01.dat").exists()
    assert "Nothing is scored yet" in cli("verify", "trial").out
    assert cli("report", "trial").status == 0


def test_verify_repeats_the_date_of_the_run(cli):
    write_experiment(windows=YEARS, tests='"N"', models='["uniform"]')
    results = cli("run", "trial", "--as-of", "2016-07-02", "--json").json
    assert results["provenance"]["as_of"] == "2016-07-02T00:00:00Z"
    assert "2016-01-01 to 2016-07-02" in Path("reports/trial/index.html").read_text()
    assert cli("verify", "trial", "--json").json["scores_compared"] == 2
    cli("run", "trial", "--as-of", "tonight").refused("is not a time")


def scored(catalog, start, end, forecast=EVEN, **more):
    return harness.score(forecast, catalog, start=start, end=end, tests=["N"], **more)


def test_score_takes_the_elapsed_part_of_a_period_past_the_catalog_or_the_date():
    events = clustered_catalog(6000)
    by_date = scored(events, "2016", "2017", as_of="2016-07-02")
    by_catalog = scored(events.select(end="2016-07-02"), "2016", "2017")
    half = scored(events, "2016", "2016-07-02", EVEN.scaled(0.5))["scores"][0]
    assert by_date["scores"][0]["quantile"] == pytest.approx(half["quantile"])
    assert by_catalog["scores"][0]["expected"] == pytest.approx(half["expected"], rel=0.05)
    assert statuses(by_date) == statuses(by_catalog) == ["running"]
    with pytest.raises(harness.InputError, match="sum of updates"):
        scored(events, "2016", "2017", replace(EVEN, summed=12), as_of="2016-07-02")


@pytest.mark.parametrize("period", [("2090", "2091"), ("2022", "2023"), ("2090", None)])
def test_score_does_not_judge_what_is_to_come_or_not_covered(period):
    results = scored(clustered_catalog(), *period, forecast=[EVEN, EVEN.scaled(2)])
    assert [score["verdict"] for score in results["scores"]] == ["pending"] * 2
    assert (statuses(results), results["ranking"]) == (["pending"], [])


def test_score_prints_and_draws_a_pending_period_and_exports_nothing_of_it(cli):
    write_experiment()
    harness.write_forecast(EVEN, "even.dat")
    period = "--start", "2090", "--end", "2091", "--report", "page"
    done = cli("score", "even.dat", "--catalog", "catalogs/events.csv", *period)
    assert (done.status, done.out.count("pending  the window has not begun")) == (0, 7)
    assert "Nothing is judged yet" in Path("page/index.html").read_text()
    with pytest.raises(harness.InputError, match="pending"):
        harness.export_to_pycsep("page", "exported")


def test_a_simulated_catalog_of_the_future_is_scored_but_one_wrong_date_changes_nothing():
    days = ["2090-03-01", "2090-06-01", "2090-09-01"]
    future = Catalog.from_arrays(days, -118, 35, 5.5, 5)
    results = scored(future, "2090", "2091")
    assert (statuses(results), results["scores"][0]["observed"]) == (["closed"], 3)
    assert "taken to be simulated" in results["warnings"][0]
    slip = Catalog.merge([clustered_catalog(), future.take(slice(1))])
    assert statuses(scored(slip, "2090", "2091")) == ["pending"]


def test_simulated_catalogs_are_cut_in_time_and_not_scaled():
    times = np.array(["2016-01-02", "2016-01-03", "2016-11-01"], "datetime64[us]")
    place = np.full(3, -118.0), np.full(3, 35.0), np.full(3, 5.5), np.full(3, 5.0)
    made = CatalogForecast.of(Batch(2, np.array([0, 1, 1]), times, *place), REGION, BINS, (0, 30))
    part = elapsed_part(made, Window.between("2016", "2017"), Window.between("2016", "2016-02"))
    assert (part.total, part.is_their_mean) == (1, True)

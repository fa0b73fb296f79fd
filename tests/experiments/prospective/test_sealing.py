import json
import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import harness
from harness import Catalog, Forecast
from harness.errors import InputError, RunError
from harness.evaluation import status
from harness.experiments.prospective.histories import Histories
from harness.experiments.runner import run_plan
from harness.interop.planning import plan_experiment
from harness.times import parse_time
from harness.workspace.folder import Workspace
from tests.nights import final_state, killed_at, night
from tests.synthetic import BINS, REGION, clustered_catalog, write_experiment

QUICK = """[model.quick]
kind = 'branching'
background = 'uniform'
min_magnitude = 3.95
parameters.all = { mu = 0.1, a = 0.5, theta = 0.2, s_r_km = 0.3, epsilon_km = 10 }
"""
UPDATED = {"tables": QUICK, "models": '["uniform", "quick"]', "update": '"3mo"'}
FOLDER = Path("forecasts/trial")
FIRST = FOLDER / "uniform/2015-01-01_2016-01-01.dat"
SEAL = FIRST.with_suffix(".seal.json")
EVENTS = clustered_catalog(600)


def write(**changes):
    keys = {
        "windows": '{ start = 2015-01-01, end = 2018-01-01, length = "1y" }',
        "models": '["uniform"]',
        "tests": '["N", "S", "T"]',
        "simulations": "50",
        "prospective": "true",
        "catalog": EVENTS,
    }
    write_experiment(**keys | changes)


def with_events(*times, magnitude=5.6):
    places = -119 + 0.3 * np.arange(len(times))
    return Catalog.merge([EVENTS, Catalog.from_arrays(times, places, 34, magnitude, 10)])


def sealed(results):
    return [(s["model"], s["window_start"][:7], s["late"]) for s in results["seals"]]


def says(results, words):
    return any(words in warning for warning in results["warnings"])


def differences():
    return [each["what"] for each in harness.verify("trial")["differences"]]


def test_the_next_window_is_issued_and_one_that_was_missed_is_late():
    write()
    assert sealed(night("2014-12-31")) == [("uniform", "2015-01", False)]
    results = night("2016-03-01")
    assert [late for *_, late in sealed(results)] == [False, True, False]
    assert [forecast["late"] for forecast in results["forecasts"]] == [False, True, False]
    assert says(results, "1 of 3 forecasts was issued late")
    assert not says(results, "out of date")
    late = json.loads((FOLDER / "uniform/2016-01-01_2017-01-01.seal.json").read_text())
    assert (late["format"], late["history"]["until"]) == (1, "2016-01-01T00:00:00Z")


def test_a_forecast_from_a_stale_catalog_says_so():
    write(catalog=EVENTS.select(end="2012"))
    assert says(night("2014-12-31"), "out of date. For the last, it ended on 2011")


def test_a_lead_time_holds_the_next_window_back():
    write(lead_time='"2d"')
    assert (night("2014-12-29")["seals"], len(night("2014-12-30")["seals"])) == ([], 1)
    write(lead_time='"2d"', prospective=None)
    with pytest.raises(InputError, match="Add prospective = true"):
        night("2015")


def test_a_seal_holds_a_copy_of_the_events_known_then():
    write()
    night("2014-06-01")
    parts = json.loads(SEAL.read_text())["history"]["parts"]
    copy = harness.read_catalog([FOLDER / f"histories/{part}.csv.gz" for part in parts])
    assert (
        copy.fingerprint
        == harness.read_catalog("catalogs/events.csv").select(end="2014-06").fingerprint
    )


def test_a_history_keeps_every_digit_and_nights_share_their_parts():
    events = harness.read_catalog("gcmt-bundled").take(slice(0, None, 40))
    histories = Histories(Path("copies"))
    before, after = histories.save(events.take(slice(-1))), histories.save(events)
    copy = histories.load(tuple(after), "copy")
    assert (copy.fingerprint, copy.event_id.tolist()) == (
        events.fingerprint,
        events.event_id.tolist(),
    )
    assert len(set(after) - set(before)) == 1


def test_the_clock_and_not_the_start_of_the_run_says_whether_it_was_in_time(monkeypatch):
    write(tables="[model.uniform]\ninputs_date = 2030-01-01")
    times = iter(["2014-12-31T23:59:00", "2015-01-01T00:00:01", "2015-06-01", "2015-06-01"])
    monkeypatch.setattr(status, "clock", lambda: parse_time(next(times)))
    night()
    results = night()
    assert [(s["late"], s["replay"]) for s in results["seals"]] == [(True, False), (False, False)]
    assert not says(results, "--as-of")
    # What was sealed in time cannot have known its window, whatever its inputs are dated now.
    assert [each["window_start"][:4] for each in results["provenance"]["newer_inputs"]] == ["2015"]


def test_a_rehearsal_cannot_seal_among_forecasts_that_the_clock_sealed(monkeypatch):
    write()
    monkeypatch.setattr(status, "clock", lambda: parse_time("2014-12-31"))
    sealed = night()["seals"]
    with pytest.raises(harness.InputError, match="sealed by the clock"):
        night("2015-06")
    assert night("2014-12-30")["seals"] == sealed


def test_no_later_change_replaces_a_sealed_forecast():
    write()
    first = night("2015")
    before = FIRST.read_bytes(), SEAL.read_bytes()
    write(tables="[model.uniform]\nbeta = 0.9", catalog=with_events("2010", "2011"), write="false")
    shutil.rmtree(".harness-cache")
    results = night("2016")
    assert (FIRST.read_bytes(), SEAL.read_bytes()) == before
    assert results["scores"][0]["expected"] == pytest.approx(first["seals"][0]["expected"])
    assert says(results, "1 of 2 forecasts was sealed with other settings")
    assert differences() == []
    write(windows="{ start = 2015-02-01, end = 2016-01-01 }")
    assert says(night("2016"), "2 sealed forecasts that the experiment no longer scores")
    write(depth_km="[0, 20]")
    with pytest.raises(InputError, match="sealed for another region"):
        night("2016")
    write(prospective=None)
    with pytest.raises(InputError, match="holds sealed forecasts"):
        harness.run_experiment("trial")
    assert (FIRST.read_bytes(), SEAL.read_bytes()) == before


def edit(path):
    path.write_bytes(path.read_bytes().replace(b"1", b"2", 1))


@pytest.mark.parametrize(
    ("harm", "path"),
    [
        (edit, FIRST),
        (Path.unlink, FIRST),
        (edit, SEAL),
        (Path.unlink, SEAL),
        (shutil.rmtree, FOLDER),
    ],
)
def test_what_is_lost_or_edited_is_reported_and_never_made_again(harm, path):
    write(models='["uniform"]')
    night("2015")
    harm(path)
    left = path.read_bytes() if path.is_file() else None
    assert str(SEAL if path == FOLDER else path) in differences()
    with pytest.raises(RunError, match="never made again"):
        night("2015-06")
    assert (FOLDER / "uniform/2016-01-01_2017-01-01.seal.json").exists()  # it held up no other
    assert path == FOLDER or (path.read_bytes() if path.is_file() else None) == left


def test_verify_checks_the_history_and_the_index_and_refuses_a_later_format():
    write()
    night("2015")
    part = next(FOLDER.glob("histories/*"))
    part.write_bytes(b"time\n")
    assert differences() == [str(part)]
    SEAL.write_text(SEAL.read_text().replace('"format": 1', '"format": 2'))
    (FOLDER / "SEALS.sha256").unlink()
    assert str(SEAL) in differences()
    shutil.rmtree("reports")
    with pytest.raises(InputError, match="format 2"):
        night("2015")


def test_updates_sealed_as_they_open_score_as_a_retrospective_run_does():
    write(**UPDATED, lead_time='"1d"')
    for as_of in ("2015-01", "2015-04", "2015-07", "2015-10", "2016-01", "2016-02-10"):
        results = night(as_of)
    assert not any(seal["late"] for seal in results["seals"])
    assert differences() == []
    write(**UPDATED, prospective=None)
    plain = run_plan(plan_experiment("trial", Workspace.at(), "2016-02-10")).document
    for ours, theirs in zip(results["scores"], plain["scores"], strict=True):
        if ours["verdict"] != "pending":
            keys = "observed", "expected", "statistic", "verdict"
            assert [ours[key] for key in keys] == pytest.approx([theirs[key] for key in keys])


def test_an_update_knows_only_what_was_known_when_it_was_issued():
    def second_update(folder, catalog):
        write(**UPDATED, catalog=catalog)
        night("2014-12-31")
        results = night("2015-03-30")
        shutil.move("forecasts", folder)
        shutil.rmtree("reports")
        return next(s for s in results["seals"] if s["window_start"].startswith("2015-04"))

    plain = second_update("a", EVENTS)
    assert second_update("b", with_events("2015-03-30", magnitude=7))["sha256"] == plain["sha256"]
    assert (
        second_update("c", with_events("2015-03-29", magnitude=7))["expected"] > plain["expected"]
    )


def test_a_revised_catalog_is_reported_once_and_remembered():
    write(waiting_time='"30d"')
    night("2015")
    before = night("2016-03")["scores"][0]
    write(waiting_time='"30d"', catalog=with_events("2015-05-05", magnitude=4.2))
    assert night("2016-04")["revisions"] == []
    write(waiting_time='"30d"', catalog=with_events(*[f"2015-05-1{day}" for day in range(8)]))
    results = night("2016-05")
    number = results["revisions"][0]
    assert (number["test"], number["window_start"][:4]) == ("N", "2015")
    assert (number["before"]["observed"], number["after"]["observed"]) == (
        before["observed"],
        before["observed"] + 8,
    )
    assert (number["before"]["verdict"], number["after"]["verdict"]) == ("pass", "fail")
    assert says(results, "A revised catalog has changed")
    night("2015-06")  # a look back erases none
    assert night("2016-05")["revisions"] == results["revisions"]
    assert harness.run_experiment("trial", as_of="2016-06")["revisions"] == results["revisions"]
    assert "Scores that a revised catalog changed" in Path("reports/trial/index.html").read_text()


def test_files_are_sealed_as_they_come_in_and_catalogs_stay_catalogs():
    tables = "[model.grid]\nkind = 'files'\npath = 'in/{start:%Y}.dat'\n"
    tables += "[model.lists]\nkind = 'files'\npath = 'in/{start:%Y}.csv'"
    write(tables=tables, models='["grid", "lists"]')
    rates = np.full((len(REGION), len(BINS)), 0.002)
    harness.write_forecast(Forecast.from_rates(REGION, BINS, rates), "in/2015.dat")
    rows = (f"-119,34,5.5,2015-0{1 + n % 9}-02T00:00:00,5,{n},0" for n in range(18))
    Path("in/2015.csv").write_text(
        "\n".join(["lon,lat,mag,time_string,depth,catalog_id,event_id", *rows])
    )
    night("2015")
    shutil.rmtree("in")
    results = night("2015-04")
    grid, lists = (score for score in results["scores"][:5] if score["test"] == "N")
    assert grid["expected"] == pytest.approx(rates.sum() * 90 / 365)
    assert (lists["method"], lists["expected"]) == ("catalog", pytest.approx(1 / 3))
    assert says(results, "grid has no forecast yet for 2016-01-01")
    assert results["failures"] == []


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_replay_killed_and_repeated_at_random_ends_as_an_undisturbed_one(monkeypatch):
    write(**UPDATED, write_format='"h5"')
    nights = ["2014-12-31", "2015-03-31", "2015-08-15", "2015-12-31", "2016-01-10"]
    for folder in ("calm", "rough"):
        for name in ("catalogs", "experiments"):
            shutil.copytree(name, Path(folder, name))
    for as_of in nights:
        night(as_of, workspace="calm")
    monkeypatch.setenv("HARNESS_CACHE", "another")
    rng, kills = np.random.default_rng(1), 0
    for as_of in nights:
        run = partial(night, as_of, workspace="rough")
        kills += sum(killed_at(rename, run) for rename in rng.integers(1, 12, 3))
        for _ in range(rng.integers(1, 3)):
            run()
    assert kills >= 10
    assert final_state("rough") == final_state("calm")
